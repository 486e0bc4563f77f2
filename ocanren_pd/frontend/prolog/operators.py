"""The table of operators. It starts as SWI-Prolog's, and `op/3` changes it."""

from __future__ import annotations

from typing import NamedTuple

KINDS = ("xfx", "xfy", "yfx", "fy", "fx", "xf", "yf")

_STANDARD = r"""
    1200 xfx :- --> =>
    1200 fx :- ?-
    1150 fx discontiguous dynamic initialization meta_predicate module_transparent multifile
    1150 fx public table thread_initialization thread_local volatile
    1105 xfy '|'
    1100 xfy ;
    1050 xfy -> *->
    1000 xfy ','
    900 fy \+
    800 xfx :=
    700 xfx < = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<
    600 xfy :
    500 yfx + - /\ \/
    400 yfx * / // mod rdiv << >> rem div xor
    200 xfx **
    200 xfy ^
    200 fy - + \
    1 fx $
"""


Declaration = tuple[int, str, str]


def declarations(table: str) -> list[Declaration]:
    """From lines of a priority, a kind and names."""
    rows = [line.split() for line in table.strip().splitlines()]
    return [(int(priority), kind, name) for priority, kind, *names in rows for name in names]


class Operator(NamedTuple):
    priority: int
    kind: str

    @property
    def left(self) -> int:
        """The highest priority that the operand on the left may have."""
        return self.priority - (self.kind[0] == "x")

    @property
    def right(self) -> int:
        return self.priority - (self.kind[-1] == "x")


class Operators:
    def __init__(self) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        self.postfix: dict[str, Operator] = {}
        for declaration in declarations(_STANDARD):
            self.declare(*declaration)

    def declare(self, priority: int, kind: str, name: str) -> None:
        table = self.infix if len(kind) == 3 else self.prefix if kind[0] == "f" else self.postfix
        if priority:
            table[name] = Operator(priority, kind)
        else:
            table.pop(name, None)

    def __contains__(self, name: str) -> bool:
        return name in self.prefix or name in self.infix or name in self.postfix
