"""The embedded runtime as the tests see it: its flags, its limits and its report."""

import re
from typing import NamedTuple

FLAGS = {"--keep-order": {"keep_order": True}, "--native": {"native": True}}

_FAIR_LIMITS = {
    "Limits": {"stack": 2},
    # With these, a second reading of a stream no longer repeats its effects: see outlet.mli.
    "Outlet": {"probation": 4, "wide": 2, "closed_probation": 2, "closed_wide": 1},
}
_DEPTH_FIRST_LIMITS = {
    "Diver": {"quantum": 4, "credit": 8, "mile": 16, "stretch": 2, "most_detours": 0},
    "Agenda": {"burst": 2, "first_guesses": 0, "first_steps": 4},
    "Race": {"head_start": 0, "pace": 2, "slow_pace": 4, "patience": 2, "stall_factor": 1}
    | {"nodes_for_a_step": 4, "unpaid_steps": 0},
}
_ENTRY = re.compile(r"^ocanren-pd: (.+?):\d+: (.+): native (\d+), OCanren (\d+)(?:: (.+))?$", re.M)
_CROSSINGS = re.compile(r"^ocanren-pd: (.+): calls from native code of .*: (\d+)$", re.M)


class Runs(NamedTuple):
    """A line of what `OCANREN_PD_RUNTIME=report` prints."""

    file: str
    entry: str
    native: int
    ocanren: int
    reason: str


def runs(log: str) -> list[Runs]:
    return [Runs(it[0], it[1], int(it[2]), int(it[3]), it[4]) for it in _ENTRY.findall(log)]


def crossings(log: str) -> dict[str, int]:
    """For each file that has any, its calls of goals that are not compiled."""
    return {file: int(count) for file, count in _CROSSINGS.findall(log)}


def what_ran(log: str) -> str:
    """`native` or `fallback`, or `plain` if the program entered no compiled goal."""
    if any(it.ocanren for it in runs(log)):
        return "fallback"
    return "native" if any(it.native for it in runs(log)) else "plain"


def cramped(output: bytes) -> bytes:
    """With the runtime's limits so low that small searches take the paths of large ones."""
    text = output.decode("latin-1")
    limits = _FAIR_LIMITS | (_DEPTH_FIRST_LIMITS if "module Deep_code" in text else {})
    for module, lowered in limits.items():
        start = text.index("\nend = struct\n", text.index(f"\nmodule {module} : sig\n"))
        end = re.compile(r"\nmodule \w+ : sig\n|\Z").search(text, start).start()
        body = text[start:end]
        for limit, low in lowered.items():
            body, count = re.subn(rf"(?m)^let {limit} = [\d_ ls]+$", f"let {limit} = {low}", body)
            assert count == 1, f"{module}.{limit}"
        text = text[:start] + body + text[end:]
    return text.encode("latin-1")
