"""The names that the modules of OCaml's library and of OCanren have, in the versions that we know.

`scripts/check_models.py` compares `names.txt` with what is installed.
"""

from __future__ import annotations

import os
from functools import cache

FILE = os.path.join(os.path.dirname(__file__), "names.txt")


@cache
def listing() -> dict[str, frozenset[str]]:
    """By module. Values, modules and constructors are bare; the others are `type:t`, `label:l`."""
    with open(FILE, encoding="ascii") as file:
        paragraphs = [it.split() for it in file.read().split("\n\n")[1:]]
    return {words[0]: frozenset(words[1:]) for words in paragraphs}
