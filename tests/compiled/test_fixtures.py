"""Specialized fixtures compile under dune's default warnings, and print what they printed."""

import functools
from pathlib import Path
from typing import NamedTuple

import pytest

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.driver.api import Result
from ocanren_pd.driver.options import Strategy
from tests.support.fixture_sets import (
    EXTENDED,
    PORTABLE,
    executable,
    expected,
    label,
    obstacle,
    whole_text,
)
from tests.support.runtime import FLAGS
from tests.support.toolchain import Toolchain, split_fixture


class Way(NamedTuple):
    level: str  # a strategy, or a flag for native code
    with_queries: bool = False

    def __str__(self) -> str:
        return self.level + ("+queries" if self.with_queries else "")


WAYS = [Way("auto"), Way("conspd"), Way("cpd"), Way("cpd", with_queries=True)]
NATIVE_WAYS = [Way(flag, with_queries) for with_queries in (False, True) for flag in FLAGS]
ALL = PORTABLE + EXTENDED
COMMITTED = "may run under only_head"
PLAIN = "a branch on a plain OCaml value"
BARRIERS = "barriers"
# Under a named strategy, every entry is specialized but these, each with a part of its reason.
LEFT: dict[str, dict[str, str]] = {
    "programs/by_name": {"HO.double": BARRIERS},
    "programs/committed": {
        **dict.fromkeys(["direct", "wrapped", "inner", "outer", "passed", "local"], COMMITTED),
        **dict.fromkeys(["argument", "(argument).relation", "slowly", "guard"], COMMITTED),
        **dict.fromkeys(["once", *"abcde"], "only_head is opaque"),
        "first_of": "a function that is not known",
        "First.first": "X.relation is opaque",
        "both": "wc",
        "wild": BARRIERS,
        "otherwise": "condo2 is opaque",
    },
    "programs/data": {"light": "On is hidden", "dark": "Off is hidden"},
    "programs/effects": {
        "ticket": BARRIERS,
        "shared": "line 7",
        "dropped": BARRIERS,
        "traced": "line 29",
        "twice": BARRIERS,
    },
    "programs/higher_order": {"power": PLAIN}
    | dict.fromkeys(["rev_onto", "compose", "either", "<|>", "iterate", "doubling"], BARRIERS),
    "programs/impure": {"digit": COMMITTED, "is_bound": "debug_var"},
    "programs/plain_values": {
        "padded": f"line 15: {PLAIN}",
        "styled": PLAIN,
        "suffixed": "optional",
        "same": "plain data",
        "next": "plain data",
    },
    "programs/staged": {"copies": PLAIN},
    "extensions/forms": {"sized": PLAIN},
    "extensions/stateful": {"path": "Tabling", "not_from_two": BARRIERS},
}


@functools.cache
def specialized(path: Path, way: Way) -> Result:
    text = whole_text(path) if way.with_queries else split_fixture(path)[0]
    options = Options(read=(), **FLAGS.get(way.level, {"strategy": way.level}))
    return specialize_bytes(text.encode(), options, path=path)


# The portable ones share a build. Each of the others is a test, so that it shows as skipped.
@pytest.mark.parametrize(
    "paths", [PORTABLE, *[[it] for it in EXTENDED]], ids=["portable", *map(label, EXTENDED)]
)
@pytest.mark.parametrize("way", WAYS + NATIVE_WAYS, ids=str)
def test_specialized_fixtures_print_their_answers(
    toolchain: Toolchain, tmp_path: Path, way: Way, paths: list[Path], long: bool
) -> None:
    if reason := obstacle(paths[0], toolchain):
        pytest.skip(reason)
    if way in NATIVE_WAYS and paths is PORTABLE and not long:  # each brings a runtime to compile
        paths = paths[NATIVE_WAYS.index(way) :: len(NATIVE_WAYS)]
    elif way.level == "cpd" and paths is PORTABLE and not long:
        paths = paths[way.with_queries :: 2]
    programs = {
        label(path): executable(
            path, specialized(path, way).output, "" if way.with_queries else split_fixture(path)[1]
        )
        for path in paths
    }
    outcomes = toolchain.run(programs, tmp_path, bytecode=not long)
    assert {name: it.error for name, it in outcomes.items() if it.error} == {}
    assert {name: it.output for name, it in outcomes.items()} == {
        label(it): expected(it) for it in paths
    }


@pytest.mark.parametrize("strategy", ["conspd", "cpd"])
@pytest.mark.parametrize("path", ALL, ids=label)
def test_entries_are_specialized_unless_listed(path: Path, strategy: Strategy) -> None:
    entries = specialized(path, Way(strategy)).report.entries
    left = {entry.name: entry.reason for entry in entries if entry.outcome == "unchanged"}
    listed = LEFT.get(label(path), {})
    assert left.keys() == listed.keys()
    assert {name: why for name, why in left.items() if listed[name] not in why} == {}
    assert len(entries) > len(left)


@pytest.mark.parametrize(
    "path", [it for it in ALL if it.parent.name in ("paper", "fusion")], ids=label
)
def test_auto_finds_a_gain(path: Path) -> None:
    assert any(entry.strategy for entry in specialized(path, Way("auto")).report.entries)


@pytest.mark.parametrize(
    ("name", "queries"),
    [("programs/higher_order", 5), ("programs/staged", 1), ("extensions/running", 3)],
)
def test_queries_are_specialized(name: str, queries: int) -> None:
    (path,) = [it for it in ALL if label(it) == name]
    entries = specialized(path, Way("cpd", with_queries=True)).report.entries
    assert (
        sum(it.name.startswith("query") and it.outcome == "specialized" for it in entries)
        == queries
    )
