"""Plain OCaml data, and the terms that `inj` makes of it."""

from __future__ import annotations

from .... import reasons as why
from ....core.terms import Con, Opaque, Symbol, Var, placeholder
from ..scopes.namesakes import labels_of, may_be_mutable, may_be_namesake
from ..scopes.scope import Constructor, Global, Label, Scope
from ..syntax.nodes import LIST, PREPEND, TUPLE, Path
from .values import (
    Data,
    Harmless,
    Maker,
    Stuck,
    Unknown,
    Value,
    applied,
    as_term,
    global_of,
    items_of,
    plain_list,
    positional,
    pure,
    ref,
    unapply,
)


def construct(path: Path, parts: list[Value], scope: Scope, typed: bool | None = None) -> Value:
    """`typed` is whether OCaml knows which type is expected here, or None if it may. It does under
    an annotation, whose type we may not have read, and it does not right under `inj`."""
    if path == (LIST,):
        return plain_list(parts)
    if path == (PREPEND,):
        return plain_list([parts[0], *items_of(parts[1])])
    entity = scope.resolve(Constructor, path) if path[-1][0].isupper() else None
    if entity and typed is not False and ((typed and not path[1:]) or may_be_namesake(scope, path)):
        entity = entity.or_namesake()
    return Data(Symbol(path[-1], entity), tuple(map(pure, parts)))


def record(fields: list[tuple[Path, Value]], scope: Scope) -> Value:
    fields = sorted(fields, key=lambda field: field[0][-1])
    module = max((path[:-1] for path, _ in fields), key=len)
    labels = labels_of(scope, module, [path[-1] for path, _ in fields])
    if labels is None:
        raise Stuck(why.MUTABLE)
    name = "{" + ";".join(path[-1] for path, _ in fields) + "}"
    return Data(Symbol(name, labels), tuple(pure(value) for _, value in fields))


def field_of(value: Value, name: str, scope: Scope) -> Value:
    if isinstance(value, Data) and name in (names := value.symbol.name[1:-1].split(";")):
        return value.args[names.index(name)]
    pure(value)
    doubtful = may_be_mutable(scope, name) or scope.has_rivals(scope.resolve(Label, (name,)))
    raise (Stuck if doubtful else Harmless)(why.UNKNOWN_FIELD)


def inject(inj: Global, value: Value) -> Value:
    wrapper, wrapped = unapply(value)
    entity = global_of(wrapper)
    if entity and entity.primitive == "wrap" and wrapped:
        value = wrapped[0][1]
    if not isinstance(value, Data) or value.symbol.name == LIST:
        raise Harmless(why.UNKNOWN_INJECTED)
    if value.symbol.code == value.symbol.name:  # a literal
        return Con(Symbol(value.symbol.name))
    name, shape, fields = _taken_apart(value)
    if wrapped:
        shape = applied(Unknown, wrapper, positional([shape]))
    maker = Maker((applied(Unknown, ref(inj), positional([shape])),))
    return Con(Symbol(name, maker), tuple(map(as_term, fields)))


def _taken_apart(value: Data) -> tuple[str, Value, tuple[Value, ...]]:
    """The name of a term's symbol, the data with placeholders for its fields, and those."""
    name, code = value.symbol.name, value.symbol.code
    if isinstance(code, Constructor) and code.opaque:
        raise Harmless(why.UNUSUAL_CONSTRUCTOR.of(name))
    if isinstance(code, Constructor) and code.plain:
        # No term has such a constructor over variables, so each value can be a constant.
        return _constant(value), value, ()
    # The fields of `C (x, y)` and of `C { x; y }` are the constructor's own.
    holder = value
    if name[0] != "{" and len(value.args) == 1 and isinstance(inner := value.args[0], Data):
        one_tuple = isinstance(code, Constructor) and code.arity == 1 and inner.symbol.name == TUPLE
        holder = inner if inner.symbol.name[0] in (TUPLE, "{") and not one_tuple else value
    if not all(map(_may_be_term, holder.args)):
        raise Harmless(why.DATA_IN_TERM)
    shape = Data(holder.symbol, tuple(map(placeholder, range(len(holder.args)))))
    return name, shape if holder is value else Data(value.symbol, (shape,)), holder.args


def _constant(value: Value) -> str:
    if not isinstance(value, Data):
        raise Harmless(why.DATA_IN_TERM)
    name, parts = value.symbol.name, [_constant(part) for part in value.args]
    if name in (LIST, TUPLE):
        return f"[{'; '.join(parts)}]" if name == LIST else ", ".join(parts).join("()")
    return f"{name} ({', '.join(parts)})" if parts else name


def _may_be_term(value: Value) -> bool:
    return isinstance(value, Var | Con | Opaque) or type(value) is Unknown or bool(global_of(value))
