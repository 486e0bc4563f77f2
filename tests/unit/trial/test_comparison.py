"""What counts as the same output, given the original's runs."""

import re

import pytest

from ocanren_pd.trial.comparison import Expectation, Output
from ocanren_pd.trial.process import Run

SAME, UNKNOWN, REORDERED, DIFFERENT = list(Output)[:4]


def ran(out, err="", status=0):
    return Run(status, out.replace("|", "\n").encode(), err.replace("|", "\n").encode(), 1.0, 1.0)


def judged(originals, run, ignored=()):
    return Expectation(originals, [re.compile(it) for it in ignored]).judge(run)


@pytest.mark.parametrize(
    ("first", "second", "level", "expected"),
    [
        ("a|b|", "a|b|", "a|b|", SAME),
        ("a|b|", "a|b|", "b|a|", REORDERED),
        ("a|b|", "a|b|", "a|b", DIFFERENT),
        ("a|a|b|", "a|a|b|", "a|b|b|", DIFFERENT),
        ("a|", "a|", "a|b|", DIFFERENT),
        ("x=1.5|", "x=1.5|", "x=2.5|", DIFFERENT),
        # One time that varies shows that the others are times too.
        ("load 0.2|solve  9.1|", "load 0.2|solve 10.3|", "load 0.1|solve  0.4|", SAME),
        ("7 in 30 ms|", "7 in 31 ms|", "7 in 2 ms|", SAME),
        ("7 in 30 ms|", "7 in 31 ms|", "8 in 2 ms|", DIFFERENT),
        ("q=_.10 0.5|", "q=_.10 0.6|", "q=_.11 0.1|", DIFFERENT),
        ("a|b|1.0s|", "a|b|1.1s|", "b|a|0.1s|", REORDERED),
        ("id ab12 is 7|z|", "id ab92 is 7|z|", "id ff00 is 7|z|", SAME),
        ("id ab12 is 7|z|", "id ab92 is 7|z|", "id ff00 is 8|z|", DIFFERENT),
        ("id 1|y|z|", "id 2|y|z|", "id 3|z|y|", REORDERED),
        ("a|b|", "b|a|", "b|a|", SAME),
        ("a|b|", "b|a|", "a|c|", DIFFERENT),
        ("a|tick|b|", "a|b|", "a|tick|tick|b|", SAME),
        ("a|tick|b|", "a|b|", "b|a|", REORDERED),
        ("a|tick|b|", "a|b|", "a|tick|", DIFFERENT),
        ("4711|", "815|", "42|", UNKNOWN),
        ("0.53|", "0.54|", "0.01|", UNKNOWN),
    ],
)
def test_verdicts(first, second, level, expected):
    assert judged([ran(first), ran(second)], ran(level)).output is expected


def test_what_varies_on_one_stream_excuses_nothing_on_the_other():
    originals = [ran("x=1.5|", "0.51|"), ran("x=1.5|", "0.52|")]
    assert judged(originals, ran("x=1.5|", "0.01|")).output is SAME
    assert judged(originals, ran("x=2.5|", "0.01|")).output is DIFFERENT
    [variation] = Expectation(originals, []).variations
    assert variation.startswith("on standard error, times")


def test_the_exit_status_counts():
    failing = [ran("a|", status=3)] * 2
    assert judged(failing, ran("a|", status=3)).output is SAME
    verdict = judged(failing, ran("a|", "boom|", status=-11))
    assert verdict == (DIFFERENT, "it ends with signal 11, not exit status 3\n  boom")
    assert judged([ran("a|"), failing[0]], ran("a|")).output is UNKNOWN


def test_the_first_difference_is_shown_even_far_into_a_line():
    start = "x" * 500
    verdict = judged([ran(f"a|{start} old|")] * 2, ran(f"a|{start} new|"))
    assert re.fullmatch(r"line 2 of standard output was\n  …x+ old\n.*\n  …x+ new", verdict.detail)


def test_dunes_progress_and_what_is_ignored_do_not_count():
    originals = [ran("7 at 12:00|", "Done: 3/9 (jobs: 1)\r                   \rok|")] * 2
    level = ran("7 at 12:01|", "Done: 55% (5/9, 4 left) (jobs: 0)\rok|")
    assert judged(originals, level).output is DIFFERENT
    assert judged(originals, level, [r"\d+:\d+"]).output is SAME
