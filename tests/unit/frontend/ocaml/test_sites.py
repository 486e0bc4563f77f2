"""Where native code takes over, and what stays the user's OCaml."""

import pytest

from ocanren_pd.frontend.ocaml.evaluate.environment import Env
from ocanren_pd.frontend.ocaml.sites.observers import is_blind
from ocanren_pd.frontend.ocaml.sites.positions import positions_in
from tests.unit.backend.native.plans import places, read

# `slot0 leaf y` evaluates a leaf that mentions `y`, and `run leaf` runs the goal that it gave.
SITES = {
    "a pure relation is compiled once, and its body calls that": (
        "let r x = conde [ x === !!1; fresh y (x === some y) ]",
        ["site: r x"],
    ),
    "a lone call of a compiled relation needs no site": (
        "let one x = x === !!1\nlet r = [ fun x -> one x ]",
        [],
    ),
    "a goal that is only named is taken when the site is built": (
        "let r g x = g &&& (x === !!1)",
        ["site: run leaf & x == 1", "  built: g"],
    ),
    "so is a term that has no effect and none of the site's variables": (
        "let r k x = fresh y (x === !!(k + 1) % y)",
        ["site: fresh y. delay (x == leaf :: y)", "  built: !!(k + 1)"],
    ),
    "a call that may have an effect is made at the start of its region": (
        "let r g x = fresh y (x === y) (g y)",
        ["site: fresh y. delay (slot0! leaf y & (x == y & run leaf))", "  slot0: g y"],
    ),
    "the effects of a region come from right to left": (
        "let r f g x = fresh () (x === !!1) (f ()) (g ())",
        [
            "site: delay (slot0! leaf & slot1! leaf & (x == 1 & run leaf & run leaf))",
            "  slot0: g ()",
            "  slot1: f ()",
        ],
    ),
    "an effect under a delay waits for it": (
        "let r x = x === !!(Random.int 2) &&& defer (x =/= !!(Random.int 3))",
        [
            "site: x == leaf & delay (slot0! leaf & x =/= leaf)",
            "  built: !!(Random.int 2)",
            "  slot0: !!(Random.int 3)",
        ],
    ),
    "each branch of plain OCaml is a site": (
        "let rec r k x = if k = 0 then x === Nat.o else fresh y (x === Nat.s y) (r (k - 1) y)",
        [
            "site: x == 0",
            "site: fresh y. delay (slot0! leaf y & (x == S y & run leaf))",
            "  slot0: r (k - 1) y",
        ],
    ),
    "a leaf has places of its own": (
        "let r k x = fresh y (x === y) (if k then y === !!1 else failure)",
        [
            "site: fresh y. delay (slot0! leaf y & (x == y & run leaf))",
            "  slot0: if k then y === !!1 else failure",
            "    site: y == 1",
            "    replace: failure",
        ],
    ),
    "the combinators of a fold are replaced": (
        "let r xs q = Stdlib.List.(fold_left ( ||| ) failure (map (fun x -> q === x) xs))",
        ["replace: disj", "replace: failure", "site: q == x"],
    ),
    "a parameter hides a combinator": ("let r ( === ) x = x === 1", []),
    "a table is left": (
        "let r g = Tabling.(tabled one) g",
        ["left: Tabling.tabled works on OCanren's own state"],
    ),
    "the line of a leaf is pinned": (
        "let r x = x === !!__LINE__",
        ["site: x == leaf", "  built: !!__LINE__", "    position: __LINE__"],
    ),
    "a name of the user's is no position": (
        "let __POS__ = 1\nlet r __LINE__ = [ __POS__; __LINE__; f __LOC__ ]",
        ["position: __LOC__"],
    ),
    "the text of a labelled query is not touched": (
        "let r = REPR (fun q -> q === !!1)",
        ["labelled: REPR (fun q -> q === !!1)"],
    ),
}


@pytest.mark.parametrize("case", SITES)
def test_sites_and_their_leaves(case):
    text, expected = SITES[case]
    assert places(text) == expected


@pytest.mark.parametrize(
    ("goal", "shown"),
    [("f ((__LOC__))", "((__LOC__))"), ("ocanren { f !(__LOC__) }", "__LOC__")],
)
def test_a_position_has_its_parentheses_but_not_those_of_a_quotation(goal, shown):
    line = f"let r f = {goal}"
    item = read(line).items[-1]
    (found,) = positions_in(item.values[0], Env(item.scope))
    assert line[found.location.start : found.location.end] == shown


@pytest.mark.parametrize(
    ("handler", "blind_to"),
    [
        ("fun _ -> g", "Var Value"),
        ("fun terms -> g", "Var Value"),
        ("fun terms -> f terms", ""),
        ("f", ""),
        ("function Var _ :: _ -> g | _ -> h", "Var Value"),
        ("function Var (_, _) :: _ -> g | Value v :: _ -> f v | [] -> h", "Var"),
        ("function Var (index, _) :: _ -> f index | _ -> h", "Value"),
        ("function Var (_, []) :: _ -> g | _ -> h", "Value"),
        ("function [ Var _ ] -> g | _ -> h", "Value"),  # disequalities may add to the list
        ("function Var _ :: rest -> f rest | _ -> h", "Value"),
        ("function Value 0 :: _ -> g | _ -> h", "Var"),
        ("function Value _ :: _ when flag () -> g | _ -> h", "Var"),
        ("function (Value 0 :: _ | Value 1 :: _) -> g | _ -> h", "Var"),
        ("function (Var _ as v) :: _ -> f v | _ -> h", ""),
        ("fun terms -> match terms with Var _ :: _ -> g | _ -> h", "Var Value"),
        ("fun terms -> match terms with Var _ :: _ -> f terms | _ -> h", ""),
        ("fun terms -> match f terms with Var _ :: _ -> g | _ -> h", ""),
        ("fun (_ :: _ as terms) -> g", ""),
        ("fun terms -> [%trace terms]", ""),
        ("fun terms -> (object method it = f terms end)#it", ""),
        ("fun terms -> match terms with Var _ :: _ -> [%trace terms] | _ -> h", ""),
    ],
)
def test_what_a_handler_of_debug_var_cannot_see(handler, blind_to):
    (value,) = read(f"let it = {handler}").items[-1].values
    assert [it for it in ("Var", "Value") if is_blind(value, it)] == blind_to.split()


@pytest.mark.parametrize(
    ("call", "version"),
    [
        ("debug_var x reify (function Var _ :: _ -> g | _ -> g)", "debug_var_blind"),
        ("debug_var x reify (function [ Var (0, _) ] -> g | _ -> g)", "debug_var_blind_value"),
        ("debug_var x reify f", "debug_var"),
        ("debug_var x reify", "debug_var"),
        ("structural x (List.reify reify) f", "structural_pure"),
        ("structural x (List.reify g) f", "structural"),
        ("structural x (fun env t -> f (); reify env t) g", "structural"),
    ],
)
def test_an_observer_gets_the_cheapest_version_that_its_arguments_allow(call, version):
    assert places(f"let r f g x = {call}") == [f"replace: {version}"]
