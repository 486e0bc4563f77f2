"""Goals inside camlp5's `ocanren { }`, where constructors, tuples and numbers are terms."""

from dataclasses import replace

from .expressions import expression, form, instance, recent, usable
from .goals import subject
from .model import GOAL, INT_TERM, Type
from .place import Place
from .text import group, spaced

# How tightly a goal binds. A `fresh` takes in all that follows it.
_FRESH, _OR, _AND, _SIMPLE = range(4)


@form(22, "camlp5", "goal", leaf=True)
def quotation(at: Place, _: Type) -> str:
    return group("ocanren {", _goal(replace(at, depth=at.depth + 1)), "}")


def _goal(at: Place, level: int = _FRESH, last: bool = True) -> str:
    """It has braces only where it needs them, and now and then where it does not."""
    if at.depth <= 0 or at.chance(0.15):
        return _simple(at.deeper())
    inner = at.deeper()
    own = at.pick([_FRESH, _OR, _AND, _SIMPLE], [3, 3, 3, 1])
    braced = (not last if own == _FRESH else own < level) or at.chance(0.1)
    last = last or braced
    if own == _FRESH:
        values = at.variables([at.term_type() for _ in range(at.between(1, 4))])
        body = _goal(replace(at, depth=at.depth - at.chance(0.6)).seeing(*values))
        text = spaced(f"fresh {', '.join(it.binder for it in values)} in", body)
    elif own == _SIMPLE:
        parts = [_goal(inner) for _ in range(at.between(1, 3))]
        text = f"{at.pick(['||', '&&'])} {group('; '.join(parts))}"
    else:
        left, right = _goal(inner, own + 1, last=False), _goal(inner, own, last)
        text = spaced(left, f"{'|' if own == _OR else '&'} {right}")
    return spaced("{", text, "}") if braced else text


def _simple(at: Place) -> str:
    if at.chance(0.35) and (call := _call(at)):
        return call
    if at.depth >= -1 and at.chance(0.2):
        return at.escaped(expression(at, GOAL), GOAL)
    left, type = subject(at)
    operator = "=/=" if at.has("disequalities", 0.3) else "=="
    if at.chance(0.1) and at.means("===", "==="):
        operator = "==="  # any other operator is the one in scope
    sides = [_plain(at, left, type), _term(replace(at, depth=1), type, blanks=operator == "==")]
    return f" {operator} ".join(sides if at.chance(0.85) else sides[::-1])


def _call(at: Place) -> str | None:
    def fits(it: Type) -> bool:
        return it.result == GOAL and not any(param.label for param in it.params)

    if not (paths := usable(at, fits, library=at.chance(0.15))):
        return None
    path = recent(at, paths)
    params = instance(at, path.target).params
    return spaced(path.use(), *(f"({_term(at, it)})" for it in params))


def _plain(at: Place, text: str, type: Type) -> str:
    return text if text.isidentifier() else at.escaped(text, type)


def _term(at: Place, type: Type, blanks: bool = False) -> str:
    """With `blanks` it may hold `_`, which only `==` binds."""
    if blanks and at.chance(0.12):
        return "_"
    paths = [it for it in usable(at, lambda it: it.fits(type)) if not it.target.generic]
    if paths and type.logic and at.chance(0.3 if at.depth > 0 else 0.7):
        return recent(at, paths).use()
    if at.chance(0.9) and (text := _constructed(at.deeper(), type, blanks)):
        return text
    return at.escaped(expression(replace(at, depth=min(at.depth, 0)), type), type)


def _constructed(at: Place, type: Type, blanks: bool) -> str | None:
    """No string: camlp5 wraps one in `OCanren.lift`, which OCanren's main branch lacks."""

    def part(of: Type) -> str:
        text = _term(at, of, blanks)
        return text if text.isidentifier() else f"({text})"

    empty = at.depth < -2 or at.chance(0.25)
    match type.name:
        case "term" if type.args[0].name == "bool":
            return at.pick(["true", "false"])
        case "nat" if empty or at.chance(0.4):
            return at.pick(["0", "1", "2", "OCanren.Std.Nat.O"])
        case "nat":
            return f"OCanren.Std.Nat.S {part(type)}"
        case "list" if empty or at.chance(0.4):
            return f"[{'; '.join(part(type.args[0]) for _ in range(at.between(0, 2)))}]"
        case "list":
            return f"{part(type.args[0])} :: {part(type)}"
        case "option":
            return "None" if empty else f"Some {part(type.args[0])}"
        case "pair":
            return f"({', '.join(map(part, type.args))})"
        case "tree" if not empty:
            return f"Node ({part(INT_TERM)}, {part(type)})"
    return None
