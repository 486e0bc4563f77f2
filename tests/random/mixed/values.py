"""Terms, integers, conditions and effects. Each is atomic or in parentheses."""

from tests.random.mixed.scope import Dice, Scope

ATOMS = ["!!Z"] * 4 + ["!!N", "!!N", "!!(Int !!1)"]
SHAPES = ["!!(S {})", "!!(S {})", "!!(C ({}, {}))"]


class Values(Dice):
    def term(self, scope: Scope, depth: int = 2) -> str:
        if self.uses("effect", 0.03):
            inner = self.term(scope, depth)
            return self.one_of(
                lambda: f"({self.effect(scope)}; {inner})",
                lambda: "(incr counter; !!(Int !!(!counter mod 3)))",
            )
        if self.uses("plain", 0.06):
            return self.one_of(
                lambda: f"!!(Int !!{self.integer(scope)})",
                lambda: f"(if {self.condition(scope)} then {self.term(scope, 1)} else !!Z)",
            )
        if scope.terms and self.chance(0.6):
            return self.pick(scope.terms)
        if depth == 0 or self.chance(0.4):
            return self.pick(ATOMS)
        shape = self.pick(SHAPES)
        return shape.format(*[self.term(scope, depth - 1) for _ in range(shape.count("{}"))])

    def variable(self, scope: Scope) -> str:
        return self.pick(scope.terms or ATOMS)

    def integer(self, scope: Scope) -> str:
        if self.uses("ref", 0.2):
            return "(!counter mod 4)"
        if scope.ints and self.chance(0.8):
            return self.pick(["{}", "({} - 1)", "({} - 1)", "({} + 1)", "({} / 2)"]).format(
                self.pick(scope.ints)
            )
        return str(self.random.randint(0, 3))

    def integers(self, scope: Scope) -> str:
        if scope.lists and self.chance(0.8):
            known = self.pick(scope.lists)
            longer = f"({self.integer(scope)} :: {known})"
            return self.pick([known, known, f"(List.rev {known})", longer])
        return f"[ {'; '.join(self.integer(scope) for _ in range(self.random.randint(0, 3)))} ]"

    def condition(self, scope: Scope) -> str:
        if self.uses("ref", 0.3):
            return self.pick(["!flag", "(not !flag)", "(!counter < 5)"])
        test = self.pick(["{} > 0", "{} <= 1", "{} mod 2 = 0"]).format(self.integer(scope))
        return f"({self.effect(scope)}; {test})" if self.uses("effect", 0.1) else f"({test})"

    def effect(self, scope: Scope) -> str:
        return self.one_of(
            lambda: f"(Probe.note {self.label()})",
            lambda: f"(Probe.note {self.label()})",
            lambda: f"(Probe.note (string_of_int {self.integer(scope)}))",
            lambda: f"(Probe.note (Probe.written {self.variable(scope)}))",
            lambda: "(incr counter)",
            lambda: "(flag := not !flag)",
        )
