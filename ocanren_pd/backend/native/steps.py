"""The steps of `analysis.matching` as OCaml. The depth-first search runs them in a state `s`."""

from __future__ import annotations

from collections.abc import Container, Sequence

from ...analysis.matching import WILDCARD, Born, Differ, Let, Match, Same, Step
from ...core.terms import Con, Term, Var, subterms, variables
from ..ocaml.names import Names
from ..templates import macros
from .layout import Layout, is_immediate, is_variant

_MAX_READ = 4  # nodes of a constant that is matched part by part, and not compared by a call


class StepWriter:
    """For the body of one function."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.syntax = macros("depth_first.ml.j2")
        self._names = Names("_")

    def name(self, var: Var) -> str:
        return self._names.of(var, var.name)

    def term(self, term: Term, ground: bool = False) -> str:
        if isinstance(term, Var):
            return self.name(term)
        if not isinstance(term, Con):
            return str(self.syntax.wildcard())
        return self._built(term, variables([term]) if ground else (), ground)

    def steps(
        self, steps: Sequence[Step], then: str, fail: str, walked: Container[Var] = ()
    ) -> str:
        """The variables in `walked` have just been looked up."""
        first = next((i for i, it in enumerate(steps) if isinstance(it, Match | Same)), -1)
        for index, step in reversed(list(enumerate(steps))):
            then = self._step(step, then, fail, walked if index == first else ())
        return then

    def guards(self, patterns: dict[Var, Con]) -> list[str]:
        """Tests that bind nothing, and hold if the variables, as looked up, may match.

        They tell any two constructors apart, which `exclusion.switches` counts on.
        """
        tests = []
        for var, pattern in patterns.items():
            if pattern.args and is_variant(pattern.symbol):
                number = self.term(self.layout.parts(pattern)[1][0])
                tests.append(self.syntax.may_variant(self.name(var), number))
            elif pattern.args:
                tests.append(self.syntax.may(self.name(var), self.layout.parts(pattern)[0]))
            elif is_immediate(pattern.symbol):
                tests.append(self.syntax.may_int(self.name(var), self.layout.constant(pattern)))
            else:
                tests.append(self.syntax.may_equal(self.name(var), self.layout.constant(pattern)))
        return tests

    def _built(self, term: Term, resolved: Container[Var], ground: bool = False) -> str:
        """Other variables than the `resolved` are looked up, so that the result may be ground."""
        if isinstance(term, Var):
            return self.name(term) if term in resolved else self.syntax.walked(self.name(term))
        if not isinstance(term, Con):
            return self.term(term)
        if term.ground:
            return self.layout.constant(term)
        head, fields = self.layout.parts(term)
        return str(
            self.syntax.node(head, [self._built(it, resolved, ground) for it in fields], ground)
        )

    def _step(self, step: Step, then: str, fail: str, walked: Container[Var]) -> str:
        syntax = self.syntax
        match step:
            case Born(var):
                text = syntax.let(self.name(var), self.syntax.variable(), then)
            case Let(var, term, ground):
                text = syntax.let(self.name(var), self.term(term, ground), then)
            case Same(left, right, ground):
                test = syntax.same(self.term(left, ground), self.term(right, ground), ground)
                text = syntax.check([test], then, fail)
            case Differ(left, right, True) if WILDCARD not in subterms([left, right]):
                test = syntax.unequal(self.term(left, True), self.term(right, True))
                text = syntax.check([test], then, fail)
            case Differ(left, right):
                text = syntax.check([syntax.differ(self.term(left), self.term(right))], then, fail)
            case Match(subject, pattern):
                value = self.name(subject)
                text = self._match(step, value, subject in walked, pattern, step.new, then, fail)
        return str(text)

    def _match(
        self,
        step: Match,
        value: str,
        walked: bool,
        part: Term,
        new: Sequence[Var],
        then: str,
        fail: str,
    ) -> str:
        """`new` are the variables that first occur in this `part` of the pattern."""
        syntax = self.syntax
        if isinstance(part, Var) and new:
            return str(syntax.let(self.name(part), value, then))
        if isinstance(part, Con) and not part.args and is_immediate(part.symbol):
            number = self.layout.constant(part)
            test = syntax.is_int(value, number) if step.ground else syntax.make_int(value, number)
            return str(syntax.check([test], then, fail))
        if not isinstance(part, Con) or (part.ground and not _is_read(step, part)):
            return str(syntax.check([syntax.same(value, self.term(part), step.ground)], then, fail))
        head, fields = self.layout.parts(part)
        subject, join = self.name(Var("t")), self.name(Var("matched"))
        names = [self.name(var) for var in new]
        reading = then if step.ground else syntax.jump(join, names)
        firsts, left = [], list(new)
        for field in fields:
            firsts.append([var for var in variables([field]) if var in left])
            left = [var for var in left if var not in firsts[-1]]
        for index in reversed(range(len(fields))):
            inner = syntax.field(subject, index + 1)
            reading = self._match(step, inner, False, fields[index], firsts[index], reading, fail)
        if step.ground:
            return str(syntax.read(subject, value, head, reading, fail))
        writing = self._write(step, subject, part, new, syntax.jump(join, names), fail)
        value = value if walked else syntax.walked(value)
        return str(
            syntax.read_or_write(join, names, then, subject, value, head, reading, writing, fail)
        )

    def _write(
        self, step: Match, subject: str, part: Con, new: Sequence[Var], then: str, fail: str
    ) -> str:
        """Bind an unbound `subject`. It can occur only in the variables that are not new."""
        leaves = variables([part])
        old = [self.name(it) for it in leaves if it not in new and it not in step.ground_leaves]
        tests = [self.syntax.absent(subject, name) for name in old]
        text = self.syntax.check(
            [*tests, self.syntax.bind(subject, self._built(part, leaves))], then, fail
        )
        for var in reversed(new):
            text = self.syntax.let(self.name(var), self.syntax.variable(), text)
        for name in old:
            text = self.syntax.let(name, self.syntax.walked(name), text)
        return str(text)


def _is_read(step: Match, constant: Con) -> bool:
    return step.ground and bool(constant.args) and constant.size <= _MAX_READ
