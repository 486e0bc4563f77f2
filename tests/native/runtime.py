"""Compiling with `--native` or `--keep-order`, so that `spy.ml` sees what runs."""

import re
from pathlib import Path

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.driver.api import Result

HERE = Path(__file__).parent
FLAGS = {"--keep-order": {"keep_order": True}, "--native": {"native": True}}

_GATE = re.compile(rb"Ocanren_pd\.(in_order|in_any_order Ocanren_pd\.[\w']+)")
_LIMITS = {b"stack_limit": 2, b"quantum": 4, b"credit": 8, b"head_start": 0, b"patience": 2}
_LIMITS |= {b"pace": 2, b"slow_pace": 4, b"stall_factor": 1, b"mile": 16}


def compiled(text: str, flag: str, **options) -> Result:
    return specialize_bytes(text.encode(), Options(read=(), **FLAGS[flag], **options), path="a.ml")


def spied(output: bytes) -> bytes:
    return _GATE.sub(rb"Spy.gate (\g<0>)", output)


def cramped(output: bytes) -> bytes:
    """With the runtime's limits so low that small searches take the paths of large ones."""
    for limit, low in _LIMITS.items():
        output, count = re.subn(
            rb"(?m)^let %s = .*$" % limit, b"let %s = %d" % (limit, low), output
        )
        assert count or b"let quantum" not in output, limit
    return output


def sources(*names: str) -> dict[str, bytes]:
    return {name: (HERE / name).read_bytes() for name in ("spy.ml", *names)}
