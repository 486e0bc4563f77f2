"""The text that puts native code beside each of the user's goal expressions, where it stands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ... import reasons as why
from ...core.embedded import Step
from ...core.goals import Barrier, Definition, Goal, subgoals
from ...core.terms import Var
from ...core.text import identifier
from ...frontend.ocaml.evaluate.environment import Env
from ...frontend.ocaml.reader import Reader
from ...frontend.ocaml.sites.site import Code, Labelled, Place, Position, Replacement, Site
from ...frontend.ocaml.syntax import nodes as s
from ..ocaml.placing import copied_from
from ..ocaml.spelling import Speller
from ..templates import VERBATIM_NEWLINE, macros
from .fair import leaf_width
from .lessons import Lessons
from .module import Module


class Edit(NamedTuple):
    """Text for an offset. In a copy of the user's code, it may replace so many bytes."""

    offset: int
    text: str
    replaced: int = 0


class InOrder:
    def __init__(self, reader: Reader, module: Module) -> None:
        self._reader, self._module = reader, module
        self._lessons = Lessons(module.layout, module.exact)
        self._syntax = macros("glue.ml.j2")

    def is_compilable(self, goal: Goal, env: Env) -> bool:
        """Whether a goal is pure, and its constructors can be named at a place."""
        if not self._module.exact.is_pure(goal):
            return False
        try:
            self._lessons.of(self._module.exact.translate(goal), Speller(self._reader, env))
        except why.Refusal:
            return False
        return True

    def edits(self, places: Sequence[Place], owner: int) -> Iterator[Edit]:
        """`owner` is the number under which the program reports them."""
        for place in places:
            if around := self.around(place, owner):
                yield Edit(place.text.span.start, around[0])
                # Should the goal run as OCanren, its own text has to give the same positions.
                yield from self.edits(place.positions if isinstance(place, Site) else (), owner)
                yield Edit(place.text.span.end, around[1])

    def around(self, place: Place, owner: int) -> tuple[str, str] | None:
        syntax, quoted = self._syntax, place.text.quoted
        if isinstance(place, Site):
            return self._site(place, owner)
        if isinstance(place, Replacement):
            number, name = self._module.number(owner), identifier(place.path).text
            before = syntax.before_replacement(
                number, place.original, name, place.combinator, quoted
            )
            return before, syntax.after_replacement()
        if isinstance(place, Position):
            return syntax.before_position(quoted), syntax.after_position(place.name, place.location)
        if isinstance(place, Labelled):
            return syntax.before_labelled(), syntax.after_labelled(self._copy(place.query, owner))
        return None

    def _site(self, site: Site, owner: int) -> tuple[str, str]:
        syntax, number = self._syntax, self._module.number(owner)
        goal = self._module.exact.translate(site.goal)
        lessons = self._lessons.of(goal, Speller(self._reader, site.env))
        function = self._module.add_site(
            Definition((*site.outer, *[it for it, _ in site.built]), goal)
        )
        built = [
            (f"pd_built{i}", self._copy(code, owner)) for i, (_, code) in enumerate(site.built)
        ]
        outer = [_name(it) for it in site.outer.values()]
        closed = not any(
            isinstance(it, Barrier) and it.code is not Step.WILDCARD for it in subgoals(goal)
        )
        native = syntax.site(number, function, built, self._leaves(site, owner), outer, closed)
        quoted = site.text.quoted
        return syntax.before_site(number, lessons, quoted), syntax.after_site(native, quoted)

    def _leaves(self, site: Site, owner: int) -> str | None:
        width = leaf_width(site.goal)
        if width is None:
            return None
        typed: dict[Var, str] = {}
        for _, code in site.typing:
            for var in code.variables.values():
                typed.setdefault(var, f"pd_type{len(typed)}")
        arms = [
            (
                slot,
                [(_name(name), typed.get(var)) for name, var in code.variables.items()],
                self._copy(code, owner),
            )
            for slot, code in site.typing or enumerate(site.leaves)
        ]
        return str(self._syntax.leaves(width, [*typed.values()], arms))

    def _copy(self, code: Code, owner: int) -> str:
        edits = [*self.edits(code.places, owner), *_renamings(code)]
        # OCaml takes an expression to start at its parenthesis, and we add one.
        text = self._origin(code.expr.enclosed or code.text.span)
        text += self._syntax.text(self.edited(code.text.span, edits), code.text.quoted)
        return str(self._syntax.combined(code.combinator, text) if code.combinator else text)

    def _origin(self, span: s.Span) -> str:
        """A `--goal` has no place in the file."""
        return copied_from(span.start) if span.source is self._reader.source else ""

    def _verbatim(self, span: s.Span) -> str:
        return span.text and self._origin(span) + span.text.replace("\n", VERBATIM_NEWLINE)

    def edited(self, span: s.Span, edits: Sequence[Edit]) -> str:
        pieces, rest = [], span
        for edit in sorted(edits, key=lambda it: (it.offset, it.replaced)):
            pieces += [self._verbatim(rest._replace(end=edit.offset)), edit.text]
            rest = span._replace(start=edit.offset + edit.replaced)
        return "".join([*pieces, self._verbatim(rest)])


def _name(name: str) -> str:
    """A variable that the user wrote as `_` or `__` has a name with a space in it."""
    return "pd_" + name.replace(" ", "_") if " " in name else identifier([name]).text


def _renamings(code: Code) -> Iterator[Edit]:
    """Names for the blanks that are the site's own variables."""
    for node in s.descendants(code.expr):
        if isinstance(node, s.Name) and " " in node.path[0] and node.path[0] in code.variables:
            yield Edit(node.span.start, _name(node.path[0]), node.span.end - node.span.start)
