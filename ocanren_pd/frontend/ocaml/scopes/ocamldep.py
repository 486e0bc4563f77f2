"""Which module names may start a path in the code that we write.

`ocamldep` does not resolve names. To it `Nat.zero` needs the file `nat.ml`, even under an `open`
that brings in another `Nat`. Dune then links that file, or reports a cycle.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ....files.lexer import tokens
from .scope import Bound, Members, Module, Scope


@dataclass(frozen=True)
class Heads:
    text: str  # of the file that we write into
    outside: Scope  # what names mean before anything is opened
    siblings: Members
    taken: Collection[str]  # the names that are dependencies to the build system
    complete: bool  # whether there can be no others

    def is_safe(self, name: str, place: Scope) -> bool:
        """Whether writing it makes the file depend on nothing that it did not depend on."""
        if name in ("OCanren", "Stdlib") or place.find(Bound, name):
            return True
        meaning = place.resolve(Module, (name,))
        if name in self.taken:  # we got to a sibling through files that name each other
            return meaning is self.siblings.get((Module, name))
        return (
            self.complete or meaning is self.outside.resolve(Module, (name,)) or name in self._free
        )

    @cached_property
    def _free(self) -> set[str]:
        """The names that the user's text starts a path with, and binds nowhere."""
        words = ["", *(it.text for it in tokens(self.text) if it.kind != "comment"), ""]
        triples = [
            it for it in zip(words, words[1:], words[2:], strict=False) if it[1][0].isupper()
        ]
        heads = {it for before, it, after in triples if before != "." == after or before == "open"}
        binders = ("module", "rec", "and")
        return heads - {it for before, it, after in triples if before in binders or after == ":"}
