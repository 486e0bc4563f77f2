"""What a profile makes the optimizer write, and what a bad one does."""

import re

import pytest

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.files import profile
from ocanren_pd.files.profile import Use

PROGRAM = b"""\
open OCanren
open OCanren.Std

let rec appendo a b c =
  conde
    [ a === nil () &&& (b === c)
    ; fresh (h t r) (a === h % t) (c === h % r) (appendo t b r) ]

let twiceo a c = appendo a a c
let rec leno l n =
  conde
    [ l === nil () &&& (n === Nat.o)
    ; fresh (h t m) (l === h % t) (n === Nat.s m) (leno t m) ]

let rec down k n = if k = 0 then n === Nat.o else fresh m (n === Nat.s m) (down (k - 1) m)
"""
HEADER = "ocanren-pd profile 1\n"


@pytest.fixture
def optimized(tmp_path):
    def run(text, program=PROGRAM, **flags):
        file = tmp_path / "hot.profile"
        if text is not None:
            file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return specialize_bytes(program, Options(read=(), profile=file, **flags), path="lib/rel.ml")

    return run


def changed(result):
    return {it.name for it in result.report.entries if it.outcome == "specialized"}


def directions(result):
    return set(re.findall(r"(?:let rec|and) appendo_([ioa]{3})__", result.output.decode()))


def test_the_text_is_stable_and_reads_back(tmp_path):
    uses = [
        Use("b.ml", "query of <:", ("out", "in")),
        Use("b.ml", "query of <:", ("any", "in")),
        Use("b.ml", "goal", ()),
        Use("a b.ml", "M.walk'"),
    ]
    text = profile.written([*uses, uses[0]])
    assert text.decode().splitlines()[2:] == [
        "a b.ml: M.walk'",
        "b.ml: goal ()",
        "b.ml: query of <: (out in)",
        "b.ml: query of <: (any in)",
    ]
    (tmp_path / "p").write_bytes(text.replace(b"\n", b"\r\n"))
    assert profile.load(tmp_path / "p") == ([uses[3], uses[2], *uses[:2]], [])


@pytest.mark.parametrize("flags", [{}, {"native": True}, {"keep_order": True}])
def test_a_cold_file_stays_as_it_is(optimized, flags):
    result = optimized(HEADER + "other.ml: appendo\n", **flags)
    assert (result.output, result.report.warnings) == (PROGRAM, ())


@pytest.mark.parametrize("flag", ["native", "keep_order"])
def test_only_hot_definitions_are_compiled(optimized, flag):
    result = optimized(HEADER + "rel.ml: down\nrel.ml: leno (in out)\n", **{flag: True})
    assert changed(result) == {"down", "leno"}
    assert result.report.entries[0].reason == "the profile does not list it"


def test_with_no_flag_what_a_hot_definition_calls_is_hot(optimized):
    result = optimized(HEADER + "rel.ml: twiceo\n", strategy="conspd")
    assert changed(result) == {"twiceo", "appendo"}


def test_only_the_recorded_directions_are_compiled(optimized):
    result = optimized(HEADER + "rel.ml: appendo (out out in)\n", native=True)
    assert "ooi" in directions(result) and "iio" not in directions(result)
    assert b"Ocanren_pd.Fair_code.site" not in result.output
    asked = optimized(HEADER, native=True, modes=["appendo in in out"])
    assert "iio" in directions(asked) and "ooi" not in directions(asked)


def test_a_stale_direction_leaves_the_version_for_any_arguments(optimized):
    result = optimized(HEADER + "rel.ml: appendo (in out)\nrel.ml: gone (in)\n", native=True)
    assert changed(result) == {"appendo"} and directions(result) == {"aaa"}


def test_a_cold_commitment_is_still_compiled(optimized):
    program = b"open OCanren\nlet first q = only_head (Other.hot q)\n"
    assert changed(optimized(HEADER, program, native=True)) == {"first"}


@pytest.mark.parametrize("text", [None, "", "ocanren-pd profile 2\n", b"\xff\xfe\0\1"])
def test_an_unusable_profile_is_a_warning(optimized, text):
    result = optimized(text, keep_order=True)
    assert changed(result) >= {"appendo", "leno", "down"}
    [(place, message)] = result.report.warnings
    assert place.path.endswith("hot.profile") and "as without a profile" in message


def test_a_damaged_line_costs_only_itself(optimized):
    result = optimized(HEADER + "<<<<<<< HEAD\nrel.ml: down\n=======\n", keep_order=True)
    [(place, message)] = result.report.warnings
    assert (changed(result), place.line) == ({"down"}, 2) and "like 1 more" in message


def test_two_profiles_can_be_joined_as_they_are(optimized):
    result = optimized(f"{HEADER}rel.ml: down\n{HEADER}rel.ml: leno\n", keep_order=True)
    assert changed(result) == {"down", "leno"} and not result.report.warnings


def test_a_query_that_only_calls_another_files_relation_has_a_direction(tmp_path):
    (tmp_path / "rel.ml").write_bytes(PROGRAM)
    (tmp_path / "p").write_text(HEADER + "main.ml: query of appendo (in in out)\n")
    main = b"open OCanren\nlet join a b = run q (fun q -> Rel.appendo a b q) ignore\n"
    options = Options(native=True, profile=tmp_path / "p")
    assert "iio" in directions(specialize_bytes(main, options, path=tmp_path / "main.ml"))
