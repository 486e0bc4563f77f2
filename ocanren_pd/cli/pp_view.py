"""`ocanren-pd pp --view`: the preprocessor of a stanza that `init` has set up.

Whatever goes wrong in the optimizer, the module goes on as it is, so the build is as it was.
"""

from __future__ import annotations

import argparse
import os
from dataclasses import replace

from ..adoption.layout import FOLDER, VIEW
from ..adoption.view import View
from ..driver.api import additions
from ..driver.options import level_of
from ..errors import Error, Location
from ..files.source import from_bytes, read
from ..trial import leftovers
from . import chain, compiler_input, console, dune, flags

_SYNTAX_TREE = b"Caml1999"  # what dune makes of Reason's text
_SKETCH = ".mock"  # of a parser: Menhir has its types inferred, and it is never compiled


def run(args: argparse.Namespace) -> int:
    words: list[str] = args.words
    path = next((it for it in reversed(words) if it.endswith((".ml", ".mli"))), words[-1])
    if words[1:] and args.needs and os.path.basename(args.needs) == os.path.basename(words[0]):
        words = [args.needs, *words[1:]]
    data = read(path)
    # Merlin passes a temporary copy. It gets what it got before `init`, and as soon.
    is_editor = os.path.isabs(path) or not dune.in_action()
    if not words[1:]:
        console.put(data if is_editor else _optimized(args, path, data, chained=False))
        return console.OK
    if is_editor:
        done = chain.run([*map(dune.built, words)])
    else:
        done = chain.preprocess(words, path, _optimized(args, path, data, chained=True))
    console.put(done.stdout)
    return console.FAILED if done.returncode else console.OK  # the command has said why


def _optimized(args: argparse.Namespace, path: str, data: bytes, chained: bool) -> bytes:
    if data.startswith(_SYNTAX_TREE) or path.endswith(_SKETCH):
        return data
    name = f"{FOLDER}/{args.view}{VIEW}"
    if not (file := dune.in_project(name, path)):
        raise Error(f"this stanza does not depend on {name}. Run `init` again.", Location(path))
    view = View.load(file)
    options = replace(
        flags.options(args),
        read=dune.others(view.files, path),
        runtime=view.runtime,
        profile=view.profile or args.profile,
    )
    try:
        source = from_bytes(data, path, args.force)
        with view.entered():
            insertions, report = additions(source, options)
        module = compiler_input.changed(source, data, insertions, chained)
    except Exception as failure:
        error = console.as_error(failure, path)
        console.warn(f"left as it is: {error.message}", error.location)
        leftovers.tell([leftovers.Leftover(path, 1, "the whole file", error.message)])
        return compiler_input.unchanged(path, data, chained)
    leftovers.tell(leftovers.of_report(report, level_of(options).is_compiled))
    for location, message in report.warnings:
        console.warn(message, location)
    return module
