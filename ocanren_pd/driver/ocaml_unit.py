"""The entries of an OCaml file in their order, so that later ones can call earlier results."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from .. import reasons as why
from ..analysis.callgraph import impure_relations
from ..analysis.modes import IN, OUT
from ..backend.ocaml.copyable import copyable, is_nameable
from ..backend.ocaml.spelling import Hidden, Speller
from ..backend.ocaml.term_types import taken_for_term
from ..core.goals import Relation, Version, calls
from ..core.terms import Var
from ..errors import Location
from ..files.source import decoded
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.evaluate.lift import is_unspecialized, named_by
from ..frontend.ocaml.reader import Reader
from ..frontend.ocaml.scopes.scope import Global
from ..selection.auto import Mode, Surroundings
from .usage import Usage

SKIP_ATTRIBUTE = "ocanren_pd.skip"


class OcamlUnit:
    def __init__(
        self,
        reader: Reader,
        only: Sequence[str],
        skip: Sequence[str],
        samples: Sequence[str],
        hot: Container[Entry] | None = None,
        modes: Mapping[Entry, Sequence[str]] | None = None,
    ) -> None:
        """With a profile, only the `hot` entries are specialized."""
        self.reader, self.only, self.skip = reader, only, skip
        self.entries = reader.entries + reader.goals
        self._hot, self.modes = hot, modes or {}
        self._usage = Usage(
            reader, samples, lambda it: self._is_chosen(it) and not self._is_cold(it)
        )
        program = reader.program
        self._impure = impure_relations(program)
        self._ordered = set(map(id, reader.order_sensitive()))
        self._skipped = {it.entity for it in self.entries if it.entity and self._is_skipped(it)}
        self._closed = reader.lifter.closed | set(filter(self.is_skipped, program))

    def is_skipped(self, relation: Relation) -> bool:
        """Whether others have to call it by name."""
        entity = named_by(relation) if relation.code else None
        return entity in self._skipped or _is_marked(entity)

    def describe(self, entry: Entry) -> tuple[str, Location]:
        return decoded(entry.name), entry.span.location

    def prepare(self, entry: Entry) -> tuple[Version, Surroundings]:
        """The entry with the relations that it may copy, and what else the file says of it."""
        self.admit_reordering(entry)
        assert entry.definition
        speller, own = Speller(self.reader, entry.env), entry.relation
        program = self.reader.program
        try:
            original = copyable(program, entry.definition, own, speller, self._impure, self._closed)
        except Hidden as hidden:
            raise why.Refusal(why.AFTER_DEFINITION.of(hidden.reason)) from None
        around = self._usage.around(
            entry, original, lambda it: it not in self._impure and is_nameable(it, speller)
        )
        return original, replace(around, modes=self._modes_of(entry, original.entry.params))

    def _modes_of(self, entry: Entry, params: Sequence[Var]) -> list[Mode]:
        """A query's data is likely to be ground. A relation may be run with nothing given."""
        if not entry.entity:
            return [] if entry.kind == "branch" else [Mode(entry.outer, ())]

        def those(mode: str, letter: str) -> set[Var]:
            return {var for var, it in zip(params, mode, strict=True) if it == letter}

        asked = [Mode(those(it, IN), those(it, OUT)) for it in self.modes.get(entry, ())]
        return asked or [Mode((), params, is_guess=True)]

    def accept(self, entry: Entry, original: Version, result: Version) -> None:
        if name := taken_for_term(original, result):
            raise why.Refusal(why.MAY_BE_DATA.of(name))
        if _reenters(entry, result):
            raise why.Refusal(why.REENTERS)
        self._usage.record(entry, result)

    def admit_reordering(self, entry: Entry) -> None:
        """Raise `Refusal` unless the entry was read, and may give its answers in another order."""
        self.admit(entry)
        if self._is_cold(entry):
            raise why.Refusal(why.COLD)
        if self.reader.occurs_check_off:
            raise why.Refusal(why.NO_OCCURS_CHECK)
        if entry.definition is None:
            raise why.Refusal(entry.reason)
        if id(entry) in self._ordered:
            raise why.Refusal(why.COMMITTED)

    def admit(self, entry: Entry) -> None:
        """Raise `Refusal` if no back end may touch the entry."""
        if self._is_skipped(entry):
            raise why.Refusal(why.SKIPPED)
        if not self._is_chosen(entry):
            raise why.Refusal(why.NOT_NAMED)
        if obstacle := self.reader.project.obstacle:
            raise why.Refusal(why.BUILD.of(obstacle))
        if self.reader.uses_minikanren:
            raise why.Refusal(why.MINIKANREN)

    def is_asked_for(self, entry: Entry) -> bool:
        """Whether `--goal` or `--only` names it, which counts for more than a profile."""
        return entry in self.reader.goals or _is_named(entry, self.only)

    def _is_chosen(self, entry: Entry) -> bool:
        return not self.only or self.is_asked_for(entry)

    def _is_cold(self, entry: Entry) -> bool:
        return not (self._hot is None or entry in self._hot or self.is_asked_for(entry))

    def _is_skipped(self, entry: Entry) -> bool:
        binding = entry.owner.binding if entry.owner else None
        attributes = binding.attributes if binding else entry.item.attributes
        return SKIP_ATTRIBUTE in attributes or _is_named(entry, self.skip)


def _is_marked(entity: Global | None) -> bool:
    """The attribute holds for the callers in other files too, and for a functor's instances."""
    return bool(entity and entity.binding and SKIP_ATTRIBUTE in entity.binding.attributes)


def _is_named(entry: Entry, names: Container[str]) -> bool:
    path = entry.owner.path if entry.owner else ()
    return any(decoded(".".join(path[start:])) in names for start in range(len(path)))


def _reenters(entry: Entry, version: Version) -> bool:
    """The optimizer takes a call by name to need no suspension, and such a one might."""
    if entry.entity or not any(it.recursive for it in entry.item.globals):
        return False
    bodies = [version.entry.body, *[it.body for it in version.program.values()]]
    named = {call.relation for body in bodies for call in calls(body)} - set(version.program)
    return any(named_by(it) in entry.item.globals or not is_unspecialized(it.code) for it in named)
