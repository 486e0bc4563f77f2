"""The native runtime as text: whole inside a file, or once in a library that files share."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..files.lexer import comments
from .templates import folder, macros

_VERSION_DIGITS = 15  # hexadecimal, so that they fit an OCaml integer
_ITEM = re.compile(r"^(?=(?:let|and|external|type|exception|module|open)\b)", re.MULTILINE)
_OPEN = re.compile(r"^open (\w+)$", re.MULTILINE)
_DEFINED = re.compile(r"(?:let rec|let|and|external) ([\w']+)")
_CONSTANT = re.compile(r"let [\w']+ = (-?[0-9]\w*|[A-Z]\w*\.[a-z][\w']*)")  # or another's name
_FUNCTION = re.compile(r"let (?!rec )[\w']+ (?P<params>[^=]+)=(?P<body>.*)\[@@inline\]", re.DOTALL)
_TWIN = "_inlined"  # ends the name of the module that has a file's own copies
_MENTION = re.compile(
    r"""  "(?:[^"\\]|\\.)*" | ^open\ (?P<opened>\w+)$
    | (?<![.\w]) (?<!:\ ) (?P<module>[A-Z]\w*)\.(?P<value>[a-z][\w']*)  # after `:` it is a type""",
    re.MULTILINE | re.VERBOSE,
)


class _Module(NamedTuple):
    name: str
    search: str  # the one that needs it
    interface: str
    implementation: str


@cache
def runtime(depth_first: bool, shared: str | None = None) -> str:
    """Its modules, for the top of a file. `shared` is the module of a library that holds them."""
    syntax = macros("module.ml.j2")
    wanted = [it for it in _modules() if depth_first or it.search == "fair"]
    if shared:
        repeated = [
            (it.name, _OPEN.findall(it.implementation), _repeated()[it.name]) for it in wanted
        ]
        return str(syntax.borrowed(shared, _version(), repeated, _TWIN))
    return "\n".join(
        syntax.packed(it.name, _bare(it.interface), _bare(it.implementation)) for it in wanted
    )


def library() -> str:
    """The one module of a library that holds the runtime for a whole project."""
    syntax, parts = macros("module.ml.j2"), []
    users = [(folder() / "module.ml.j2").read_text(), *(it.implementation for it in _modules())]
    opened = set(_OPEN.findall("\n".join(users)))
    for it in _modules():
        code = _OPEN.sub(lambda found: syntax.open_public(found[1]), _bare(it.implementation))
        parts.append(syntax.unsealed(it.name, code))
        if it.name in opened:
            types = re.findall(r"^type (\w+)", it.interface, re.MULTILINE)
            parts.append(syntax.public(it.name, _bare(it.interface), types))
    return str(syntax.library(_version(), parts))


def inlining(code: str) -> str:
    """Make the hidden module of a file that borrows the runtime use the definitions it repeats."""

    def redirected(found: re.Match[str]) -> str:
        if opened := next((it for it in _modules() if it.name == found["opened"]), None):
            public = re.findall(r"^val ([\w']+)", opened.interface, re.MULTILINE)
            names = [it for it in public if it in _repeated()[opened.name]]
            return str(macros("module.ml.j2").open_borrowed(opened.name, names, _TWIN))
        if found["value"] in _repeated().get(found["module"], ()):
            return f"{found['module']}{_TWIN}.{found['value']}"
        return found[0]

    return _MENTION.sub(redirected, code)


@cache
def _repeated() -> dict[str, dict[str, str]]:
    """By module and name, the small definitions that each file has its own copy of.

    Dune's dev profile compiles a library with `-opaque`, so nothing is inlined from there.
    """
    return {it.name: dict(_repeatable(it.implementation)) for it in _modules()}


def _repeatable(implementation: str) -> Iterator[tuple[str, str]]:
    """They hold no state. They see all of the module, so none may use a name that comes later."""
    items = [_bare(it) for it in _ITEM.split(_uncommented(implementation))]
    names = [found[1] if (found := _DEFINED.match(it)) else "" for it in items]
    for index, item in enumerate(items):
        function = _FUNCTION.fullmatch(item)
        if (function or _CONSTANT.fullmatch(item)) and names[index] not in names[index + 1 :]:
            params, body = (function["params"], function["body"]) if function else ("", "")
            used = set(re.findall(r"(?<![.\w'])[a-z_][\w']*", body))
            if (used - set(re.findall(r"[\w']+", params))).isdisjoint(names[index:]):
                yield names[index], item


@cache
def _modules() -> list[_Module]:
    """With the number in `Version` set."""
    number = macros("module.ml.j2").version(_version())
    return [it._replace(implementation=number) if it.name == "Version" else it for it in _sources()]


@cache
def _sources() -> list[_Module]:
    """In the order of `modules.txt`."""
    home = folder() / "runtime"
    lines = (home / "modules.txt").read_text(encoding="ascii").splitlines()
    listed = [line.split() for line in lines if line and not line.startswith("#")]
    return [
        _Module(
            name.capitalize(),
            search,
            *((home / f"{name}{it}").read_text(encoding="ascii") for it in (".mli", ".ml")),
        )
        for name, search in listed
    ]


@cache
def _version() -> str:
    return hashlib.sha256(repr(_sources()).encode()).hexdigest()[:_VERSION_DIGITS]


def _bare(text: str) -> str:
    """Without comments, blank lines and indentation."""
    return "\n".join(line.strip() for line in _uncommented(text).splitlines() if line.strip())


def _uncommented(text: str) -> str:
    for comment in reversed(list(comments(text))):
        text = text[: comment.start] + text[comment.end :]
    return text
