"""The back end that writes each changed entry as OCanren, into the user's file."""

from __future__ import annotations

from functools import partial

from ... import reasons as why
from ...analysis.callgraph import reachable
from ...core.goals import Conj, Definition, Version, calls, instantiate
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.reader import Reader
from ...selection.candidates import OCANREN, Candidate
from ..ocaml.constants import share_constants
from ..ocaml.placing import in_file, parameter_names, place
from ..ocaml.spelling import Speller
from ..ocaml.term_types import taken_for_term
from .building import built_at_once
from .disequalities import may_overflow
from .emitter import Emitter
from .guard import Guard


class OcanrenWriter:
    target = OCANREN

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self._placed: dict[Entry, list[Insertion]] = {}

    def write(self, entry: Entry, result: Candidate) -> None:
        if not result.strategy:
            return
        assert entry.definition
        for own in (result, *[it.result for it in result.directed]):
            if may_overflow(Version(self.reader.program, entry.definition), self._lowered(own)):
                raise why.Refusal(why.TANGLED)
        for values, _, _, own in result.directed:
            program, params = self.reader.program, entry.definition.params
            callees = [it.relation for it in calls(entry.definition.body)]
            lowered = self._lowered(own)
            written = Definition(params, instantiate(lowered.entry, (*values, *params)))
            before = reachable(program, callees), entry.definition
            if name := taken_for_term(before, (lowered.program, written)):
                raise why.Refusal(why.MAY_BE_DATA.of(name))
        self._placed[entry] = self._code(entry, result)

    def _lowered(self, result: Candidate) -> Version:
        return built_at_once(self.target.lowered(result), result)

    def _code(self, entry: Entry, result: Candidate) -> list[Insertion]:
        speller = Speller(self.reader, entry.env)
        versions = [self._lowered(it) for it in (result, *[it.result for it in result.directed])]
        bodies = [it.body for own in versions for it in (own.entry, *own.program.values())]
        once = share_constants(bodies, speller)
        guards = [Guard(it, speller) for it in result.directed]
        goals = [[own.entry.body] for own in versions]
        emitters = [
            Emitter(it.program, speller, own) for it, own in zip(versions, goals, strict=True)
        ]
        taken = set(speller.used)
        everything = Conj((*[it.entry.body for it in versions], *[it.mentions for it in guards]))
        names = parameter_names(entry, Definition(result.entry.params, everything), taken)
        for emitter in emitters:
            emitter.taken |= taken
        body = emitters[0].expression(versions[0].entry.body, names)
        for guard, emitter, own in reversed(
            list(zip(guards, emitters[1:], versions[1:], strict=True))
        ):
            body = guard.around(partial(emitter.expression, own.entry.body), body, names)
        return place(entry, names, body, speller.quotes_text, self.reader.source.text, once)

    def insertions(self) -> list[Insertion]:
        return in_file(self.reader, self._placed)
