"""Expressions of a wanted type. Here are the forms that any type has; others register theirs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .model import (
    ANY,
    BOOL,
    FORMAT,
    GOAL,
    INT,
    INT_TERM,
    NAME,
    UNIT,
    Module,
    Path,
    Type,
    Value,
    by_name,
    function,
    sized,
)
from .place import Place
from .text import group, piece, spaced

# A form gives None, before it has used any name, if it does not apply at that place.
Form = Callable[[Place, Type], str | None]
_FORMS: list[tuple[Form, float, str, Sequence[str], bool]] = []
_LEAST = {"goal": "OCanren.success", "unit": "()", "int": "0", "bool": "true", "string": '"a"'}


def form(weight: float, feature: str = "", types: str = "", leaf: bool = False):
    """Register a form for the named types, or for all. Only a leaf is used at depth 0."""

    def register(write: Form) -> Form:
        _FORMS.append((write, weight, feature, types.split(), leaf))
        return write

    return register


def expression(at: Place, type: Type) -> str:
    name = type.name
    forms = [
        (write, weight)
        for write, weight, feature, types, leaf in _FORMS
        if (name in types if types else type != FORMAT)
        and (not feature or feature in at.features)
        and (leaf or at.depth > 0)
    ]
    while True:
        chosen = at.pick(forms, [weight for _, weight in forms])
        if (text := chosen[0](at.deeper(), type)) is not None:
            return piece(text, least) if (least := least_of(type)) else text
        forms.remove(chosen)


def least_of(type: Type) -> str | None:
    if type.name == "term" and type.args[0].name in _LEAST:
        return f"(OCanren.inj {_LEAST[type.args[0].name]})"
    terms = {"nat": "OCanren.Std.Nat.o", "list": "(OCanren.Std.nil ())"}
    return {**_LEAST, **terms}.get(type.name)


def binder(at: Place, value: Value, annotate: bool = False) -> str:
    """The pattern for `value`. Call it after writing all the code that may use the value."""
    name = value.binder
    # Without its type, a record's field or the order of labels would be inferred otherwise.
    needed = value.type.name == "config" or any(param.label for param in value.type.params)
    return (
        at.annotated(name, value.type) if annotate or needed or at.has("annotations", 0.4) else name
    )


def parameters(at: Place, type: Type, values: Sequence[Value], annotate: bool = False) -> list[str]:
    patterns = []
    for param, value in zip(type.params, values, strict=False):
        if param.label.startswith("?"):
            name = value.name if value.used else "_"
            patterns.append(f"{param.label}:({name} = {at.between(0, 3)})")
        else:
            pattern = binder(at, value, annotate and param == FORMAT)
            patterns.append(f"{param.label}:{pattern}" if param.label else pattern)
    return patterns


def arguments(at: Place, params: Sequence[Type], first: str | None = None) -> list[str]:
    """Labelled arguments come in any order, and an optional one may be missing."""
    positional, labelled = [], []
    for param in params:
        if not param.label:
            positional.append(first or expression(at, param))
            first = None
        elif param.label[0] == "~" or at.chance(0.5):
            labelled.append(f"~{param.label[1:]}:({expression(at, replace(param, label=''))})")
    return [*at.shuffled(labelled), *positional]


def signature(at: Place, result: Type = GOAL) -> Type:
    """The type of a new function: perhaps plain and function parameters, and then terms."""
    params = [at.plain_type() for _ in range(2) if at.has("plain", 0.5) or at.has("records", 0.3)]
    params += [at.function_type() for _ in range(1) if at.has("higher_order", 0.6)]
    params += [FORMAT] * (at.has("plain") and at.has("supplies", 0.3))
    for i, param in enumerate(params):
        if at.has("labels", 0.5):
            kind = "?" if param == INT and at.chance(0.5) else "~"
            params[i] = replace(param, label=f"{kind}opt{i}")
    if result == GOAL or result.logic:
        terms = [at.term_type() for _ in range(at.between(1, 3 if result == GOAL else 1))]
        params += [by_name(it) if at.has("by_name", 0.7) else it for it in terms[:-1]] + terms[-1:]
    else:
        params.append(at.pick([INT, INT, UNIT]))
    return function(*params, result)


def definition(at: Place, type: Type) -> tuple[list[str], str]:
    """The parameters and the body of a function. It may do work between its parameters."""
    count = len(type.params)
    staged = count > 1 and not any(param.label for param in type.params)
    if (
        staged
        and at.depth > 0
        and (at.has("costly", 0.5) or at.has("effects", 0.2) or at.has("supplies", 0.3))
    ):
        count = at.between(1, count - 1)
    values = at.variables(type.params[:count])
    rest = function(*type.args[count:])
    body = (let if rest.params else expression)(at.seeing(*values), rest)
    return parameters(at, type, values), body


def recursive(at: Place, name: str) -> tuple[Value, Callable[[Place, str], str]]:
    """A relation whose first term has a known spine, or whose first parameter counts down."""
    spines = [sized(type) for type in at.usual if type.name in ("list", "nat", "tree")]
    first = at.pick([*spines, INT] if at.has("plain") or not spines else spines)
    first = by_name(first) if first.sized and at.has("by_name", 0.7) else first
    type = function(first, *(replace(arg, label="") for arg in signature(at).args))

    def again(inner: Place, smaller: str | None) -> str:
        return group(name, *arguments(inner, type.params, smaller))

    return Value(name, type), again


def usable(at: Place, wanted: Callable[[Type], object], library: bool = False) -> list[Path]:
    return at.values(lambda it: it.type and it.library == library and wanted(it.type))


def recent(at: Place, paths: Sequence[Path]) -> Path:
    """Prefer what has few uses: one shows that it is lost, and two that it is copied."""
    return at.pick(paths, [(6, 3, 1)[min(path.target.used, 2)] for path in paths])


def instance(at: Place, value: Value) -> Type:
    return value.type.at(at.term_type()) if value.generic else value.type


@form(1.5, types="goal", leaf=True)
@form(14, types="int bool float string config format -> term nat list option pair", leaf=True)
@form(14, types="tree entry box any", leaf=True)
def variable(at: Place, type: Type) -> str | None:
    paths = at.values(lambda it: it.type and not it.library and not it.generic)
    paths = [path for path in paths if path.target.type.fits(type)]
    return recent(at, paths).use() if paths else None


@form(9, types="goal", leaf=True)
@form(5)
def own_call(at: Place, type: Type) -> str | None:
    """A call of one of the file's functions or of a parameter, partial if a function is wanted."""
    kept = len(type.params) + 1

    def gives(it: Type) -> bool:
        if len(it.args) <= kept or not it.params:
            return False
        partial = type.params and any(param.label for param in it.params)
        return not partial and function(*it.args[-kept:]).fits(type)

    paths = [it for it in usable(at, gives) if type == GOAL or not it.target.generic]
    if not paths or at.depth < -2:
        return None
    path = recent(at, paths)
    return group(path.use(), *arguments(at, instance(at, path.target).args[:-kept]))


