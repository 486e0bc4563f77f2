"""The native compiler's analyses, as text. `plans.py` has the notation."""

import pytest

from ocanren_pd.analysis.modes import Moded
from ocanren_pd.analysis.storing import stored_parameters
from ocanren_pd.backend.native.diving import DivePlan, Root
from tests.unit.backend.native.plans import plan_text, translated

LISTS = """
let rec appendo xs ys zs =
  conde
    [ xs === nil () &&& (ys === zs)
    ; fresh (h t r) (xs === h % t) (zs === h % r) (appendo t ys r) ]
let rec membero x xs = fresh (h t) (xs === h % t) (conde [ x === h; membero x t ])
let rec lookupo k ps v =
  fresh (a b t) (ps === pair a b % t) (conde [ a === k &&& (v === b); a =/= k &&& lookupo k t v ])
"""


def planned(text, mode, name="r"):
    program, relations = translated(text)
    directed = DivePlan(program, [Root(relations[name], (mode,))])
    return directed.modes.plans[directed.versions[Moded(relations[name], mode)]]


@pytest.mark.parametrize(
    ("body", "mode", "steps"),
    [
        ("fresh z (x === z) (z === y)", "io", "!, give x"),
        ("fresh z (x === some z) (y === z)", "io", "?x is Some y, !, give y"),
        ("fresh z (x === some z) (y === z)", "oi", "let x = Some y, !, give x"),
        ("fresh z (x === some z) (y === z)", "??", "x is Some y, !"),
        ("fresh z (x === pair y z)", "oi", "new z, let x = (y, z), !, give x"),
        ("pair x y === pair !!1 !!2", "ii", "?x is 1, ?y is 2, !"),
        ("x === !!1 &&& (y =/= !!2)", "?i", "?y =/= 2, x is 1, !"),
        ("x =/= y &&& (x === !!1)", "oi", "?1 =/= y, !, give 1"),
        ("x === y", "ii", "?x == y, !"),
        ("x === none () &&& (x === some y)", "oi", None),
        ("x === some x &&& (y === y)", "oi", None),
    ],
)
def test_unifications_become_steps(body, mode, steps):
    assert plan_text(planned(f"let r x y = {body}", mode)) == ([steps] if steps else [])


@pytest.mark.parametrize(
    ("mode", "branches"),
    [
        (
            "iio",
            [
                "?xs is [], !, give ys",
                "?xs is h :: t, !, appendo_iio t ys -> r, let zs = h :: r, give zs",
            ],
        ),
        (
            "ooi",
            [
                "give [], give zs",
                "?zs is h :: r, !, appendo_ooi r -> t ys, let xs = h :: t, give xs, give ys",
            ],
        ),
        ("i_i", ["?xs is [], !", "?xs is h :: t, ?zs is h :: r, !, appendo_i_i t r"]),
        ("???", ["xs is [], ys == zs", "xs is h :: t, zs is h :: r, !, appendo_??? t ys r"]),
    ],
)
def test_the_plans_of_appendo(mode, branches):
    assert plan_text(planned(LISTS, mode, "appendo")) == branches


@pytest.mark.parametrize(
    ("name", "mode", "is_function", "ground"),
    [
        ("appendo", "iio", True, (True,)),
        ("appendo", "ooi", False, (True, True)),
        ("appendo", "ioo", False, (False, False)),
        ("membero", "ii", False, ()),  # it answers once for each occurrence
        ("lookupo", "iio", True, (True,)),
        ("lookupo", "oio", False, (False, True)),  # its key is in a disequality first
    ],
)
def test_functions_and_ground_results(name, mode, is_function, ground):
    plan = planned(LISTS, mode, name)
    assert (plan.function, plan.ground) == (is_function, ground)


@pytest.mark.parametrize(
    ("branches", "mode", "commits"),
    [
        ("x === !!1; x === !!2; x === !!3", "ii", "!!!"),
        ("x === !!1; x === !!2; x === !!1", "ii", "-!!"),
        ("x === !!1; x === !!2", "?i", "-!"),
        ("x === !!1; y === !!2", "ii", "-!"),
        ("x === !!1; x === !!2; success", "ii", "--!"),
        ("x === y; x =/= y", "ii", "!!"),
        ("x === y; x =/= y", "?i", "-!"),
        ("x =/= !!1; x =/= !!2", "ii", "-!"),
        ("x === some !!1; x === some !!2", "ii", "!!"),
        ("x === some !!1; fresh z (x === some z)", "ii", "-!"),
        ("fresh z (x === some z); wc (fun z -> x =/= some z)", "ii", "!!"),
        ("fresh z (x === pair z !!1); fresh z (x === pair !!2 z)", "ii", "-!"),
    ],
)
def test_a_branch_commits_if_it_excludes_the_later_ones(branches, mode, commits):
    plan = planned(f"let r x y = conde [ {branches} ]", mode)
    assert "".join("!" if it.commits else "-" for it in plan.branches) == commits


@pytest.mark.parametrize(
    ("body", "stored"),
    [
        ("fresh (a b) (x === some a) (y === b) (y =/= a); failure", ""),
        ("x === y; failure", "x y"),
        ("x =/= y; failure", "x y"),
        ("x === some y; failure", "y"),
        ("x =/= pair x y; failure", "x y"),
        ("appendo x y y; failure", "y"),
        ("appendo (!<x) y y; failure", "x y"),
        ("wrapo x y; failure", "x"),
        ("x === some y; defer (r y x)", "x y"),
    ],
)
def test_a_parameter_is_stored_if_it_may_go_into_a_term_or_meet_a_wildcard(body, stored):
    wrap = "let wrapo a b = conde [ b === some a; b === none () ]"
    program, relations = translated(f"{LISTS}{wrap}\nlet rec r x y = conde [ {body} ]")
    found = stored_parameters(program)
    assert [it for at, it in enumerate("xy") if (relations["r"], at) in found] == stored.split()
