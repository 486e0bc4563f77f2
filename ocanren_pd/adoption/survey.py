"""What the stanzas of a project have and see, as far as optimizing them goes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..files.dune_tree import DuneTree
from ..files.sexp import Sexp
from ..frontend.ocaml.scopes.dune.stanza import Stanza
from ..frontend.ocaml.scopes.dune.workspace import KINDS, Workspace

_RELATIONAL = re.compile(rb"OCanren|\bocanren\b|===|=/=|\b(?:conde|fresh)\b")


class Survey:
    def __init__(self, tree: DuneTree, root: Path) -> None:
        self.tree, self.root = tree, root
        self.workspace = Workspace(tree, (), root / "dune")

    def folders(self, top: Path) -> Iterator[Path]:
        """The user's own: those that dune builds, less what is vendored or linked to."""
        yield top
        for child in self.tree.children(top):
            if not (self.tree.is_vendored(child) or child.is_symlink()):
                yield from self.folders(child)

    def stanzas(self, folder: Path) -> Iterator[tuple[list[Sexp], Stanza]]:
        """Each with its text."""
        lists = [it for it in self.tree.stanzas(folder) if isinstance(it, list)]
        texts = [it for kind in KINDS for it in lists if it[:1] == [kind]]
        return zip(texts, self.workspace.stanzas(folder), strict=True)

    def seen(self, stanza: Stanza) -> list[Stanza]:
        """It and the libraries whose modules it may name."""
        sight = self.workspace.sight(stanza)
        return [stanza, *sight.found, *sight.possible]

    def uses_ocanren(self, stanza: Stanza) -> bool:
        sight = self.workspace.sight(stanza)
        names = [*sight.missing, *(name for it in sight.found for name in it.words("public_name"))]
        return any(it in ("OCanren", "OCanren.tester") for it in names)

    def relational(self, stanza: Stanza) -> list[str]:
        """The modules that may have relations, going by their words."""
        found = []
        for name, (file, interface) in stanza.modules.items():
            text = b"" if interface and not file else b"OCanren"  # a rule may make any text
            with suppress(OSError):
                text = file.read_bytes() if file else text
            if _RELATIONAL.search(text):
                found.append(name[-1])
        return found

    def files(self, stanza: Stanza) -> list[Path]:
        """Those of the modules that it sees, whether they are sources or rules make them."""
        modules = (files for it in self.seen(stanza) for files in it.modules.values())
        return sorted({file for files in modules for file in files if file})