@form(2, types="goal", leaf=True)
@form(3, "shadowing", "int", leaf=True)
@form(2, "plain", "int bool")
@form(6, types="float", leaf=True)
@form(1, types="nat")
def library_call(at: Place, type: Type) -> str | None:
    paths = usable(at, lambda it: it.result.fits(type), library=True)
    paths = [it for it in paths if "Float" not in it.names or at.has("floats")]
    if not paths or at.depth < -1:
        return None
    name = at.pick(sorted({path.names[-1] for path in paths}))
    path = at.prefer_short([path for path in paths if path.names[-1] == name])
    return at.apply(path, *arguments(at, path.target.type.params))


@form(10, types="->", leaf=True)
def lambda_(at: Place, type: Type) -> str | None:
    if type.sized:
        return None
    patterns, body = definition(replace(at, depth=max(at.depth, min(at.depth + 1, 1))), type)
    return group(f"fun {' '.join(patterns)} ->", body)


def noticeable(at: Place) -> tuple[str, Type] | None:
    """Often, a plain value or a term of which one can tell how many times it is computed."""
    types = {"costly": INT, "exceptions": INT, "supplies": NAME}
    features = [feature for feature in types if at.has(feature, 0.5)]
    if not features:
        return None
    feature = at.pick(features)
    type = types[feature]
    forms = [it[0] for it in _FORMS if it[2] == feature and type.name in it[3]]
    if (text := at.pick(forms)(replace(at, depth=0), type)) is None:
        return None
    text = piece(text, _LEAST[type.name])
    return (at.call("!!", text), Type("term", (type,))) if at.chance(0.6) else (text, type)


