"""What the compiler's flags do to the meaning of a stanza's modules."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .....files.dune_tree import DuneTree, absolute
from .....files.sexp import Fields, Sexp, Unknowable, atoms, fields, named, ordered_set
from . import modelled


class Effect(NamedTuple):
    opens: tuple[str, ...] = ()
    switches: frozenset[str] = frozenset()
    searches: bool = False  # `-I` may bring in any module


def effects(tree: DuneTree, folder: Path, stanza: Fields) -> set[Effect]:
    """Under each profile and compiler. Raises `Unknowable` if a flag may do anything else."""
    envs = _envs(tree, folder)
    found = set()
    for profile in sorted({"dev", "release", *(profile for _, env in envs for profile in env)}):
        layers = [(where, _under(profile, env)) for where, env in envs] + [(folder, stanza)]
        common = _flags(tree, layers, "flags")
        for compiler in ("ocamlc_flags", "ocamlopt_flags"):
            found.add(_effect(common + _flags(tree, layers, compiler)))
    return found


def _envs(tree: DuneTree, folder: Path) -> list[tuple[Path, Fields]]:
    """Outermost first. A project inherits from the workspace, but not from a project around it."""
    found = []
    for root in tree.upward(folder):
        if tree.has(root / "dune-workspace"):
            workspace = tree.read(root / "dune-workspace")
            found += [(root, fields(env)) for env in named(workspace, "env")]
            contexts = (it for body in named(workspace, "context") for it in fields(body).values())
            for env in (env for context in contexts for env in named(context, "env")):
                for profile in fields(env):
                    layers = [(root, _under(profile, fields(env)))]
                    names = ("flags", "ocamlc_flags", "ocamlopt_flags")
                    if any(_effect(_flags(tree, layers, it)) != Effect() for it in names):
                        raise Unknowable("its flags depend on the build context")
    for above in reversed(tree.project(folder)):
        found += [(above, fields(env)) for env in named(tree.stanzas(above), "env")]
        if above in tree.problems:
            raise Unknowable(f"in {above.name}/dune, {tree.problems[above]}")
    return found


def _under(profile: str, env: Fields) -> Fields:
    body = next((body for name, body in env.items() if name in (profile, "_")), [])
    modelled.require(body, modelled.ENV_FIELDS, "field of env")
    if "OCAMLPARAM" in atoms(body):
        raise Unknowable("OCAMLPARAM may add any flag")
    return fields(body)


def _flags(tree: DuneTree, layers: list[tuple[Path, Fields]], field: str) -> list[str]:
    flags: list[str] = []
    for folder, layer in layers:

        def include(name: str, folder: Path = folder) -> list[Sexp]:
            return tree.read(absolute(folder / name))

        flags = ordered_set(layer.get(field, ":standard"), flags, str, include)
    return flags


def _effect(flags: Iterable[str]) -> Effect:
    words = (word for it in flags for word in (it.split("=", 1) if it[:1] == "-" else [it]))
    opens, switches, searches = [], set(), False
    for word in words:
        if word == "-open":
            opens.append(next(words, ""))
            if "%" in opens[-1]:
                raise Unknowable(f"its flags hold -open {opens[-1]}")
        elif word == "-I":
            searches |= not next(words, "").startswith("+")
        elif word in modelled.SWITCHES:
            switches.add(word)
        elif modelled.FLAGS_WITH_ARGUMENT.fullmatch(word):
            next(words, "")
        elif not modelled.FLAGS.fullmatch(word):
            raise Unknowable(f"we do not know the compiler's flag {word}")
    return Effect(tuple(opens), frozenset(switches), searches)
