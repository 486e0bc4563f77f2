"""Fixtures as written print what real OCanren printed, on whichever OCanren is here."""

import os
from pathlib import Path

import pytest

from tests.support.toolchain import (
    FIXTURES,
    ROOT,
    STANZA,
    Built,
    Program,
    Toolchain,
    ToolchainError,
    find_toolchain,
    split_fixture,
    with_driver,
)

RECORDED = ROOT / "tests" / "compiled/recorded"
SEARCH_ORDER = RECORDED / "search_order.ml"
TRANSCRIPTS = ["corners", "holes", "random_goals"]
AS_WRITTEN = [
    path
    for folder in ("programs", "paper", "fusion")
    for path in sorted((FIXTURES / folder).glob("*.ml"))
    if not path.name.endswith(".camlp5.ml")
]
# Each is wrong in one way, and the text is part of the complaint.
REJECTED = {
    "mixed types": ("let g q = q === !!1 &&& (q === !!true)", "int"),
    "goal as a function": ("let g st = success st", "not a function"),
    "bare elements": ("let g q = Std.List.lengtho (Std.list Fun.id [ 1 ]) q", "ilogic"),
    "unused variable": ("let g q = fresh (x spare) (q === x)", "unused variable spare"),
}
ENDLESS = """
let rec never () = defer (never ())
let _ = Stream.take (run q (fun _ -> never ()) ignore)
"""


def label(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


def alone(source: str) -> Program:
    return Program({"main.ml": f"open OCanren\n{source}\n"})


def transcribed(name: str) -> Program:
    files = {f"{it}.ml": (RECORDED / f"{it}.ml").read_text() for it in (name, "transcript")}
    stanza = STANZA.format(main=name)
    if name == "holes":
        stanza = stanza.replace("ppx_fresh", "ppx_fresh OCanren-ppx.ppx_wildcard")
    return Program({**files, "dune": stanza}, name)


@pytest.fixture(scope="module")
def built(
    toolchain: Toolchain, tmp_path_factory: pytest.TempPathFactory, long: bool
) -> dict[str, Built]:
    programs = {label(path): with_driver(*split_fixture(path)) for path in AS_WRITTEN}
    programs["order"] = with_driver(*split_fixture(SEARCH_ORDER))
    programs |= {name: transcribed(name) for name in TRANSCRIPTS}
    programs["endless"] = alone(ENDLESS)
    programs |= {name: alone(source) for name, (source, _) in REJECTED.items()}
    return toolchain.build(programs, tmp_path_factory.mktemp("as_written"), bytecode=not long)


@pytest.mark.parametrize("path", AS_WRITTEN, ids=label)
def test_fixture_prints_its_expected_answers(built: dict[str, Built], path: Path) -> None:
    assert built[label(path)].run().unwrap() == path.with_suffix(".expected").read_text()


def test_answers_come_in_ocanrens_order(built: dict[str, Built]) -> None:
    assert built["order"].run().unwrap() == SEARCH_ORDER.with_suffix(".expected").read_text()


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_the_same_bytes_as_ocanren_printed(built: dict[str, Built], name: str) -> None:
    if name == "holes" and os.environ.get("OCANREN_PD_OCAML"):
        pytest.skip("tests/support/relay passes on ppx_fresh only")
    assert built[name].run().unwrap() == (RECORDED / f"{name}.expected").read_text()


@pytest.mark.parametrize("name", REJECTED)
def test_a_wrong_program_gets_its_own_error(built: dict[str, Built], name: str) -> None:
    error = built[name].run().error
    assert error is not None
    assert REJECTED[name][1] in " ".join(error.split())
    assert error.count('File "') == 1


def test_an_endless_search_is_stopped(built: dict[str, Built]) -> None:
    assert built["endless"].run(timeout=0.2).error == "still running after 0.2 s"


def test_missing_ocaml_says_how_to_get_it(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ToolchainError, match="apt-get install ocaml"):
        find_toolchain()
