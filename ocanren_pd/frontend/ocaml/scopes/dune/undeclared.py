"""The files that a build action has to declare, lest a name mean something else to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from .....files.dune_tree import DESCRIPTIONS, DuneTree, absolute
from .modules import STDLIB_MODULES, group_root, module_name
from .stanza import Stanza
from .workspace import Workspace


def needed(
    file: str, declared: Sequence[str], used: Sequence[str]
) -> Iterator[tuple[str, list[Path]]]:
    """Each cause with its files. All paths are in the source tree; `used` were actually read."""
    tree, seen = DuneTree(), DuneTree(declared)
    whole = Workspace(tree, (), absolute(file))
    libraries = whole.sight(whole.home).found
    causes: list[tuple[str, list[Path]]] = []
    for path in map(absolute, (file, *used)):
        around, told_of = Workspace(tree, (), path), Workspace(seen, (), path)
        actual = around.home
        files = _descriptions(tree, path.parent)
        obstacle = around.obstacle(actual, around.own)
        if obstacle and not told_of.home.fields and not _runs_us(actual):
            causes.append((f"as to {path.name}, {obstacle}", files))
        if actual.opens and actual.opens != told_of.home.opens:
            causes.append((f"dune opens {', '.join(actual.opens)} in {path.name}", files))
        if actual.fields and (module_name(path.name),) not in whole.home.modules:
            files = files + _descriptions(tree, absolute(file).parent)
            causes.append((f"{path.name} belongs to another stanza", files))
            main = actual.modules.get((actual.wrapper or "",), ())
            causes.append((f"{actual.wrapper} has a main module", [it for it in main if it]))
    for stanza in (whole.home, *libraries):
        for name in sorted(STDLIB_MODULES.intersection(_names(stanza, whole))):
            own = [it for it in stanza.modules.get((name,), ()) if it and stanza is whole.home]
            files = own or [stanza.folder / "dune", whole.home.folder / "dune"]
            causes.append((f"the project has its own {name}", files))
    told: set[Path] = set()
    for cause, files in causes:
        if lacking := [it for it in dict.fromkeys(files) if not seen.has(it) and it not in told]:
            told.update(lacking)
            yield cause, lacking


def _runs_us(stanza: Stanza) -> bool:
    """As its preprocessor, which gives us the output of the commands before."""
    return "ocanren-pd" in " ".join(stanza.words("preprocess"))


def _names(stanza: Stanza, workspace: Workspace) -> list[str]:
    if stanza is not workspace.home and stanza.wrapper:
        return [stanza.wrapper]
    return [name[0] for name in stanza.modules if name != workspace.own]


def _descriptions(tree: DuneTree, folder: Path) -> list[Path]:
    """The files of dune that say how the modules of `folder` are compiled."""
    root = group_root(tree, folder)
    files = [above / name for above in tree.project(root) for name in DESCRIPTIONS]
    return [it for it in files if tree.has(it) and (it == root / "dune" or _sets_names(it))]


def _sets_names(file: Path) -> bool:
    text = file.read_text(encoding="latin-1")
    return any(word in text for word in ("-open", "subdir", "implicit_transitive_deps"))
