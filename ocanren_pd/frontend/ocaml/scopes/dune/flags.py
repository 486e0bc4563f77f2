"""What a stanza's flags and preprocessor do to the meaning of a module's text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from .....files.dune_tree import DuneTree, absolute
from .....files.sexp import Fields, Sexp, Unknowable, atoms, fields, named, ordered_set
from ...settings import Syntax
from .modules import module_name

_KNOWN_COMMAND = re.compile(r"pp5|camlp5|ocanren-pd|-as-pp|pp_(fresh|ocanren|distrib)")


class Preprocessing(NamedTuple):
    syntax: Syntax | None = None
    constructor_functions: bool | None = None  # whether ppx_distrib defines them
    foreign: bool = False  # a command that may change the text in any way


def preprocessing(stanza: Fields, module: str) -> Preprocessing:
    chosen = stanza.get("preprocess", [])
    for specs in named(chosen, "per_module"):
        lists = (it for it in specs if isinstance(it, list) and it)
        chosen = [it[0] for it in lists if module in map(module_name, atoms(it[1:]))]
    words = " ".join(atoms(chosen))
    syntax: Syntax | None = None
    if re.search(r"pp5|camlp5", words):  # it runs before any ppx, so it is the one to see `fresh`
        syntax = "camlp5"
    elif re.search(r"pp_fresh|ppx_fresh|pp_ocanren_all", words):
        syntax = "ppx"
    return Preprocessing(
        syntax,
        "-new-typenames" not in words if "distrib" in words else None,
        "cppo" in words or bool(named(chosen, "action") and not _KNOWN_COMMAND.search(words)),
    )


def opens(tree: DuneTree, folder: Path, stanza: Fields) -> tuple[str, ...]:
    """The modules of `-open`. Raises `Unknowable` unless every profile and compiler agrees."""
    envs = _envs(tree, folder)
    profiles = {"dev", "release", *(profile for _, env in envs for profile in env)}
    found = set()
    for profile in sorted(profiles):
        layers = [(where, _under(profile, env)) for where, env in envs] + [(folder, stanza)]
        common = _flags(tree, layers, "flags")
        for compiler in ("ocamlc_flags", "ocamlopt_flags"):
            found.add(_opened(common + _flags(tree, layers, compiler)))
    if len(found) > 1:
        raise Unknowable("-open depends on the profile or the compiler")
    return found.pop()


def _envs(tree: DuneTree, folder: Path) -> list[tuple[Path, Fields]]:
    """Outermost first. A project inherits from the workspace, but not from a project around it."""
    found = []
    for root in tree.upward(folder):
        if tree.has(root / "dune-workspace"):
            workspace = tree.read(root / "dune-workspace")
            if any("-open" in atoms(it) for it in named(workspace, "context")):
                raise Unknowable("-open depends on the build context")
            found += [(root, fields(env)) for env in named(workspace, "env")]
    for above in reversed(tree.project(folder)):
        found += [(above, fields(env)) for env in named(tree.stanzas(above), "env")]
        if above in tree.problems:
            raise Unknowable(f"in {above.name}/dune, {tree.problems[above]}")
    return found


def _under(profile: str, env: Fields) -> Fields:
    return fields(next((body for name, body in env.items() if name in (profile, "_")), []))


def _flags(tree: DuneTree, layers: list[tuple[Path, Fields]], field: str) -> list[str]:
    flags: list[str] = []
    for folder, layer in layers:

        def include(name: str, folder: Path = folder) -> list[Sexp]:
            return tree.read(absolute(folder / name))

        flags = ordered_set(layer.get(field, ":standard"), flags, str, include)
    return flags


def _opened(flags: list[str]) -> tuple[str, ...]:
    words = [word for it in flags for word in (it.split("=", 1) if it[:6] == "-open=" else [it])]
    found = []
    for before, word in zip(["", *words], words, strict=False):
        computed = re.match(r"%\{(read|env)", word) and before not in ("-I", "-w", "-ccopt")
        if computed or word in ("-nopervasives", "-args") or (before == "-open" and "%" in word):
            raise Unknowable(f"the flags hold {word}")
        if before == "-open":
            found.append(word)
    return tuple(found)
