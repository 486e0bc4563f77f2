"""The Jinja templates. Users' text reaches them as values only, so it stays text."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

# Stands for a line break in a user's text, which must not be indented: it may be in a string.
VERBATIM_NEWLINE = "\ue000"


def hang(text: str, width: int) -> str:
    """Indent all lines but the first."""
    return text.replace("\n", "\n" + " " * width)


def folder() -> Path:
    """In a wheel the templates are inside the package, in a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    return (package if (package / "templates").is_dir() else package.parent) / "templates"


@cache
def macros(name: str) -> Any:
    """The macros of a template, as attributes that return text."""
    with suppress(OSError, RuntimeError):  # no home, or one that cannot be written
        return _load(name, Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"))
    return _load(name, None)


def _load(name: str, caches: Path | None) -> Any:
    """Compiling the templates would take a third of the time for a small file."""
    import jinja2  # a file with no relations does not pay for this import

    if own := caches and caches / "ocanren-pd":
        own.mkdir(mode=0o700, parents=True, exist_ok=True)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder()),
        bytecode_cache=jinja2.FileSystemBytecodeCache(str(own)) if own else None,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["hang"] = hang
    return environment.get_template(name).module
