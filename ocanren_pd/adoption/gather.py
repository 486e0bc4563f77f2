"""Making the views of a project from its sources. Every build runs this, so it is quick."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..backend import templates
from ..files.dune_tree import DESCRIPTIONS, DuneTree
from ..files.sexp import written
from ..frontend.ocaml.scopes.dune.modelled import RUNTIME
from ..frontend.ocaml.scopes.dune.modules import group_folders, module_name
from ..frontend.ocaml.scopes.dune.rules import path_in
from ..frontend.ocaml.scopes.dune.stanza import Stanza
from .layout import FROM_ROOT, VIEW
from .survey import Survey
from .view import View


@cache
def optimizer_digest() -> str:
    """Of its own files, because its version number does not change between commits."""
    digest, package = hashlib.sha256(), Path(__file__).resolve().parent.parent
    for top in (package, templates.folder()):
        for parent, folders, files in os.walk(top):
            folders[:] = sorted(it for it in folders if it not in ("__pycache__", "templates"))
            for name in sorted(files):
                digest.update(Path(parent, name).read_bytes())
    return digest.hexdigest()


def views(root: Path, project: Path, names: Iterable[str], profile: Path | None) -> dict[str, View]:
    """`root` is the workspace's. A view is for the stanzas that depend on it, wherever they are."""
    survey, optimizer = Survey(DuneTree(root=root), root), optimizer_digest()
    users: dict[str, list[Stanza]] = {name: [] for name in names}
    for folder in survey.tree.walk(project):
        for _, stanza in survey.stanzas(folder):
            for word in stanza.words("preprocessor_deps"):
                if survey.tree.project(folder)[-1] == project:
                    users.get(word.removeprefix(FROM_ROOT).removesuffix(VIEW), []).append(stanza)
    found = {name: _view(survey, root, stanzas, optimizer) for name, stanzas in users.items()}
    if profile:
        name = str(profile.relative_to(root)) if root in profile.parents else f"_{profile.name}"
        with suppress(OSError):  # a profile that is gone costs speed only
            text = profile.read_bytes().decode("latin-1")
            for view in found.values():
                view.profile, view.files[name] = name, text
    return found


def _view(survey: Survey, root: Path, stanzas: list[Stanza], optimizer: str) -> View:
    view = View(optimizer, {"dune-workspace": ""})
    for stanza in stanzas:
        installed = [it for it in survey.seen(stanza) if it.folder in survey.tree.mounted]
        places = {it.folder: Path("_installed", *it.words("public_name")) for it in installed}
        for folder, place in places.items():
            view.files[str(place / "dune")] = written(survey.tree.mounted[folder])
        for file in sorted({*_descriptions(survey, stanza), *survey.files(stanza)}):
            if file.parent in places or file.is_relative_to(root):
                folder = places.get(file.parent) or file.parent.relative_to(root)
                name = str(folder / file.name)
                try:
                    view.files[name] = file.read_bytes().decode("latin-1")
                except OSError:
                    view.made.append(name)
    runtimes = {next(filter(RUNTIME.fullmatch, it.words("libraries")), "") for it in stanzas}
    view.runtime = module_name(runtimes.pop()) or None if len(runtimes) == 1 else None
    return view


def _descriptions(survey: Survey, stanza: Stanza) -> Iterator[Path]:
    """The files that tell how the modules that it sees are compiled."""
    tree, folders = survey.tree, {it.parent for it in survey.files(stanza)}
    for it in survey.seen(stanza):
        folders.update(group_folders(tree, it.folder))
        words = (part for word in it.words("preprocess") for part in word.split())
        tools = (path_in(tree, it.folder, word) for word in words if not word.startswith("/"))
        folders.update(tool.parent for tool in tools if tool)
        for name in it.modules:  # this reads the sources of the project's own ppx drivers
            survey.workspace.preprocessing(it, name)
    for folder in {above for it in folders for above in tree.upward(it)}:
        yield from filter(tree.has, (folder / name for name in DESCRIPTIONS))
        # Reason's modules are not read, but they hide their namesakes.
        yield from (folder / it for it in tree.listing(folder).files if it.endswith(".re"))
    # What `dune` files include.
    yield from [it for it in tree.texts if it.name not in DESCRIPTIONS]
