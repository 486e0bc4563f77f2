"""The edits to one stanza, and their undoing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..files.sexp import Sexp, atoms, named, parse
from ..frontend.ocaml.scopes.dune.modelled import RUNTIME
from ..frontend.ocaml.scopes.dune.modules import module_name
from ..frontend.ocaml.scopes.dune.workspace import KINDS
from . import wrapping
from .edits import Edit, appended, edited, without
from .layout import FOLDER, FROM_ROOT, VIEW, Member
from .wrapping import Unsuitable, Ways


def set_up(
    text: str,
    stanza: list[Sexp],
    member: Member,
    flags: Iterator[Sequence[str]],
    relational: Sequence[str],
    ways: Ways,
    is_foreign: Callable[[str], bool],
) -> Iterator[Edit]:
    """`flags` are for each command in turn. `relational` are the modules with relations today.

    A foreign module has a preprocessor that we do not know, and so cannot safely go in front of.
    """

    def command() -> list[str]:
        return ["ocanren-pd", "pp", *next(flags), "--view", member.name]

    if member.runtime:
        yield _added(text, stanza, "libraries", member.runtime.name)
    match _field(stanza, "preprocess"):
        case None if _field(stanza, "instrumentation"):
            raise Unsuitable("dune allows no preprocessing action together with instrumentation")
        case None:
            yield appended(text, stanza, f"(preprocess {wrapping.action(command())})")
        case [_, ["per_module", *groups] as specs]:
            assert isinstance(specs, list)
            for group in groups:
                ours = command()
                if not any(is_foreign(module_name(it)) for it in atoms(group[1:])):
                    yield from wrapping.wrapped(text, group[0] if group else group, ours, ways)
            listed = {module_name(it) for group in groups for it in atoms(group[1:])}
            if rest := [it for it in relational if it not in listed]:
                yield appended(text, specs, f"({wrapping.action(command())} {' '.join(rest)})")
        case [_, spec]:
            yield from wrapping.wrapped(text, spec, command(), ways)
        case _:
            raise Unsuitable("its preprocess field is malformed")
    yield _added(text, stanza, "preprocessor_deps", FROM_ROOT + member.name + VIEW)


def added_flags(preprocess: list[Sexp]) -> list[list[str]]:
    """For each command of a stanza that is set up, the flags that the user has added."""
    groups = [it[:1] for specs in named(preprocess, "per_module") for it in specs]
    return [wrapping.added_flags(it) for it in groups or preprocess]


def _field(stanza: list[Sexp], name: str) -> list[Sexp] | None:
    return next((it for it in stanza if isinstance(it, list) and it[:1] == [name]), None)


def _added(text: str, stanza: list[Sexp], name: str, item: str) -> Edit:
    if field := _field(stanza, name):
        return appended(text, field, item)
    return appended(text, stanza, f"({name} {item})")


def undone(text: str) -> str:
    """A whole file with none of our edits. Raises `Unknowable` if it is malformed."""
    # One at a time, since a removal depends on what follows it.
    while edit := max(_in_stanzas(text, parse(text)), default=None):
        text = edited(text, [edit])
    return text


def _in_stanzas(text: str, stanzas: Sequence[Sexp]) -> Iterator[Edit]:
    for stanza in (it for it in stanzas if isinstance(it, list) and it):
        if stanza[0] == "subdir":
            yield from _in_stanzas(text, stanza[2:])
        elif stanza[:2] == ["dirs", FOLDER]:
            yield without(text, stanza, 1)
        elif stanza[0] in KINDS:
            for index in range(1, len(stanza)):
                yield from _in_field(text, stanza, index)


def _in_field(text: str, stanza: list[Sexp], index: int) -> Iterator[Edit]:
    match field := stanza[index]:
        case ["libraries" | "preprocessor_deps", *items]:
            assert isinstance(field, list)
            ours = [at for at, it in enumerate(items, 1) if _is_ours(it)]
            if ours and len(ours) == len(items):
                yield without(text, stanza, index)
            elif ours:
                yield without(text, field, ours[-1])
        case ["preprocess", spec] if wrapping.is_plain_action(spec):
            yield without(text, stanza, index)
        case ["preprocess", spec]:
            yield from wrapping.unwrapped(text, spec)
            for at, group in enumerate(spec if spec[:1] == ["per_module"] else ()):
                if isinstance(spec, list) and group and wrapping.is_plain_action(group[0]):
                    yield without(text, spec, at)


def _is_ours(item: Sexp) -> bool:
    return any(it.startswith(FROM_ROOT) or RUNTIME.fullmatch(it) for it in atoms(item)[-1:])
