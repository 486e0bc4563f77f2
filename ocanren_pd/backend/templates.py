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
def runtime(depth_first: bool, shared: str | None = None) -> str:
    """The modules of the native runtime as one text, or their aliases in the library `shared`."""
    syntax, modules = macros("module.ml.j2"), _runtime_modules()
    wanted = [name for name, (search, _) in modules.items() if depth_first or search == "fair"]
    if shared:
        return "\n".join(syntax.alias(name, shared, _runtime_version()) for name in wanted)
    sources = {name: [_bare(text) for text in modules[name][1]] for name in wanted}
    sources["Version"][1] = syntax.version(_runtime_version())
    return "\n".join(syntax.packed(name, *sources[name]) for name in wanted)


def runtime_library() -> str:
    """The one module of a library that holds the runtime for a whole project."""
    return str(macros("module.ml.j2").library(runtime(True), _runtime_version()))


@cache
def _runtime_modules() -> dict[str, tuple[str, list[str]]]:
    """In the order of `modules.txt`, each with its search, its interface and its implementation."""
    home = folder() / "runtime"
    lines = (home / "modules.txt").read_text(encoding="ascii").splitlines()
    listed = [line.split() for line in lines if line and not line.startswith("#")]
    return {
        name.capitalize(): (
            search,
            [(home / f"{name}{it}").read_text(encoding="ascii") for it in (".mli", ".ml")],
        )
        for name, search in listed
    }


@cache
def _runtime_version() -> str:
    return hashlib.sha256(repr(_runtime_modules()).encode()).hexdigest()[:_VERSION_DIGITS]


def _bare(text: str) -> str:
    """Without comments, blank lines and indentation."""
    for comment in reversed([it for it in tokens(text) if it.kind == "comment"]):
        text = text[: comment.start] + text[comment.end :]
    return "\n".join(line.strip() for line in text.splitlines() if line.strip())


def folder() -> Path:
    """In a wheel the templates are inside the package, in a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    return (package if (package / "templates").is_dir() else package.parent) / "templates"


@cache
def macros(name: str) -> Any:
    """The macros of a template, as attributes that return text."""
    import jinja2  # a file with no relations does not pay for this import

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder()),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["hang"] = hang
    return environment.get_template(name).module
