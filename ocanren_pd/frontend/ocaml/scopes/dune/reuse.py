"""A file that dune also compiles somewhere else, where its names may mean other things."""

from __future__ import annotations

import os
from pathlib import Path

from .....files.dune_tree import DuneTree
from .rules import makes_source_from


def other_use(tree: DuneTree, file: Path) -> Path | None:
    """The `dune` file that copies `file` into another module, or a link that gives it a twin."""
    root = file.parent
    while above := tree.parent(root):  # a folder that dune does not build may still be copied from
        root = above
    if not (tree.has(root / "dune-project") or tree.has(root / "dune-workspace")):
        return root / "dune" if makes_source_from(tree, root, file) else None
    real = os.path.realpath(file)
    for folder in tree.walk(root):
        if makes_source_from(tree, folder, file):
            return folder / "dune"
        for name in tree.listing(folder).files:
            twin = folder / name
            may_be = name == os.path.basename(real) or (name.endswith(".ml") and twin.is_symlink())
            if may_be and twin != file and os.path.realpath(twin) == real:
                return twin
    return None
