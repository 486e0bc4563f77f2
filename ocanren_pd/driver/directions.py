"""The entries that flags and a profile ask for, and the directions to compile them in."""

from __future__ import annotations

from collections.abc import Iterator

from ..analysis.modes import ANY, IN, OUT
from ..core.goals import calls
from ..core.graphs import closure
from ..core.terms import Var
from ..errors import Error
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..frontend.ocaml.scopes.mentions import uses
from .heat import Heat
from .options import Options

_LETTERS = {"in": IN, "out": OUT, "any": ANY}


def hot_entries(reader: Reader, options: Options, heat: Heat) -> set[Entry]:
    """Those that are worth specializing."""
    asked = set(asked_modes(reader, options, heat))
    if heat.level.is_compiled:
        return asked | {it for it in reader.entries if it.name in heat.searched}
    # A relation that was compiled with its caller is not listed, and yet it ran.
    owners = [it for item in reader.items for it in item.globals if heat.ran(".".join(it.path))]
    reached = set(closure(owners, uses))
    return asked | {it for it in reader.entries if heat.ran(it.name) or it.owner in reached}


def asked_modes(reader: Reader, options: Options, heat: Heat | None) -> dict[Entry, list[str]]:
    """The modes that `--mode`, `--sample` and then the profile ask for."""
    entries = reader.entries + reader.goals
    relations = [entry for entry in entries if entry.relation]
    found: dict[Entry, list[str]] = {}
    for text in options.modes:
        for entry, mode in _named(text, relations):
            found.setdefault(entry, []).append(mode)
    for sample in options.samples:
        query = reader.query(sample, "--sample").definition
        for call in calls(query.body)[:1] if query else []:
            letters = [IN if it.ground else OUT if isinstance(it, Var) else ANY for it in call.args]
            for entry in relations:
                if entry.relation is call.relation:
                    found.setdefault(entry, []).append("".join(letters))
    for entry in entries:
        for words in heat.searched.get(entry.name, ()) if heat else ():
            # One of another length is stale, or a namesake's.
            if entry.definition and len(words) == len(entry.definition.params):
                found.setdefault(entry, []).append("".join(_LETTERS[it] for it in words))
    return found


def queried_modes(reader: Reader) -> dict[Entry, list[str]]:
    """The modes in which the queries that are no entries call the file's relations."""
    simple = {
        it.entity: it
        for it in reader.entries
        if it.relation and all(isinstance(arg, Var) and not label for label, arg in it.args)
    }
    found: dict[Entry, list[str]] = {}
    for callee, given in reader.plain_calls:
        if (entry := simple.get(callee)) and len(given) <= len(entry.args):
            mode = "".join(IN if it else OUT for it in given).ljust(len(entry.args), OUT)
            found.setdefault(entry, []).append(mode)
    return found


def _named(text: str, relations: list[Entry]) -> Iterator[tuple[Entry, str]]:
    name, *words = text.split() or [""]
    if not words or not _LETTERS.keys() >= set(words):
        raise Error(f'--mode "{text}": expected a name, and then in, out or any for each argument')
    # One command may cover many files, so a name that this one lacks is no error.
    for entry in relations:
        if entry.definition and f".{entry.name}".endswith(f".{name}"):
            if len(words) != (arity := len(entry.definition.params)):
                message = f'--mode "{text}": {entry.name} takes {arity} arguments, not {len(words)}'
                raise Error(message, entry.span.location)
            yield entry, "".join(_LETTERS[word] for word in words)
