"""What is proved of a relation in a direction, and the order that its calls get."""

import pytest

from ocanren_pd.analysis.knowledge import Direction
from ocanren_pd.analysis.late_tests import tests_late as is_tested_late
from ocanren_pd.analysis.ordering import Ordering
from ocanren_pd.analysis.sizes import Bound, Sizes
from ocanren_pd.analysis.structure import Structure
from ocanren_pd.analysis.termination import Termination
from ocanren_pd.core.notation import show_program
from ocanren_pd.passes.reorder import reorder
from tests.support.snippets import PRELUDE, fixture, goal

MORE = f"""{PRELUDE}
let rec addo x y z =
  conde [ x === Nat.zero &&& (y === z)
        ; fresh (a c) (x === Nat.succ a) (z === Nat.succ c) (addo a y c) ]
let rec acko m n r =
  conde [ m === Nat.zero &&& (r === Nat.succ n)
        ; fresh a (m === Nat.succ a) (n === Nat.zero) (acko a Nat.one r)
        ; fresh (a b c) (m === Nat.succ a) (n === Nat.succ b) (acko m b c) (acko a c r) ]
let rec zipo xs ys r =
  conde [ xs === nil () &&& (r === ys); fresh (h t u) (xs === h % t) (r === h % u) (zipo ys t u) ]
let rec spino x y = conde [ x === y; fresh a (x === Nat.succ a) (spino y (Nat.succ a)) ]
let rec collatzo n = conde [ n === Nat.one; fresh m (addo n n m) (collatzo m) ]
let bito x = conde [ x === !!0; x === !!1 ]
let unproved n x = collatzo n &&& bito x
let tested x y z = fresh a (addo a y z) (addo x x y)
"""


def analysed(source, name, known, analysis=Ordering):
    text = MORE if source is None else fixture(f"directions/{source}")
    program, entry = goal(text, name)
    return analysis(Structure(program)), Direction(entry.body.relation, known)


def orders(ordering, direction):
    calls = [[it.direction for it in steps] for _, steps in ordering.schedules(direction)]
    return [" ".join(f"{it.relation.name}:{it.known}" for it in own) for own in calls if own[1:]]


@pytest.mark.parametrize(
    ("source", "name", "known", "written", "reordered"),
    [
        ("reverse", "reverso", "i?", True, True),
        ("reverse", "reverso", "?i", False, True),  # needs the sizes of appendo's arguments
        ("reverse", "reverso", "?r", False, True),  # a list of known length
        ("reverse", "reverso", "??", False, False),
        ("permutations", "sorto", "?i", False, True),
        ("printer", "sumo", "?i", False, True),  # mutual recursion
        ("divide", "mulo", "?ii", False, False),  # endless if the divisor is zero
        (None, "acko", "ii?", True, True),  # two arguments, one after the other
        (None, "zipo", "ii?", True, True),  # arguments that change places
        (None, "zipo", "???", False, False),
        (None, "spino", "ii", False, False),
        (None, "collatzo", "i", False, False),
    ],
)
def test_what_finishes(source, name, known, written, reordered):
    for analysis, expected in ((Termination, written), (Ordering, reordered)):
        proofs, direction = analysed(source, name, known, analysis)
        assert proofs.finishes(direction) == expected


@pytest.mark.parametrize(
    ("source", "name", "known", "expected"),
    [
        ("reverse", "reverso", "i?", "reverso:i? appendo:ii?"),
        ("reverse", "reverso", "?i", "appendo:?ri reverso:?i"),
        ("divide", "mulo", "?ii", "addo:i?i mulo:?ii"),
        ("divide", "mulo", "iii", "mulo:ii? addo:iii"),
        ("permutations", "sorto", "?i", "inserto:??i sorto:?i"),
        (None, "tested", "i?i", "addo:ii? addo:?ii"),  # a function that narrows a search
        (None, "unproved", "i?", "collatzo:i bito:?"),  # a choice would only repeat the call
        ("logarithm", "powo", "i?i", "mulo:i?i powo:i??"),  # the base may be zero
    ],
)
def test_the_order(source, name, known, expected):
    assert orders(*analysed(source, name, known)) == [expected]


def test_only_a_bold_order_moves_a_call_without_a_proof():
    text = fixture("directions/divide") + "let r n z = fresh (a b) (addo a a b) (mulo b n z)"
    program, entry = goal(text, "r")
    direction = Direction(entry.body.relation, "ii")
    found = [orders(Ordering(Structure(program), bold=it), direction) for it in (False, True)]
    assert found == [["addo:??? mulo:iii"], ["mulo:?ii addo:??i"]]


def test_the_sizes_of_an_insertion():
    ordering, (relation, _) = analysed("permutations", "inserto", "???")
    bounds = Sizes(ordering.structure, whole_terms=True).bounds(relation)
    assert Bound((0, 1), 1, 2) in bounds and all(it.whole == 2 for it in bounds)


@pytest.mark.parametrize(
    ("source", "name", "known", "late"),
    [
        ("generate_and_test", "sorto", "i?", True),
        ("generate_and_test", "permo", "i?", False),
        ("traversals", "traversalso", "?ii", True),
        ("reverse", "reverso", "?i", False),
    ],
)
def test_a_test_that_follows_its_generator(source, name, known, late):
    assert is_tested_late(*analysed(source, name, known)) == late


def test_directions_with_one_order_share_a_version():
    ordering, (relation, _) = analysed("reverse", "reverso", "?i")
    ground, rigid, forward = (Direction(relation, it) for it in ("?i", "?r", "i?"))
    program, versions = reorder(ordering, [ground, rigid, forward])
    assert versions[ground] is versions[rigid] and versions[forward] is relation
    assert show_program({relation: program[versions[ground]]}).endswith(
        "(fresh h t r. a == h :: t & appendo r [h] b & reverso t r)"
    )
