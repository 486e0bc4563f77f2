"""A quick batch of random files, from source to executable. docs/testing.md has the long run."""

from collections import Counter

from generator.batch import Compiler
from random_files import check_seeds, options_of

SEEDS = range(30)
FLAGS = ["--strategy conspd", "--strategy auto"]


def test_random_files_do_the_same_after_optimizing(toolchain):
    verdicts = check_seeds(
        SEEDS, {flags: options_of(flags) for flags in FLAGS}, Compiler(toolchain)
    )
    outcomes = zip(SEEDS, (it.unusable or it.faults for it in verdicts), strict=True)
    assert {seed: wrong for seed, wrong in outcomes if wrong} == {}
    # Leaving every file alone, or asking only what has no answer, would pass the above as well.
    counts = sum((it.counts for it in verdicts), Counter())
    assert all(counts[f"{flags}: files"] > len(SEEDS) / 2 for flags in FLAGS)
    assert counts["answered"] > counts["queries"] / 3 and counts["effectful"] > 0
