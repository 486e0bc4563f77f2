"""A benchmark in the core: its relations, and its queries with the data that the driver builds.

The driver's data is known only by its representation in OCaml, so the relations' constructors are
renamed to theirs: `#2` is an immediate value, `<1>` a block with that tag, and `"a"` a string.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ocanren_pd.analysis.callgraph import reachable
from ocanren_pd.backend.prolog.foreign import refuse_foreign
from ocanren_pd.core.goals import (
    Call,
    Definition,
    Program,
    Relation,
    map_bodies,
    map_terms,
    subgoals,
    terms_of,
)
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import CONS, NIL, SUCC, TUPLE, ZERO, Con, Symbol, Term, Var, subterms
from ocanren_pd.driver.ocaml import read_relations
from ocanren_pd.driver.options import Options
from ocanren_pd.errors import Error
from ocanren_pd.files.source import from_text

from ..build import Compiler
from ..catalog import Benchmark
from ..check import STRING, unconstrained
from ..results import Variant

BLOCK = Symbol("<0>")  # of a list's cell, and of a pair
_STANDARD = {NIL: Symbol("#0"), ZERO: Symbol("#0"), CONS: BLOCK, SUCC: BLOCK, TUPLE: BLOCK}
_TOKEN = re.compile(rf"{STRING}|#-?\d+|_\d+|<\d+>|\)")


class Untranslatable(Exception):
    """A query or a relation has no form in pure logic."""


class Branch(NamedTuple):
    """One way for a query to succeed, after the driver's own unifications."""

    answer: Term
    calls: list[Call]


@dataclass(frozen=True, slots=True)
class Problem:
    program: Program
    queries: Mapping[str, Sequence[Branch]]


@deep
def problem(benchmark: Benchmark, compiler: Compiler, folder: Path) -> Problem:
    try:
        entries, read = read_relations(from_text(benchmark.program, "program.ml"), Options(read=()))
        relations = {name: Relation(name) for name, _ in entries}
        program = {**read, **{relations[name]: entry for name, entry in entries}}
        constructors = _constructors(program)
        lines = _record(benchmark, dict(entries), constructors, compiler, folder)
        queries: dict[str, list[Branch]] = {}
        for label, text in lines[len(constructors) :]:
            queries.setdefault(label, []).append(_branch(label, text, relations))
        roots = [call.relation for it in queries.values() for each in it for call in each.calls]
        for root in roots:
            refuse_foreign(root.name, program[root], program, "program.ml")
    except Error as error:
        raise Untranslatable(str(error)) from None
    shown = [Symbol(next(_tokens(text))) for _, text in lines[: len(constructors)]]
    symbols = _STANDARD | dict(zip(constructors, shown, strict=True))

    def represent(term: Term) -> Term:
        if isinstance(term, Var):
            return term
        return Con(symbols[term.symbol], tuple([represent(arg) for arg in term.args]))

    used = reachable(program, roots)
    return Problem(map_bodies(used, lambda body: map_terms(body, represent)), queries)


def _constructors(program: Program) -> dict[Symbol, int]:
    terms = [t for it in program.values() for node in subgoals(it.body) for t in terms_of(node)]
    found = {it.symbol: len(it.args) for it in subterms(terms) if isinstance(it, Con)}
    return {symbol: arity for symbol, arity in found.items() if symbol not in _STANDARD}


def _record(
    benchmark: Benchmark,
    entries: Mapping[str, Definition],
    constructors: Mapping[Symbol, int],
    compiler: Compiler,
    folder: Path,
) -> list[list[str]]:
    """Run the driver with `ocaml/record.ml` in place of the relations."""
    values = [
        f"Obj.repr ({symbol.name} ({', '.join(['Obj.magic 0'] * arity)}))"
        if arity
        else f"Obj.repr ({symbol.name})"
        for symbol, arity in constructors.items()
    ]
    parts = [benchmark.program, f"let constructors = [ {'; '.join(values)} ]"]
    stubs = [_stub(name, len(entry.params)) for name, entry in entries.items()]
    variant = Variant()
    main = "Record.main Program.constructors"
    driver = "\n".join([*stubs, benchmark.driver])
    built = compiler.executable("\n".join(parts), driver, variant, folder, main)
    outcome = built.run() if built else None
    if not outcome or outcome.error:
        raise Untranslatable(f"cannot record the queries: {outcome or variant.error}")
    return [line.split("\t") for line in outcome.output.splitlines()]


def _stub(name: str, arity: int) -> str:
    *modules, last = name.split(".")
    params = [f"a{number}" for number in range(arity)]
    args = "; ".join(f"Obj.repr {param}" for param in params)
    text = f'let {last} {" ".join(params)} = Record.call "{name}" [ {args} ]'
    for module in reversed(modules):
        text = f"module {module} = struct include {module} {text} end"
    return f"open struct {text} end"


def _branch(label: str, text: str, relations: Mapping[str, Relation]) -> Branch:
    if text != unconstrained(text):
        raise Untranslatable(f"the driver of '{label}' has a disequality of its own")
    answer, rest = _arguments(_terms(_tokens(text), {})[0])
    calls = []
    while isinstance(rest, Con):
        item, rest = rest.args
        _, name, args = _arguments(item)
        assert isinstance(name, Con)
        calls.append(Call(relations[name.symbol.name.strip('"')], _arguments(args)[1:]))
    if not calls:
        raise Untranslatable(f"'{label}' calls no relation that was read")
    return Branch(answer, calls)


def _arguments(term: Term) -> tuple[Term, ...]:
    assert isinstance(term, Con)
    return term.args


def _tokens(text: str) -> Iterator[str]:
    return (found[0] for found in _TOKEN.finditer(text))


def _terms(tokens: Iterator[str], variables: dict[str, Var]) -> tuple[Term, ...]:
    """Reads what `Answers.show` prints, up to a closing parenthesis."""
    found: list[Term] = []
    for token in tokens:
        if token == ")":
            break
        if token[0] == "_":
            found.append(variables.setdefault(token, Var(f"v{token[1:]}")))
        else:
            found.append(Con(Symbol(token), _terms(tokens, variables) if token[0] == "<" else ()))
    return tuple(found)
