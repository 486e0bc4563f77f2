"""Which parameters ever go into a unification. Any other may be plain OCaml, such as a function."""

from __future__ import annotations

from ..core.goals import Call, Program, Relation, subgoals, terms_of
from ..core.graphs import closure
from ..core.terms import Var, variables


def unified_parameters(program: Program, relation: Relation) -> set[Var]:
    found: list[tuple[Relation, Var]] = []
    passed: dict[tuple[Relation, Var], list[tuple[Relation, Var]]] = {}  # from whose variables
    for owner, definition in program.items():
        for node in subgoals(definition.body):
            if not isinstance(node, Call):
                found += [(owner, it) for it in variables(terms_of(node))]
            elif node.relation in program:
                for param, arg in zip(program[node.relation].params, node.args, strict=True):
                    own = [(owner, it) for it in variables([arg])]
                    passed.setdefault((node.relation, param), []).extend(own)
    reached = set(closure(found, lambda it: passed.get(it, ())))
    return {it for it in program[relation].params if (relation, it) in reached}
