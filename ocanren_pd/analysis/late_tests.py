"""Generate and test: where no order will do, because a test should run while its generator does."""

from __future__ import annotations

from .knowledge import Direction, Known
from .ordering import Ordering
from .termination import Schedule

_MANY = 3  # simple choices in a row count as a generator


def tests_late(ordering: Ordering, root: Direction) -> bool:
    return any(
        _has_late_test(ordering, direction, schedule)
        for direction in ordering.reachable(root)
        for schedule in ordering.schedules(direction)
        if len(schedule.steps) > 1
    )


def _has_late_test(ordering: Ordering, caller: Direction, schedule: Schedule) -> bool:
    sketch = schedule.sketch
    known = Known().given(sketch.head, caller.known)
    made: list[tuple[int, int]] = []  # the variables that each choice has given, and its weight
    for place, callee in schedule.steps:
        atom, used = sketch.body[place], 0
        for shape in atom.args:
            used |= shape.variables
        if sum(weight for given, weight in made if given & used) >= _MANY:
            return True
        before, known = known, ordering.knowledge.after([atom], known)
        given = (known.ground & ~before.ground) | (known.rigid & ~before.rigid)
        is_round = ordering.structure.is_round(caller.relation, callee.relation)
        if given and not is_round and not ordering.is_determinate(callee):
            made.append((given, _MANY if _multiplies(ordering, callee) else 1))
    return False


def _multiplies(ordering: Ordering, root: Direction) -> bool:
    """Whether it reaches a recursion that chooses at each level, and goes on in several ways."""
    for caller in ordering.reachable(root):
        recursing = 0
        for _, steps in ordering.schedules(caller):
            callees = [it.direction for it in steps]
            own = [
                it for it in callees if ordering.structure.is_round(caller.relation, it.relation)
            ]
            recursing += bool(own)
            if own and not all(ordering.is_determinate(it) for it in callees if it not in own):
                return True
        if recursing > 1 and not ordering.has_one_rule_left(caller):
            return True
    return False
