"""The back end that compiles entries. One that it cannot compile is left to `OcanrenWriter`."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, takewhile
from typing import Literal, NamedTuple

from ... import reasons as why
from ...analysis.callgraph import impure_relations, reachable
from ...analysis.matching import Computed
from ...analysis.modes import IN, OUT
from ...core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Goal,
    Relation,
    Version,
    calls,
    instantiate,
    map_children,
    size,
    subgoals,
    terms_of,
)
from ...core.terms import Symbol, Term, Var
from ...files.lexer import KEYWORDS, Token, tokens
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.evaluate.lift import is_unspecialized, named_by
from ...frontend.ocaml.reader import Reader
from ...interpreter.cost import native_cost
from ...selection.candidates import Candidate
from ..ocaml.constants import share_constants
from ..ocaml.copyable import copyable, is_nameable
from ..ocaml.placing import parameter_names, place, preceding
from ..ocaml.spelling import Speller
from ..ocanren.building import built_at_once
from ..ocanren.writer import OcanrenWriter
from ..templates import macros
from .boundary import (
    Gate,
    GatedEmitter,
    expressions,
    lesson,
    outside_values,
    spelled,
    with_arguments,
)
from .layout import Shape
from .module import Module, Root, likely_modes
from .program import Translator

_WORTH_ENTERING = 80  # nodes; a smaller goal without recursion is over before the import is

Extent = Literal["whole", "parts"]


class _Part(NamedTuple):
    """A pure goal of an entry's OCanren code, and the goal that is compiled in its place."""

    shown: Goal
    compiled: Goal


class NativeWriter(OcanrenWriter):
    target = replace(OcanrenWriter.target, cost=native_cost)

    def __init__(self, reader: Reader, skipped: Container[Relation]) -> None:
        super().__init__(reader)
        self._skipped = skipped
        self._impure = impure_relations(reader.program)
        self._expressions: dict[tuple[Symbol, int], int] = {}
        describe = reader.lifter.wildcards.describe
        self._translators = {
            in_order: Translator(reader.program, skipped, describe, self._expressions)
            for in_order in (True, False)
        }
        self.module = Module(self._translators[True], self._translators[False])
        self._results: dict[int, Version] = {}
        self._entered: set[object] = set()  # the definitions that are native under their names
        # Who has learnt each constructor, in which module. Later items of that module rely on it.
        self._taught: dict[tuple[tuple[str, ...], Shape], Entry] = {}

    def write(self, entry: Entry, result: Candidate) -> None:
        super().write(entry, result)
        if result.strategy:
            self._results[id(entry)] = built_at_once(self.target.lowered(result), result)

    def compile(self, entry: Entry, in_order: bool, modes: Sequence[str]) -> Extent:
        """Make `entry` enter native code, after any `write` of it. Raises `Refusal`."""
        assert entry.definition
        translator, speller = self._translators[in_order], Speller(self.reader, entry.env)
        original, result = entry.definition, self._results.get(id(entry))
        if result:
            translator.source |= result.program
        whole = translator.is_pure(original.body)
        if whole:
            version = self._as_ocanren(entry, speller, None)
            body = instantiate(result.entry, original.params) if result else original.body
            parts = [_Part(version.entry.body, replace(body))]
            if result and (own := entry.relation):
                translator.replace(own, result.entry)
            if not translator.loops(body) and self._size(body, translator) < _WORTH_ENTERING:
                raise why.Refusal(why.NOT_WORTH_ENTERING)
        else:
            version = result or self._as_ocanren(entry, speller, entry.relation)
            version, parts = self._with_parts(version, translator)
            if not parts:
                raise why.Refusal(why.NOTHING_TO_COMPILE)
        self._place(entry, version, parts, speller, in_order, modes if whole else ())
        self._entered.add(whole and entry.entity)
        return "whole" if whole else "parts"

    def insertions(self) -> list[Insertion]:
        if not self.module.roots:
            return super().insertions()
        top = Insertion(_top_of(self.reader.source.text), self.module.text(), "block")
        return [top, *super().insertions()]

    def _as_ocanren(self, entry: Entry, speller: Speller, own: Relation | None) -> Version:
        """The entry as it is, with a copy of `own` and of what has no name."""
        assert entry.definition
        program, closed = self.reader.program, self.reader.lifter.closed
        by_name = {
            it
            for it in reachable(program, [call.relation for call in calls(entry.definition.body)])
            if it in closed
            or it in self._skipped
            or (it is not own and is_unspecialized(it.code) and is_nameable(it, speller))
        }
        by_name |= {entry.relation} if entry.relation and not own else set()
        return copyable(program, entry.definition, own, speller, self._impure, by_name)

    @staticmethod
    def _size(goal: Goal, translator: Translator) -> int:
        body = translator.translate(Definition((), goal)).body
        return size(body) + sum(
            size(translator.program[it].body) for it in translator.reached(body)
        )

    def _with_parts(self, version: Version, translator: Translator) -> tuple[Version, list[_Part]]:
        """The largest pure goals that recurse. Only a conjunction's start may be grouped anew."""
        parts = []

        def visit(goal: Goal) -> Goal:
            if translator.is_pure(goal):
                call = goal.relation if isinstance(goal, Call) else None
                native = call and is_unspecialized(call.code) and named_by(call) in self._entered
                if translator.loops(goal) and not native:
                    goal = replace(goal)  # an object of its own, for the emitter to know it by
                    parts.append(_Part(goal, goal))
                return goal
            if isinstance(goal, Conj):
                start = tuple(takewhile(translator.is_pure, goal.goals))
                goal = Conj((Conj(start), *goal.goals[len(start) :])) if start[1:] else goal
            return map_children(goal, visit)

        program = {
            name: it if translator.is_pure(it.body) else Definition(it.params, visit(it.body))
            for name, it in version.program.items()
        }
        return Version(program, Definition(version.entry.params, visit(version.entry.body))), parts

    def _place(
        self,
        entry: Entry,
        version: Version,
        parts: list[_Part],
        speller: Speller,
        in_order: bool,
        modes: Sequence[str],
    ) -> None:
        translator, layout = self._translators[in_order], self.module.layout
        roots: list[Root] = []
        gates: dict[int, Gate] = {}
        lessons: dict[Shape, str] = {}
        for shown, compiled in parts:
            definition, args = with_arguments(compiled)
            relation = Relation(entry.name.split()[-1].split(".")[-1])
            translator.program[relation] = translator.translate(definition)
            root = Root(relation, in_order, _directions(entry, args, modes, shown is not compiled))
            nodes = list(_nodes(relation, translator))
            slots = {
                it.code.slot
                for it in nodes
                if isinstance(it, Barrier) and isinstance(it.code, Computed)
            }
            used = [it for it in self._expressions.items() if it[1] in slots]
            shapes = dict.fromkeys(layout.shapes(term for it in nodes for term in terms_of(it)))
            new = {
                it: lesson(it, layout.slot(it), speller) for it in shapes if self._is_new(it, entry)
            }
            for arg in args:
                spelled(arg, speller, {})  # so that no local name hides what they need
            number, inline = (
                len(self.module.roots) + len(roots),
                [] if entry.entity else [*new.values()],
            )
            outside = outside_values([symbol for (symbol, _), _ in used], speller)
            gates[id(shown)] = Gate(
                number, self.module.names(root), args, expressions(used, speller), outside, inline
            )
            roots.append(root)
            lessons |= new
        once = share_constants(
            [it.body for it in (version.entry, *version.program.values())], speller
        )
        emitter = GatedEmitter(version, speller, gates)
        names = parameter_names(entry, version.entry, emitter.taken)
        body = emitter.expression(version.entry.body, names)
        placed = place(entry, names, body, True, self.reader.source.text, once)
        if entry.entity and lessons:
            learning = macros("native.ml.j2").learning([*lessons.values()])
            placed = [preceding(placed[0], learning), *placed]
            self._taught |= {(entry.entity.path[:-1], shape): entry for shape in lessons}
        self._placed[id(entry)] = placed
        self.module.roots += roots

    def _is_new(self, shape: Shape, entry: Entry) -> bool:
        path = entry.owner.path if entry.owner else ("",)
        teachers = (self._taught.get((path[:depth], shape)) for depth in range(len(path)))
        return not any(it and (entry.entity or it.item is not entry.item) for it in teachers)


