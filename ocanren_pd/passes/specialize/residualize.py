"""From a process graph to a program. A node that is folded to becomes a relation."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...core.goals import (
    Call,
    Definition,
    Disj,
    Goal,
    Relation,
    Unify,
    conj,
    disj,
    fresh,
    substitute,
    terms_of,
)
from ...core.normal import Procedure
from ...core.terms import CONS, SUCC, Con, Var, variables
from .graph import Branch, Configuration, Fold, Generalize, Node, Split, Unfold, nodes, variables_of

_MAX_NAME = 40


def residualize(
    roots: Mapping[Relation, Node], procedures: Mapping[Relation, Procedure]
) -> dict[Relation, Definition]:
    """New definitions for `roots`. Where driving stopped, they call the relations as they were."""
    everything = [node for root in roots.values() for node in nodes(root)]
    targets = [node.step.target for node in everything if isinstance(node.step, Fold)]
    general = [node.children[0] for node in everything if isinstance(node.step, Generalize)]
    named = {node: Relation(name_of(node.configuration)) for node in [*targets, *general]}

    def use(node: Node) -> Goal:
        args = tuple(variables_of(node.configuration))
        return Call(named[node], args) if node in named else body(node)

    def body(node: Node) -> Goal:
        match node.step:
            case Unfold(branches=branches):
                outer = variables_of(node.configuration)
                return disj(map(lambda b, child: edge(b, child, outer), branches, node.children))
            case Split():
                return conj(map(use, node.children))
            case Generalize(general, instance):
                args = tuple(instance[var] for var in variables_of(general))
                return Call(named[node.children[0]], args)
            case Fold(target):
                return Call(named[target], tuple(variables_of(node.configuration)))
        return Call(*node.configuration[0][:2])

    def edge(branch: Branch, child: Node, outer: dict[Var, None]) -> Goal:
        checks = [*[Unify(var, term) for var, term in branch.bindings.items()], *branch.constraints]
        used = variables(term for goal in checks for term in terms_of(goal))
        new = [var for var in used | variables_of(branch.atoms) if var not in outer]
        return fresh(new, conj([*checks, use(child)]))

    program = {relation: _as_it_was(procedure) for relation, procedure in procedures.items()}
    for node, relation in named.items():
        params = _parameters(node.configuration, procedures)
        program[relation] = Definition(tuple(params.values()), substitute(body(node), params))
    for relation, root in roots.items():
        if isinstance(root.step, Unfold | Fold):
            program[relation] = Definition(procedures[relation].params, use(root))
    return program


def _parameters(
    configuration: Configuration, procedures: Mapping[Relation, Procedure]
) -> dict[Var, Var]:
    """A variable that is a whole argument of a single call takes the name of its parameter."""
    names = {
        arg: param.name
        for atom in configuration
        if len(configuration) == 1 and atom.relation in procedures
        for arg, param in zip(atom.args, procedures[atom.relation].params, strict=True)
    }
    return {var: Var(names.get(var, var.name)) for var in variables_of(configuration)}


def _as_it_was(procedure: Procedure) -> Definition:
    clauses = [
        fresh(it.new, conj([*it.unifications, *it.disequalities, *it.calls]))
        for it in procedure.clauses
    ]
    return Definition(procedure.params, Disj(tuple(clauses)))


def name_of(configuration: Configuration) -> str:
    """`evalo_true` for `evalo s fm true`, and `maxo_lengtho` for a conjunction of the two."""
    words = []
    for atom in configuration:
        words.append(atom.relation.name.strip("_"))
        for arg in atom.args:
            if isinstance(arg, Con) and arg.symbol.name == "Some" and arg.ground and arg.args:
                arg = arg.args[0]
            if isinstance(arg, Con) and arg.symbol not in (CONS, SUCC):
                words += re.findall(r"^[`\"]?(\w+)\"?$", arg.symbol.name.lower(), re.ASCII)
    while len(words) > 1 and len("_".join(words)) > _MAX_NAME:
        words.pop()
    return "_".join(words)
