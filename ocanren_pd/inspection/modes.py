"""What the analyses of `--native` find out about the relations of a file, unspecialized."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.knowledge import GROUND
from ..analysis.modes import IN, OUT, Moded
from ..backend.native.diving import DivePlan, Root, likely_modes
from ..backend.native.program import Translator
from ..core.goals import Definition, Relation
from ..core.recursion import deep
from ..driver.directions import asked_modes
from ..driver.ocaml import read
from ..driver.ocaml_unit import OcamlUnit
from ..driver.options import Options
from ..errors import Error, Location
from ..files.source import Source, decoded
from ..frontend.ocaml.entries.entry import Entry
from ..passes.opaque import with_arguments
from .orders import describe_order


@deep
def describe_modes(source: Source, options: Options, goal: str | None) -> list[str]:
    """Lines for each direction: those of `options.modes`, or else the likely ones."""
    reader = read(source, options)
    unit = OcamlUnit(reader, (), (), ())
    asked = asked_modes(reader, options, None)
    entries = [reader.query(goal, "--goal")] if goal else [it for it in unit.entries if it.entity]
    names = [f".{it.name}" for it in entries if it in asked]
    for text in options.modes:
        if not any(name.endswith(f".{text.split()[0]}") for name in names):
            raise Error(f'--mode "{text}" matches no relation that we can read')
    if not entries:
        raise Error("there is no relation here that we can read", Location(source.path))
    translator = Translator(reader.program, unit.is_skipped, reader.wild_disequality, opaque=True)
    return [
        decoded(line)
        for entry in entries
        if entry in asked or not asked
        for line in _lines(entry, translator, asked.get(entry, ()))
    ]


def _lines(entry: Entry, translator: Translator, asked: Sequence[str]) -> Iterator[str]:
    if entry.definition is None:
        yield f"{entry.name}: not analysed: {entry.reason}"
        return
    if not translator.is_pure(entry.definition.body):
        yield f"{entry.name}: not analysed: it reaches a barrier or plain OCaml"
        return
    relation, params = Relation(entry.name), entry.definition.params
    definition, args = with_arguments(translator.translate(entry.definition.body))
    # The values of plain OCaml come first, and count as ground.
    values = [it for it, arg in zip(definition.params, args, strict=True) if it is not arg]
    translator.program[relation] = Definition((*values, *params), definition.body)
    for mode in asked or likely_modes(len(params)):
        moded, whole = Moded(relation, mode), Moded(relation, IN * len(values) + mode)
        planned = DivePlan(translator.program, [Root(relation, (whole.mode,))])
        if not (version := planned.versions.get(whole)):
            yield f"{moded}: not analysed: it has too many results"
            continue
        plan = planned.modes.plans[version]
        after = planned.ordering.knowledge.exit(whole.direction)[len(values) :]
        results = [
            (it.name, at)
            for it, at, letter in zip(params, after, mode, strict=True)
            if letter == OUT
        ]
        ground = [name for name, it in results if it == GROUND]
        unknown = [name for name, it in results if it != GROUND]
        facts = [
            "a function" if plan.function else "a search",
            "finite" if planned.ordering.finishes(whole.direction) else "not proved finite",
            *([f"ground: {', '.join(ground)}"] if ground else []),
            *([f"may hold variables: {', '.join(unknown)}"] if unknown else []),
        ]
        yield f"{moded}: {'; '.join(facts)}"
        yield from (f"  {it}" for it in describe_order(planned.ordering, whole.direction))
