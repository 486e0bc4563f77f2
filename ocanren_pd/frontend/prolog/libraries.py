"""The operators that SWI-Prolog's libraries export. Their predicates are not read."""

from __future__ import annotations

from .operators import Declaration, declarations

_OPERATORS = {
    "clpfd": r"""
        760 yfx #<==>
        750 xfy #==>
        750 yfx #<==
        740 yfx #\/
        730 yfx #\
        720 yfx #/\
        710 fy #\
        700 xfx #> #< #>= #=< #= #\= in in_set ins
        450 xfx ..
        150 fx #
    """,
    "clpb": """
        300 fy ~
        500 yfx #
    """,
    "record": "1150 fx record",
    "persistency": "1150 fx persistent",
}


def operators_of(library: str) -> list[Declaration] | None:
    """None for a library that we do not know."""
    text = _OPERATORS.get(library)
    return declarations(text) if text else None
