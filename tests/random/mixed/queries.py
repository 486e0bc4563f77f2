"""A whole program, with the queries of its driver, which is not optimized."""

from dataclasses import replace

from tests.random.mixed.definitions import Definitions
from tests.random.mixed.scope import IMPURE, Scope
from tests.random.mixed.text import Case

QUERIES = 8
READINGS = {"Once": 6, "Twice": 1, "Overtaken": 1, "Rerun": 1, "Abreast": 1}


class Queries(Definitions):
    def data(self, depth: int, holes: float) -> str:
        if self.chance(holes):
            return self.pick("abc")
        if depth == 0:
            return self.pick(["!!Z", "!!Z", "!!Z", "!!N"])
        if self.chance(0.8):
            return f"!!(S {self.data(depth - 1, holes)})"
        return f"!!(C ({self.data(depth // 2, holes)}, {self.data(depth - 1, holes)}))"

    def entry(self, scope: Scope) -> str:
        """A call of an optimized relation. The relations that it is given are the driver's own, or
        optimized ones with no code of the driver's around them."""
        callee, own = self.pick(scope.defined), Scope(terms=("c",), depth=1)
        simple = [it.name for it in scope.defined if not it.params]
        args = []
        for kind in callee.params:
            direct = kind == "relation" and simple and self.chance(0.5)
            args.append(self.pick(simple) if direct else self.argument(kind, own))
        first = self.pick(["a", *[self.data(self.random.randint(0, 4), it) for it in (0, 0, 0.3)]])
        second = self.among({"b": 8, "a": 1, self.data(1, 0.5): 1})
        return f"({' '.join(filter(None, [callee.name, *args, first, second]))})"

    def surrounded(self, call: str, scope: Scope) -> str:
        x, value = self.pick("abc"), self.data(self.random.randint(0, 2), 0.3)
        same, apart = f"({x} === {value})", f"({x} =/= {value})"
        pure = not self.features & set(IMPURE)
        forms = {
            call: 10,
            f"({same} &&& {call})": 1,
            f"({call} &&& {same})": 1,
            f"({apart} &&& {call})": 2,
            f"(!!(C (a, b)) =/= !!(C ({value}, c)) &&& {call})": 1,
            f"(conde [ {same}; {apart} ] &&& {call})": 1,
            f"({call} &&& conde [ {same}; {apart} ])": 1,
            f"(fresh (x) (c === !!(S x)) (x =/= a) {call})": 1,
        }
        # Two searches interleave by their suspensions, which only --keep-order keeps.
        ordered = "" if pure else "Probe.sees_order (); "
        forms[f"({ordered}{call} &&& {self.entry(scope)})"] = 0.7
        forms[f"({ordered}{call} ||| {self.entry(scope)})"] = 0.7
        forms[f"(Probe.sees_order (); only_head ({call} ||| Foreign.after 20))"] = 0.5
        check = f"structural ({x} : t) {self.predicate('Probe.aside')}"
        weight = 3 if "structural" in self.features else 0.5
        forms[f'(Probe.aside "prunes"; {check} &&& {call})'] = weight
        forms[f'(Probe.aside "prunes"; {call} &&& {check} &&& {same})'] = weight / 3
        return self.among(forms)

    def query(self, scope: Scope) -> str:
        settings = []
        if self.uses("structural", 0.3):
            settings.append(f"PrunesControl.set_max_skips {self.random.randint(1, 4)}")
            settings.append("PrunesControl.enable_skips ~on:true")
        if self.uses("unchecked", 0.5):
            settings.append("Runconf.occurs_check_off ()")
        if self.uses("ref", 0.3):
            settings.append(f"hook := {self.relation(replace(scope, defined=()))}")
        before = "".join(f"{it}; " for it in ['Probe.aside "configures"', *settings] if settings)
        goal = self.surrounded(self.entry(scope), scope)
        return f"Asking.{self.among(READINGS)}, (fun a b c -> {before}{goal})"


def case_of(seed: int) -> Case:
    writer = Queries(seed)
    lower, upper, scope = writer.files()
    return Case(tuple(lower), tuple(upper), tuple(writer.query(scope) for _ in range(QUERIES)))
