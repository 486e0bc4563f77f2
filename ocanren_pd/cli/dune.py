"""Running as a build action, where reading a file that was not declared leaves stale output.

Which undeclared files lie in `_build` depends on the order of the build and on sandboxing. So an
action reads none, and what is looked at here decides warnings alone, never the output.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from ..driver.report import Report
from ..errors import Location

HOW_TO_DECLARE = "Name each with --read %{dep:helper.ml}, or pass --read-nothing."


def in_action() -> bool:
    """`INSIDE_DUNE` alone does not tell: `dune exec` sets it too, in the user's own folder."""
    here = os.getcwd()
    build = _build_folder()
    return "_build" in here.split(os.sep) or (build is not None and here.startswith(build + os.sep))


def warnings(
    path: str, declared: Sequence[str] | None, report: Report
) -> Iterator[tuple[Location, str]]:
    """What is missing from `declared`, the files given with `--read`."""
    if not report.entries:
        return
    if declared is None and report.unread_modules and in_action():
        yield (
            Location(path),
            f"a build action reads only declared files, so {', '.join(report.unread_modules)} "
            f"stayed unread and less may be specialized. {HOW_TO_DECLARE}",
        )
    known = {os.path.abspath(file) for file in declared or ()}
    for file in report.files_read if declared else ():
        interface = os.path.abspath(file + "i")
        if file.endswith(".ml") and interface not in known and _exists(interface):
            yield (
                Location(file),
                "this module has an interface, and without it the generated code may use names "
                f"that it hides. Name {file}i with --read too.",
            )


def _build_folder() -> str | None:
    context = os.environ.get("INSIDE_DUNE", "")
    return os.path.dirname(os.path.realpath(context)) if os.path.isabs(context) else None


def _exists(path: str) -> bool:
    """Here, or in the source tree that dune copies from."""
    build, sources = _build_folder(), os.environ.get("DUNE_SOURCEROOT")
    if os.path.exists(path):
        return True
    if not (build and sources and path.startswith(build + os.sep)):
        return False
    parts = os.path.relpath(path, build).split(os.sep)
    # The copy of the tree starts after CONTEXT/, or after .sandbox/ID/CONTEXT/.
    return os.path.exists(os.path.join(sources, *parts[3 if parts[0] == ".sandbox" else 1 :]))
