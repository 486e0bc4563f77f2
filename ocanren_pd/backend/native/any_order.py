"""The back end for pure entries whose answers may come in any order.

Such an entry gets a depth-first and a fair search of what the specializer made of it. They run
when OCanren calls it. Native code calls the entry as it was written, which keeps its order.
"""

from __future__ import annotations

from collections.abc import Sequence

from ... import reasons as why
from ...analysis.modes import ANY, IN, OUT
from ...core.goals import Definition, Goal, Relation, Version, instantiate, size
from ...core.terms import Term, Var
from ...core.terms import replace as substituted
from ...core.text import Level, identifier
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.reader import Reader
from ...interpreter.cost import native_cost
from ...passes.lower import lower
from ...passes.opaque import with_arguments
from ...selection.candidates import Candidate, Target
from ..ocaml.placing import following, inline, parameter_names, patterns
from ..ocaml.spelling import Speller
from ..templates import macros
from .diving import Root, likely_modes
from .lessons import Lessons, spelled
from .module import Module, string

_WORTH_A_RACE = 80  # nodes; a smaller goal without recursion is over before a second search starts


class AnyOrder:
    # Modes and orders give most of the gain here, and each relation is compiled many times over.
    # The model of its costs is rough, so only a large gain is believed.
    target = Target(lower, native_cost, reorders=True, effort=0.4, bulk=4, clear_gain=1.5)

    def __init__(self, reader: Reader, module: Module, guessing: bool) -> None:
        """Without `guessing`, an entry is compiled only in the directions that it is given."""
        self._guessing = guessing
        self._reader, self._module, self._translator = reader, module, module.free
        self._lessons = Lessons(module.layout, module.free)
        self._results: dict[Entry, Version] = {}

    def admit(self, entry: Entry) -> None:
        """Raise `Refusal` unless the entry is pure, and may gain from another order."""
        assert entry.definition
        goal = with_arguments(entry.definition.body)[0].body
        if not self._translator.is_pure(goal):
            raise why.Refusal(why.BARRIER_SEES_ORDER)
        if not self._translator.loops(goal) and self._size(goal) < _WORTH_A_RACE:
            raise why.Refusal(why.TOO_SMALL)

    def write(self, entry: Entry, result: Candidate) -> None:
        if result.strategy:
            self._results[entry] = self.target.lowered(result)

    def compile(self, entry: Entry, modes: Sequence[str], owner: int) -> list[Insertion]:
        """The text for an admitted entry, after any `write` of it. Raises `Refusal`."""
        assert entry.definition
        translator, speller = self._translator, Speller(self._reader, entry.env)
        body, result = entry.definition.body, self._results.get(entry)
        if result:
            translator.added |= result.program
            specialized = instantiate(result.entry, entry.definition.params)
            # Specializing may have moved plain OCaml over a query's variables into a loop.
            if translator.is_pure(with_arguments(specialized)[0].body):
                body = specialized
                if entry.relation:
                    translator.replace(entry.relation, result.entry)
        definition, args = self._root(body)
        lessons = self._lessons.of(definition.body, speller)
        for arg in args:  # so that no parameter hides a name that they need
            spelled(arg, speller, dict.fromkeys(entry.definition.params, "x"))
        taken = {*speller.used, *self._reader.words} - {it.name for it in entry.definition.params}
        names = parameter_names(entry, entry.definition, taken | speller.used, unused=False)
        values = [spelled(arg, speller, names).within(Level.PREFIX) for arg in args]
        relation = Relation(entry.name.split()[-1].split(".")[-1])
        translator.program[relation] = definition
        directions = _directions(entry, args, modes, self._guessing)
        functions = self._module.add_root(Root(relation, tuple(directions)))
        syntax, params = macros("glue.ml.j2"), patterns(entry, names)
        name = identifier(entry.entity.path[-1:]).text if entry.entity else syntax.query()
        quoted, labelled = entry.kind == "quoted query", entry.kind == "labelled query"
        params = [] if quoted else params
        number, label = self._module.number(owner), _label(entry, args)
        goal = syntax.race(number, label, lessons, *functions, values, " ".join([name, *params]))
        text = self._reader.source.text
        if entry.entity:
            return [following(entry, syntax.shadow(name, params, goal), text)]
        return [
            inline(entry.span.start, syntax.before_race(labelled, quoted), text),
            inline(entry.span.end, syntax.after_race(labelled, quoted, params, goal), text),
        ]

    def _root(self, goal: Goal) -> tuple[Definition, list[Term]]:
        """The translated goal over parameters, and their values."""
        outer, given = with_arguments(goal)
        inner, needed = with_arguments(self._translator.translate(outer.body))
        values = dict(zip(outer.params, given, strict=True))
        return inner, [substituted(it, values) for it in needed]

    def _size(self, goal: Goal) -> int:
        translator = self._translator
        body = translator.translate(goal)
        return size(body) + sum(
            size(translator.program[it].body) for it in translator.reached(body)
        )


def _label(entry: Entry, args: Sequence[Term]) -> str:
    """For a record of the run: which argument each parameter is, if any, and the entry's name."""
    assert entry.definition
    places = [str(args.index(it)) if it in args else "-" for it in entry.definition.params]
    return string(f"{' '.join(places)}\t{entry.name}")


def _directions(
    entry: Entry, args: Sequence[Term], given: Sequence[str], guessing: bool
) -> list[str]:
    """Plain OCaml values are likely to be ground, and a query's own variables are unknown."""
    assert entry.definition
    # Forward and backward go by the order in which the user has the parameters.
    params = [it for it in entry.definition.params if it in args]
    wanted = [dict(zip(entry.definition.params, mode, strict=True)) for mode in given]
    if guessing and entry.kind in ("relation", "branch"):
        wanted += [dict(zip(params, mode, strict=True)) for mode in likely_modes(len(params))]
    elif guessing:
        wanted.append({var: IN if var in entry.outer else OUT for var in params})
    modes = ["".join(mode[it] if isinstance(it, Var) else IN for it in args) for mode in wanted]
    return [it for it in dict.fromkeys(modes) if not it or set(it) != {ANY}]
