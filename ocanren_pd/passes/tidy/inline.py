"""Deterministic post-unfolding, and the removal of transient relations.

A call costs next to nothing in OCanren. So a relation is unfolded only if it is used once, or if
no choice is left of it at that call, since then its unifications can join the caller's.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...analysis.callgraph import call_graph, reachable
from ...core.goals import (
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    calls,
    instantiate,
    map_calls,
    size,
    subgoals,
)
from ...core.graphs import components, is_cyclic
from ...core.terms import Var
from .simplify import simplify

_SMALL = 40  # nodes that may be copied to each call
_WORTH_TRYING = 400
_MAX_COPIED = 20_000  # nodes in all: small relations on a cycle could double at each call


def inline(program: Program, roots: Sequence[Relation]) -> dict[Relation, Definition]:
    graph = call_graph(program)
    uses = Counter(callee for callees in graph.values() for callee in callees)
    result = dict(program)
    always: set[Relation] = set()
    acyclic: set[Relation] = set()
    copied = 0

    def unfold(call: Call) -> Goal:
        nonlocal copied
        known = call.relation in acyclic and not all(isinstance(arg, Var) for arg in call.args)
        if not known and call.relation not in always:
            return call
        if known or uses[call.relation] > 1:
            if copied > _MAX_COPIED:
                return call
            copied += size(result[call.relation].body)
        body = instantiate(result[call.relation], call.args)
        if not known:
            return map_calls(body, unfold)
        body = simplify(body)
        return body if _is_small_and_deterministic(body) else call

    def update(relation: Relation) -> Goal:
        params, body = result[relation].params, result[relation].body
        unfolded = map_calls(body, unfold)
        if unfolded != body:
            result[relation] = Definition(params, simplify(unfolded))
        return result[relation].body

    for group in components(graph):
        for relation in group:
            body = update(relation)
            callees = [call.relation for call in calls(body)]
            if relation in roots or relation in callees:
                continue
            if uses[relation] == 1 or _is_small_and_deterministic(body):
                always.add(relation)
                uses.update(callees * (uses[relation] - 1))
            elif not is_cyclic(group, graph) and size(body) <= _WORTH_TRYING:
                acyclic.add(relation)
        for relation in group[:-1]:
            if relation not in always:
                update(relation)
    return reachable(result, roots)


def _is_small_and_deterministic(body: Goal) -> bool:
    choices = any(isinstance(node, Disj) and node.goals for node in subgoals(body))
    return not choices and size(body) <= _SMALL
