"""Pure goals, the plain OCaml around them, and the bodies of relations."""

from dataclasses import replace

from tests.random.mixed.calls import Calls
from tests.random.mixed.scope import Relation, Scope
from tests.random.mixed.text import droppable
from tests.random.mixed.values import ATOMS

NUMERALS = ["zero", "one", "two", "three", "four", "five"]


class Goals(Calls):
    # A method's name, with the feature that it needs and its weight.
    FORMS = {
        "test": ("", 6),
        "call": ("", 3),
        "given": ("higher", 4),
        "nested": ("", 3),
        "standard": ("std", 2),
        "wildcard": ("wc", 1),
        "branching": ("plain", 2),
        "local": ("local", 1.5),
        "shadowing": ("shadow", 0.5),
        "folded": ("fold", 1),
    }

    def goal(self, scope: Scope) -> str:
        if scope.depth <= 0:
            return droppable(self.pick([self.test, self.test, self.call, self.given])(scope))
        forms = {
            name: n for name, (needs, n) in self.FORMS.items() if needs in {"", *self.features}
        }
        return droppable(getattr(self, self.among(forms))(scope))

    def several(self, scope: Scope, least: int = 1, most: int = 3) -> list[str]:
        return [self.goal(scope) for _ in range(self.random.randint(least, most))]

    def test(self, scope: Scope) -> str:
        subject = self.variable(scope)
        others = replace(scope, terms=tuple(it for it in scope.terms if it != subject))
        sides = [subject, self.term(others if self.chance(0.9) else scope)]
        if self.chance(0.2):
            sides = [f"!!(C ({self.term(scope, 1)}, {self.term(scope, 1)}))" for _ in sides]
        a, b = sides[::-1] if self.chance(0.2) else sides
        forms = {f"({a} === {b})": 9, f"({a} =/= {b})": 9, f"(unify {a} {b})": 1}
        return self.among(forms | {f"(diseq {a} {b})": 1, "success": 1, "failure": 0.3})

    def wildcard(self, scope: Scope) -> str:
        pattern = self.pick(["!!(S w)", "!!(C (w, {}))", "!!(C ({}, w))", "!!(C (w, w))"])
        return f"(wc (fun w -> {self.variable(scope)} =/= {pattern.format(self.pick(ATOMS))}))"

    def given(self, scope: Scope) -> str:
        a, b = self.variable(scope), self.term(scope, 1)
        known = [*scope.goals, *[f"({it} {a})" for it in scope.givers]]
        for bundle in scope.bundles:
            known.append(f"(conde (failure :: List.map (fun each -> each {a} {b}) {bundle}))")
            known.append(f"(List.hd {bundle} {a} {b})")
        return self.pick(known) if known else self.call(scope)

    def conjunction(self, goals: list[str]) -> str:
        if len(goals) < 2:
            return goals[0] if goals else "success"
        if self.chance(0.3):
            return f"(?& [ {'; '.join(goals)} ])"
        cut = self.random.randint(1, len(goals) - 1)
        form = self.among({"({} &&& {})": 9, "(conj {} {})": 1})
        return form.format(self.conjunction(goals[:cut]), self.conjunction(goals[cut:]))

    def disjunction(self, branches: list[str]) -> str:
        if len(branches) > 1 and self.chance(0.3):
            return f"({' ||| '.join(branches)})"
        return "({} [ {} ])".format(self.pick(["conde", "conde", "?|"]), "\n    ; ".join(branches))

    def declared(self, new: list[str], goals: list[str]) -> str:
        """Always under a function, so the goals may come from a guarded scope."""
        if self.chance(0.5):
            return f"(fresh ({' '.join(new)}) {' '.join(goals or ['success'])})"
        body = self.conjunction(goals)
        if not new:
            return self.pick([f"(defer {body})", f"(call_fresh (fun _ -> {body}))"])
        if self.chance(0.6):
            return f"(Fresh.{NUMERALS[len(new)]} (fun {' '.join(new)} -> {body}))"
        for name in reversed(new):
            body = f"(call_fresh (fun {name} -> {body}))"
        return body

    def nested(self, scope: Scope) -> str:
        inner, new = scope.deeper(), self.variables(self.random.randint(0, 2), scope)
        return self.one_of(
            lambda: self.disjunction(self.several(inner)),
            lambda: self.disjunction(self.several(inner, 2)),
            lambda: self.conjunction(self.several(inner, 2)),
            lambda: self.declared(new, self.several(inner.plus(terms=new).guard())),
        )

    def standard(self, scope: Scope) -> str:
        inner, x, y, z = scope.deeper(), self.name("s"), self.name("s"), self.name("s")

        def items() -> str:
            known = [self.term(scope, 1) for _ in range(self.random.randint(0, 3))]
            end = f"{y}" if self.chance(0.15) else "(Std.nil ())"
            return "".join(f"(Std.List.cons {it} " for it in known) + end + ")" * len(known)

        def test() -> str:
            yes = f"{self.relation(inner)} item {self.term(scope, 1)} &&& (truth === !!true)"
            other = f"(fun item truth -> {yes} ||| (item =/= !!Z &&& (truth === !!false)))"
            return self.pick([f"(Std.eqo {self.term(scope, 1)})", "(Std.neqo !!Z)", other])

        def step() -> str:
            return f"(fun item rest all -> {self.relation(inner)} !!(C (item, rest)) all)"

        def nat() -> str:
            return f"(Std.nat {self.random.randint(0, 3)})"

        wrap, call = self.pick(
            [
                ("Items", lambda: f"List.mapo {self.relation(inner)} {items()} {x}"),
                ("S", lambda: f"List.foldro {step()} {self.term(scope, 1)} {items()} {x}"),
                ("Items", lambda: f"List.filtero {test()} {items()} {x}"),
                ("Maybe", lambda: f"List.lookupo {test()} {items()} {x}"),
                ("Items", lambda: f"List.appendo {x} {z} {items()}"),
                ("Items", lambda: f"List.reverso {items()} {x}"),
                ("S", lambda: f"List.membero {items()} {x}"),
                ("Count", lambda: f"List.lengtho {items()} {x}"),
                ("Count", lambda: f"Nat.{self.pick(['addo', 'mulo', 'maxo'])} {x} {z} {nat()}"),
                ("Truth", lambda: f"Nat.{self.pick(['leo', 'gto'])} {z} {nat()} {x}"),
                ("Truth", lambda: f"Bool.{self.pick(['ando', 'oro'])} {x} {z} !!true"),
            ]
        )
        # The result is as often kept from the relation's terms, which it would seldom fit.
        link = self.pick(["===", "=/="])
        goals = [f"(Std.{call()})", f"({self.variable(scope)} {link} !!({wrap} {x}))"]
        return self.declared([x, y, z], goals[::-1] if self.chance(0.3) else goals)

    def branching(self, scope: Scope) -> str:
        inner, n, rest = scope.deeper(), self.name("n"), self.name("rest")
        counted = inner.plus(ints=[n])
        return self.one_of(
            lambda: f"(if {self.condition(scope)} then {self.goal(inner)} else {self.goal(inner)})",
            lambda: (
                f"(match {self.integer(scope)} with 0 -> {self.goal(inner)}"
                f" | {n} when {n} > 2 -> {self.goal(counted)} | _ -> {self.goal(inner)})"
            ),
            lambda: (
                f"(match {self.integers(scope)} with [] -> {self.goal(inner)}"
                f" | {n} :: {rest} -> {self.goal(counted.plus(lists=[rest] * 3))})"
            ),
        )

    def local(self, scope: Scope) -> str:
        inner, name = scope.deeper(), self.name("local")
        if self.chance(0.3):
            relation = Relation(name, self.kinds())
            definition = self.recursion([relation], replace(inner, depth=0, recursive=()))
            return f"({definition} in {self.call(inner, relation)})"
        name = self.pick([name, *self.variables(1, scope)])
        if name.startswith("local"):
            value, more = self.pick(
                [
                    (self.integer, {"ints": [name] * 2}),
                    (self.goal, {"goals": [name] * 4}),
                    (self.relation, {"given": [Relation(name)] * 4}),
                ]
            )
        else:
            value, more = self.term, {"terms": [name] * 2}
        body = self.conjunction(self.several(inner.plus(**more), 1, 2))
        return f"(let {name} = {value(inner)} in {body})"

    def shadowing(self, scope: Scope) -> str:
        noisy = f"{self.effect(scope)}; " if "effect" in self.features else ""
        binding = self.pick(
            [
                f"( === ) left right = {noisy}OCanren.unify right left",
                f"( &&& ) left right = {noisy}OCanren.conj right left",
                f"conde goals = {noisy}OCanren.conde (List.rev goals)",
                "success = OCanren.delay (fun () -> OCanren.success)",
            ]
        )
        return f"(let {binding} in {self.nested(scope)})"

    def folded(self, scope: Scope) -> str:
        n, items = self.name("n"), self.integers(scope)
        each = self.goal(scope.deeper().plus(ints=[n] * 2, terms=[f"!!(Int !!{n})"]))
        join, unit = self.pick([("&&&", "success"), ("|||", "failure"), ("|||", "success")])
        return self.pick(
            [
                f"(List.fold_left (fun so_far {n} -> so_far {join} {each}) {unit} {items})",
                f"(List.fold_right (fun {n} so_far -> {each} {join} so_far) {items} {unit})",
                f"(conde ({unit} :: List.map (fun {n} -> {each}) {items}))",
                f"(?& (List.map (fun {n} -> {each}) {items} @ [ success ]))",
            ]
        )

    def branch(self, subject: str, shape: str, scope: Scope) -> str:
        """One case of a relation, which mostly takes its first argument apart and recurs."""
        parts = [self.name("v") for _ in range(shape.count("{}"))]
        new = parts + [self.name("v") for _ in range(self.random.randint(0, 2))]
        inner = replace(scope.plus(terms=new).guard(), smaller=tuple(parts))
        seldom = inner if parts and self.chance(0.6) else replace(inner, recursive=())
        goals = self.several(seldom, self.pick([0, 1]), 2)
        if parts and scope.recursive:
            goals.append(droppable(self.call(inner, self.pick(scope.recursive))))
        if not parts and self.chance(0.4):  # a base case that seldom fails
            goals = [
                droppable(f"({self.variable(replace(inner, terms=inner.terms[-2:]))} =/= !!N)")
            ]
        self.random.shuffle(goals)
        matched = [f"({subject} === {shape.format(*parts)})"] if self.chance(0.95) else []
        return self.declared(new, matched + goals)

    def cases(self, subject: str, scope: Scope) -> str:
        """A goal that suspends before it recurs."""
        shapes = [
            "!!Z",
            "!!(S {})",
            *self.random.sample(["!!N", "!!(C ({}, {}))"], self.pick([0, 1])),
        ]
        self.random.shuffle(shapes)
        body = self.disjunction([droppable(self.branch(subject, it, scope)) for it in shapes])
        if self.uses("plain", 0.3):
            body = f"(if {self.condition(scope)} then {body} else {self.goal(scope.deeper())})"
        return f"({self.effect(scope)}; {body})" if self.uses("effect", 0.3) else body

    def recursion(self, group: list[Relation], scope: Scope) -> str:
        bindings = []
        for relation in group:
            params, inner = self.parameters(relation.params, scope.plus(recursive=group))
            a, b = self.variables(2, scope)
            inner = replace(inner.plus(terms=[a, b]), guarded=False)
            bindings.append(f"{relation.name} {params}{a} {b} =\n    {self.cases(a, inner)}")
        return "let rec " + "\n  and ".join(bindings)
