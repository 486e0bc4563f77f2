"""Native code at run time: its boundary, its fall-back, large terms, streams and fairness."""

import re

import pytest
from command import ocanren_pd
from native.spying import FLAGS, sources, spied
from random_native import check
from toolchain import FIXTURES, Program

from ocanren_pd import Options, specialize_bytes, specialize_file

FOLDER = FIXTURES / "native"
# These answer as the original does. Each comes with what runs it, and how many lines it prints.
COMPARED = {
    "forward": ("native", 1),
    "backward": ("native", 4),
    "aliased": ("native", 1),
    "cycle refused": ("native", 0),
    "floats": ("native", 3),
    "record": ("native", 1),
    "variants": ("native", 2),
    "record in a variant": ("native", 1),
    "record in a constructor": ("native", 1),
    "wildcard": ("native", 2),
    "committed": ("native", 2),
    "parts": ("native", 3),
    "standard": ("native", 1),
    "sibling": ("native", 3),
    "plain parameter": ("native", 2),
    "functor": ("native", 2),
    "variables in a functor": ("native", 4),
    "disequality ends it": ("native", 2),
    "structural ends it": ("fallback", 3),
    "closure": ("fallback", 1),
    "nan": ("fallback", 1),
    "cyclic data": ("fallback", 1),
    "no occurs check": ("fallback", 1),
    "beside a spin": ("native", 2),
    "beside a growing term": ("native", 1),
    "beside a flood": ("native", 1),
    "beside a flood that is refused": ("native", 1),
    "sorting by guessing": ("native", 2),
    "left recursion": ("native", 1),
    "repeats": ("native", 12),
    "first of many": ("native", 1),
    "after many failures": ("native", 1),
    "across a gap": ("native", 8),
    "across a gap to the end": ("native", 8),
}
# OCanren itself runs out of stack or time on most of these.
STATED = {
    "long list": ["#7"],
    "long recursion": ["#1000000"],
    "long open list": ["#5"],
    "wide function": ["#1"],
    "wide search": ["#1"],
    "deep first field": ["#1"],
    "deep unknown": ["#0"],
    "deep cycle": [],
    "deep disequality": ["#2"],
    "beside a growing heap": ["#1", "true"],
    "read twice": ["41", "true"],
    "read from the middle": ["30", "true"],
    "read side by side": ["82", "true"],
    "read beside a finaliser": ["1", "true"],
}
# An OCanren whose `conde` tries its branches in another order, which only the probe can notice.
STRANGER = b"""\
module OCanren = struct
  include OCanren
  let conde goals = conde (List.rev goals)
end
"""


@pytest.fixture(scope="module")
def results():
    options = {flag: Options(read=[FOLDER / "sibling.ml"], **FLAGS[flag]) for flag in FLAGS}
    return {flag: specialize_file(FOLDER / "relations.ml", it) for flag, it in options.items()}


@pytest.fixture(scope="module")
def built(results, toolchain, tmp_path_factory):
    texts = {flag: spied(it.output) for flag, it in results.items()}
    texts["original"] = (FOLDER / "relations.ml").read_bytes()
    texts["stranger"] = STRANGER + texts["--keep-order"]
    texts["stranger's original"] = STRANGER + texts["original"]
    files = sources("scenarios.ml")
    files |= {it.name: it.read_bytes() for it in (FOLDER / "sibling.ml", FIXTURES / "answers.ml")}
    programs = {
        name: Program({**files, "relations.ml": text}, "scenarios") for name, text in texts.items()
    }
    return toolchain.build(programs, tmp_path_factory.mktemp("native"))


def ran(program, scenario):
    how, *answers = program.run(scenario, timeout=30).unwrap().splitlines()
    return how, answers


@pytest.mark.parametrize("scenario", COMPARED)
@pytest.mark.parametrize("flag", FLAGS)
def test_native_code_answers_as_the_original(built, flag, scenario):
    arranged = list if flag == "--keep-order" or scenario == "committed" else sorted
    (_, before), (how, after) = ran(built["original"], scenario), ran(built[flag], scenario)
    assert arranged(after) == arranged(before)
    assert (how, len(after)) == COMPARED[scenario]


@pytest.mark.parametrize("scenario", STATED)
@pytest.mark.parametrize("flag", FLAGS)
def test_large_terms_and_reused_streams(built, flag, scenario):
    assert ran(built[flag], scenario) == ("native", STATED[scenario])


def test_ocanren_runs_where_the_probe_fails(built):
    _, answers = ran(built["stranger's original"], "repeats")
    assert ran(built["stranger"], "repeats") == ("fallback", answers)
    assert answers != ran(built["original"], "repeats")[1]


@pytest.mark.parametrize("flag", FLAGS)
def test_the_report_says_what_is_native_and_why_not(results, flag):
    entries = {it.name: it for it in results[flag].report.entries}
    assert all(bool(it.native) != bool(it.not_native) for it in entries.values())
    whole = ["appendo", "membero", "slowo", "standard", "from_sibling", "tagged", "Make.labelso"]
    assert {entries[name].native for name in whole} == {"whole"}
    assert (entries["short_list"].native, entries["short_list"].outcome) == ("parts", "specialized")
    assert "too small" in entries["tiny"].not_native
    assert "only_head" in entries["first_member"].not_native


def test_a_relation_under_a_commitment_keeps_its_order(results):
    text = results["--native"].output.decode()
    assert re.search(r"in_order Ocanren_pd\.slowo", text)
    assert re.search(r"in_any_order Ocanren_pd\.appendo", text)


@pytest.mark.parametrize(("flag", "count"), [("--keep-order", 16), ("--native", 6)])
def test_random_relations_answer_the_same(toolchain, tmp_path, flag, count):
    faults, counts = check(range(count), [flag], toolchain, tmp_path, cramp=flag == "--native")
    assert faults == []
    for kind in ("finished answered", "finished empty", "unfinished answered"):
        assert counts[f"{flag} native {kind}"] >= count


def test_the_argument_that_shrinks_is_found_among_others():
    out = ocanren_pd("explain", FOLDER / "relations.ml", "--mode", "membero out in").unwrap()
    assert b"; finite;" in out


@pytest.mark.parametrize("ending", [";;", ""])
def test_the_runtime_follows_the_directives_of_a_script(ending):
    head = f'(* A script. *)\n#use "topfind";;\n#rectypes;;\n#require "OCanren"{ending}\n'
    text = head + "open OCanren\nlet rec ones q = conde [ q === !!1; defer (ones q) ]\n"
    output = specialize_bytes(text.encode(), Options(keep_order=True, read=())).output.decode()
    assert output.startswith(head + "open OCanren\n(* ocanren-pd")
