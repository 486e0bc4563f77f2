"""The top-level definitions of one program, in its two optimized files."""

from dataclasses import replace

from tests.random.mixed.impure import Impure
from tests.random.mixed.scope import Relation, Scope
from tests.random.mixed.text import SELF, Item

STATE = """let counter = ref 0
  let flag = ref false
  let hook : relation ref = ref (fun a b -> a === b)"""


class Definitions(Impure):
    """Each form gives the text of a definition and the relations that it makes available."""

    def recursive(self, scope: Scope) -> tuple[str, list[Relation]]:
        group = [Relation(self.name("r"), self.kinds()) for _ in range(self.pick([1, 1, 1, 2]))]
        return self.recursion(group, scope), group

    def helper(self, scope: Scope) -> tuple[str, list[Relation]]:
        relation = Relation(self.name("r"), self.kinds())
        params, inner = self.parameters(relation.params, scope)
        goals = self.several(inner.plus(terms=["a", "b"]), 1, 2)
        body = self.pick([self.conjunction, self.disjunction])(goals)
        # This one runs when the relation has only its first term.
        staged = f"= {self.effect(inner)}; fun b ->" if self.uses("effect", 0.3) else "b ="
        return f"let {relation.name} {params}a {staged}\n    {body}", [relation]

    def countdown(self, scope: Scope) -> tuple[str, list[Relation]]:
        """Recurs while the goal is being built."""
        name, inner = self.name("r"), scope.plus(terms=["a", "b"], ints=["n"]).deeper()
        goals = [self.goal(inner), f"({name} (min n 4 - 1) {self.term(inner, 1)} b)"]
        self.random.shuffle(goals)
        step = self.pick([self.conjunction, self.disjunction])(goals)
        text = f"let rec {name} n a b =\n    if n <= 0 then {self.goal(inner)} else {step}"
        return text, [Relation(name, ("int",))]

    def alias(self, scope: Scope) -> tuple[str, list[Relation]]:
        """Its arguments are evaluated once, at start-up."""
        name = self.name("r")
        return f"let {name} : relation = {self.relation(scope)}", [Relation(name)]

    def redefinition(self, scope: Scope) -> tuple[str, list[Relation]]:
        old = self.pick([it for it in scope.defined if "." not in it.name] or [Relation("( === )")])
        if not old.name.isalnum():
            return self.helper(scope)
        params, inner = self.parameters(old.params, scope)
        inner = inner.plus(terms=["a", "b"])
        body = self.disjunction([self.call(inner, old), self.goal(inner)])
        return f"let {old.name} {params}a b =\n    {body}", [old]

    def tabled(self, scope: Scope) -> tuple[str, list[Relation]]:
        name = self.name("r")
        if self.chance(0.4):
            value = f"Tabling.(tabled two) {self.relation(scope)}"
        else:
            body = self.cases("a", scope.plus(terms=["a", "b"], recursive=[Relation("self")]))
            value = f"Tabling.(tabledrec two) (fun self a b ->\n    {body})"
        return f"let {name} : relation = {value}", [Relation(name)]

    def functor(self, scope: Scope) -> tuple[str, list[Relation]]:
        maker, given = self.name("F"), [Relation("Given.step")] * 2
        body, made = self.recursive(scope.plus(given=given))
        text, relations = f"module {maker} (Given : RELATION) = struct\n  {body}\n  end", []
        for _ in range(self.pick([1, 2])):
            module = self.name("M")
            step = f"let step : relation = {self.relation(scope)}"
            text += f"\n  module {module} = {maker} (struct {step} end)"
            relations += [replace(it, name=f"{module}.{it.name}") for it in made]
        return text, relations

    def file(self, scope: Scope) -> tuple[list[Item], list[Relation]]:
        """Its definitions, and the relations that they add to the scope."""
        optional = {"plain": self.countdown, "higher": self.alias, "shadow": self.redefinition}
        optional |= {"tabling": self.tabled, "functor": self.functor}
        forms = {self.recursive: 3, self.helper: 1.5}
        forms |= {form: 1.5 for feature, form in optional.items() if feature in self.features}
        items, own = [], []
        for form in [self.among(forms) for _ in range(self.pick([1, 1, 2]))] + [self.recursive]:
            text, made = form(replace(scope.plus(defined=own * 2), depth=self.pick([1, 2])))
            items.append(Item(text, tuple(it.name for it in made)))
            own += made
        return items, own

    def files(self) -> tuple[list[Item], list[Item], Scope]:
        """The lower file, the upper one, and what a client of both may call."""
        lower, below = self.file(Scope())
        qualified = [replace(it, name=f"Lower.{SELF}.{it.name}") for it in below]
        upper, above = self.file(Scope(defined=tuple(self.pick([below, qualified]))))
        scope = Scope(defined=tuple(below + above * 2), depth=1)
        if "ref" in self.features:
            upper.append(Item(f"let () = hook := {self.relation(scope)}"))
        return [Item(STATE), *lower], upper, scope
