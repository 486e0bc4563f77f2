"""A Prolog file through the pipeline, and converted to and from OCanren."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from ..analysis.callgraph import reachable
from ..backend.ocanren.from_prolog import write_module
from ..backend.prolog.writer import Export, Names, PrologWriter, write_program
from ..core.goals import Relation, Version, calls
from ..core.recursion import deep
from ..core.unify import TooLarge, Unifier
from ..errors import Error, Location
from ..files.source import Source
from ..frontend.prolog.database import Database, read
from ..frontend.prolog.lift import Query, lift
from ..selection.auto import Surroundings
from .api import Result
from .options import Options
from .pipeline import optimize
from .report import Report


class PrologUnit:
    def __init__(self, source: Source, goals: Sequence[str], as_dif: bool) -> None:
        self.database = read(source)
        self.entries, self.program = lift(self.database, goals, as_dif)
        _check_disjoint(self.entries)

    def describe(self, entry: Query) -> tuple[str, Location]:
        return str(entry.predicate), self.database.places[entry.predicate].locate()

    def prepare(self, entry: Query) -> tuple[Version, Surroundings]:
        called = reachable(self.program, [entry.call.relation])
        return Version(called, entry.definition), Surroundings()

    def accept(self, entry: Query, original: Version, result: Version) -> None:
        """Whatever the optimizer makes can be written as Prolog."""


@deep
def specialize(source: Source, options: Options, as_dif: bool = False) -> Result:
    """A program that answers the instances of each goal, under the goal's own predicate."""
    unit, backend = PrologUnit(source, options.goals, as_dif), PrologWriter()
    entries = tuple(optimize(unit, options.strategy, backend))
    text = write_program(backend.exports, backend.program, unit.database)
    return Result(text.encode(), Report(entries=entries, warnings=tuple(unit.database.warnings)))


@deep
def prolog_to_prolog(source: Source, options: Options, as_dif: bool = False) -> Result:
    """The pure program that the goals reach, as the optimizer sees it."""
    unit = PrologUnit(source, options.goals, as_dif)
    exports = [Export(it.predicate.name, it.call.args, it.call) for it in unit.entries]
    text = write_program(exports, unit.program, unit.database)
    return Result(text.encode(), Report(warnings=tuple(unit.database.warnings)))


@deep
def prolog_to_ocanren(source: Source, options: Options, as_dif: bool = False) -> Result:
    """A goal that fixes arguments adds a relation over its variables."""
    database = read(source)
    queries, program = lift(database, options.goals, as_dif)
    goals = {
        Relation(f"{it.predicate.name}_goal"): it.definition
        for it in queries
        if it.definition.params != it.call.args
    }
    text = write_module({**program, **goals})
    return Result(text.encode(), Report(warnings=tuple(database.warnings)))


@deep
def ocanren_to_prolog(source: Source, options: Options) -> Result:
    # Prolog alone has no need of OCaml's reader.
    from ..backend.prolog.foreign import refuse_foreign
    from .ocaml import read_relations

    entries, program = read_relations(source, options)
    if not entries:
        raise Error("found no relation to convert", Location(source.path))
    names, exports = Names(), []
    for name, entry in entries:
        refuse_foreign(name, entry, program, source.path)
        exports.append(Export(names.pick(name, len(entry.params)), entry.params, entry.body))
    roots = [call.relation for it in exports for call in calls(it.body)]
    # OCanren has the occurs check, and the answers can depend on it.
    text = write_program(exports, reachable(program, roots), Database("", occurs_check=True))
    return Result(text.encode(), Report())


def _check_disjoint(queries: list[Query]) -> None:
    by_predicate: dict[Relation, list[Query]] = {}
    for query in queries:
        by_predicate.setdefault(query.call.relation, []).append(query)
    for group in by_predicate.values():
        for first, second in combinations(group, 2):
            try:
                overlap = all(map(Unifier().unify, first.call.args, second.call.args))
            except TooLarge:
                overlap = True
            if overlap:
                raise second.span.error(
                    f"two goals for {second.predicate} have instances in common, whose answers "
                    "would come twice. Give one a name: 'name(X) :- goal'."
                )
