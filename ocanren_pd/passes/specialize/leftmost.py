"""Conjunctive partial deduction that keeps the order of a depth-first search.

Only the leftmost call is unfolded into several branches. Any other is unfolded only if one clause
at most fits it, and a conjunction is cut into pieces but never reordered. So the result's search
tree is the original's with failing branches cut off: the same answers come in the same order, and
no work is repeated. The program that comes in has no barriers.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from ...core.embedding import embeds
from ...core.generalization import msg
from ...core.goals import (
    Call,
    Definition,
    Diseq,
    Goal,
    Relation,
    Unify,
    Version,
    conj,
    disj,
    free_variables,
    fresh,
    instantiate,
)
from ...core.normal import normalize
from ...core.terms import Term, Var, numbering, replace, subterms, variables
from ...core.unify import TooLarge, Unifier, decide

_MAX_WORK = 400_000  # nodes of the terms that unfolding reads
_MAX_RELATIONS = 150
_MAX_STEPS = 100  # determinate ones, in one clause

Conjunction = tuple[Call, ...]


class _Rule(NamedTuple):
    """A clause with its unifications solved. Each call comes with those that it descends from."""

    head: tuple[Term, ...]
    unequal: tuple[Diseq, ...]
    body: tuple[tuple[Call, Conjunction], ...]


def leftmost(original: Version, width: int, branches: int) -> Version:
    """Raises `TooLarge` over budget.

    `width` is the most calls that are specialized together. A relation's leftmost calls are
    unfolded further while it has fewer clauses than `branches`.
    """
    specializer, params = _Specializer(original, width, branches), original.entry.params
    call = specializer.call((Call(specializer.root, params),), params, ())
    body = instantiate(specializer.program.pop(call.relation), call.args)
    return Version(specializer.program, Definition(params, body))


class _Specializer:
    def __init__(self, original: Version, width: int, branches: int) -> None:
        body = original.entry.body
        self.root = Relation(body.relation.name if isinstance(body, Call) else "goal")
        self.procedures = normalize({**original.program, self.root: original.entry})
        self.width, self.branches, self.work = width, branches, 0
        self.program: dict[Relation, Definition] = {}
        self.known: dict[Hashable, Relation] = {}

    def call(
        self, calls: Conjunction, outer: Collection[Var], ancestors: Sequence[Conjunction]
    ) -> Call:
        """A call that does what `calls` do. Only the variables in `outer` are seen elsewhere."""
        terms = _arguments(calls)
        names = numbering(terms)
        params = tuple(var for var in names if var in outer)
        shape = tuple(replace(term, names) for term in (*terms, *params))
        key = tuple(it.relation for it in calls), shape
        if key not in self.known:
            if len(self.known) >= _MAX_RELATIONS:
                raise TooLarge
            relation = self.known[key] = Relation(calls[0].relation.name)
            start = _Rule(params, (), tuple((it, ()) for it in calls))
            own = tuple(Var(it.name) for it in params)
            goals = [self._goal(own, it, [*ancestors, calls]) for it in self._driven(start)]
            self.program[relation] = Definition(own, disj(goals))
        return Call(self.known[key], params)

    def _driven(self, start: _Rule) -> list[_Rule]:
        done: list[_Rule] = []
        pending = list(self._unfoldings(start, 0))[::-1]
        while pending:
            if not (rule := self._settled(pending.pop())):
                continue
            room = len(done) + len(pending) + 1 < self.branches
            if room and rule.body and not _repeats(*rule.body[0]):
                pending += list(self._unfoldings(rule, 0))[::-1]
            else:
                done.append(rule)
        return done

    def _unfoldings(self, rule: _Rule, index: int) -> Iterator[_Rule]:
        call, history = rule.body[index]
        procedure = self.procedures[call.relation]
        for clause in procedure.clauses:
            self.work += len(rule.body) + sum(arg.size for arg in call.args)
            if self.work > _MAX_WORK:
                raise TooLarge
            new: dict[Var, Term] = {var: Var(var.name) for var in clause.new}
            given = new | dict(zip(procedure.params, call.args, strict=True))
            unifier = Unifier()
            pairs = [
                (replace(it.left, given), replace(it.right, given)) for it in clause.unifications
            ]
            if all(unifier.unify(left, right) for left, right in pairs):
                inner = [(_applied(it, given), (*history, call)) for it in clause.calls]
                body = (*rule.body[:index], *inner, *rule.body[index + 1 :])
                added = [
                    Diseq(replace(it.left, given), replace(it.right, given))
                    for it in clause.disequalities
                ]
                if solved := _solved(_Rule(rule.head, (*rule.unequal, *added), body), unifier):
                    yield solved

    def _settled(self, rule: _Rule) -> _Rule | None:
        """After the determinate steps. None if some call has no clause left."""
        for _ in range(_MAX_STEPS):
            for index, (call, history) in enumerate(rule.body):
                if _repeats(call, history):
                    continue
                found = self._unfoldings(rule, index)
                if (only := next(found, None)) is None:
                    return None
                if next(found, None) is None:
                    rule = only
                    break
            else:
                break
        return rule

    def _goal(self, params: tuple[Var, ...], rule: _Rule, ancestors: list[Conjunction]) -> Goal:
        goals: list[Goal] = [*map(Unify, params, rule.head), *rule.unequal]
        pieces = self._pieces([call for call, _ in rule.body], ancestors)
        fixed = [*rule.head, *[term for it in rule.unequal for term in (it.left, it.right)]]
        for index, piece in enumerate(pieces):
            others = [_arguments(it) for it in pieces[:index] + pieces[index + 1 :]]
            outer = variables([*fixed, *[term for terms in others for term in terms]])
            goals.append(self._generalized(piece, outer, ancestors))
        body = conj(goals)
        return fresh([var for var in free_variables(body) if var not in params], body)

    def _pieces(self, calls: Sequence[Call], ancestors: list[Conjunction]) -> list[Conjunction]:
        """Runs of calls that share variables. One that repeats an ancestor takes no more."""
        pieces: list[Conjunction] = []
        for call in calls:
            last = pieces[-1] if pieces else ()
            linked = variables(_arguments(last)).keys() & variables(call.args)
            repeats = len(last) > 1 and any(_embedded(it, last) for it in ancestors)
            if linked and len(last) < self.width and not repeats:
                pieces[-1] = (*last, call)
            else:
                pieces.append((call,))
        return pieces

    def _generalized(
        self, calls: Conjunction, outer: Collection[Var], ancestors: list[Conjunction]
    ) -> Call:
        """The whistle: what has grown since an ancestor becomes an argument."""
        terms = _arguments(calls)
        general = list(terms)
        for ancestor in reversed(ancestors):
            if _embedded(ancestor, _with_arguments(calls, general)):
                general = msg(_arguments(ancestor), general)[0]
        general, instance = msg(general, terms)
        uses = [it for it in subterms(instance.values()) if isinstance(it, Var)]
        shared = [
            var
            for var, value in instance.items()
            if not isinstance(value, Var) or value in outer or uses.count(value) > 1
        ]
        return _applied(self.call(_with_arguments(calls, general), shared, ancestors), instance)


def _solved(rule: _Rule, unifier: Unifier) -> _Rule | None:
    unequal = []
    for it in rule.unequal:
        decided = decide(Diseq(unifier.resolve(it.left), unifier.resolve(it.right)))
        if decided is False:
            return None
        if decided is not True and decided not in unequal:
            unequal.append(decided)
    body = [
        (Call(call.relation, tuple(map(unifier.resolve, call.args))), history)
        for call, history in rule.body
    ]
    return _Rule(tuple(map(unifier.resolve, rule.head)), tuple(unequal), tuple(body))


def _repeats(call: Call, history: Conjunction) -> bool:
    return any(_embedded((it,), (call,)) for it in history)


def _embedded(small: Conjunction, large: Conjunction) -> bool:
    same = [it.relation for it in small] == [it.relation for it in large]
    return same and all(map(embeds, _arguments(small), _arguments(large)))


def _arguments(calls: Conjunction) -> list[Term]:
    return [arg for call in calls for arg in call.args]


def _with_arguments(calls: Conjunction, terms: Sequence[Term]) -> Conjunction:
    rest = iter(terms)
    return tuple(Call(it.relation, tuple([next(rest) for _ in it.args])) for it in calls)


def _applied(call: Call, mapping: dict[Var, Term]) -> Call:
    return Call(call.relation, tuple([replace(arg, mapping) for arg in call.args]))
