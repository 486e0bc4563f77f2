"""The forms of plain values, of effects and of terms."""

from dataclasses import replace

from .expressions import expression, form, recent, usable
from .model import (
    BOOL,
    CELL,
    CONFIG,
    COUNTER,
    FORMAT,
    INT,
    INT_TERM,
    INTS,
    NAME,
    NAME_TERM,
    TABLE,
    Type,
)
from .place import Place
from .text import group, listed

# `window` and `other` take the names of a field and of a constructor, so that types must decide.
DECLARATIONS = {
    "records": [
        "type config = { size : int; strict : bool }",
        "type window = { size : int; title : string }",
    ],
    "types": [
        "type tree = Leaf | Node of int OCanren.ilogic * tree OCanren.ilogic"
        " | Fork of tree OCanren.ilogic * tree OCanren.ilogic",
        "type other = Twig | Leaf",
        "type entry = { key : int OCanren.ilogic; rank : int }",
        "type box = Box : 'a OCanren.ilogic -> box",
    ],
}


def numbers(at: Place) -> str:
    return listed([expression(at, INT) for _ in range(at.between(1, 3))])


@form(6, types="int bool float string unit format", leaf=True)
def literal(at: Place, type: Type) -> str | None:
    if type.name == "unit" and at.has("effects", 0.9):
        return printing(at, type)
    literals = {
        "int": ["0", "0", "1", "1", "2", "3"],
        "bool": ["true", "false"],
        "float": ["0.5", "1.", "2.5"],
        "string": ['"a"', '"b"', '"r1"'],
        "unit": ["()"],
        "format": ['"r%d"', '"s%d"'],
    }
    return at.pick(literals[type.name])


@form(3, "plain", "int bool")
def arithmetic(at: Place, type: Type) -> str:
    operator = at.pick(["<=", "="] if type == BOOL else ["+", "-", "*"])
    return at.call(operator, expression(at, INT), expression(at, INT))


@form(1, "plain", "int")
def over_a_list(at: Place, _: Type) -> str:
    if at.chance(0.5):
        return at.call("length", numbers(at))
    return at.call("fold_left", at.call("+"), "0", numbers(at))


@form(1, "costly", "int", leaf=True)
def costly(at: Place, _: Type) -> str:
    """Pure, but it allocates enough for one more evaluation to show."""
    size = at.between(60_000, 60_003)
    if at.chance(0.7):
        count = f"(Stdlib.String.length (Stdlib.String.make {size * 8 + size % 4} 'a'))"
    elif at.chance(0.9):  # the optimizer tries to run the last, which takes it a second
        count = f"(Stdlib.Array.length (Stdlib.Array.make {size} 0))"
    else:
        count = at.call(
            "length", at.call("init", str(at.between(9_000, 9_003)), "Stdlib.Option.some")
        )
    return at.call("land", count, "3")


@form(3, "exceptions", "int", leaf=True)
def partial(at: Place, _: Type) -> str | None:
    if at.depth < -2:
        return None
    at.draw.may_raise = True
    if at.chance(0.7):
        return at.call(at.pick(["/", "mod"]), "3", expression(at, INT))
    return at.call("find", at.call("<=", "1"), numbers(at))


@form(4, "exceptions", "unit", leaf=True)
def check(at: Place, _: Type) -> str:
    at.draw.may_raise = True
    test = at.call("<=", expression(at, INT), "1")
    failure = at.pick(['failwith "no"', "raise Exit", 'invalid_arg "no"'])
    return f"(assert {test})" if at.chance(0.3) else f"(if {test} then () else {failure})"


def printing(at: Place, _: Type) -> str:
    tag = f"e{at.serial()}"
    if at.chance(0.5):
        return f'({at.pick(["print_endline", "Probe.note"])} "{tag}")'
    return group(f'Printf.printf "{tag} %d\\n"', expression(at, INT))


@form(8, "effects", "unit", leaf=True)
def count(at: Place, _: Type) -> str | None:
    if not (paths := usable(at, lambda it: it in (COUNTER, TABLE))):
        return None
    path = recent(at, paths)
    if path.target.type == COUNTER:
        return f"(incr {path.use()})"
    return group(f"{path.use()}_add", expression(at, INT))


@form(6, "effects", "int", leaf=True)
def cell(at: Place, _: Type) -> str | None:
    """Only the queries change a cell, so what a relation reads does not depend on its order."""
    paths = usable(at, CELL.fits)
    return f"({recent(at, paths).use()}.contents)" if paths else None


@form(8, "supplies", "string", leaf=True)
def new_name(at: Place, _: Type) -> str | None:
    paths = usable(at, lambda it: it.result == NAME and [p.name for p in it.params] == ["unit"])
    paths = [path for path in paths if not path.target.type.params[0].label]
    return f"({recent(at, paths).use()} ())" if paths else "(Probe.supply ())"


@form(3, "plain", "string", leaf=True)
def formatted(at: Place, _: Type) -> str:
    return group("Printf.sprintf", expression(at, FORMAT), expression(at, INT))


@form(6, types="config", leaf=True)
def record(at: Place, type: Type) -> str:
    size, strict = expression(at, INT), expression(at, BOOL)
    return at.annotated(f"{{ {at.home}size = {size}; strict = {strict} }}", type)


@form(8, "records", "int bool", leaf=True)
def field(at: Place, type: Type) -> str | None:
    paths = usable(at, CONFIG.fits)
    return f"({recent(at, paths).use()}.{'size' if type == INT else 'strict'})" if paths else None


@form(9, types="term nat list option pair tree entry box", leaf=True)
def constructed(at: Place, type: Type) -> str:
    empty = at.depth < (-3 if type.sized else -1) or at.chance(0.2)

    def part(of: Type) -> str:
        return expression(at, of)

    match type.name:
        case "term":
            return at.call("!!", expression(replace(at, depth=max(at.depth, -1)), type.args[0]))
        case "nat":
            return at.call("o") if empty else at.call("s", part(type))
        case "list" if empty:
            return at.call("nil", "()")
        case "list":
            role, count = at.pick([("%", 1), ("%", 1), ("!<", 1), ("%<", 2)])
            items = [part(type.args[0]) for _ in range(count)]
            return at.call(role, *items, *([part(type)] if role == "%" else []))
        case "option" if empty:
            return at.call("none", "()")
        case "option" if at.chance(0.3):
            return at.call("!!", f"(Some {part(type.args[0])})")
        case "option":
            return at.call("some", part(type.args[0]))
        case "pair":
            return at.call("pair", *map(part, type.args))
        case "tree" if empty:
            return leaf(at)
        case "tree":
            name, first = at.pick([("Node", INT_TERM), ("Node", INT_TERM), ("Fork", type)])
            return at.call("!!", f"({at.home}{name} ({part(first)}, {part(type)}))")
        case "entry":
            return at.call("!!", f"{{ {at.home}key = {part(INT_TERM)}; rank = {part(INT)} }}")
    # A string and a list cell never look alike in memory, as 0 and the empty list do.
    inside = part(NAME_TERM) if at.chance(0.6) else at.call("!<", part(INT_TERM))
    return at.call("!!", f"({at.home}Box {inside})")


def leaf(at: Place) -> str:
    return at.call("!!", f"({at.home}Leaf : {at.home}tree)", faithful=True)


@form(2, types="nat list")
def converted(at: Place, type: Type) -> str | None:
    if type.name == "nat":
        return at.call("nat", at.call("land", expression(at, INT), "3") if at.has("plain") else "2")
    return at.call("list", at.call("!!"), numbers(at)) if type.args == INTS.args else None
