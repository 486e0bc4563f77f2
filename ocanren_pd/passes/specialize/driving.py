"""Driving: unfolding a call, and passing what it binds to the rest of the configuration.

A call is always replaced where it stands. That moves bindings earlier and no call past another,
so a search that finished still finishes.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Sequence
from typing import NamedTuple

from ...analysis.structure import Structure
from ...analysis.termination import Termination
from ...core.goals import Diseq, Program, Relation, Unify
from ...core.normal import Clause
from ...core.terms import Con, Term, Var, replace, variables
from ...core.unify import Unifier, decide
from .graph import Atom, Branch, Configuration, Unfold, canonical, size_of
from .whistle import Whistle

MAX_LEAVES = 32  # of a call that is unfolded in isolation
_MAX_ISOLATED_STEPS = 150
_LONG = 24  # calls under one that is not recursive
_MAX_TABLE = 150  # nodes of the data that a call in isolation may recurse over


class Outlook(NamedTuple):
    """What unfolding a call in isolation gives."""

    leaves: int
    less_branching: bool  # some clause of the relation has failed
    informative: bool  # every leaf is an answer, or binds something


class Driving:
    """What is known about unfolding the calls of one program. Drivers can use it in turn."""

    def __init__(self, program: Program, unproved: Container[Relation] = ()) -> None:
        self.program = program
        self.structure = Structure(program)
        self.termination = Termination(self.structure, unproved)
        self.procedures = self.structure.procedures
        self.whistle = Whistle()
        self.effort = 0  # clauses tried, and the goals in those that may match
        self._outlooks: dict[Hashable, Outlook] = {}
        self._calls: dict[Relation, int] = {}
        self._branching: dict[Hashable, int] = {}

    def restart(self, whistle: Whistle) -> None:
        self.whistle, self.effort = whistle, 0

    def is_static(self, atom: Atom) -> bool:
        """Not recursive, so it can be unfolded without asking the whistle."""
        return atom.relation in self.procedures and atom.relation not in self.structure.recursive

    def is_table(self, atom: Atom) -> bool:
        """Whether a call has few enough answers to list: no recursion, or only over known data."""
        if atom.relation in self.structure.finite:
            return True
        return size_of((atom,)) <= _MAX_TABLE and self.termination.finishes_after(atom, ())

    def unfold(self, atom: Atom) -> list[Branch]:
        """One step: a branch for each clause that does not fail."""
        clauses = self.procedures[atom.relation].clauses
        return [branch for clause in clauses if (branch := self._resolve(atom, clause))]

    def _resolve(self, atom: Atom, clause: Clause) -> Branch | None:
        self.effort += 1
        given = dict(zip(self.procedures[atom.relation].params, atom.args, strict=True))
        if any(_clash(it, given) for it in clause.unifications):
            return None
        self.effort += len(clause.calls) + len(clause.unifications)
        new = {var: Var(var.name) for var in clause.new}
        mapping = {**new, **given}
        unifier, local = Unifier(), set(new.values())
        for it in clause.unifications:
            if not unifier.unify(replace(it.left, mapping), replace(it.right, mapping), local):
                return None
        solved = {var: unifier.resolve(var) for var in unifier.bindings}
        inner = {var: replace(term, solved) for var, term in mapping.items()} if solved else mapping
        checks = _recheck(clause.disequalities, inner), _recheck(unifier.deferred, solved)
        if checks[0] is None or checks[1] is None:
            return None
        component, atoms = self.structure.component, []
        for call in clause.calls:
            inside = component.get(call.relation) == component[atom.relation]
            context = atom.context if inside else (atom.context, id(call))
            args = tuple([replace(arg, inner) for arg in call.args])
            atoms.append(Atom(call.relation, args, context, (*atom.trail, atom)))
        bindings = {var: term for var, term in solved.items() if var not in local}
        return Branch(bindings, checks[1] + checks[0], tuple(atoms))

    def unfold_in_isolation(self, atom: Atom) -> list[Branch]:
        """Unfold until only open-ended calls are left; just one step, if that is too much."""
        own, leaves = variables(atom.args), list[Branch]()
        first = self.unfold(atom)
        stack = first[::-1]
        for _ in range(_MAX_ISOLATED_STEPS):
            if not stack:
                return leaves
            if len(leaves) + len(stack) > MAX_LEAVES:
                break
            branch = stack.pop()
            step = self._isolated_step(branch.atoms)
            if step is None:
                leaves.append(branch)
                continue
            for inner in step.branches[::-1]:
                self.effort += 1 + (len(branch.constraints) + len(branch.atoms)) // 2
                constraints = _recheck(branch.constraints, inner.bindings, decided=True)
                if constraints is not None:
                    bindings = {v: replace(t, inner.bindings) for v, t in branch.bindings.items()}
                    bindings |= {var: term for var, term in inner.bindings.items() if var in own}
                    stack.append(Branch(bindings, constraints + inner.constraints, inner.atoms))
        return first

    def _isolated_step(self, atoms: Configuration) -> Unfold | None:
        for index, atom in enumerate(atoms):
            if atom.relation in self.procedures:
                count = self._count_branches(atom)
                if not count or (count == 1 and self.is_static(atom)):
                    return join(atoms, index, self.unfold(atom) if count else [])
        if atoms and self.is_table(atoms[0]):
            return join(atoms, 0, self.unfold(atoms[0]))
        return None

    def _steps(self, relation: Relation) -> int:
        """How many calls there are in all under a relation that has no recursion."""
        if relation in self.structure.finite and relation not in self._calls:
            inner = [call for it in self.procedures[relation].clauses for call in it.calls]
            self._calls[relation] = sum(1 + self._steps(call.relation) for call in inner)
        return self._calls.get(relation, 0)

    def _count_branches(self, atom: Atom) -> int:
        """Each step in isolation asks this of every call, and changes few of them."""
        if (key := atom[:2]) not in self._branching:
            if (renamed := canonical((atom,))) not in self._branching:
                self._branching[renamed] = len(self.unfold(atom))
            self._branching[key] = self._branching[renamed]
        return self._branching[key]

    def outlook(self, atom: Atom) -> Outlook | None:
        if atom.relation not in self.procedures:
            return None
        key = canonical((atom,))
        if key not in self._outlooks:
            leaves = self.unfold_in_isolation(atom)
            most = len(self.procedures[atom.relation].clauses)
            informative = all(leaf.bindings or not leaf.atoms for leaf in leaves)
            self._outlooks[key] = Outlook(len(leaves), len(leaves) < most, informative)
        return self._outlooks[key]

    def select(self, atoms: Configuration, index: int, watched: bool = False) -> Unfold:
        """Unfold a call in isolation, and join its leaves back."""
        return join(atoms, index, self.unfold_in_isolation(atoms[index]), watched)

    def propagate(self, atoms: Configuration) -> Unfold | None:
        """A step that costs nothing: a call that fails, or a static one with a single outcome."""
        for index, atom in enumerate(atoms):
            # Isolation would give up on these, and again after each step, at the budget's cost.
            if self._steps(atom.relation) > _LONG and self._count_branches(atom) <= 1:
                return join(atoms, index, self.unfold(atom))
        outlooks = [self.outlook(atom) for atom in atoms]
        for index, outlook in enumerate(outlooks):
            if outlook and not outlook.leaves:
                return Unfold(index, [])
        for index, outlook in enumerate(outlooks):
            if outlook and outlook.leaves == 1 and self.is_static(atoms[index]):
                return self.select(atoms, index)
        return None


def join(atoms: Configuration, index: int, leaves: list[Branch], watched: bool = False) -> Unfold:
    """Put each leaf in the place of the call that it came from."""
    branches = []
    for bindings, constraints, inner in leaves:
        others = [atom.under(bindings) for atom in atoms] if bindings else atoms
        branches.append(
            Branch(bindings, constraints, (*others[:index], *inner, *others[index + 1 :]))
        )
    return Unfold(index, branches, watched)


def informs(step: Unfold, atoms: Configuration) -> bool:
    """Whether a step binds a variable that the other calls use."""
    others = [atom for index, atom in enumerate(atoms) if index != step.selected]
    shared = variables([arg for atom in others for arg in atom.args])
    return any(var in shared for branch in step.branches for var in branch.bindings)


def _clash(unification: Unify, given: dict[Var, Term]) -> bool:
    """Whether the outermost constructors already differ, which is how most clauses fail."""
    left, right = unification.left, unification.right
    known = given.get(left) if isinstance(left, Var) else None
    return type(known) is Con and type(right) is Con and known.symbol.name != right.symbol.name


def _recheck(
    constraints: Sequence[Unify | Diseq], bindings: dict[Var, Term], decided: bool = False
) -> tuple[Unify | Diseq, ...] | None:
    """The constraints that are still open under `bindings`, or None if one is violated.

    If they are `decided` as far as they can be, only a new binding can change one.
    """
    remaining: list[Unify | Diseq] = []
    for old in constraints:
        if decided and bindings.keys().isdisjoint(variables((old.left, old.right))):
            remaining.append(old)
            continue
        new = type(old)(replace(old.left, bindings), replace(old.right, bindings))
        verdict = decide(new) if isinstance(new, Diseq) else new
        if verdict is False:
            return None
        if verdict is not True:
            remaining.append(verdict)
    return tuple(remaining)
