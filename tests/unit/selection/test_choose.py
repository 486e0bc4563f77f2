"""`auto` takes the candidate that wins on sample queries, and else keeps the original."""

from ocanren_pd.interpreter.samples import samples
from ocanren_pd.selection.candidates import OCANREN
from ocanren_pd.selection.judge import Judge
from tests.support.snippets import PRELUDE, fixture, goal, selected, specialized


def test_fusion_is_chosen_and_its_gain_is_reported():
    _, entries = specialized(fixture("paper/double_appendo"))
    assert entries["double_appendo"].strategy == "cpd"
    assert entries["double_appendo"].predicted_gain > 1.5


def test_with_nothing_to_gain_the_file_stays():
    program = PRELUDE + "let bit x = conde [ x === !!0; x === !!1 ]\n"
    text, entries = specialized(program)
    assert text == program
    assert entries["bit"].reason == "no candidate is clearly faster"


def test_a_candidate_that_is_slower_in_one_direction_is_refused():
    """ConsPD branches on the connective, and then evaluates the subformulas in each branch."""
    original = goal(fixture("paper/evalo_last_plain"), "sat")
    judge = Judge(original, [], original)
    assert judge.gain(OCANREN.lowered(selected(original, "conspd"))) is None
    assert judge.gain(OCANREN.lowered(selected(original, "cpd"))) > 1.2


def test_a_given_sample_decides():
    program = fixture("paper/double_appendo")
    gains = [
        specialized(program, samples=[sample])[1]["double_appendo"].predicted_gain
        for sample in (
            "double_appendo (nat_list [0]) (nil ()) (nil ()) r",
            "double_appendo (nat_list (Stdlib.List.init 100 (fun _ -> 0))) (nil ()) (nil ()) r",
        )
    ]
    assert gains[1] > 1.5 * gains[0]


def test_samples_cover_every_direction_and_some_fail():
    appendo = goal(PRELUDE, "List.appendo")
    made = samples(*appendo, answers=3, every=True)
    assert len({tuple(arg.ground for arg in sample) for sample in made}) == 8
    judge = Judge(appendo, [], appendo)
    assert any(it.run.finished and not it.run.answers for it in judge.baselines)


def test_a_query_is_reordered_beside_a_call_by_name():
    text = fixture("directions/reverse") + """let opaque q = q =/= nil () [@@ocanren_pd.skip]
let _ = run q (fun q -> reverso q (!!1 %< !!2) &&& opaque q) ignore"""
    assert "reordered" in specialized(text, strategy="conspd")[1]["query of reverso"].reason
