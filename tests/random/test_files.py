"""A quick batch of random files, from source to executable. docs/testing.md has the long run."""

from collections import Counter

import pytest

from tests.random.files.batch import Compiler
from tests.random.files.check import check_seeds, options_of


@pytest.mark.parametrize(
    ("seeds", "levels"),
    [
        (range(30), ["--strategy conspd", "--strategy auto"]),
        (range(15), ["--keep-order"]),
        (range(15, 30), ["--native"]),
        pytest.param(range(30, 130), ["--keep-order", "--native"], marks=pytest.mark.long),
    ],
    ids=["specialized", "keep-order", "native", "more"],
)
def test_random_files_do_the_same_after_optimizing(toolchain, seeds, levels):
    verdicts = check_seeds(seeds, {it: options_of(it) for it in levels}, Compiler(toolchain))
    outcomes = zip(seeds, (it.unusable or it.faults for it in verdicts), strict=True)
    assert {seed: wrong for seed, wrong in outcomes if wrong} == {}
    # Leaving every file alone, or asking only what has no answer, would pass the above as well.
    counts = sum((it.counts for it in verdicts), Counter())
    assert all(counts[f"{flags}: files"] > len(seeds) / 3 for flags in levels)
    assert counts["answered"] > counts["queries"] / 3 and counts["effectful"] > 0
    assert counts["ppx"] > 0 and bool(counts["camlp5"]) == bool(toolchain.camlp5)
