"""Telling from its words alone that a file has no relations.

A build runs us on every module, and loading the reader takes longer than starting Python.
"""

from __future__ import annotations

import os
import re

from ...files.source import Source
from .settings import Reading

_SUSPICIOUS = re.compile(r"Kanren|[Oo][Cc]anr[eu]n|===|=/=|\b(?:conde|fresh|open|include)\b")


def may_have_relations(source: Source, reading: Reading) -> bool:
    """A goal comes from OCanren or another module, which the text names or dune opens for it."""
    if reading.include or _SUSPICIOUS.search(source.text):
        return True
    folder = os.path.dirname(source.path) or "."
    try:
        files = os.listdir(folder) if reading.read is None else map(os.path.basename, reading.read)
        modules = {str(name).split(".")[0].lower() for name in files}
        if reading.read is None and "dune" in modules:
            with open(os.path.join(folder, "dune"), "rb") as stanzas:
                if b"-open" in stanzas.read():
                    return True
    except OSError:
        return True
    return any(word.lower() in modules for word in re.findall(r"\b[A-Z][\w']*", source.text))
