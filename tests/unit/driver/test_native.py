"""What the report says of the goals that stay OCanren, and how much is written for the others."""

import pytest

from tests.support.runtime import FLAGS
from tests.support.snippets import PRELUDE, specialized

TESTER = "[%tester run_r reify show 1 (fun q -> q === !!1)]"


def reasons(text, **options):
    entries = specialized(PRELUDE + text, **(options or FLAGS["--keep-order"]))[1]
    return [entry.not_native for entry in entries.values()]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (f"let () = {TESTER}", "an extension"),
        (f"let () = print_newline (); {TESTER}", "an extension"),
        (f"let () = if true then {TESTER}", "an extension"),
        (f"let () = try {TESTER} with Exit -> ()", "an extension"),
        (f"let () = try () with Exit -> {TESTER}", "an extension"),
        (f"let () = for _ = 1 to 2 do {TESTER} done", "an extension"),
        ("let%test _ = holds (fun q -> q === !!1)", "an extension"),
        ("class c = object method r q = q === !!1 end", "a class"),
        ("class c = let r q = q === !!1 in object method r = r end", "a class"),
    ],
)
def test_a_goal_that_is_left_is_listed_with_what_encloses_it(text, place):
    (reason,) = reasons(text)
    assert reason.endswith(f"it is inside {place}")


def test_a_class_with_no_goal_is_not_listed():
    assert reasons("class c = object method size = 1 end") == []


def test_an_extension_does_not_hold_back_the_goal_before_it():
    output, _ = specialized(
        f"{PRELUDE}let () = ask (fun q -> q =/= !!2); {TESTER}", keep_order=True
    )
    assert output.count("Ocanren_pd.declines") == 1 and TESTER in output


@pytest.mark.parametrize("flag", FLAGS)
def test_a_file_that_traces_disequalities_is_left_as_it_is(flag):
    text = "let rec r x = x =/= !!1 ||| defer (r x)\nlet traced x = r x &&& trace_diseq\n"
    assert specialized(PRELUDE + text, **FLAGS[flag])[0] == PRELUDE + text
    assert ["trace_diseq" in it for it in reasons(text, **FLAGS[flag])] == [True, True]
    assert not any(reasons(text.replace("trace_diseq", "success (* trace_diseq *)")))


def test_a_chain_of_choices_takes_space_in_proportion():
    def size(count):
        chain = " ||| ".join(f"(x === !!{i})" for i in range(count))
        return len(specialized(f"{PRELUDE}let r x = {chain}", keep_order=True)[0])

    small, medium, large = map(size, (100, 200, 300))
    assert large - medium < 1.1 * (medium - small)
