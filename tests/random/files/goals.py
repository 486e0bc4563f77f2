"""The forms of goals. A search ends if each parameter that is marked `sized` has a known spine."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from . import data
from .expressions import (
    arguments,
    binder,
    expression,
    form,
    instance,
    parameters,
    recent,
    recursive,
    usable,
)
from .library import RELATIONS
from .model import GOAL, INT, INT_TERM, NAME, Type, Value, by_name, sized
from .place import Place
from .text import group, listed, spaced

_EMPLOYED = ("goal", "unit", "bool", "config", "format", "int", "string", "term", "list", "nat")


def goals(at: Place, low: int, high: int) -> list[str]:
    return [expression(at, GOAL) for _ in range(at.between(low, high))]


def subject(at: Place) -> tuple[str, Type]:
    """A term to say something about: a variable, if there is one."""
    if paths := usable(at, lambda it: it.logic):
        path = recent(at, paths)
        return path.use(), replace(path.target.type, sized=False)
    type = at.term_type()
    return expression(at, type), type


def relate(at: Place, role: str) -> str:
    left, type = subject(at)
    others = usable(at, type.fits)
    built = type.name != "any" and at.chance(0.4 if len(others) > 1 else 0.9)
    right = (data.constructed if built else expression)(replace(at, depth=min(at.depth, 1)), type)
    return at.call(role, *([left, right] if at.chance(0.85) else [right, left]))


def both(at: Place, parts: Sequence[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    if at.chance(0.3):
        return at.call("?&", listed(parts))
    return at.call("&&&", both(at, parts[:-1]), parts[-1])


def _has_fresh(inner: Place) -> bool:
    """Camlp5 joins the goals of a `fresh` with whatever `conj` is under its variables."""
    return "fresh" in inner.features and (
        "camlp5" not in inner.features or inner.means("conj", "&&&")
    )


def _fresh(values: Sequence[Value], parts: Sequence[str]) -> str:
    return spaced(f"fresh ({' '.join(it.binder for it in values)})", *(f"({it})" for it in parts))


def introduce(at: Place, values: Sequence[Value], parts: Sequence[str], delayed: bool) -> str:
    """`parts` under new variables. They were written in a scope that has those variables."""
    inner = at.seeing(*values)
    if at.has("camlp5", 0.25):
        body = " & ".join(inner.escaped(part, GOAL) for part in parts)
        return group(f"ocanren {{ fresh {', '.join(it.binder for it in values)} in", body, "}")
    if _has_fresh(inner) and (delayed or at.chance(0.7)):
        return f"({_fresh(values, parts)})"
    body = both(inner, parts)
    if delayed:
        body = inner.call("delay", group("fun () ->", body))
    if len(values) == 2 and at.chance(0.5):
        return at.call("two", group(f"fun {' '.join(binder(at, it) for it in values)} ->", body))
    for count in range(len(values), 0, -1):
        outer = at.seeing(*values[: count - 1])
        body = outer.call("call_fresh", group(f"fun {binder(at, values[count - 1])} ->", body))
    return body


@form(12, types="goal", leaf=True)
def unification(at: Place, _: Type) -> str:
    return relate(at, "===")


@form(16, types="goal", leaf=True)
def employ(at: Place, type: Type) -> str | None:
    """A goal that depends on a plain value, an atom or a function. Else few of them matter."""

    def idle(it: Value) -> bool:
        own = it.type and not it.library and not it.generic and it.used < 2
        return own and (it.type.name == "term" or not it.type.logic)

    paths = [it for it in at.values(idle) if it.target.type.result.name in _EMPLOYED]
    if not paths or at.depth < -1:
        return None
    path = recent(at, paths)
    kind = path.target.type.result
    text = at.apply(path, *arguments(at, path.target.type.params))
    match kind.name:
        case "goal":
            return text
        case "unit":
            return group(f"let () = {text} in", expression(at, type))
        case "bool":
            return group(
                f"if {text}", f"then {unification(at, type)}", f"else {unification(at, type)}"
            )
        case "config":
            kind, text = INT, f"({text}.size)"
        case "format":
            kind, text = NAME, group("Printf.sprintf", text, expression(at, INT))
    if not kind.logic:
        kind, text = Type("term", (kind,)), at.call("!!", text)
    return at.call("===", expression(at, replace(kind, sized=False)), text)


@form(5, "disequalities", "goal", leaf=True)
def disequality(at: Place, _: Type) -> str:
    return relate(at, "=/=")


@form(0.5, types="goal", leaf=True)
def constant(at: Place, _: Type) -> str:
    return at.call(at.pick(["success", "failure"]))


@form(8, types="goal")
def conjunction(at: Place, _: Type) -> str:
    return both(at, goals(at, 2, 2))


@form(14, types="goal")
def disjunction(at: Place, _: Type) -> str:
    if at.chance(0.3):
        return at.call("|||", *goals(at, 2, 2))
    return at.call("conde", listed(goals(at, 2, 3)))


@form(12, types="goal")
def fresh(at: Place, _: Type) -> str:
    values = at.variables([at.term_type() for _ in range(at.between(1, 2))])
    return introduce(at, values, goals(at.seeing(*values), 2, 3), delayed=False)


@form(2, "fresh", "goal")
def bare_fresh(at: Place, type: Type) -> str | None:
    """Without parentheses. Between operators, camlp5 and the ppx group it differently."""
    values = at.variables([at.term_type()])
    inner, operators = at.seeing(*values), [at.pick(["&&&", "|||"]) for _ in range(2)]
    if not _has_fresh(inner) or not all(at.means(it, "&&&", "|||") for it in operators):
        return None
    middle = _fresh(values, goals(inner, 1, 2))
    if at.chance(0.3):
        return at.call("conde", listed([middle, expression(at, type)]))
    first, last = goals(at, 2, 2)
    return group(first, f"{operators[0]} {middle}", f"{operators[1]} {last}")


@form(14, "by_name", "goal", leaf=True)
def force(at: Place, _: Type) -> str | None:
    """Run an argument that was passed by name, and go on with its value."""
    if at.depth < -1 or not (paths := usable(at, lambda it: it.by_name)):
        return None
    path = recent(at, paths)
    [value] = at.variables(instance(at, path.target).params, but=path.names)
    value.used += 1
    parts = [group(path.use(), value.name), *goals(at.seeing(value), 1, 2)]
    return introduce(at, [value], parts, delayed=False)


def passed(at: Place, term: str) -> str:
    """`term` by name."""
    if at.chance(0.3):
        return group(at.call("===", faithful=True), term)
    result = f"q{at.serial()}"
    return group(f"fun {result} ->", at.call("===", *at.shuffled([term, result]), faithful=True))


@form(30, types="->", leaf=True)
def argument_by_name(at: Place, type: Type) -> str | None:
    if not (type.sized or (type.by_name and at.has("by_name"))):
        return None
    term = replace(type.params[0], sized=type.sized)
    if term.name not in ("list", "nat") or at.depth < -3 or at.chance(0.5):
        return passed(at, expression(at, term))
    # A constructor: a cell behind a `fresh`, whose fields are passed by name in turn.
    fields = [*term.args, term]
    values = [Value(f"q{at.serial()}", it, used=1) for it in fields]
    result = f"q{at.serial()}"
    cell = at.call("%" if term.args else "s", *(it.name for it in values), faithful=True)
    parts = [at.call("===", result, cell, faithful=True)]
    parts += [group(expression(at, by_name(it.type)), it.name) for it in values]
    return group(f"fun {result} ->", introduce(at, values, parts, delayed=False))


@form(1.5, types="goal")
def deferred(at: Place, type: Type) -> str:
    goal = expression(at, type)
    if at.has("fresh", 0.6):
        return group("defer", f"({goal})")
    return at.call("delay", group("fun () ->", goal))


@form(2, "higher_order", "goal")
def mapped(at: Place, type: Type) -> str:
    [value] = at.variables([INT])
    body = expression(at.seeing(value), type)
    each = at.call("map", group(f"fun {binder(at, value)} ->", body), data.numbers(at))
    return at.call("conde" if at.chance(0.8) else "?&", each)


@form(4, "commits", "goal")
def commit(at: Place, _: Type) -> str:
    if at.chance(0.5):
        return at.call("condo2", *goals(at, 2, 2))
    # `only_head` raises if there is no answer.
    return at.call("only_head", at.call("conde", listed([*goals(at, 1, 1), at.call("success")])))


@form(3, "observers", "goal", leaf=True)
def observer(at: Place, _: Type) -> str:
    term = expression(at, INT_TERM)
    if at.chance(0.3):
        # It rejects every instance of what it rejects, so merging unifications cannot matter.
        test = f"(function OCanren.Value {at.between(0, 2)} -> false | _ -> true)"
        return at.call("structural", term, "OCanren.reify", test)
    return at.call("debug_var", term, "OCanren.reify", f'(Probe.watch "w{at.serial()}")')


@form(3, "wildcards", "goal", leaf=True)
def wildcard(at: Place, _: Type) -> str | None:
    if not (paths := usable(at, lambda it: it.name in ("list", "nat", "option"))):
        return None
    path = recent(at, paths)
    role = {"list": "!<", "nat": "s", "option": "some"}[path.target.type.name]
    return at.call("wc", group("fun wild ->", at.call("=/=", path.use(), at.call(role, "wild"))))


def recursion(at: Place, type: Type, again: Callable[[Place, str], str], own: Sequence[str]) -> str:
    """`params = body` of a relation that calls `again` on a part of its first argument."""
    values = at.variables(type.params, but=own)
    at = at.seeing(*values)
    first = values[0]
    first.used += 1
    if first.type == INT:
        step = at.shuffled([again(at, at.call("-", first.name, "1")), *goals(at, 1, 1)])
        join = both(at, step) if at.chance(0.5) else at.call("conde", listed(step))
        body = group(
            f"match {first.name} with", f"| 1 | 2 | 3 -> {join}", "| _ ->", *goals(at, 1, 1)
        )
    elif first.type.by_name:
        [value] = at.variables([sized(first.type.params[0])], but=[*own, first.name])
        value.used += 1
        cases = _cases(at.seeing(value), value, lambda to, it: again(to, passed(to, it)), own)
        body = introduce(at, [value], [group(first.name, value.name), cases], delayed=True)
    else:
        body = _cases(at, first, again, own)
    return spaced(f"{' '.join(parameters(at, type, values, annotate=True))} =", body)


def _cases(at: Place, first: Value, again: Callable[[Place, str], str], own: Sequence[str]) -> str:
    cases = [_base(at, first), _step(at, first, again, own)]
    return at.call("conde", listed(at.shuffled(cases)), faithful=True)


def _base(at: Place, first: Value) -> str:
    match first.type.name:
        case "list":
            empty = at.call("nil", "()")
        case "nat":
            empty = at.call("o")
        case _:
            empty = data.leaf(at)
    return both(at, [at.call("===", first.name, empty), *goals(at, 1, 1)])


def _step(at: Place, first: Value, again: Callable[[Place, str], str], own: Sequence[str]) -> str:
    kind = first.type.name
    head = [] if kind == "nat" else [first.type.args[0] if kind == "list" else INT_TERM]
    values = at.variables([*head, first.type], but=[*own, first.name])
    others = at.variables(
        [at.term_type()] * at.between(0, 1), [*own, *(it.name for it in [first, *values])]
    )
    inner, names = at.seeing(*values, *others), [value.name for value in values]
    for value in values:
        value.used += 1
    if kind == "tree":
        cell = inner.call("!!", f"({at.home}Node ({', '.join(names)}))", faithful=True)
    else:
        cell = inner.call("%" if head else "s", *names, faithful=True)
    rest = inner.shuffled([again(inner, names[-1]), *goals(inner, 0, 1), relate(inner, "===")])
    parts = [inner.call("===", first.name, cell, faithful=True), *rest]
    return introduce(at, [*values, *others], parts, delayed=True)


@form(1, types="goal")
def local_recursion(at: Place, type: Type) -> str | None:
    if at.depth < 1:
        return None
    value, again = recursive(at, at.name(RELATIONS))
    hidden = replace(at, depth=0).bind({value.name: None})
    text = recursion(hidden, value.type, again, [value.name])
    return group(f"let rec {value.name} {text} in", again(hidden, None))
