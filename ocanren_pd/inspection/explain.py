"""The process graph of an entry, for Graphviz, drawn as in the paper."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..analysis.callgraph import reachable
from ..backend.ocaml.names import pick
from ..backend.templates import macros
from ..core.goals import Diseq, calls
from ..core.notation import show
from ..core.recursion import deep
from ..core.terms import Term, Var, variables
from ..core.text import Level
from ..driver.ocaml import read
from ..driver.options import Options
from ..errors import Error, Location
from ..files.source import Source, decoded
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..passes.barriers import outline
from ..passes.sequence import Specializer
from ..passes.specialize.graph import (
    Branch,
    Fold,
    Generalize,
    Node,
    Split,
    Stop,
    Unfold,
    variables_of,
)

MAX_BOXES = 400  # Graphviz takes minutes beyond that, and nobody could read the result
_MAX_LINE = 90


class Line(NamedTuple):
    text: str
    selected: bool = False


class Box(NamedTuple):
    number: int
    kind: str  # configuration, split, success, failure, stop or more
    lines: list[Line]


class Arrow(NamedTuple):
    source: int
    target: int
    kind: str  # step, generalization or fold
    lines: list[str]


@dataclass(slots=True)
class _Drawing:
    boxes: list[Box] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    numbers: dict[Node, int] = field(default_factory=dict)

    def box(self, kind: str, lines: list[Line]) -> int:
        self.boxes.append(Box(len(self.boxes), kind, lines))
        return len(self.boxes) - 1

    def draw(self, node: Node, names: dict[Var, str]) -> int:
        step, atoms = node.step, node.configuration
        if not atoms or len(self.boxes) >= MAX_BOXES:
            return self.box("more" if atoms else "success", [])
        names = _with_names(names, list(variables_of(atoms)))
        selected = step.selected if isinstance(step, Unfold) else None
        lines = [
            Line(_line([it.relation.name, *[_term(arg, names) for arg in it.args]]), i == selected)
            for i, it in enumerate(atoms)
        ]
        here = self.numbers[node] = self.box(
            "stop" if type(step) is Stop else "configuration", lines
        )
        live = {var: names[var] for var in variables_of(atoms)}
        match step:
            case Fold(target) if target in self.numbers:
                self.arrows.append(Arrow(here, self.numbers[target], "fold", []))
            case Unfold(branches=[]):
                self.arrows.append(Arrow(here, self.box("failure", []), "step", []))
            case Unfold(branches=branches):
                for branch, child in zip(branches, node.children, strict=True):
                    self._edge(here, "step", branch, child, live)
            case Generalize(general, instance):
                self._edge(
                    here, "generalization", Branch(instance, (), general), node.children[0], live
                )
            case Split():
                split = self.box("split", [])
                self.arrows.append(Arrow(here, split, "step", []))
                for child in node.children:
                    self._edge(split, "step", Branch({}, (), ()), child, live)
        return here

    def _edge(self, at: int, kind: str, branch: Branch, child: Node, names: dict[Var, str]) -> None:
        pairs: list[tuple[Term, str, Term]] = [(v, "→", t) for v, t in branch.bindings.items()]
        pairs += [
            (it.left, "≠" if type(it) is Diseq else "=", it.right) for it in branch.constraints
        ]
        names = _with_names(names, [term for left, _, right in pairs for term in (left, right)])
        lines = [
            _line([_term(a, names), sign, _term(b, names, Level.LOOSE)]) for a, sign, b in pairs
        ]
        self.arrows.append(Arrow(at, self.draw(child, names), kind, lines))


def _with_names(names: dict[Var, str], terms: list[Term]) -> dict[Var, str]:
    names = dict(names)
    for var in variables(terms):
        if var not in names:
            names[var] = pick(var.name, names.values())
    return names


def _term(term: Term, names: dict[Var, str], level: Level = Level.PREFIX) -> str:
    return decoded(show(term, names.__getitem__).within(level))


def _line(words: list[str]) -> str:
    text = " ".join(words)
    return text if len(text) <= _MAX_LINE else text[: _MAX_LINE - 1] + "…"


@deep
def explain(source: Source, options: Options, goal: str | None) -> str:
    """The graph in DOT. With no `goal`, it is that of the file's last relation."""
    reader = read(source, options)
    entry = reader.query(goal, "--goal") if goal else _last_relation(reader)
    assert entry.definition
    callees = [call.relation for call in calls(entry.definition.body)]
    parts = outline(reachable(reader.program, callees), entry.definition)
    if not parts.roots:
        raise Error("all of its goals are barriers, so there is no graph", entry.span.location)
    for _, graphs in Specializer(parts.pure, parts.roots).attempts(options.strategy):
        drawing = _Drawing()
        for root in graphs.values():
            drawing.draw(_first_call(root), {})
        return str(macros("graph.dot.j2").graph(drawing.boxes, drawing.arrows))
    raise Error("its terms grow too large to specialize", entry.span.location)


def _last_relation(reader: Reader) -> Entry:
    entries = [it for it in reader.entries + reader.goals if it.entity and it.definition]
    if not entries:
        raise Error("there is no relation here that we can read", Location(reader.source.path))
    return entries[-1]


def _first_call(root: Node) -> Node:
    """Past the step from our own wrapper to the goal, if that step says nothing."""
    match root.step:
        case Unfold(branches=[Branch(bindings, (), (_, *_))]) if not bindings:
            return root.children[0]
    return root
