"""Running as a build action, where reading a file that was not declared leaves stale output.

Which undeclared files lie in `_build` depends on the order of the build and on sandboxing. So an
action reads none, and what is looked at here decides warnings and where the declared files are.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..driver.report import Report
from ..errors import Error, Location
from ..files.dune_tree import absolute

HOW_TO_DECLARE = "Name each with --read %{dep:helper.ml}, or pass --read-nothing."


def in_action() -> bool:
    """`INSIDE_DUNE` alone does not tell: `dune exec` sets it too, in the user's own folder."""
    here = os.getcwd()
    build = _build_folder()
    return "_build" in here.split(os.sep) or (build is not None and here.startswith(build + os.sep))


def lacks_declarations(declared: Sequence[str] | None) -> bool:
    return declared is None and in_action()


def from_project_root(file: str, module: str) -> str:
    """Where a `--read` leads that was written from the root of the project of `module`.

    A preprocessor runs in the root of the workspace, and a vendored project has another root.
    What `%{dep:...}` expands to starts with the way there already.
    """
    here = _in_sources(os.getcwd())
    root = os.path.dirname(os.path.relpath(module)) if here else ""
    while here and root and not os.path.isfile(os.path.join(here, root, "dune-project")):
        root = os.path.dirname(root)
    moved = os.path.normpath(os.path.join(root, file))
    expanded = os.path.normpath(file).startswith(root + os.sep) and os.path.exists(file)
    if not (here and root) or expanded:
        return file
    return moved if os.path.exists(moved) or os.path.exists(os.path.join(here, moved)) else file


def warnings(
    path: str, declared: Sequence[str] | None, report: Report
) -> Iterator[tuple[Location, str]]:
    """What is missing from `declared`, the files given with `--read`."""
    if not report.entries:
        return
    if lacks_declarations(declared):
        for advice in report.advice:
            message = f"a build action reads only declared files, so it {advice}"
            yield Location(path), f"{message} %{{dep:FILE}}, or pass --read-nothing."
    known = {os.path.abspath(file) for file in declared or ()}
    for file in report.files_read if declared else ():
        interface = os.path.abspath(file + "i")
        exists = os.path.exists(interface) or os.path.exists(_in_sources(interface) or interface)
        if file.endswith(".ml") and interface not in known and exists:
            yield (
                Location(file),
                "this module has an interface, and without it the generated code may use names "
                f"that it hides. Name {file}i with --read too.",
            )
    if in_action():
        yield from _misreadings(path, declared or (), report.files_read)


def _misreadings(
    path: str, declared: Sequence[str], used: Sequence[str]
) -> Iterator[tuple[Location, str]]:
    """Where the source tree gives a name another meaning than the declared files alone do."""
    from ..frontend.ocaml.scopes.dune.undeclared import needed

    here, file = _in_sources(os.getcwd()), _in_sources(os.path.abspath(path))
    if not (here and file):
        return
    given, read = ([_in_sources(os.path.abspath(it)) or it for it in f] for f in (declared, used))
    for cause, files in needed(file, given, read):
        names = ", ".join(os.path.relpath(it, here) for it in files)
        yield Location(path), f"{cause}, so names may be misread. Name {names} with --read too."


def _build_folder() -> str | None:
    context = os.environ.get("INSIDE_DUNE", "")
    return os.path.dirname(os.path.realpath(context)) if os.path.isabs(context) else None


def _in_sources(path: str) -> str | None:
    """The same place in the source tree that dune copies from."""
    build, sources = _build_folder(), os.environ.get("DUNE_SOURCEROOT")
    if not (build and sources and path.startswith(build + os.sep)):
        return None
    parts = os.path.relpath(path, build).split(os.sep)
    # The copy of the tree starts after CONTEXT/, or after .sandbox/ID/CONTEXT/.
    return os.path.join(sources, *parts[3 if parts[0] == ".sandbox" else 1 :])


def source_folders() -> tuple[Path, Path]:
    """In an action, the root of the workspace and the working folder, among the sources."""
    if not (here := _in_sources(os.getcwd())):
        raise Error("only dune 2.9 or later can run this, as a step of a build")
    return absolute(os.environ["DUNE_SOURCEROOT"]), absolute(here)


def in_project(name: str, module: str) -> str | None:
    """The nearest file of this relative name, from the folder of `module` up."""
    places = (folder / name for folder in Path(module).parents)
    return next((str(it) for it in places if it.is_file()), None)


def built(word: str) -> str:
    """For an editor, which runs an action's command among the sources: the file that `word` is."""
    if not os.path.isabs(word):
        for root in reversed((Path.cwd(), *Path.cwd().parents)):
            build = root / os.environ.get("DUNE_BUILD_DIR", "_build")
            for context in (build / "default", *sorted(build.glob("[!.]*/"))):
                if (context / word).is_file():
                    return str(context / word)
    return word


def others(files: Iterable[str | os.PathLike[str]], module: str) -> tuple[str, ...]:
    """One action serves every module of a stanza, the declared ones included."""
    own = absolute(module).with_suffix("")
    return tuple(os.fspath(it) for it in files if absolute(it).with_suffix("") != own)