@form(5, types="goal")
@form(0.3)
def let(at: Place, type: Type) -> str:
    options = [at.term_type(), INT_TERM, at.plain_type()]
    options += [at.pick([GOAL, at.function_type()])] * (type == GOAL)
    if (found := noticeable(at)) is None:
        kind = at.pick(options)
        found = expression(replace(at, depth=1 if type.result == GOAL else at.depth), kind), kind
    bound, [value] = found[0], at.variables([found[1]])
    inner = replace(at, depth=at.depth + (type == GOAL and at.chance(0.7))).seeing(value)
    body = (lambda_ if type.params and not type.sized else expression)(inner, type)
    pattern = binder(at, value)
    if at.chance(0.15):
        return group(f"(fun {pattern} ->", f"{body})", bound)
    if at.chance(0.1):
        return group(f"match {bound} with {pattern} ->", body)
    return group(spaced(f"let {pattern} =", f"{bound} in"), body)


@form(1.2, "plain")
def conditional(at: Place, type: Type) -> str:
    yes, no = expression(at, type), expression(at, type)
    if at.chance(0.6):
        return group(f"if {expression(at, BOOL)}", f"then {yes}", f"else {no}")
    return group(f"match {expression(at, INT)} with", f"| 0 | 2 -> {yes}", f"| _ -> {no}")


@form(4, "effects", "goal")
@form(0.7, "effects")
@form(0.4, "exceptions", "goal")
def after_effect(at: Place, type: Type) -> str:
    effect, rest = expression(at, UNIT), expression(at, type)
    return group(at.pick(["{};", "let () = {} in", "let _ = {} in"]).format(effect), rest)


@form(0.5, "exceptions")
def handler(at: Place, type: Type) -> str:
    return group(f"try {expression(at, type)}", f"with _ -> {expression(at, type)}")


@form(1, "annotations")
def annotation(at: Place, type: Type) -> str:
    return at.annotated(expression(at, type), type)


@form(0.7, "attributes")
def attribute(at: Place, type: Type) -> str:
    note = at.pick(['[@warning "-27"]', "[@note]", '[@alert "-deprecated"]'])
    return f"({expression(at, type)} {note})"


def openable(at: Place) -> Path:
    paths = [it for it in at.paths if isinstance(it.target, Module) and it.names[-1] != "Stdlib"]
    paths = [it for it in paths if it.names[-1] != "Float" or at.has("floats")]
    name = at.pick(sorted({path.names[-1] for path in paths} - {"Fresh"}))
    return at.prefer_short([path for path in paths if path.names[-1] == name])


@form(2.5, "opens")
def local_open(at: Place, type: Type) -> str:
    path = openable(at)
    name, opening = path.use(), Module({})
    body = expression(replace(at, depth=at.depth + 1).bind(path.target.members, opening), type)
    if not opening.used:
        return group(f"let open! {name} in", body)
    return f"{name}.({body})" if at.chance(0.5) else group(f"let open {name} in", body)


@form(0.5, "modules", "goal")
def local_module(at: Place, type: Type) -> str:
    [value] = at.variables([at.pick([at.term_type(), at.plain_type(), at.function_type()])])
    if value.type == ANY:
        return expression(at, type)
    name, bound = f"Local{at.serial()}", at.annotated(expression(at, value.type), value.type)
    body = expression(at.bind({name: Module({value.name: value})}), type)
    item = f'let {value.name} = {bound} [@@warning "-32"]'
    return group(spaced(f"let module {name} = struct", item, "end in"), body)
