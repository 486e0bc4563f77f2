"""The order of the calls in one direction, and where it may not finish, for people to read."""

from __future__ import annotations

from collections.abc import Iterator

from ..analysis.knowledge import GROUND, RIGID, UNKNOWN, Direction
from ..analysis.late_tests import tests_late
from ..analysis.ordering import Ordering
from ..core.goals import Call
from ..core.graphs import components
from ..core.notation import show
from ..core.text import Level

_WORDS = {GROUND: "in", RIGID: "rigid", UNKNOWN: "any"}


def describe_order(ordering: Ordering, root: Direction) -> Iterator[str]:
    """Each conjunction of the relation that `root` stands for, and those moved in its callees."""
    reached = ordering.reachable(root)
    own = {it.relation for it in reached if it.relation.name == root.relation.name.split(".")[-1]}
    lines = []
    for direction in reached:
        for sketch, steps in ordering.schedules(direction):
            places = [it.place for it in steps]
            moved = places != sorted(places)
            if moved or (places[1:] and direction.relation in {root.relation, *own}):
                order = ", ".join(_call(ordering, sketch.rule.clause.calls[it]) for it in places)
                kind = "reordered" if moved else "as written"
                lines.append(f"{kind} in {_name(ordering, direction)}: {order}")
    yield from dict.fromkeys(lines)
    if tests_late(ordering, root):
        yield "a test follows its generator, so --native also runs the two together"
    if not ordering.finishes(root):
        yield _unbounded(ordering, reached)


def _unbounded(ordering: Ordering, reached: list[Direction]) -> str:
    """The innermost recursion that has no proof."""
    graph = {
        it: [callee for callee in ordering.callees(it) if not ordering.finishes(callee)]
        for it in reached
    }
    group = next(it for it in components(graph) if graph[it[0]])
    caller, callee, call = next(
        (caller, step.direction, sketch.rule.clause.calls[step.place])
        for caller in group
        for sketch, steps in ordering.schedules(caller)
        for step in steps
        if step.direction in graph[caller]
    )
    unknown = [at for at, it in enumerate(callee.known) if it == UNKNOWN]
    places = [
        it for it in unknown if it in ordering.structure.inductive[callee.relation]
    ] or unknown
    names = " or ".join(show(call.args[it]).text for it in places)
    cause = f"nothing bounds {names}" if places else "no argument is proved to shrink"
    return f"may not finish at {_call(ordering, call)} in {_name(ordering, caller)}: {cause}"


def _call(ordering: Ordering, call: Call) -> str:
    args = [show(it).within(Level.PREFIX) for it in call.args]
    if ordering.structure.procedures[call.relation].auxiliary:
        return f"the choice on {' '.join(args)}"
    return " ".join([call.relation.name, *args])


def _name(ordering: Ordering, direction: Direction) -> str:
    if ordering.structure.procedures[direction.relation].auxiliary:
        return f"a choice of {direction.relation.name}"
    return " ".join([direction.relation.name, *[_WORDS[it] for it in direction.known]])
