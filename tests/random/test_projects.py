"""One seed of `random_projects.py`."""

from collections import Counter

from tests.random.projects.check import faults


def test_random_projects_print_the_same_at_every_level(toolchain, tmp_path):
    tally = Counter()
    assert list(faults(toolchain, [1], tmp_path, tally)) == []
    assert all(tally[f"files rewritten: {it}"] for it in ("readable", "keep-order", "native"))
