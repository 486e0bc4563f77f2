"""Parameters other than terms, their arguments, and calls."""

from dataclasses import replace

from tests.random.mixed.scope import Relation, Scope
from tests.random.mixed.values import Values

KINDS = {
    "plain": ["int", "int", "ints", "labelled"],
    "higher": ["relation", "goal", "thunk", "giver", "record", "module", "bundle", "optional"],
    "ref": ["cell"],
}
FOREIGN = ["same", "either", "above", "watching", "pruning"]


class Calls(Values):
    def goal(self, scope: Scope) -> str:
        raise NotImplementedError

    def kinds(self) -> tuple[str, ...]:
        known = [kind for it in KINDS if it in self.features for kind in KINDS[it]]
        count = self.pick([0, 1, 1, 2]) if known else 0
        return tuple(dict.fromkeys(self.pick(known) for _ in range(count)))

    def parameters(self, kinds: tuple[str, ...], scope: Scope) -> tuple[str, Scope]:
        """Their patterns, each followed by a space, and the scope under them."""
        text = ""
        for kind in kinds:
            p = self.name("p")
            module = p.capitalize()
            pattern, more = {
                "int": (p, {"ints": [p]}),
                "ints": (f"({p} : int list)", {"lists": [p]}),
                "labelled": (f"~limit:{p}", {"ints": [p]}),
                "relation": (p, {"given": [Relation(p)]}),
                "goal": (p, {"goals": [p]}),
                "thunk": (p, {"goals": [f"({p} ())", f"(delay {p})"]}),
                "giver": (p, {"givers": [p]}),
                "record": (p, {"given": [Relation(f"{p}.step")], "ints": [f"({p}.weight)"]}),
                "module": (
                    f"(module {module} : RELATION)",
                    {"given": [Relation(f"{module}.step")]},
                ),
                "bundle": (f"({p} : relation list)", {"bundles": [p]}),
                "optional": (f"?via:({p} : relation = ( === ))", {"given": [Relation(p)]}),
                "cell": (f"({p} : relation ref)", {"given": [Relation(f"(!{p})")]}),
            }[kind]
            text, scope = f"{text}{pattern} ", scope.plus(**more)
        return text, scope

    def argument(self, kind: str, scope: Scope) -> str:
        inner = scope.deeper()
        match kind:
            case "int":
                return self.integer(scope)
            case "ints":
                return self.integers(scope)
            case "labelled":
                return f"~limit:{self.integer(scope)}"
            case "relation":
                return self.relation(inner)
            case "goal":
                return self.goal(inner)
            case "thunk":
                return f"(fun () -> {self.goal(inner)})"
            case "giver":
                return self.one_of(
                    lambda: self.pick(scope.givers or ["(( =/= ) !!N)"]),
                    lambda: f"(( === ) {self.term(scope)})",
                    lambda: f"({self.relation(inner)} {self.term(scope)})",
                )
            case "record":
                return f"{{ step = {self.relation(inner)}; weight = {self.integer(scope)} }}"
            case "module":
                # OCanren's rewriter does not look into a packed module.
                step, packed = self.name("step"), "(module struct let step = {} end : RELATION)"
                return f"(let {step} : relation = {self.relation(inner)} in {packed.format(step)})"
            case "bundle":
                rest = self.pick(scope.bundles or [f"[ {self.relation(inner)} ]"])
                return rest if self.chance(0.5) else f"({self.relation(inner)} :: {rest})"
            case "optional":
                return f"~via:{self.relation(inner)}" if self.chance(0.7) else ""
            case "cell":
                return f"(ref {self.relation(inner)})"
        raise ValueError(kind)

    def callee(self, scope: Scope) -> Relation:
        groups = [scope.given] * 2 + [scope.defined] + [scope.recursive] * scope.guarded
        known = self.pick([it for it in groups if it] or [[Relation("( === )")]])
        simple = [it for it in known if scope.depth > 0 or not it.params]
        return self.pick(simple or [Relation("( =/= )")])

    def applied(self, callee: Relation, scope: Scope) -> str:
        """With all but its two terms."""
        return " ".join(
            [callee.name, *filter(None, [self.argument(it, scope) for it in callee.params])]
        )

    def partial(self, callee: Relation, scope: Scope) -> str:
        """As a value of type `relation`."""
        if "optional" in callee.params:
            x, y = self.name("v"), self.name("v")
            return f"(fun {x} {y} -> {self.applied(callee, scope)} {x} {y})"
        return f"({self.applied(callee, scope)})" if callee.params else callee.name

    def relation(self, scope: Scope) -> str:
        if self.uses("foreign", 0.25):
            if self.chance(0.25):
                return f"(Foreign.relay {self.relation(scope)})"
            return f"Foreign.{'cyclic' if self.uses('tabling', 0.3) else self.pick(FOREIGN)}"
        if self.chance(0.6):
            return self.partial(self.callee(scope), scope)
        names = self.variables(2, scope)
        inner = replace(scope, terms=scope.terms + tuple(names) * 3)
        return f"(fun {' '.join(names)} -> {self.goal(inner)})"

    def call(self, scope: Scope, callee: Relation | None = None) -> str:
        first, second = self.term(scope, 1), self.term(scope, 1)
        if len(set(scope.terms)) > 1 and self.chance(0.6):  # distinct variables fail less often
            first, second = self.random.sample(sorted(set(scope.terms)), 2)
        if scope.smaller and self.chance(0.9):
            first = self.pick(scope.smaller)
        return f"({self.applied(callee or self.callee(scope), scope)} {first} {second})"
