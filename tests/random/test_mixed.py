"""A few seeds of `random_mixed.py`."""

from tests.random.mixed.check import BATCH, check
from tests.support.runtime import FLAGS


def test_mixed_programs_do_the_same_as_native_code(toolchain, tmp_path, long):
    for first in range(0, 5 * BATCH if long else 1, BATCH):
        faults, counts = check(range(first, first + BATCH), list(FLAGS), toolchain, tmp_path)
        assert faults == []
        assert counts["--keep-order bytes"] > 4 * BATCH
        assert counts["--native sequence"] > 0 and counts["--native multiset"] > 0
