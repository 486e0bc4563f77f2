"""What a `dune` file says about how a module is compiled."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ..settings import Syntax

Sexp: TypeAlias = "str | list[Sexp]"
_TOKEN = re.compile(r';[^\n]*|"(?:[^"\\]|\\.)*"|[()]|[^\s();]+', re.S)
_COMPILING = ("library", "executable", "executables", "test", "tests")


class Stanza(NamedTuple):
    syntax: Syntax | None = None
    constructor_functions: bool | None = None  # whether ppx_distrib defines them
    opens: tuple[str, ...] = ()
    wrapper: str | None = None  # the module that outsiders reach this one through


def module_name(file: str) -> str:
    """`rel.src.ml` is the source of `Rel` too."""
    return file[:1].upper() + file.split(".")[0][1:]


def stanza_of(folder: Path, module: str | None) -> Stanza:
    """The stanza that compiles `module`; with None, the folder's library."""
    try:
        stanzas = _parse((folder / "dune").read_text(encoding="latin-1"))
    except OSError:
        return Stanza()
    candidates = []
    for stanza in stanzas:
        if stanza and stanza[0] in (_COMPILING if module else ("library",)):
            fields = {it[0]: it[1:] for it in stanza[1:] if it and isinstance(it[0], str)}
            if not module or _includes(_atoms(fields.get("modules", ":standard")), module):
                candidates.append(_read(stanza[0] == "library", fields, module))
    return candidates[0] if len(set(candidates)) == 1 else Stanza()


def _read(library: bool, fields: dict[str, Sexp], module: str | None) -> Stanza:
    preprocess = fields.get("preprocess", [])
    if preprocess and preprocess[0][:1] == ["per_module"]:
        specs = preprocess[0][1:]
        preprocess = [it[0] for it in specs if it and _includes(_atoms(it[1:]), module or "")]
    words, flags = " ".join(_atoms(preprocess)), _atoms(fields.get("flags", []))
    syntax: Syntax | None = None
    if re.search(r"pp5|camlp5", words):  # it runs before any ppx, so it is the one to see `fresh`
        syntax = "camlp5"
    elif re.search(r"pp_fresh|ppx_fresh|pp_ocanren_all", words):
        syntax = "ppx"
    wrapped = library and fields.get("wrapped") != ["false"]
    return Stanza(
        syntax,
        "-new-typenames" not in words if "distrib" in words else None,
        tuple(name for flag, name in zip(flags, flags[1:], strict=False) if flag == "-open"),
        module_name("".join(_atoms(fields.get("name", [])))) if wrapped else None,
    )


def _includes(words: list[str], module: str) -> bool:
    cut = words.index("\\") if "\\" in words else len(words)
    names = list(map(module_name, words))
    return (module in names[:cut] or ":standard" in words[:cut]) and module not in names[cut:]


def _atoms(sexp: Sexp) -> list[str]:
    return [sexp] if isinstance(sexp, str) else [atom for part in sexp for atom in _atoms(part)]


def _parse(text: str) -> list[Sexp]:
    stack: list[list[Sexp]] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            stack.append([])
            stack[-2].append(stack[-1])
        elif token == ")" and len(stack) > 1:
            stack.pop()
        elif token[0] != ";":
            stack[-1].append(token.strip('"'))
    return stack[0]
