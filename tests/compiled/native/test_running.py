"""Native code at run time: its boundary, its fall-back, large terms, streams and fairness."""

import re
from pathlib import Path

import pytest

from ocanren_pd import Options, specialize_bytes, specialize_file
from tests.random.relations.check import check
from tests.support.command import ocanren_pd
from tests.support.runtime import FLAGS, cramped, what_ran
from tests.support.toolchain import FIXTURES, Program

FOLDER = FIXTURES / "native"
# These answer as the original does. Each comes with how many lines it prints.
COMPARED = {
    "forward": 1,
    "backward": 4,
    "aliased": 1,
    "cycle refused": 0,
    "floats": 3,
    "record": 1,
    "variants": 2,
    "record in a variant": 1,
    "record in a constructor": 1,
    "wildcard": 2,
    "committed": 2,
    "parts": 3,
    "standard": 1,
    "sibling": 3,
    "plain parameter": 2,
    "functor": 2,
    "variables in a functor": 4,
    "disequality ends it": 2,
    "structural ends it": 3,
    "closure": 1,
    "nan": 1,
    "cyclic data": 1,
    "no occurs check": 1,
    "beside a spin": 2,
    "beside a growing term": 1,
    "beside a flood": 1,
    "beside a flood that is refused": 1,
    "sorting by guessing": 2,
    "left recursion": 1,
    "repeats": 12,
    "first of many": 1,
    "after many failures": 1,
    "across a gap": 8,
    "across a gap to the end": 8,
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
    texts = {flag: it.output for flag, it in results.items()}
    texts["cramped"] = cramped(texts["--keep-order"])
    texts["original"] = (FOLDER / "relations.ml").read_bytes()
    texts["stranger"] = STRANGER + texts["--keep-order"]
    texts["stranger's original"] = STRANGER + texts["original"]
    files = {"scenarios.ml": Path(__file__).with_name("scenarios.ml").read_bytes()}
    files |= {it.name: it.read_bytes() for it in (FOLDER / "sibling.ml", FIXTURES / "answers.ml")}
    programs = {
        name: Program({**files, "relations.ml": text}, "scenarios") for name, text in texts.items()
    }
    return toolchain.build(programs, tmp_path_factory.mktemp("native"))


def answers(program, scenario, runtime="strict"):
    return program.run(scenario, timeout=30, runtime=runtime).unwrap().splitlines()


def how(program, scenario):
    """A run of its own, because counting puts a step in front of every goal."""
    return what_ran(program.run(scenario, timeout=30, runtime="report").log)


@pytest.mark.parametrize("scenario", COMPARED)
@pytest.mark.parametrize("flag", [*FLAGS, "cramped"])
def test_native_code_answers_as_the_original(built, flag, scenario):
    arranged = list if flag != "--native" or scenario == "committed" else sorted
    before, after = answers(built["original"], scenario), answers(built[flag], scenario)
    assert arranged(after) == arranged(before)
    assert (how(built[flag], scenario), len(after)) == ("native", COMPARED[scenario])


@pytest.mark.parametrize("scenario", STATED)
@pytest.mark.parametrize("flag", FLAGS)
def test_large_terms_and_reused_streams(built, flag, scenario):
    assert answers(built[flag], scenario) == STATED[scenario]
    assert how(built[flag], scenario) == "native"


def test_ocanren_runs_where_the_probe_fails(built):
    expected = answers(built["stranger's original"], "repeats")
    assert answers(built["stranger"], "repeats", runtime="") == expected
    assert how(built["stranger"], "repeats") == "fallback"
    assert expected != answers(built["original"], "repeats")


@pytest.mark.parametrize("flag", FLAGS)
def test_the_report_says_what_is_native_and_why_not(results, flag):
    entries = {it.name: it for it in results[flag].report.entries}
    assert all(bool(it.native) != bool(it.not_native) for it in entries.values())
    assert "to be skipped" in entries.pop("skipped").not_native
    assert (entries["half_tabled"].native, entries["half_tabled"].outcome) == (
        "parts",
        "specialized",
    )
    assert "Tabling.tabled" in entries.pop("half_tabled").reason
    assert {"tiny", "short_list", "first_member", "tagged", "Make.labelso"} < entries.keys()
    assert {(it.native, it.outcome) for it in entries.values()} == {("whole", "specialized")}


def test_a_relation_under_a_commitment_keeps_its_order(results):
    text = results["--native"].output.decode()
    racing = re.findall(r"Ocanren_pd\.race \d+ .*? Ocanren_pd\.Deep_code\.(\w+?)__", text)
    assert "appendo" in racing and "slowo" not in racing


@pytest.mark.parametrize(("flag", "count"), [("--keep-order", 16), ("--native", 6)])
def test_random_relations_answer_the_same(toolchain, tmp_path, flag, count):
    faults, counts = check(range(count), [flag], toolchain, tmp_path, cramp=flag == "--native")
    assert faults == []
    entries = {kind for kind in counts if kind.startswith(f"{flag} entries: ")}
    assert entries == {f"{flag} entries: whole"}
    assert counts["--native entries that race"] >= count or flag == "--keep-order"
    for kind in ("finished answered", "finished empty", "unfinished answered"):
        assert counts[f"{flag} {kind}"] >= count


def test_the_argument_that_shrinks_is_found_among_others():
    out = ocanren_pd("explain", FOLDER / "relations.ml", "--mode", "membero out in").unwrap()
    assert b"; finite;" in out


@pytest.mark.parametrize("ending", [";;", ""])
def test_the_runtime_follows_the_directives_of_a_script(ending):
    head = f'(* A script. *)\n#use "topfind";;\n#rectypes;;\n#require "OCanren"{ending}\n'
    text = head + "open OCanren\nlet rec ones q = conde [ q === !!1; defer (ones q) ]\n"
    output = specialize_bytes(text.encode(), Options(keep_order=True, read=())).output.decode()
    assert output.startswith(head + "open OCanren\n(* ocanren-pd")