def _nodes(root: Relation, translator: Translator) -> Iterator[Goal]:
    body = translator.program[root].body
    for goal in [body, *[translator.program[it].body for it in translator.reached(body)]]:
        yield from subgoals(goal)


def _directions(entry: Entry, args: Sequence[Term], given: Sequence[str], whole: bool) -> list[str]:
    """Plain OCaml values are likely to be ground, and a query's own variables are unknown."""
    assert entry.definition
    params = [it for it in args if isinstance(it, Var)]
    wanted = [dict(zip(entry.definition.params, mode, strict=True)) for mode in given]
    modes = ["".join(mode[var] for var in params) for mode in wanted]
    if whole and entry.kind not in ("relation", "branch"):
        modes.append("".join(IN if var in entry.outer else OUT for var in params))
    else:
        # Forward and backward go by the order in which the user has the parameters.
        order = [*dict.fromkeys(it for it in (*entry.definition.params, *params) if it in params)]
        likely = likely_modes(len(params))
        modes += ["".join(mode[order.index(var)] for var in params) for mode in likely]
    return [IN * (len(args) - len(params)) + mode for mode in dict.fromkeys(modes)]


def _top_of(text: str) -> int:
    """After a file's heading comments, directives and `open OCanren`: no name is hidden yet."""
    end = start = _after_directives(text)
    words: list[Token] = []
    for token in dropwhile(lambda it: it.start < start, tokens(text)):
        if token.kind != "comment" or words:
            words.append(token)
        elif text[token.end :].replace("\r", "").lstrip(" \t").startswith("\n\n"):
            end = token.end
        if len(words) == 3:
            first = [it.text for it in words]
            alone = "\n" in text[words[1].end : token.start] and token.text not in ("[", ".", "(")
            return words[1].end if first[:2] == ["open", "OCanren"] and alone else end
    return end


def _after_directives(text: str) -> int:
    """A toplevel script has no OCanren until its `#require` has run."""
    end, inside = 0, False
    for token in tokens(text):
        if not inside and token.kind != "comment" and token.text not in ("#", ";"):
            break
        inside = token.text == "#" or (inside and token.text != ";")
        if token.text in KEYWORDS or token.kind == "number":  # a definition, or a line directive
            break
        end = token.end if token.text == ";" or (inside and token.kind == "string") else end
    return end
