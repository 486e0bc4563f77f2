"""Goals with effects, and goals that see the state of the search."""

from dataclasses import replace

from tests.random.mixed.goals import Goals
from tests.random.mixed.scope import Scope


class Impure(Goals):
    FORMS = Goals.FORMS | {
        "noisy": ("effect", 5),
        "hooked": ("ref", 1),
        "foreign": ("foreign", 3),
        "inspection": ("debug_var", 5),
        "constraint": ("structural", 3),
        "commitment": ("commit", 2),
        "knot": ("unchecked", 0.5),
        "loose": ("loose_wc", 5),
    }

    def noisy(self, scope: Scope) -> str:
        effect, goal = self.effect(scope), self.goal(scope.deeper())
        return self.among(
            {
                f"({effect}; {goal})": 4,
                f"(let () = {effect} in {goal})": 1,
                f"(defer ({effect}; {goal}))": 2,
                f"(call_fresh (fun _ -> {effect}; {goal}))": 2,
                f"({goal} &&& delay (fun () -> {effect}; success))": 2,
                f'(defer (incr counter; if !counter mod 7 = 0 then failwith "seven"; {goal}))': 0.5,
            }
        )

    def loose(self, scope: Scope) -> str:
        """A wildcard goes wherever a term may, often after it is put into a variable's value."""
        w, v = self.name("w"), self.name("v")
        inner = scope.deeper().plus(terms=[w, w, v, v]).guard()
        goals = [f"({v} === !!(S {w}))"] * self.chance(0.7) + self.several(inner)
        return f"(wc (fun {w} -> {self.declared([v], goals)}))"

    def hooked(self, scope: Scope) -> str:
        """The hook is set last, so it may lead back here, through either file."""
        return f"(defer (!hook {self.variable(scope)} {self.term(scope, 1)}))"

    def foreign(self, scope: Scope) -> str:
        inner = scope.deeper()
        if self.chance(0.15):
            return f"(Foreign.both {self.goal(inner)} {self.goal(inner)})"
        return f"({self.relation(inner)} {self.variable(scope)} {self.term(scope, 1)})"

    def inspection(self, scope: Scope) -> str:
        inner, n, seen = scope.deeper().guard(), self.name("n"), self.name("seen")
        counted = inner.plus(ints=[n] * 2)
        yes, no = self.goal(inner), self.pick(["success", "failure", self.goal(inner)])
        any_reifier = self.pick(["reify", "OCanren.reify", "Probe.deep"])
        everything = f'Probe.note (String.concat " | " {seen})'
        handler = self.one_of(
            lambda: f"{any_reifier} (function Var _ :: _ -> {yes} | _ -> {no})",
            lambda: f"{any_reifier} (function [ Value _ ] -> {yes} | _ -> {no})",
            lambda: f"{any_reifier} (function [ Var (_, []) ] -> {yes} | _ -> {no})",
            lambda: f"reify (function [ Value (S _) ] | [ Value Z ] -> {yes} | _ -> {no})",
            lambda: (
                f"Probe.deep (function [ Value {seen} ] ->"
                f" let {n} = Probe.size {seen} in {self.goal(counted)} | _ -> {no})"
            ),
            lambda: f"reify (fun {seen} -> let {n} = List.length {seen} in {self.goal(counted)})",
            lambda: (
                f"{any_reifier} (fun {seen} -> match List.hd {seen} with"
                f" Var ({n}, _) when Probe.exact -> Probe.note (string_of_int {n}); {yes}"
                f" | Var _ -> {yes} | Value _ -> {no})"
            ),
            lambda: f"Probe.show (fun {seen} -> {everything}; success)",
            lambda: f"Probe.show (fun {seen} -> {everything}; {yes})",
            lambda: f"{self.among({'reify': 2, 'prj_exn': 1})} (fun _ -> {yes})",
        )
        return f"(debug_var {self.pick([self.variable(scope), self.term(scope)])} {handler})"

    def predicate(self, say: str) -> str:
        """A reifier and a test. `say` is the function that writes to the transcript."""
        limit = self.random.randint(2, 6)
        small = f"(match seen with Value node -> Probe.size node < {limit} | Var _ -> true)"
        return self.among(
            {
                "reify (function Value N -> false | _ -> true)": 2,
                f"Probe.deep (fun seen -> {small})": 2,
                f"Probe.deep (fun seen -> {say} (Probe.text seen); {small})": 3,
                f"Probe.deep (fun seen -> incr counter; {small})": 2,
                f"Probe.deep (fun seen -> !flag || {small})": 1,
                f"reify (fun _ -> incr counter; !counter mod {limit + 5} <> 0)": 1,
                "reify (function Var _ -> raise Not_found | Value _ -> true)": 0.3,
            }
        )

    def constraint(self, scope: Scope) -> str:
        return f"(structural ({self.term(scope, 1)} : t) {self.predicate('Probe.note')})"

    def commitment(self, scope: Scope) -> str:
        """No clock can interrupt these, so a search inside has a branch that ends it."""
        inner = scope.deeper()
        first = self.goal(replace(inner, recursive=()))
        rescue = self.pick(["success", "(defer (defer success))", "(Foreign.after 12)"])
        first = self.among({f"({first} ||| {rescue})": 3, self.test(scope): 1})
        if self.chance(0.5):
            return f"(only_head {first})"
        return f"(condo2 {first} {self.goal(inner)})"

    def knot(self, scope: Scope) -> str:
        """Succeeds only with the occurs check off. No answer shows the cycle."""
        loop = f"(fresh (loop) (loop === !!(C ({self.variable(scope)}, loop))))"
        return self.disjunction([loop, self.goal(scope.deeper())])
