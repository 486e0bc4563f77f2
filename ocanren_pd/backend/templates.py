"""The Jinja templates. Users' text reaches them as values only, so it stays text."""

from __future__ import annotations

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from ..files.lexer import tokens

# Stands for a line break in a user's text, which must not be indented: it may be in a string.
VERBATIM_NEWLINE = "\ue000"
_VERSION_DIGITS = 15  # hexadecimal, so that they fit an OCaml integer


def hang(text: str, width: int) -> str:
    """Indent all lines but the first."""
    return text.replace("\n", "\n" + " " * width)


@cache
def runtime(depth_first: bool) -> str:
    """The modules of the native runtime as one text, in the order of `modules.txt`."""
    folder = _folder() / "runtime"
    lines = (folder / "modules.txt").read_text(encoding="ascii").splitlines()
    listed = [line.split() for line in lines if line and not line.startswith("#")]
    sources = {
        name: [
            _bare((folder / f"{name}{it}").read_text(encoding="ascii")) for it in (".mli", ".ml")
        ]
        for name, _ in listed
    }
    syntax = macros("module.ml.j2")
    digest = hashlib.sha256(repr(sources).encode()).hexdigest()
    sources["version"][1] = syntax.version(digest[:_VERSION_DIGITS])
    wanted = [name for name, search in listed if depth_first or search == "fair"]
    return "\n".join(syntax.packed(name.capitalize(), *sources[name]) for name in wanted)


def _bare(text: str) -> str:
    """Without comments, blank lines and indentation."""
    for comment in reversed([it for it in tokens(text) if it.kind == "comment"]):
        text = text[: comment.start] + text[comment.end :]
    return "\n".join(line.strip() for line in text.splitlines() if line.strip())


def _folder() -> Path:
    """In a wheel the templates are inside the package, in a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    return (package if (package / "templates").is_dir() else package.parent) / "templates"


@cache
def macros(name: str) -> Any:
    """The macros of a template, as attributes that return text."""
    import jinja2  # a file with no relations does not pay for this import

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_folder()),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["hang"] = hang
    return environment.get_template(name).module
