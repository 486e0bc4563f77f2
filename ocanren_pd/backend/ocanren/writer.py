"""The back end that writes each changed entry as OCanren, into the user's file."""

from __future__ import annotations

from ...core.goals import Version
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.reader import Reader
from ...selection.candidates import OCANREN, Candidate
from ..ocaml.placing import in_file, parameter_names, place
from ..ocaml.spelling import Speller
from .emitter import Emitter


class OcanrenWriter:
    target = OCANREN

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self._placed: dict[int, list[Insertion]] = {}

    def write(self, entry: Entry, result: Candidate) -> None:
        if result.strategy:
            self._placed[id(entry)] = self._code(entry, self.target.lowered(result))

    def _code(self, entry: Entry, version: Version) -> list[Insertion]:
        speller = Speller(self.reader, entry.env)
        emitter = Emitter(version.program, speller, [version.entry.body])
        names = parameter_names(entry, version.entry, emitter.taken)
        body = emitter.expression(version.entry.body, names)
        # The user's own text may have had warnings turned off where it stood.
        return place(entry, names, body, speller.quotes_text, self.reader.source.text)

    def insertions(self) -> list[Insertion]:
        return in_file(self.reader, self._placed)
