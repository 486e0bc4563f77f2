"""With ordinary OCaml around its relations, a program prints the same before and after."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pytest
from toolchain import FIXTURES, STANZA, Program, Toolchain

from ocanren_pd import Options, specialize_bytes

_FRESH = "(pps OCanren-ppx.ppx_fresh)"
_PREPROCESS = {
    ".ml": _FRESH,
    ".ppx.ml": "(pps OCanren-ppx.ppx_fresh OCanren-ppx.ppx_wildcard GT.ppx_all)",
    ".camlp5.ml": f"(action (run {os.environ.get('OCANREN_PP5')} %{{input-file}}))",
}


def program(kind: str, options: Options | None, names: str = "") -> Program:
    """The fixtures of a kind as one executable, since linking takes longest."""
    paths = [it for it in sorted(FIXTURES.glob("meaning/*.ml")) if "".join(it.suffixes) == kind]
    paths = [it for it in paths if re.search(names, it.name)]
    files: dict[str, str | bytes] = {}
    for path in paths:
        text, name = path.read_bytes(), path.name.split(".")[0]
        if options:
            syntax = "camlp5" if "camlp5" in kind else "ppx"
            options = replace(options, syntax=syntax, read=())
            text = specialize_bytes(text, options, path=path).output
        files[f"{name}.ml"] = text + f'let () = print_endline "\\n== {name}"\n'.encode()
    modules = " ".join(it.removesuffix(".ml") for it in files)
    stanza = STANZA.format(main="main")
    stanza = stanza.replace(_FRESH, f"(per_module ({_PREPROCESS[kind]} {modules}))")
    files["dune"] = stanza if kind == ".ml" else stanza.replace("OCanren)", "OCanren GT)")
    files["main.ml"] = "".join(f"open! {it.capitalize()}\n" for it in modules.split())
    files["answers.ml"] = (FIXTURES / "answers.ml").read_bytes()
    return Program(files)


@pytest.mark.parametrize("kind", _PREPROCESS)
def test_a_program_prints_the_same_and_allocates_no_more(
    toolchain: Toolchain, tmp_path: Path, kind: str
) -> None:
    if kind != ".ml" and not (toolchain.real and "OCANREN_PP5" in os.environ):
        pytest.skip("it needs real OCanren and its camlp5")
    programs = {
        str(it): program(kind, it and Options(strategy=it)) for it in (None, "auto", "conspd")
    }
    before, *after = [it.unwrap() for it in toolchain.run(programs, tmp_path).values()]
    words = re.compile(r"^words (\d+)$", re.MULTILINE)
    for output in after:
        assert words.sub("", output) == words.sub("", before)
        pairs = zip(words.findall(output), words.findall(before), strict=True)
        assert [(new, old) for new, old in pairs if int(new) > int(old)] == []


@pytest.mark.parametrize(
    "kind, names", [(".ml", "_namesake"), (".camlp5.ml", "prefix_operators|bare_patterns")]
)
def test_native_code_prints_the_same(
    toolchain: Toolchain, tmp_path: Path, kind: str, names: str
) -> None:
    if kind != ".ml" and not (toolchain.real and "OCANREN_PP5" in os.environ):
        pytest.skip("it needs real OCanren and its camlp5")
    levels = {"before": None, "order": Options(keep_order=True), "native": Options(native=True)}
    programs = {name: program(kind, options, names) for name, options in levels.items()}
    before, *after = [it.unwrap() for it in toolchain.run(programs, tmp_path).values()]
    assert after == [before, before]
