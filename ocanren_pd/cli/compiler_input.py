"""What `pp` hands on: text, or a syntax tree if the module has expect tests.

ppx_expect finds a test in the user's file by byte offsets, to read it and to correct it. No line
directive restores those, so OCaml's own parser reads our text, and a script mends the tree.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..backend import templates
from ..errors import Error, Location
from ..files import preprocessed
from ..files.lexer import tokens
from ..files.markers import Insertion
from ..files.source import Source

_OCAML = ("ocaml", "-noinit", "-I", "+compiler-libs", "ocamlcommon.cma")
_EXPECT = re.compile(r"(\blet|\[) %%? expect")  # and not `x % expected`
_NO_CODE = ("comment", "string")
_NEED = "its expect tests need their byte offsets"


def unchanged(path: str, data: bytes, chained: bool) -> bytes:
    """`chained` is for a module that we give to another preprocessor as a file."""
    return data if chained or _has_expect_tests(data) else preprocessed.unchanged(path, data)


def changed(source: Source, data: bytes, insertions: Sequence[Insertion], chained: bool) -> bytes:
    """`source` was read from `data`. Raises `Error` if the module has to stay as it is."""
    if not _has_expect_tests(data):
        write = preprocessed.on_same_lines if chained else preprocessed.with_directives
        return write(source, insertions)
    if not chained:
        return _tree(source, data, preprocessed.with_directives(source, insertions))
    if insertions:
        message = f"{_NEED}, which are lost before another preprocessor; move them to another file"
        raise Error(message, Location(source.path))
    return data


def _has_expect_tests(data: bytes) -> bool:
    words = tokens(data.decode("latin-1")) if b"expect" in data else ()
    return bool(_EXPECT.search(" ".join(it.text for it in words if it.kind not in _NO_CODE)))


def _tree(source: Source, data: bytes, module: bytes) -> bytes:
    import subprocess  # a build runs us on every module, and few pay for this import

    starts = " ".join(str(it.end()) for it in re.finditer(rb"\A|\n", data))
    name = preprocessed.file_name(source.path).encode("latin-1")
    try:
        done = subprocess.run(
            [*_OCAML, templates.folder() / "offsets.ml", name],
            input=f"{starts}\n".encode() + module,
            capture_output=True,
            check=False,
        )
    except OSError as error:
        problem = f"ocaml cannot be run: {error.strerror}"
    else:
        if not done.returncode:
            return done.stdout
        problem = f"ocaml says: {' '.join(done.stderr.decode(errors='replace').split())}"
    raise Error(f"{_NEED}, and {problem}", Location(source.path))
