"""An installed library with relations, as the stanza that would build it from its sources."""

from __future__ import annotations

import re
from pathlib import Path

from .....files.findlib import Findlib
from .....files.sexp import Sexp
from . import modelled
from .modules import module_name

# A `.cmt` file holds the compiler's command line, with a byte or two for the length of each word.
_OPENED = re.compile(rb"%-open(?:([ -?])|\t(.))([A-Z][\w.]*)", re.DOTALL)


def library(findlib: Findlib, name: str) -> tuple[Path, Sexp] | None:
    """With its folder. None if it has no relations, or if we cannot tell what its text means."""
    package = findlib.package(name) if _may_have_relations(name) else None
    if not (package and _needs_ocanren(findlib, package.requires, {name})):
        return None
    folder = package.folder
    try:
        public, private = _units(folder), _units(folder / ".private")
        sources = {module_name(it.name): it for it in sorted(folder.glob("*.ml"))}
        wrapper, *others = sorted({it.split("__")[0] for it in public if "__" in it}) or [""]
        opened = {it for file in folder.glob("*.cmt") for it in _opened(file.read_bytes())}
        is_alias = wrapper in sources and f"= {wrapper}__".encode() in sources[wrapper].read_bytes()
    except OSError:
        return None
    if others or not sources or opened - {wrapper, f"{wrapper}__"}:
        return None

    def modules(units: list[str]) -> list[Sexp]:
        names = (it.removeprefix(f"{wrapper}__") for it in units)
        return [it for it in names if it and not (it == wrapper and is_alias)]

    return folder, [
        "library",
        ["name", wrapper or "unwrapped"],
        ["public_name", name],
        ["wrapped", "true" if wrapper else "false"],
        ["modules", *modules(public + private)],
        ["private_modules", *modules(private)],
        ["libraries", *package.requires],
    ]


def _may_have_relations(name: str) -> bool:
    """Of those that we know, OCanren is modelled and the others have none."""
    known = modelled.LIBRARIES.fullmatch(name) or modelled.RUNTIME.fullmatch(name)
    return not known or name.partition(".")[0] == "noCanren"


def _needs_ocanren(findlib: Findlib, requires: list[str], seen: set[str]) -> bool:
    if any(it.partition(".")[0] == "OCanren" for it in requires):
        return True
    new = [it for it in requires if it not in seen and _may_have_relations(it)]
    seen.update(new)
    packages = filter(None, map(findlib.package, new))
    return any(_needs_ocanren(findlib, it.requires, seen) for it in packages)


def _units(folder: Path) -> list[str]:
    return sorted(module_name(it.name) for it in folder.glob("*.cmi"))


def _opened(cmt: bytes) -> list[str]:
    words = _OPENED.findall(cmt)
    return [word[: ord(long) if long else ord(short) - 32].decode() for short, long, word in words]
