"""Whether a rewriting needs a value to be a logic term when it may be plain OCaml data.

In `!!(Some n) === !!(Some m)`, `n` and `m` may be integers, and then `n === m` does not compile.
We infer as much of the types as tells the two apart: which terms have the same type, and which
types are logical. Each relation gets one type.
"""

from __future__ import annotations

from collections.abc import Hashable

from ...core.goals import Call, Definition, Diseq, Fresh, Program, Unify, subgoals, terms_of
from ...core.terms import CONS, SUCC, TUPLE, Opaque, Symbol, Term, Var


class _Type:
    __slots__ = ("fields", "logical", "same")

    def __init__(self, logical: bool = False) -> None:
        self.logical = logical
        self.fields: dict[tuple[str, int], _Type] = {}
        self.same: _Type | None = None

    def root(self) -> _Type:
        node = self
        while node.same:
            node.same = node.same.same or node.same
            node = node.same
        return node

    def join(self, other: _Type) -> None:
        pending = [(self, other)]
        while pending:
            kept, merged = (it.root() for it in pending.pop())
            if kept is not merged:
                merged.same, kept.logical = kept, kept.logical or merged.logical
                pending += [
                    (kept.fields.setdefault(key, it), it) for key, it in merged.fields.items()
                ]


class _Inference:
    def __init__(self, program: Program, entry: Definition) -> None:
        self.types: dict[Hashable, _Type] = {}  # of variables, and of opaque terms by their symbol
        for definition in [entry, *program.values()]:
            for goal in subgoals(definition.body):
                types = [self._of(term) for term in terms_of(goal)]
                if isinstance(goal, Fresh):
                    for var in goal.variables:
                        self._of(var).join(_Type(logical=True))
                elif isinstance(goal, Unify | Diseq):
                    types[0].join(types[1])
                    types[0].join(_Type(logical=True))
                elif isinstance(goal, Call) and goal.relation in program:
                    for param, arg in zip(program[goal.relation].params, types, strict=True):
                        self._of(param).join(arg)

    def _of(self, term: Term) -> _Type:
        if isinstance(term, Var | Opaque):
            return self.types.setdefault(term if isinstance(term, Var) else term.symbol, _Type())
        result = _Type(logical=True)
        if term.symbol == SUCC and term.ground:
            return result
        fields = [self._of(arg) for arg in term.args]
        result.fields = {(term.symbol.name, index): it for index, it in enumerate(fields)}
        if term.symbol in (CONS, SUCC):
            result.join(fields[-1])
        elif term.symbol == TUPLE:  # `Std.pair` takes terms only
            for it in fields:
                it.join(_Type(logical=True))
        return result

    def is_logical(self, key: Hashable) -> bool:
        return key in self.types and self.types[key].root().logical


def taken_for_term(
    before: tuple[Program, Definition], after: tuple[Program, Definition]
) -> str | None:
    """The name of a parameter or an opaque term that has to be logical `after` and not `before`."""
    old, new = _Inference(*before), _Inference(*after)
    for was, param in zip(before[1].params, after[1].params, strict=True):
        if new.is_logical(param) and not old.is_logical(was):
            return was.name
    symbols = (it for it in old.types if isinstance(it, Symbol))
    return next((it.name for it in symbols if new.is_logical(it) and not old.is_logical(it)), None)
