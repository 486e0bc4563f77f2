"""A whole random file, perhaps with a sibling, and the queries of a client in a third."""

from dataclasses import dataclass, field, replace

from . import data, goals, library, place, quotations  # noqa: F401  (it registers a form)
from .expressions import (
    arguments,
    definition,
    expression,
    instance,
    let,
    openable,
    recursive,
    signature,
    usable,
)
from .model import (
    ANY,
    CELL,
    COUNTER,
    FORMAT,
    GOAL,
    INT,
    NAME,
    TABLE,
    UNIT,
    Binding,
    Module,
    Path,
    Type,
    Value,
    function,
    is_operator,
    spelled,
)
from .place import Place
from .text import group, indent, listed, piece, spaced

PROGRAM, QUERIES = "(* program *)\n", "(* queries *)\n"
CAMLP5 = "(* camlp5 *)\n"  # in each file that is for camlp5, and not for the ppx


@dataclass(slots=True)
class Structure:
    at: Place
    level: int = 0  # how many modules are around it
    exports: dict[str, Value | Module | None] = field(default_factory=dict)
    items: list[tuple[str, Value | None]] = field(default_factory=list)

    def add(self, text: str, *values: Value) -> None:
        self.items.append((text, values[-1] if values else None))
        self.export({value.name: value for value in values})

    def export(self, members: dict[str, Value | Module | None]) -> None:
        self.exports |= members
        self.at = self.at.bind(members)

    def text(self) -> str:
        lines = []
        for text, value in self.items:
            if value and not value.used and self.exports.get(value.name) is not value:
                text += ' [@@warning "-32"]'
            elif value and self.at.has("attributes", 0.4):
                text += self.at.pick([' [@@warning "-27"]', "\n(** A note. *)\n", " [@@note 1]"])
            lines.append(piece(f"{text}\n"))
        return "".join(lines)


def generate(seed: int, camlp5: bool = True) -> str:
    """The sibling if there is one, `PROGRAM`, the file, `QUERIES` and the client, with marks.

    Without `camlp5`, a seed that would use it gives a file for the ppx.
    """
    top = place.start(seed) if camlp5 else place.start(seed).without("camlp5")
    at, before = replace(top, features=top.features | {"fresh"}), ""
    mark = CAMLP5 if "camlp5" in at.features else ""
    if at.has("sibling"):
        sibling = _header(at)
        _fill(sibling, at.between(1, 2))
        at, before = at.bind({"Sibling": Module(sibling.exports)}), mark + sibling.text() + PROGRAM
    file = _header(at)
    if at.has("sibling", 0.5):
        file.add("open! Sibling")
        file.at = file.at.bind(sibling.exports)
    _fill(file, at.between(2, 3))
    if at.chance(0.3):
        wanted = _relations(file.at.paths)
        file.add(_query(file.at, at.pick(wanted), "inside") if wanted else "")
    return f"{before}{mark}{file.text()}{QUERIES}{_client(top, file)}"


def _header(at: Place) -> Structure:
    file = Structure(at.bind(library.OCANREN.members))
    file.add("open! OCanren")
    if at.chance(0.8):
        file.add("open! OCanren.Std")
        file.at = file.at.bind(library.OCANREN.members["Std"].members)
    for feature, declarations in data.DECLARATIONS.items():
        for declaration in declarations * at.has(feature):
            file.add(declaration)
    if at.has("effects", 0.6):
        _state(file)
    if at.has("supplies", 0.7):
        value = Value("gensym", function(UNIT, NAME))
        body = f'incr last; Printf.sprintf "g{at.serial()}_%d" last.contents'
        file.add(f"let gensym = let last = ref 0 in fun () -> {body}", value)
    return file


def _state(file: Structure) -> None:
    type = file.at.pick([COUNTER, CELL, TABLE])
    value = Value(f"{type.name}{file.at.serial()}", type)
    if type == TABLE:
        file.add("module Table = Hashtbl.Make (struct include Int let hash n = n end)")
        file.add(f"let {value.name} : unit Table.t = Table.create 8", value)
        file.add(f"let {value.name}_add n = Table.add {value.name} n ()")
    else:
        file.add(f"let {value.name} = ref 1", value)


def _fill(into: Structure, relations: int) -> None:
    """That many relations or modules of them, each perhaps after something else."""
    for _ in range(relations):
        at = into.at
        if at.chance(0.6 if at.has("shadowing") else 0.35):
            _helper(into)
        if at.has("shadowing", 0.5):
            _redefinition(into)
        if at.has("opens", 0.3):
            path = openable(into.at)
            into.add(f"open! {path.use()}")
            into.at = into.at.bind(path.target.members)
        if into.level == 0 and at.has("modules", 0.4):
            _module(into)
        elif into.level == 0 and at.has("functors", 0.4):
            _functor(into)
        elif at.chance(0.35):
            _recursive(into)
        else:
            _relation(into)


