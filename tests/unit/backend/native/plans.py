"""What the native compiler makes of a snippet, as text."""

import re

from ocanren_pd.analysis.matching import Born, Differ, Let, Match, Same
from ocanren_pd.analysis.modes import Invoke
from ocanren_pd.backend.native.program import Translator
from ocanren_pd.core.embedded import Evaluate, Step
from ocanren_pd.core.goals import Barrier, Call, Definition, Relation, map_children
from ocanren_pd.core.notation import show, show_program
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.evaluate.lift import Lifter
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.frontend.ocaml.sites.finder import Finder
from ocanren_pd.frontend.ocaml.sites.site import Left, Replacement, Site
from tests.support.snippets import PRELUDE


def read(text):
    return Reader(from_text(PRELUDE + text, "snippet.ml"), Reading(read=()))


def translated(text):
    """The program of a snippet's relations as they are compiled, and each by its name."""
    reader = read(text)
    translator = Translator(reader.program, lambda _: False, reader.wild_disequality, opaque=True)
    for entry in reader.entries:
        translator.translate(entry.definition.body)
    return translator.program, {it.name: it.relation for it in reader.entries}


def places(text):
    """Lines for the places in the last definition of a snippet. Leaves are indented."""
    reader = read(text)
    lifter, item = Lifter(reader.evaluator, exact=True), reader.items[-1]
    translator = Translator(lifter.program, lambda _: False, lifter.wildcards.describe, False)
    compiled = {it.entity for it in reader.entries if it.entity}
    finder = Finder(lifter, lambda it, _: translator.is_pure(it), reader.is_relation, compiled)
    return list(_lines(finder.in_definition(item.values[0], item, next(iter(item.globals), None))))


def _lines(found):
    for place in found:
        if isinstance(place, Site):
            yield f"site: {_goal(place.goal)}"
            codes = [("built", it) for _, it in place.built]
            for label, code in codes + [(f"slot{i}", it) for i, it in enumerate(place.leaves)]:
                yield f"  {label}: {code.text.span.text}"
                yield from (f"    {it}" for it in _lines(code.places))
        elif isinstance(place, Replacement):
            yield f"replace: {place.combinator}"
        elif isinstance(place, Left):
            yield f"left: {place.reason}"
        else:
            yield f"{type(place).__name__.lower()}: {place.text.span.text}"


def _goal(goal):
    """A barrier shows as a call. `slot0!` has an effect."""

    def named(node):
        if not isinstance(node, Barrier):
            return map_children(node, named)
        if isinstance(node.code, Evaluate):
            return Call(Relation(f"slot{node.code.slot}{'!' * node.code.effect}"), node.args)
        assert isinstance(node.code, Step)
        return Call(Relation(node.code.name.lower()), node.args)

    text = show_program({Relation("it"): Definition((), named(goal))})
    return re.sub(r"#\d+", "", text.removeprefix("it = "))


def step_text(step):
    """A step on ground terms, which leaves nothing to undo, is written with `?`."""
    match step:
        case Born(var):
            return f"new {var.name}"
        case Let(var, term, _):
            return f"let {var.name} = {show(term).text}"
        case Match(subject, pattern, _, ground, _):
            return f"{'?' * ground}{subject.name} is {show(pattern).text}"
        case Same(left, right, ground) | Differ(left, right, ground):
            sign = "==" if isinstance(step, Same) else "=/="
            return f"{'?' * ground}{show(left).text} {sign} {show(right).text}"
        case Invoke(callee, args, results):
            words = [f"{callee.relation.name}_{callee.mode}", *[show(it).text for it in args]]
            return " ".join(words + ["->", *[it.name for it in results]] * bool(results))


def plan_text(plan):
    """A line for each branch. `!` follows the tests of one that rules out the later ones."""
    return [
        ", ".join(
            [*map(step_text, it.tests), *["!"] * it.commits, *map(step_text, it.rest)]
            + [f"give {show(term).text}" for term in it.results]
        )
        for it in plan.branches
    ]
