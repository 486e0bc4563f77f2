"""A source file as a core program with entries, and the goals that users type against it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from ... import reasons as why
from ...core.goals import Barrier
from ...errors import Error, Location
from ...files.lexer import tokens
from ...files.source import Source, decoded, load
from .entries import damage
from .entries.entry import Entry, Relations
from .entries.nested import Nested
from .entries.order import order_sensitive
from .entries.plain_calls import PlainCall
from .entries.typed_goals import TypedGoals
from .evaluate.evaluator import Evaluator
from .evaluate.lift import Lifter
from .evaluate.wildcards import WildDiseq
from .scopes.modules import Item
from .scopes.project import Project
from .scopes.scope import Global
from .settings import Reading
from .syntax.camlp5 import mask, printed_blanks
from .syntax.nodes import Span

_MARKS = re.compile(
    r"(?P<alert>@ (ocaml \. )?(deprecated|alert))|(?P<occurs>occurs_check_off)"
    r"|(?P<trace>\btrace_diseq\b)"
)


class Reader:
    def __init__(self, source: Source, reading: Reading, goals: Sequence[str] = ()) -> None:
        self.source, self._foreign_calls = source, reading.foreign_calls
        self.project = Project(source, reading)
        self.evaluator = Evaluator(len(source.text))
        self.lifter = Lifter(self.evaluator)
        self.program = self.lifter.program
        self._relations = Relations(self.lifter)
        unit = self.project.elaborate(source)
        self.items = unit.items
        self.plain_calls: list[PlainCall] = []
        self.entries = [entry for item in unit.items for entry in self._entries(item)]
        if self.entries or unit.errors:
            damage.refuse_cppo(source, bool(self.entries))
        has_macros = unit.errors and mask(source.text).macro
        for error, span in () if has_macros else unit.errors:
            self.project.warnings.append(
                damage.warning(error, span, unit.items, self._relations.found)
            )
        self._typed = TypedGoals(unit, self._relations)
        # A goal that is given again replaces the one that an earlier run stored in the file.
        texts = [goal.strip() for goal in (*source.stored_goals, *goals)]
        named = {re.split(r"[^\w']", text)[0]: text for text in texts}
        self.goals = [self._typed.add(text) for text in named.values()]
        if (self.entries or self.goals or has_macros) and (obstacle := self.project.obstacle):
            message = f"left as it is, because {obstacle}"
            self.project.warnings.append((Location(source.path), message))

    def _entries(self, item: Item) -> Iterator[Entry]:
        for value in item.values:
            owners = [it for it in item.globals if it.binding and it.binding.value is value]
            relations = [entry for it in owners if (entry := self._relations.entry(it, item))]
            yield from relations
            if not any(it.definition or it.reason == why.TOO_MANY_GOALS for it in relations):
                owner = owners[0] if owners else None
                nested = Nested(
                    self._relations,
                    item,
                    owner,
                    bool(relations),
                    self._foreign_calls,
                    self.plain_calls,
                )
                yield from nested.entries(value)

    def is_relation(self, entity: Global) -> bool:
        """Whether a definition of any module may give a goal."""
        return self._relations.is_relation(entity)

    def query(self, text: str, flag: str) -> Entry:
        """A definition, or a goal whose unknown names and missing arguments are its variables."""
        return self._typed.query(text, flag)

    def wild_disequality(self, barrier: Barrier) -> WildDiseq | None:
        """What a barrier stands for, if it is a disequality with wildcards."""
        return self.lifter.wildcards.describe(barrier)

    @property
    def definitions(self) -> list[str]:
        """The full names of those that are entries, or have entries inside."""
        owners = (it.owner for it in self.entries + self.goals if it.owner)
        return list(dict.fromkeys(decoded(".".join(it.path)) for it in owners))

    @property
    def sources(self) -> list[Source]:
        """All the text that goes through this file's preprocessor."""
        return [self.source, *self._typed.sources]

    @cached_property
    def uses_minikanren(self) -> bool:
        """Whether the file is for OCanren's forerunner, where other names would be needed."""
        text = self.source.text
        return "MiniKanren" in text and any(it.text.startswith("MiniKanren") for it in tokens(text))

    @cached_property
    def words(self) -> frozenset[str]:
        """No name that generated code adds to the file's scope may be one of these."""
        return frozenset(re.findall(r"\w+", " ".join(it.text for it in self.sources)))

    def has_printed_blank(self, span: Span) -> bool:
        """Whether a copy of this text would change what a later `REPR` prints."""
        inside = (span.start <= it < span.end for it in self._printed_blanks)
        return span.source is self.source and any(inside)

    @cached_property
    def _printed_blanks(self) -> list[int]:
        return printed_blanks(self.source.text)

    @property
    def has_alerts(self) -> bool:
        """Whether a name that we know may be deprecated, or carry another alert."""
        return "alert" in self._marks

    @property
    def occurs_check_off(self) -> bool:
        return "occurs" in self._marks

    @property
    def traces_disequalities(self) -> bool:
        return "trace" in self._marks

    @cached_property
    def _marks(self) -> set[str | None]:
        """Which of `_MARKS` the code of the files that were read has."""
        texts = [it.text for it in self.sources]
        for path in self.project.files_read:
            with suppress(Error):
                texts.append(load(path).text)
        code = [
            " ".join(it.text for it in tokens(text) if it.kind not in ("comment", "string"))
            for text in texts
            if re.search("deprecated|alert|occurs_check_off|trace_diseq", text)
        ]
        return {found.lastgroup for text in code for found in _MARKS.finditer(text)}

    def order_sensitive(self) -> list[Entry]:
        """The entries that may run under `only_head` or the like."""
        entries = self.entries + self.goals
        items = [*self.items, *[goal.item for goal in self.goals], *self.project.instances]
        reached, committing = order_sensitive(items, self._relations.found)
        # A functor's instance is another entity than the relation that we rewrite, with its text.
        texts = {_place(it.binding.span) for it in reached if it.binding}
        around = {_place(item.span) for item in committing}
        return [
            it
            for it in entries
            if (it.owner and it.owner.binding and _place(it.owner.binding.span) in texts)
            or (not it.entity and _place(it.item.span) in around)
        ]


def _place(span: Span) -> tuple[int, int]:
    return id(span.source), span.start
