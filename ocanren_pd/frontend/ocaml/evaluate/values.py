"""What OCaml expressions evaluate to when the logic variables are unknown.

Values are trees of the core's `Compound`, whose leaves may be logic terms. So substitution,
hashing and embedding work on closures just as on terms, and a value with placeholders for its
terms, its *shape*, says both which relation a call means and how to write foreign code.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from .... import reasons as why
from ....core.terms import Compound, Con, Opaque, Symbol, Term, Var, placeholder
from ..scopes.scope import Constructor, Global, Scope
from ..syntax.nodes import LIST, TUPLE, Binding, Expr, Let, Span

Value: TypeAlias = Term
Args: TypeAlias = list[tuple[str, Value]]


class Stuck(why.Refusal):
    """Evaluation needs what only the running program knows."""

    def __init__(self, reason: why.Reason, cause: Expr | None = None) -> None:
        super().__init__(reason)
        self.cause = cause  # the innermost of the user's expressions that needs it


class Harmless(Stuck):
    """All has been evaluated but a last step, which is known to be total, cheap and pure."""


class Snippet(NamedTuple):
    """An expression where it stands. The value's arguments are those of its local `names`."""

    expr: Expr
    scope: Scope
    names: tuple[str, ...]
    binding: Binding | None = None  # of a named function
    group: Let | None = None  # of a local recursive function
    cause: Expr | None = None  # of an `Unknown`: where evaluation got stuck


class Maker(NamedTuple):
    """The code of a constructor: the shapes that build it, the user's own function first."""

    shapes: tuple[Value, ...]


class Data(Compound):
    """Plain OCaml data. Its code is a literal's text, a `Constructor`, or a record's `Label`s."""

    __slots__ = ()


class Ref(Compound):
    """A module's function, goal or opaque value. Its code is the `Global`."""

    __slots__ = ()


# The code of each of the following is a `Snippet`, or else a tuple of labels: then the value is
# its first argument applied to the others.


class Function(Compound):
    __slots__ = ()


class GoalValue(Compound):
    __slots__ = ()


class Unknown(Compound):
    """Code that we cannot evaluate. `stuck_on` says why. Unless an `Effect`, it is harmless."""

    __slots__ = ()


class Effect(Unknown):
    """Code that may print, raise, loop or take long, so it runs where and as often as it did."""

    __slots__ = ()


class EffectfulGoal(GoalValue):
    """A goal that runs an `Effect` while it is built."""

    __slots__ = ()


UNIT = Data(Symbol("()", "()"))


def ref(entity: Global) -> Ref:
    return Ref(Symbol(entity.path[-1], entity))


def global_of(value: Value) -> Global | None:
    code = value.symbol.code if isinstance(value, Ref) else None
    return code if isinstance(code, Global) else None


def snippet_of(value: Value) -> Snippet | None:
    code = value.symbol.code if isinstance(value, Compound) else None
    return code if isinstance(code, Snippet) else None


def span_of(value: Value) -> Span | None:
    snippet = snippet_of(value)
    return snippet.expr.span if snippet else None


def foreign_span(code: Hashable) -> Span | None:
    """Where the code of a barrier or an opaque term stands, or else its first effect."""
    if not isinstance(code, Compound):
        return None
    return span_of(code) or (span_of(_first_effect(code)) if has_effect(code) else None)


def constant(text: str) -> Data:
    return Data(Symbol(text, text))


def is_comparable(value: Value) -> bool:
    """Whether it is data that its name tells from other data. An exception may have two names."""
    code = value.symbol.code if isinstance(value, Data) else None
    return isinstance(value, Data) and not (isinstance(code, Constructor) and code.extends)


def plain_list(items: Sequence[Value]) -> Data:
    return Data(Symbol(LIST), tuple(items))


def plain_tuple(items: Sequence[Value]) -> Data:
    return Data(Symbol(TUPLE), tuple(items))


def items_of(value: Value) -> tuple[Value, ...]:
    if isinstance(value, Data) and value.symbol.name == LIST:
        return value.args
    raise Stuck(why.UNKNOWN_LIST)


def applied(kind: type[Compound], head: Value, args: Args) -> Compound:
    labels = tuple([label for label, _ in args])
    return kind(Symbol("", labels), (head, *[arg for _, arg in args]))


def positional(values: Sequence[Value]) -> Args:
    return [("", value) for value in values]


def unapply(value: Value) -> tuple[Value, Args]:
    """The head and arguments of an application. Any other value is its own head."""
    if isinstance(value, Function | GoalValue | Unknown) and type(value.symbol.code) is tuple:
        return value.args[0], list(zip(value.symbol.code, value.args[1:], strict=True))
    return value, []


def has_effect(value: Value) -> bool:
    if isinstance(value, Data) and value.symbol.name == LIST:
        return any(isinstance(item, Effect | EffectfulGoal) for item in value.args)
    return isinstance(value, Effect | EffectfulGoal)


@dataclass(frozen=True, slots=True)
class _Obstacle(Symbol):
    reason: why.Reason = why.UNKNOWN_DATA


def unknown(code: Compound, reason: why.Reason, harmless: bool) -> Unknown:
    kind = Unknown if harmless else Effect
    return kind(_Obstacle(str(reason), code.symbol.code, reason), code.args)


def stuck_on(value: Compound, kind: type[Stuck] = Stuck) -> Stuck:
    snippet = snippet_of(value)
    reason = value.symbol.reason if isinstance(value.symbol, _Obstacle) else why.EFFECT
    return kind(reason, snippet.cause if snippet else None)


def pure(value: Value) -> Value:
    """`value`, if it may be copied or dropped."""
    if has_effect(value):
        raise stuck_on(_first_effect(value))
    return value


def _first_effect(value: Value) -> Compound:
    assert isinstance(value, Compound)
    inner = None if isinstance(value, Effect) else next(filter(has_effect, value.args), None)
    return _first_effect(inner) if inner else value


def shape_of(value: Value) -> tuple[Value, tuple[Term, ...]]:
    """`value` with placeholders for its terms, and those terms. Unknown parts count as terms."""
    terms: list[Term] = []

    def visit(part: Value) -> Value:
        if isinstance(part, Var | Con | Opaque) or (type(part) is Unknown and part is not value):
            terms.append(as_term(part))
            return placeholder(len(terms) - 1)
        return type(part)(part.symbol, tuple([visit(arg) for arg in part.args]))

    return visit(value), tuple(terms)


def as_term(value: Value) -> Term:
    """What is not visibly a variable or a constructor is an opaque term."""
    if isinstance(value, Var | Con | Opaque):
        return value
    shape, terms = shape_of(value)
    span = span_of(value)
    return Opaque(Symbol(" ".join(span.text.split()) if span else value.symbol.name, shape), terms)
