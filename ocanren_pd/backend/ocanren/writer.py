"""The back end that writes each changed entry as OCanren, into the user's file."""

from __future__ import annotations

from ... import reasons as why
from ...core.goals import Version
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.reader import Reader
from ...selection.candidates import OCANREN, Candidate
from ..ocaml.constants import share_constants
from ..ocaml.placing import in_file, parameter_names, place
from ..ocaml.spelling import Speller
from .building import built_at_once
from .disequalities import may_overflow
from .emitter import Emitter


class OcanrenWriter:
    target = OCANREN

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self._placed: dict[Entry, list[Insertion]] = {}

    def write(self, entry: Entry, result: Candidate) -> None:
        if not result.strategy:
            return
        version = self.target.lowered(result)
        assert entry.definition
        if may_overflow(Version(self.reader.program, entry.definition), version):
            raise why.Refusal(why.TANGLED)
        self._placed[entry] = self._code(entry, built_at_once(version, result))

    def _code(self, entry: Entry, version: Version) -> list[Insertion]:
        speller = Speller(self.reader, entry.env)
        bodies = [it.body for it in (version.entry, *version.program.values())]
        once = share_constants(bodies, speller)
        emitter = Emitter(version.program, speller, [version.entry.body])
        names = parameter_names(entry, version.entry, emitter.taken)
        body = emitter.expression(version.entry.body, names)
        return place(entry, names, body, speller.quotes_text, self.reader.source.text, once)

    def insertions(self) -> list[Insertion]:
        return in_file(self.reader, self._placed)
