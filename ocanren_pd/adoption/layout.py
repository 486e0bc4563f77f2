"""The folder that `init` adds to a project, and the `dune` file in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..files.sexp import Sexp, escaped, written

FOLDER = "ocanren_pd"
FROM_ROOT = f"%{{project_root}}/{FOLDER}/"  # how a stanza names a file there
HEADER = "; Written by `ocanren-pd init`, which replaces this file. `init --undo` removes it.\n"
FORMAT = "1"  # of the commands that these rules run
VIEW, SOURCES, STAMP = ".view", ".sources", "optimizer.digest"


class Runtime(NamedTuple):
    """A library that holds the runtime. An installed library needs one in its own package."""

    package: str | None

    @property
    def name(self) -> str:
        """Projects that are vendored together must not share it."""
        return "_".join(["ocanren_pd_runtime", *re.findall(r"[A-Za-z0-9]+", self.package or "")])


class Member(NamedTuple):
    """A stanza that is set up."""

    name: str
    made: Sequence[Path]  # the modules that it sees and that rules make
    runtime: Runtime | None


def rules(
    project: Path, lang: tuple[int, ...], members: Sequence[Member], profile: Path | None
) -> str:
    def relative(file: Path) -> str:
        return escaped(os.fsencode(os.path.relpath(file, project / FOLDER)).decode("latin-1"))

    parts = [HEADER]
    if lang >= (1, 1):
        parts.append("(include_subdirs no)\n")
    targets = [STAMP, *(it.name + (SOURCES if it.made else VIEW) for it in members)]
    flags = ["--profile", f"./{relative(profile)}"] if profile else []
    parts.append(
        "; Each view holds what one stanza's optimizer may read. It changes only when that does.\n"
    )
    parts.append(_rule(targets, [["universe"]], ["views", *flags, "%{targets}"]))
    for it in (it for it in members if it.made):
        # A glob may match nothing, so this rule outlives the one that makes the module.
        made: list[Sexp] = [["glob_files", relative(file)] for file in it.made]
        step = ["extend", "%{targets}", "%{deps}"]
        parts.append(_rule([it.name + VIEW], [it.name + SOURCES, *made], step))
    for runtime in dict.fromkeys(it.runtime for it in members if it.runtime):
        parts.append(_rule([f"{runtime.name}.ml"], [STAMP], ["runtime", "%{targets}"]))
        parts.append(_library(runtime))
    return "\n".join(parts)


def _rule(targets: Sequence[str], deps: Iterable[Sexp], step: Sequence[str]) -> str:
    action: Sexp = ["run", "ocanren-pd", "dune-step", "--format", FORMAT, *step]
    return (
        f"(rule\n (targets{_column(targets)})\n (deps{_column(deps)})\n"
        f" (action\n  {written(action)}))\n"
    )


def _column(items: Iterable[Sexp]) -> str:
    words = [written(it) for it in items]
    separator = "\n  " if len(words) > 3 else " "
    return "".join(separator + it for it in words)


def _library(runtime: Runtime) -> str:
    public = f" (public_name {runtime.package}.ocanren_pd_runtime)\n" if runtime.package else ""
    return (
        f"(library\n (name {runtime.name})\n{public} (modules {runtime.name})\n"
        " (libraries OCanren)\n (flags -g -rectypes -w -a))\n"
    )
