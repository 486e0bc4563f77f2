"""What stayed in OCanren. `pp` tells it during the build, so it is true of what was measured."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import NamedTuple

from .. import reasons as why
from ..driver.report import Report

FOLDER = "OCANREN_PD_REPORTS"  # the variable that tells `pp` where to write
# These cost nothing: the first never ran, and the second has no goal of its own.
_HARMLESS = {str(why.COLD), str(why.NO_GOAL_OF_ITS_OWN)}


class Leftover(NamedTuple):
    path: str
    line: int
    name: str
    reason: str


def of_report(report: Report, is_compiled: bool) -> list[Leftover]:
    return [
        Leftover(it.location.path, it.location.line, it.name, reason)
        for it in report.entries
        if (it.native != "whole" if is_compiled else it.outcome == "unchanged")
        if (reason := it.not_native or it.reason) not in _HARMLESS
    ]


def tell(left: list[Leftover]) -> None:
    """It does nothing outside a trial."""
    if folder := os.environ.get(FOLDER):
        Path(folder, os.urandom(8).hex()).write_text(json.dumps(left))


def told(folder: Path) -> list[Leftover]:
    lists = (json.loads(it.read_bytes()) for it in folder.iterdir())
    return sorted({Leftover(*it) for left in lists for it in left})
