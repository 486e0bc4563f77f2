"""Goals and programs. Their structure is OCanren's, so it fixes the order of the search."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from .terms import Term, Var, replace, variables


@dataclass(frozen=True, slots=True, eq=False)
class Relation:
    """A relation, known by identity. `code` is the front end's way to call it by name."""

    name: str
    code: Hashable = None


@dataclass(frozen=True, slots=True)
class Unify:
    left: Term
    right: Term


@dataclass(frozen=True, slots=True)
class Diseq:
    left: Term
    right: Term


@dataclass(frozen=True, slots=True)
class Call:
    relation: Relation
    args: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Barrier:
    """A goal that we cannot see into. It may print, cut or inspect bindings."""

    code: Hashable
    args: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Conj:
    """A conjunction, folded from the left like `?&`."""

    goals: tuple[Goal, ...]


@dataclass(frozen=True, slots=True)
class Disj:
    """A disjunction that suspends first and nests to the right, like `conde`."""

    goals: tuple[Goal, ...]


@dataclass(frozen=True, slots=True)
class Fresh:
    """New variables. Unlike the `fresh` syntax, this does not suspend."""

    variables: tuple[Var, ...]
    body: Goal


@dataclass(frozen=True, slots=True)
class Delay:
    body: Goal


Goal: TypeAlias = Unify | Diseq | Call | Barrier | Conj | Disj | Fresh | Delay

SUCCESS = Conj(())
FAILURE = Disj(())


@dataclass(frozen=True, slots=True)
class Definition:
    params: tuple[Var, ...]
    body: Goal


# A relation that a program calls and does not define is pure, and is called by name.
Program: TypeAlias = Mapping[Relation, Definition]


class Version(NamedTuple):
    """An entry with the relations that it calls."""

    program: Program
    entry: Definition


def conj(goals: Iterable[Goal]) -> Goal:
    """A flat conjunction."""
    flat = [part for goal in goals for part in conjuncts(goal)]
    return flat[0] if len(flat) == 1 else Conj(tuple(flat))


def conjuncts(goal: Goal) -> tuple[Goal, ...]:
    return goal.goals if isinstance(goal, Conj) else (goal,)


def disj(goals: Iterable[Goal]) -> Goal:
    """A disjunction without the branches that plainly fail."""
    live = [goal for goal in goals if goal != FAILURE]
    return live[0] if len(live) == 1 else Disj(tuple(live))


def disjuncts(goal: Goal) -> tuple[Goal, ...]:
    return goal.goals if isinstance(goal, Disj) else (goal,)


def fresh(new: Iterable[Var], body: Goal) -> Goal:
    bound = tuple(new)
    return Fresh(bound, body) if bound else body


def children(goal: Goal) -> tuple[Goal, ...]:
    if isinstance(goal, Conj | Disj):
        return goal.goals
    return (goal.body,) if isinstance(goal, Fresh | Delay) else ()


def terms_of(goal: Goal) -> tuple[Term, ...]:
    """The terms that stand in this very node."""
    if isinstance(goal, Unify | Diseq):
        return goal.left, goal.right
    return goal.args if isinstance(goal, Call | Barrier) else ()


def subgoals(goal: Goal) -> Iterator[Goal]:
    """Every node, in the order of the text."""
    stack = [goal]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(children(node)[::-1])


def calls(goal: Goal) -> list[Call]:
    return [node for node in subgoals(goal) if isinstance(node, Call)]


def size(goal: Goal) -> int:
    """Nodes of goals and terms: the unit of every size budget."""
    return sum(1 + sum([term.size for term in terms_of(node)]) for node in subgoals(goal))


def total_size(program: Program, entry: Definition) -> int:
    return size(entry.body) + sum(size(definition.body) for definition in program.values())


def building_cost(program: Program) -> Callable[[Goal], int]:
    """How many goal values OCaml builds for a goal before running it: all not under a function."""
    known: dict[Relation, int] = {}

    def cost(goal: Goal) -> int:
        if isinstance(goal, Call) and goal.relation in program:
            if goal.relation not in known:
                known[goal.relation] = 1
                known[goal.relation] = cost(program[goal.relation].body)
            return known[goal.relation]
        return sum(1 + cost(part) for part in goal.goals) if isinstance(goal, Conj | Disj) else 1

    return cost


def free_variables(goal: Goal) -> dict[Var, None]:
    """No variable is both bound and free in one goal, so the bound ones are just taken away."""
    nodes = list(subgoals(goal))
    bound = {var for node in nodes if isinstance(node, Fresh) for var in node.variables}
    used = variables([term for node in nodes for term in terms_of(node)])
    return {var: None for var in used if var not in bound}


def map_children(goal: Goal, change: Callable[[Goal], Goal]) -> Goal:
    match goal:
        case Conj(goals) | Disj(goals):
            return type(goal)(tuple([change(child) for child in goals]))
        case Fresh(new, body):
            return Fresh(new, change(body))
        case Delay(body):
            return Delay(change(body))
    return goal


def map_calls(goal: Goal, change: Callable[[Call], Goal]) -> Goal:
    if isinstance(goal, Call):
        return change(goal)
    return map_children(goal, lambda child: map_calls(child, change))


def rename_calls(definition: Definition, names: Mapping[Relation, Relation]) -> Definition:
    body = map_calls(definition.body, lambda it: Call(names.get(it.relation, it.relation), it.args))
    return Definition(definition.params, body)


def map_terms(goal: Goal, change: Callable[[Term], Term]) -> Goal:
    match goal:
        case Unify(left, right) | Diseq(left, right):
            return type(goal)(change(left), change(right))
        case Call(relation, args):
            return Call(relation, tuple([change(arg) for arg in args]))
        case Barrier(code, args):
            return Barrier(code, tuple([change(arg) for arg in args]))
    return map_children(goal, lambda child: map_terms(child, change))


def substitute(goal: Goal, mapping: Mapping[Var, Term], copy: Callable[[str], Var] = Var) -> Goal:
    """A copy of `goal` under `mapping`, with bound variables of its own, made by `copy`."""
    renaming = dict(mapping)

    def visit(node: Goal) -> Goal:
        if isinstance(node, Fresh):
            new = tuple([copy(var.name) for var in node.variables])
            renaming.update(zip(node.variables, new, strict=True))
            return Fresh(new, visit(node.body))
        if isinstance(node, Conj | Disj | Delay):
            return map_children(node, visit)
        return map_terms(node, lambda term: replace(term, renaming))

    return visit(goal)


def instantiate(definition: Definition, args: Iterable[Term]) -> Goal:
    return substitute(definition.body, dict(zip(definition.params, args, strict=True)))


def layered(top: Program, bottom: Program) -> Program:
    """`top` over `bottom`, without the cost of copying either."""
    return ChainMap(top, bottom)  # type: ignore[arg-type]  # it is never written to


def map_bodies(program: Program, change: Callable[[Goal], Goal]) -> dict[Relation, Definition]:
    return {name: Definition(it.params, change(it.body)) for name, it in program.items()}
