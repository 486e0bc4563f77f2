"""The core for people to read: answers, the labels of a process graph, and whole programs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .goals import Call, Conj, Delay, Diseq, Disj, Fresh, Goal, Program, Unify, terms_of
from .terms import CONS, NIL, SUCC, TUPLE, ZERO, Con, Opaque, Term, Var, unroll
from .text import Level, Text, apply, list_of, tuple_of


def show(term: Term, name: Callable[[Var], str] = lambda var: var.name) -> Text:
    """`term` in the syntax of `ocanren { }`: logic lists and numbers look like plain ones."""
    if isinstance(term, Var):
        return Text(name(term))
    symbol = term.symbol
    if symbol in (NIL, CONS):
        cells, end = unroll(term, CONS)
        items = [show(cell.args[0], name) for cell in cells]
        if end == Con(NIL):
            return list_of(items)
        words = [item.within(Level.APPLY) for item in [*items, show(end, name)]]
        return Text(" :: ".join(words), Level.LOOSE)
    if symbol in (ZERO, SUCC):
        cells, end = unroll(term, SUCC)
        if end == Con(ZERO):
            return Text(str(len(cells)))
        inner = show(end, name).within(Level.PREFIX)
        return Text("S (" * (len(cells) - 1) + f"S {inner}" + ")" * (len(cells) - 1), Level.APPLY)
    args = [show(arg, name) for arg in term.args]
    if isinstance(term, Opaque):
        return Text(f"<{symbol.name}>")
    if symbol.name == TUPLE.name:
        return tuple_of(args)
    if symbol.name.startswith("{"):
        fields = zip(symbol.name[1:-1].split(";"), args, strict=True)
        return Text("{ " + "; ".join(f"{field} = {it.text}" for field, it in fields) + " }")
    head = Text(symbol.name, Level.APPLY if symbol.name.startswith("-") else Level.ATOM)
    return apply(head, [tuple_of(args)] if args else [])


def show_answer(names: Sequence[str], terms: Sequence[Term], unequal: Sequence[Diseq]) -> str:
    """`x = [_0], y = 2 where _0 =/= 1`"""
    text = ", ".join(f"{name} = {show(it).text}" for name, it in zip(names, terms, strict=True))
    constraints = [f"{show(it.left).text} =/= {show(it.right).text}" for it in unequal]
    return (text or "yes") + (f" where {' and '.join(constraints)}" if constraints else "")


def show_program(program: Program) -> str:
    """A line for each relation, such as `len xs n = fresh t. xs == 0 :: t & len t n`."""
    return "\n".join(
        " ".join([relation.name, *map(repr, it.params), "=", _goal(it.body).text])
        for relation, it in program.items()
    )


def _goal(goal: Goal) -> Text:
    args = [show(term) for term in terms_of(goal)]
    match goal:
        case Unify() | Diseq():
            return Text(f"{args[0].text} {'==' if type(goal) is Unify else '=/='} {args[1].text}")
        case Conj(goals) | Disj(goals):
            sign, empty = (" & ", "success") if type(goal) is Conj else (" | ", "failure")
            parts = [_goal(it).within(Level.APPLY) for it in goals]
            return Text(sign.join(parts), Level.LOOSE) if parts else Text(empty)
        case Fresh(new, body):
            return Text(f"fresh {' '.join(map(repr, new))}. {_goal(body).text}", Level.LOOSE)
        case Delay(body):
            return Text(f"delay ({_goal(body).text})")
    return apply(Text(goal.relation.name if isinstance(goal, Call) else "<barrier>"), args)
