"""The part of OCanren and of OCaml's library that random files use, and the names they define."""

from .model import (
    BOOL,
    BOOL_TERM,
    FLOAT,
    GOAL,
    INT,
    INT_TERM,
    INTS,
    NAT,
    Module,
    Type,
    Value,
    function,
    sized,
)

VARIABLES = ["x", "y", "z", "a", "b", "n", "k", "xs", "acc", "item"]
RELATIONS = ["stepo", "patho", "linko", "picko", "walko", "checko", "fillo", "spano"]
# Each is a name in some module below. A module lists those that it has, or may have, as unknown.
TAKEN = (  # noqa: SIM905
    "conj disj conde unify success failure inj lift q nil cons pair some none nat list o s "
    "succ one zero max min abs find length ground appendo membero addo"
).split()

# The roles that a file may redefine, with their arities.
ARITIES = {
    **dict.fromkeys(["===", "=/=", "&&&", "|||", "%", "pair"], 2),
    **dict.fromkeys(["conde", "?&", "delay", "call_fresh", "!!", "some", "nil", "s"], 1),
}


def _module(roles: str, unknown: str, **typed: Type | Module) -> Module:
    """`roles` has words like `conj:&&&`: a name, and its role if that is another."""
    members: dict[str, Value | Module | None] = dict.fromkeys(unknown.split())
    for word in roles.split():
        name, _, role = word.partition(":")
        members[name] = Value(name, role=role or name, library=True)
    for name, it in typed.items():
        members[name] = it if isinstance(it, Module) else Value(name, it, library=True)
    return Module(members)


def _numbers(of: Type) -> dict[str, Type]:
    return {"max": function(of, of, of), "min": function(of, of, of), "abs": function(of, of)}


_LIST = _module(
    "% %< !< nil cons:%",
    "ground find length inj list map fold_left init",
    appendo=function(sized(INTS), INTS, INTS, GOAL),
    membero=function(sized(INTS), INT_TERM, GOAL),
    lengtho=function(sized(INTS), NAT, GOAL),
    caro=function(INTS, INT_TERM, GOAL),
    tlo=function(INTS, INTS, GOAL),
    mapo=function(function(INT_TERM, INT_TERM, GOAL), sized(INTS), INTS, GOAL),
)
_NAT = _module(
    "s succ:s o zero:o",
    "ground inj nat of_int to_int + * <= >= < > =",
    one=sized(NAT),
    addo=function(sized(NAT), NAT, NAT, GOAL),
    leo=function(sized(NAT), NAT, BOOL_TERM, GOAL),
)
_STD = _module(
    "% %< !< nil pair some none nat list",
    "",
    eqo=function(INT_TERM, INT_TERM, BOOL_TERM, GOAL),
    List=_LIST,
    Nat=_NAT,
    Bool=_module("", "ground inj", noto=function(BOOL_TERM, BOOL_TERM, GOAL)),
)
OCANREN = _module(
    "=== unify:=== =/= diseq:=/= &&& conj:&&& ||| disj:||| conde ?|:conde ?& success failure "
    "delay call_fresh !! inj:!! only_head condo2 debug_var structural wc",
    "succ one q",
    Fresh=_module("one:call_fresh two:two", "succ zero q"),
    Std=_STD,
)
STDLIB = _module(
    "+ - * / mod land <= =",
    "",
    succ=function(INT, INT),
    **{"not": function(BOOL, BOOL)},
    **_numbers(INT),
    List=_module("map fold_left init find length", "cons"),
    Int=_module("", "", succ=function(INT, INT), one=INT, zero=INT, **_numbers(INT)),
    Float=_module(
        "",
        "succ zero",
        one=FLOAT,
        of_int=function(INT, FLOAT),
        to_int=function(FLOAT, INT),
        **_numbers(FLOAT),
    ),
)
