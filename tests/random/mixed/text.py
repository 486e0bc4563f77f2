"""A generated program, and the source files of many of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

SELF = "\0"  # the name of the program's module, which it has in each file
OPEN, CLOSE = "\1", "\2"
SUPPORT = ["tree.ml", "probe.ml", "foreign.ml", "asking.ml"]
_HEAD = '[@@@warning "-26-27-33-39"]\nopen OCanren\nopen Tree\n'


def droppable(goal: str) -> str:
    """Marks a goal that the shrinker may replace."""
    return f"{OPEN}{goal}{CLOSE}"


@dataclass(frozen=True, slots=True)
class Item:
    """A top-level definition. With no `names`, it is kept even if nothing mentions it."""

    text: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Case:
    lower: tuple[Item, ...]
    upper: tuple[Item, ...]
    queries: tuple[str, ...]


def _module(number: int, opened: list[str], lines: list[str]) -> str:
    head = [*[f"open {it}.{SELF}" for it in opened], f"let () = Probe.enter {number}"]
    text = "".join(f"  {it}\n" for it in head + lines)
    return re.sub(f"[{OPEN}{CLOSE}]", "", f"module {SELF} = struct\n{text}end\n").replace(
        SELF, f"P{number}"
    )


def sources(cases: Mapping[int, Case]) -> dict[str, str]:
    """The two files to optimize, and the driver."""
    files = dict.fromkeys(["lower.ml", "upper.ml", "main.ml"], _HEAD)
    for number, case in cases.items():
        queries = "\n    ; ".join(case.queries)
        driver = f"let program : int ref * Asking.query list = counter,\n    [ {queries} ]"
        files["lower.ml"] += _module(number, [], [it.text for it in case.lower])
        files["upper.ml"] += _module(number, ["Lower"], [it.text for it in case.upper])
        files["main.ml"] += _module(number, ["Lower", "Upper"], [driver])
    table = "; ".join(f"{number}, P{number}.program" for number in cases)
    files["main.ml"] += f"let () = Asking.main [ {table} ]\n"
    return files


def support() -> dict[str, str]:
    return {name: (Path(__file__).parent / name).read_text() for name in SUPPORT}
