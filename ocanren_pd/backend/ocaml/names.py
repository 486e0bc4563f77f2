"""Names for generated code: the source's own where they are free, numbered where not."""

from __future__ import annotations

import re
from collections.abc import Container

# OCaml's, and those that camlp5 and OCanren's syntax extensions add.
KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """and as asr assert begin class constraint do done downto effect else end exception
        external false for fun function functor if in include inherit initializer land lazy let
        lor lsl lsr lxor match method mod module mutable new nonrec object of open or private rec
        sig struct then to true try type val virtual when while with
        declare defer fresh ocanren ocanrun parser value where""",
    )
)


def pick(hint: str, *taken: Container[str]) -> str:
    """A lower-case identifier like `hint` that is no keyword and in none of `taken`."""
    stem = re.sub(r"[^\w']", "", hint, flags=re.ASCII).lstrip("_'0123456789") or "x"
    name = stem = stem[0].lower() + stem[1:]
    number = 0
    while name in KEYWORDS or any(name in names for names in taken):
        number += 1
        name = f"{stem}_{number}" if stem[-1].isdigit() else f"{stem}{number}"
    return name
