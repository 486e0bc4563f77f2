"""With ordinary OCaml around its relations, a program prints the same before and after."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from ocanren_pd import Options, specialize_bytes
from tests.support.runtime import FLAGS
from tests.support.toolchain import FIXTURES, NO_CAMLP5, STANZA, Program, Toolchain

_FRESH = "(pps OCanren-ppx.ppx_fresh)"
_WORDS = re.compile(r"^words (\d+)$", re.MULTILINE)
_PREPROCESS = {
    ".ml": _FRESH,
    ".ppx.ml": "(pps OCanren-ppx.ppx_fresh OCanren-ppx.ppx_wildcard GT.ppx_all)",
    ".camlp5.ml": "(action (run pp5-ocanren %{input-file}))",
}


def program(kind: str, options: Options | None, share: slice = slice(None)) -> Program:
    """The fixtures of a kind as one executable, since linking takes longest."""
    paths = [it for it in sorted(FIXTURES.glob("meaning/*.ml")) if "".join(it.suffixes) == kind]
    files: dict[str, str | bytes] = {}
    for path in paths[share]:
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
    if kind != ".ml" and not toolchain.camlp5:
        pytest.skip(NO_CAMLP5)
    programs = {
        str(it): program(kind, it and Options(strategy=it)) for it in (None, "auto", "conspd")
    }
    before, *after = [it.unwrap() for it in toolchain.run(programs, tmp_path).values()]
    for output in after:
        assert _WORDS.sub("", output) == _WORDS.sub("", before)
        pairs = zip(_WORDS.findall(output), _WORDS.findall(before), strict=True)
        assert [(new, old) for new, old in pairs if int(new) > int(old)] == []


@pytest.mark.parametrize("flag", FLAGS)
@pytest.mark.parametrize("kind", _PREPROCESS)
def test_native_code_prints_the_same(
    toolchain: Toolchain, tmp_path: Path, kind: str, flag: str, long: bool
) -> None:
    if kind != ".ml" and not toolchain.camlp5:
        pytest.skip(NO_CAMLP5)
    share = slice(None) if long else slice([*FLAGS].index(flag), None, len(FLAGS))
    levels = {"before": None, "after": Options(**FLAGS[flag])}
    programs = {name: program(kind, options, share) for name, options in levels.items()}
    before, after = toolchain.run(programs, tmp_path, bytecode=not long).values()
    assert _WORDS.sub("", after.unwrap()) == _WORDS.sub("", before.unwrap())