def _define(into: Structure, value: Value, at: Place, staged: bool = False) -> None:
    type = value.type
    if type.params and not staged:
        patterns, body = definition(at, type)
        into.add(spaced(f"let {value.name} {' '.join(patterns)} =", body), value)
        return
    body = (let if staged else expression)(at, type)
    if at.draw.may_raise:  # at start-up, an exception would end the whole executable
        calm = replace(at, features=frozenset(), depth=0)
        calm = calm.bind({name: None for name, it in at.scope.items() if _is_own(it)})
        body = group(f"try {body}", f"with _ -> {expression(calm, type)}")
    into.add(spaced(f"let {value.name} : {spelled(type, '')} =", body), value)


def _is_own(binding: Binding) -> bool:
    return any(isinstance(it.target, Value) and not it.target.library for it in binding.paths)


def _helper(into: Structure) -> None:
    at = replace(into.at, depth=2)
    type = at.pick([at.term_type(), INT, *[UNIT] * at.has("effects")])
    if type == UNIT or at.chance(0.6):
        type = signature(at, type)
    _define(into, Value(at.name(["make", "wrap", "limit", "base"]), type), at)


def _relation(into: Structure) -> None:
    at = replace(into.at, depth=into.at.pick([1, 2, 2]))
    value = Value(at.name(library.RELATIONS), signature(at))
    if at.has("generic", 0.4):
        at = replace(at, features=at.features | {"generic body"})
        value.type, value.generic = function(ANY, *signature(at).args), True
        patterns, body = definition(at, value.type)
        into.add(spaced(f"let {value.name} {' '.join(patterns)} =", body), value)
    else:
        _define(into, value, at, staged=at.has("costly", 0.5) or at.chance(0.1))


def _recursive(into: Structure) -> None:
    at = replace(into.at, depth=into.at.pick([0, 0, 1]))
    value, again = recursive(at, at.name(library.RELATIONS))
    # A literal is a format only where the function's type is known, and a later one's is not.
    if at.chance(0.8) or FORMAT in value.type.params:
        hidden = at.bind({value.name: None})
        text = goals.recursion(hidden, value.type, again, [value.name])
        into.add(f"let rec {value.name} {text}", value)
        return
    other = Value(f"back{at.serial()}", value.type)
    names, hidden = [value.name, other.name], at.bind({value.name: None})

    def onward(inner: Place, smaller: str) -> str:
        return group(other.name, *arguments(inner, other.type.params, smaller))

    one, two = (goals.recursion(hidden, value.type, call, names) for call in (onward, again))
    into.add(f"let rec {value.name} {one}\nand {other.name} {two}", value, other)


def _redefinition(into: Structure) -> None:
    """A function of the libraries under a misleading name, or its name with another meaning."""
    at = replace(into.at, depth=1)
    role = at.pick(list(library.ARITIES))
    args = ["first'", "second'"][: library.ARITIES[role]]
    if at.chance(0.4):
        operators = ["&&&", "|||", "=/=", "<=>"] if len(args) == 2 else ["!", "!<"]
        value, body = (
            Value(at.pick([*operators, *library.TAKEN[:8]]), role=role),
            at.call(role, faithful=True),
        )
        args = []
    else:
        value, body = Value(role, role=role, faithful=False), at.call(role, *args, faithful=True)
        if role == "%" and at.chance(0.5):
            body = at.call(role, args[0], body, faithful=True)
        elif role in ("===", "=/=", "call_fresh") and at.chance(0.6):
            body = at.call("conde", listed([body, body]), faithful=True)
        else:
            body = group(f"{data.printing(at.without('exceptions'), UNIT)};", body)
    if role == "call_fresh" and args and "Fresh" not in into.exports:
        # `fresh` expands to whatever `Fresh.one` is at its place.
        value.name = "one"
        own = f"let own {args[0]} = {body}"  # before the `include`, which hides `succ` and others
        into.add(f"module Fresh = struct {own} include OCanren.Fresh let one = own end")
        into.export({"Fresh": Module({**library.OCANREN.members["Fresh"].members, "one": value})})
        return
    name = f"( {value.name} )" if is_operator(value.name) else value.name
    into.add(spaced(f"let {' '.join([name, *args])} =", body), value)


def _inner(into: Structure, at: Place) -> Structure:
    inner = Structure(at, into.level + 1)
    _fill(inner, at.between(1, 2))
    return inner


def _struct(inner: Structure) -> str:
    return indent(f"struct\n{inner.text()}") + "end"


def _sig(values: list[Value]) -> str:
    lines = [f'val {it.name} : {spelled(it.type, "")} [@@warning "-32"]' for it in values]
    return spaced("sig", *lines, "end")


def _module(into: Structure) -> None:
    at, name = into.at, f"M{into.at.serial()}"
    inner, sealed = _inner(into, at), ""
    if at.chance(0.3):
        shown = [it for it in inner.exports.values() if isinstance(it, Value) and it.type]
        shown = [it for it in shown[:-1] if at.chance(0.6)] + shown[-1:]
        inner.exports, sealed = {it.name: it for it in shown}, f" : {_sig(shown)}"
        inner.items.insert(0, ('[@@@warning "-32"]', None))
    into.add(f"module {name}{sealed} = {_struct(inner)}")
    _offer(into, name, inner.exports)


