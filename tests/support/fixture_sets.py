"""The fixtures, and how each is compiled."""

import re
from pathlib import Path

from tests.support.toolchain import (
    FIXTURES,
    NO_CAMLP5,
    STANZA,
    Program,
    Toolchain,
    split_fixture,
    with_driver,
)

PORTABLE = [
    path
    for folder in ("programs", "paper", "fusion")
    for path in sorted((FIXTURES / folder).glob("*.ml"))
    if not path.name.endswith(".camlp5.ml")
]
# These need the syntax extensions of real OCanren.
EXTENDED = [*FIXTURES.glob("programs/*.camlp5.ml"), *sorted(FIXTURES.glob("extensions/*.ml"))]
DIRECTIONS = [it for it in sorted(FIXTURES.glob("directions/*.ml")) if it.suffixes == [".ml"]]
STD = FIXTURES / "library" / "std.ml"

_FRESH = "(pps OCanren-ppx.ppx_fresh)"
_PPX = "(pps OCanren-ppx.ppx_fresh OCanren-ppx.ppx_wildcard OCanren-ppx.ppx_distrib GT.ppx_all)"
_CAMLP5 = "(action (run pp_distrib_gt_reify -pp pp5-ocanren --as-pp -new-typenames %{input-file}))"


def label(path: Path) -> str:
    return f"{path.parent.name}/{path.name.split('.')[0]}"


def expected(path: Path) -> str:
    return path.with_name(f"{path.name.split('.')[0]}.expected").read_text(encoding="utf-8")


def obstacle(path: Path, toolchain: Toolchain) -> str | None:
    """Why a fixture cannot be compiled here."""
    if path in EXTENDED and not toolchain.real:
        return "it needs real OCanren"
    if path.name.endswith(".camlp5.ml") and not toolchain.camlp5:
        return NO_CAMLP5
    return None


def whole_text(path: Path) -> str:
    """A fixture with its queries in the same file, which see what they would see from outside."""
    program, driver = split_fixture(path)
    opens = 'open OCanren [@@warning "-33"]\nopen Inner [@@warning "-33"]'
    return f"module Inner = struct\n{program}end\n{opens}\n{driver}"


def reordered(path: Path) -> str:
    """The program of a fixture in `directions/`, with the definitions that suit its query."""
    paragraphs = split_fixture(path)[0].split("\n\n")
    place = len(paragraphs)
    twin = path.with_suffix(".reordered.ml").read_text(encoding="utf-8")
    for definition in reversed(twin.rstrip().split("\n\n")):
        names = list(map(_defined, paragraphs))
        if _defined(definition) in names:
            place = names.index(_defined(definition))
            del paragraphs[place]
        paragraphs.insert(place, definition)
    return "\n\n".join(paragraphs)


def _defined(paragraph: str) -> str | None:
    found = re.match(r"(?:let rec|let|and) (\w+)", paragraph)
    return found[1] if found else None


def executable(path: Path, program: str | bytes, driver: str = "") -> Program:
    """`program`, which was made from the fixture at `path`, under that fixture's preprocessor."""
    files = dict(with_driver(program, driver).files)
    if path in EXTENDED:
        own = _CAMLP5 if path.name.endswith(".camlp5.ml") else _PPX
        stanza = STANZA.format(main="main").replace("OCanren)", "OCanren GT)")
        files["dune"] = stanza.replace(_FRESH, f"(per_module ({own} program))")
    return Program(files)
