"""Unification, embedding, generalization, normal form and the call graph."""

import pytest

from ocanren_pd.core.embedding import embeds
from ocanren_pd.core.generalization import msg
from ocanren_pd.core.goals import Diseq, Unify
from ocanren_pd.core.graphs import components, reaching
from ocanren_pd.core.normal import normalize
from ocanren_pd.core.terms import Con, Opaque, Symbol, Var, logic_list, logic_nat, replace
from ocanren_pd.core.unify import TooLarge, Unifier, decide
from tests.support.snippets import fixture, goal

x, y, z = Var("x"), Var("y"), Var("z")


def con(name, *args):
    return Con(Symbol(name), args)


def opaque(*args):
    return Opaque(Symbol("code"), args)


A, B = con("A"), con("B")


def test_unification_follows_chains():
    unifier = Unifier()
    assert unifier.unify(con("F", x, y, x), con("F", y, z, A))
    assert [unifier.resolve(it) for it in (x, y, z)] == [A, A, A]


@pytest.mark.parametrize(
    "left, right", [(A, B), (x, con("F", x)), (con("F", x, y), con("F", con("G", y), con("G", x)))]
)
def test_clashes_and_cycles_fail(left, right):
    assert not Unifier().unify(left, right)


def test_one_constructor_has_many_spellings():
    other = Con(Symbol("A", "through a function"))
    assert other != A
    assert Unifier().unify(other, A)


@pytest.mark.parametrize(
    "left, right", [(opaque(A), opaque(B)), (opaque(), A), (x, opaque(x)), (x, con("F", opaque(x)))]
)
def test_an_equation_with_an_opaque_term_is_left_to_the_program(left, right):
    unifier = Unifier()
    assert unifier.unify(left, right)
    assert (unifier.bindings, unifier.deferred) == ({}, [Unify(left, right)])


def test_a_term_that_doubles_is_refused():
    chain, unifier = [Var("v") for _ in range(60)], Unifier()
    for var, part in zip(chain, chain[1:], strict=False):
        assert unifier.unify(var, con("F", part, part))
    with pytest.raises(TooLarge):
        unifier.resolve(chain[0])


@pytest.mark.parametrize(
    "left, right, verdict",
    [
        (A, B, True),
        (x, con("F", x), True),
        (con("F", x), con("F", x), False),
        (con("F", x, A), con("F", B, A), Diseq(x, B)),
        (con("F", x, y), con("F", A, B), Diseq(con("F", x, y), con("F", A, B))),
        (opaque(), opaque(A), Diseq(opaque(), opaque(A))),
    ],
)
def test_disequalities_are_decided_where_they_can_be(left, right, verdict):
    assert decide(Diseq(left, right)) == verdict


@pytest.mark.parametrize(
    "small, large, expected",
    [
        (x, y, True),
        (x, A, False),
        (A, x, False),
        (x, con("F", A, y), True),
        (logic_nat(1), logic_nat(3), True),
        (logic_nat(3), logic_nat(1), False),
        (con("F", A, B), con("G", con("F", con("G", A), B)), True),
        (con("F", A, B), con("F", B, A), False),
    ],
)
def test_embedding(small, large, expected):
    assert embeds(small, large) is expected


def test_nothing_is_struck_out_of_a_known_constant():
    short, long = logic_list([B]), logic_list([A, B])
    assert embeds(short, long)
    assert not embeds(short, long, {short, long})
    assert embeds(short, logic_list([x], short), {short, long})


def test_generalization_keeps_what_is_common_and_what_is_shared():
    rights = [con("F", con("G", y), A), con("G", y), z]
    (first, second, third), instance = msg([con("F", x, A), x, x], rights)
    assert first == con("F", second, A) and third is not second
    assert [replace(it, instance) for it in (first, second, third)] == rights


def test_the_normal_form_is_no_larger_than_the_program():
    program, _ = goal(fixture("programs/wide"), "bits")
    assert sum(len(it.clauses) for it in normalize(program).values()) == 1 + 24 * 2


def test_components_come_callees_first():
    graph = {"a": ["b", "d"], "b": ["c"], "c": ["b", "d"], "d": [], "e": ["e"]}
    assert components(graph) == [["d"], ["b", "c"], ["a"], ["e"]]
    assert reaching(graph, {"c"}) == {"a", "b", "c"}
