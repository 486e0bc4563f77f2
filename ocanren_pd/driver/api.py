"""From the bytes of a file to the bytes that replace them. Nothing here writes or prints."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace

from ..errors import Error, Location
from ..files import markers
from ..files.source import Source, from_bytes, read
from ..frontend.ocaml.screening import may_have_relations
from .heat import heat_of
from .options import Options, reading
from .report import Report

_DEFAULTS = Options()


@dataclass(frozen=True, slots=True)
class Result:
    output: bytes = field(repr=False)  # the whole file, in the input's encoding and newline style
    report: Report


def specialize_file(
    path: str | os.PathLike[str], options: Options = _DEFAULTS, *, force: bool = False
) -> Result:
    """The file with its relations specialized. With `force`, edits to generated code are lost."""
    return specialize_bytes(read(path), options, path=path, force=force)


def specialize_bytes(
    data: bytes,
    options: Options = _DEFAULTS,
    *,
    path: str | os.PathLike[str] = "-",
    force: bool = False,
) -> Result:
    """As `specialize_file`. `path` names `data` in messages and tells where its siblings are."""
    source = from_bytes(data, path, force)
    insertions, report = additions(source, options)
    output = source.bom + markers.insert(source.text, insertions).encode("latin-1")
    if insertions:
        _check_restorable(output, source)
    return Result(output, report)


def restore_file(path: str | os.PathLike[str], *, force: bool = False) -> bytes:
    """The file without its generated code."""
    return restore_bytes(read(path), path=path, force=force)


def restore_bytes(data: bytes, *, path: str | os.PathLike[str] = "-", force: bool = False) -> bytes:
    """As `restore_file`. `path` names `data` in messages."""
    source = from_bytes(data, path, force)
    return source.bom + source.text.encode("latin-1")


def additions(source: Source, options: Options) -> tuple[list[markers.Insertion], Report]:
    """What to insert into `source`. An interface has no code, so it gets nothing."""
    wanted = options.goals or options.samples or may_have_relations(source, reading(options))
    if source.path.endswith(".mli") or not wanted:
        return [], Report()
    heat, warnings = heat_of(source, options)
    is_named = options.goals or options.only or options.modes or options.samples
    if heat and heat.is_cold(source) and not is_named:
        return [], Report(warnings=tuple(warnings))
    # Late, so that `restore` and `--version` do not pay for loading the optimizer.
    from .ocaml import plan

    insertions, report = plan(source, options, heat)
    return insertions, replace(report, warnings=(*warnings, *report.warnings))


def _check_restorable(output: bytes, source: Source) -> None:
    """A stray quote or comment in a `--goal` could hide a marker, and with it the way back."""
    try:
        restorable = from_bytes(output, source.path).text == source.text
    except Error:
        restorable = False
    if not restorable:
        message = "the generated code could not be removed again, so it was not added"
        raise Error(message, Location(source.path))
