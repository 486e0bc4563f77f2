"""The directions in which `--native` is asked to compile relations."""

from __future__ import annotations

from collections.abc import Iterator

from ..analysis.modes import ANY, IN, OUT
from ..core.goals import calls
from ..core.terms import Var
from ..errors import Error
from ..frontend.ocaml.entries.entry import Entry
from .ocaml_unit import OcamlUnit
from .options import Options

_LETTERS = {"in": IN, "out": OUT, "any": ANY}


def asked_modes(unit: OcamlUnit, options: Options) -> dict[Entry, list[str]]:
    """The modes that `--mode` and `--sample` ask for."""
    relations = [entry for entry in unit.entries if entry.relation]
    found: dict[Entry, list[str]] = {}
    for text in options.modes:
        for entry, mode in _named(text, relations):
            found.setdefault(entry, []).append(mode)
    for sample in options.samples:
        query = unit.reader.query(sample, "--sample").definition
        for call in calls(query.body)[:1] if query else []:
            letters = [IN if it.ground else OUT if isinstance(it, Var) else ANY for it in call.args]
            for entry in relations:
                if entry.relation is call.relation:
                    found.setdefault(entry, []).append("".join(letters))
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