def _offer(into: Structure, name: str, members: dict[str, Value | Module | None]) -> None:
    into.export({name: Module(members)})
    if into.at.chance(0.2) and "Fresh" not in members:
        into.add(f"include {name}")
        into.export(members)
    elif into.at.chance(0.4):
        into.add(f"open! {name}")
        into.at = into.at.bind(members)


def _functor(into: Structure) -> None:
    at, name = into.at, f"Make{into.at.serial()}"
    types = [at.pick([at.plain_type(), at.term_type()]), at.function_type()]
    needs = at.variables(types)
    inner = _inner(into, at.bind({"Arg": Module({it.name: it for it in needs})}))
    at.draw.may_raise |= at.has("exceptions")
    into.add(f"module {name} (Arg : {_sig(needs)}) = {_struct(inner)}")
    for _ in range(at.between(1, 2)):
        given, made = Structure(replace(into.at, depth=1), 1), f"M{at.serial()}"
        for need in needs:
            _define(given, Value(need.name, need.type), given.at)
        into.add(f"module {made} = {name} ({_struct(given)})")
        _offer(into, made, inner.exports)


def _relations(paths: list[Path]) -> list[Path]:
    values = [it for it in paths if isinstance(it.target, Value) and not it.target.library]
    return [it for it in values if it.target.type and it.target.type.result == GOAL]


def _query(at: Place, path: Path, label: str, endless: bool = False) -> str:
    """A call with unknown, partly known, aliased or constrained arguments."""
    params = instance(at, path.target).params
    if endless:
        params = tuple(replace(param, sized=False) for param in params)
    types = [replace(it, sized=False) for it in params if it.logic] or [at.term_type()]
    types += [it.params[0] for it in params if it.by_name]
    unknowns = [Value(f"v{at.serial()}", type, used=1) for type in types]
    at, spare = replace(at, depth=0).seeing(*unknowns), iter(unknowns)
    args = []
    for param in params:
        unknown = next(spare).name if param.logic else None
        bare = unknown and not param.sized and at.chance(0.9 if endless else 0.7)
        args += [unknown] if bare else arguments(replace(at, depth=int(param.sized)), [param])
    head = path.use()
    goal = group(head, *args)
    match at.pick(["once", "twice", "never", "staged", "constrained"], [6, 1, 0.5, 2, 1.5]):
        case "twice":
            goal = f"(let goal' = {goal} in OCanren.conde [goal'; goal'])"
        case "never":
            goal = f"(OCanren.conj OCanren.failure {goal})"
        case "staged" if len(args) > 1 and not any(param.label for param in params):
            calls = listed([f"rest' {args[-1]}"] * 2)
            goal = group(f"let rest' = {group(head, *args[:-1])} in", f"OCanren.conde {calls}")
        case "constrained":
            goal = group("OCanren.conj", piece(goals.relate(at, "=/="), "OCanren.success"), goal)
    names = [it.name for it in unknowns]
    goal = group(f"OCanren.conj (OCanren.unify all' (OCanren.inj ({', '.join(names)}, ())))", goal)
    for name in reversed(names):
        goal = f"(OCanren.call_fresh (fun {name} -> {goal}))"
    ask = "Probe.sample" if endless else "Probe.ask"
    return spaced(f'let () = {ask} "{label}"', f"(fun all' -> {goal})")


def _client(top: Place, file: Structure) -> str:
    """It passes the file only its own functions, as the optimizer cannot see this use."""
    at = replace(top, home="Program.").without("opens", "shadowing", "modules", "costly", "camlp5")
    at = at.bind(library.OCANREN.members).bind(library.OCANREN.members["Std"].members)
    exported = Binding("Program", Module(file.exports)).paths
    state = usable(at.bind({"Program": Module(file.exports)}), lambda it: True)
    relations = list({id(it.target): it for it in _relations(exported)}.values())
    lines = []
    for round in "123":
        for path in relations:
            lines.append(_query(at, path, f"{path.use()} {round}"))
        lines += [f"let () = {it.use()} := {round}" for it in state if it.target.type == CELL]
    for path in state:
        if total := _total(path.use(), path.target):
            lines.append(f"let () = Probe.total ({total})")
    if "commits" not in at.features:  # under a commitment, an endless search would never suspend
        for path in relations:
            if any(param.sized for param in path.target.type.params):
                lines.append(_query(at, path, f"{path.use()} endless", endless=True))
    return "open! OCanren\nopen! OCanren.Std\n" + "".join(piece(f"{line}\n") for line in lines)


def _total(path: str, value: Value) -> str | None:
    """What tells how often some state was touched."""
    totals: dict[Type, str] = {
        COUNTER: f"string_of_int {path}.contents",
        TABLE: f"string_of_int (Program.Table.length {path})",
    }
    return f"{path} ()" if value.name == "gensym" else totals.get(value.type)
