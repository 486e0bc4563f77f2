"""The ways through: Prolog specialized, and converted to and from OCanren."""

from __future__ import annotations

from itertools import combinations

from ..api import Result
from ..core.callgraph import reachable
from ..core.goals import (
    Definition,
    Relation,
    calls,
)
from ..core.unify import TooLarge, Unifier
from ..deep import deep
from ..errors import Error, Location
from ..optimize import optimize
from ..options import Options
from ..report import EntryReport, Report
from ..source import Source
from .database import Database, read
from .lift import Query, lift
from .module import write_module
from .writer import Export, Names, write_program


@deep
def specialize(source: Source, options: Options, as_dif: bool = False) -> Result:
    """A program that answers the instances of each goal, under the goal's own predicate."""
    database = read(source)
    queries, program = lift(database, options.goals, as_dif)
    _check_disjoint(queries)
    exports, reports = [], []
    residual: dict[Relation, Definition] = {}
    for query in queries:
        called = reachable(program, [query.call.relation])
        result = optimize(called, query.definition, options.strategy)
        residual.update(result.program)
        exports.append(Export(query.predicate.name, query.call.args, result.entry.body))
        reports.append(
            EntryReport(
                name=str(query.predicate),
                location=database.places[query.predicate].locate(),
                outcome="unchanged" if result.strategy is None else "specialized",
                strategy=result.strategy,
                size_before=result.size_before,
                size_after=result.size_after,
                reason=result.reason,
                predicted_gain=result.gain,
            )
        )
    report = Report(entries=tuple(reports), warnings=tuple(database.warnings))
    return Result(write_program(exports, residual, database).encode(), report)


@deep
def prolog_to_prolog(source: Source, options: Options, as_dif: bool = False) -> Result:
    """The pure program that the goals reach, as the optimizer sees it."""
    database = read(source)
    queries, program = lift(database, options.goals, as_dif)
    _check_disjoint(queries)
    exports = [Export(it.predicate.name, it.call.args, it.call) for it in queries]
    text = write_program(exports, program, database)
    return Result(text.encode(), Report(warnings=tuple(database.warnings)))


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
    from ..pipeline import read_relations
    from .foreign import refuse_foreign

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
