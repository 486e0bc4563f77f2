"""Random relations as source text, with every way to suspend or not to. Their type is `Tree.t`."""

from random import Random

ATOMS = ["!!Z"] * 5 + ["!!N"] * 2 + ['!!(Text !!"a")', '!!(Text !!"b")', "!!(Real !!1.5)"]
SHAPES = ["!!(S {})"] * 6 + ["!!(C ({}, {}))"] * 5
SHAPES += ["!!(Q ({}, {}, {}, {}))", "!!(Record !!{{ left = {}; right = {} }})"]


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = random = Random(seed)
        self.arities = {f"r{index}": random.randint(1, 3) for index in range(random.randint(1, 3))}
        self.helpers: dict[str, int] = {}
        self.wildcards = random.random() < 0.25
        self.orderly = random.choice([0.6, 1, 1, 1])  # how often a relation takes its input apart
        self.count = 0

    def chance(self, likelihood: float) -> bool:
        return self.random.random() < likelihood

    def names(self, count: int) -> list[str]:
        self.count += count
        return [f"v{index}" for index in range(self.count - count, self.count)]

    def term(self, scope: list[str], depth: int = 2) -> str:
        if self.chance(0.6):
            return self.random.choice(scope)
        if depth == 0 or self.chance(0.4):
            return self.random.choice(ATOMS)
        shape = self.random.choice(SHAPES)
        return shape.format(*[self.term(scope, depth - 1) for _ in range(shape.count("{}"))])

    def test(self, scope: list[str]) -> str:
        """A goal that does not suspend."""
        pick, roll = self.random.choice, self.random.random()
        if roll < 0.5:
            return f"({pick(scope)} === {self.term(scope)})"
        if roll < 0.75:
            return f"({pick(scope)} =/= {self.term(scope)})"
        if roll < 0.85 and self.wildcards:
            pattern = pick(["!!(S w)", "!!(C (w, {}))", "!!(C ({}, w))", "!!(C (w, w))"])
            return f"(wc (fun w -> {pick(scope)} =/= {pattern.format(pick(ATOMS))}))"
        if roll < 0.97:
            a, b, c, d = pick(scope), pick(scope), self.term(scope, 1), self.term(scope, 1)
            return f"(!!(C ({a}, {b})) {pick(['=/=', '=/=', '==='])} !!(C ({c}, {d})))"
        return pick(["success", "failure"])

    def call(self, scope: list[str], smaller: list[str], among: dict[str, int]) -> str:
        name = self.random.choice(list(among))
        args = [self.term(scope, 1) for _ in range(among[name])]
        if self.chance(0.5):  # distinct variables, which fail less often
            args = (self.random.sample(scope, len(scope)) + args)[: len(args)]
        if smaller and self.chance(self.orderly):
            args[0] = self.random.choice(smaller)
        return f"({name} {' '.join(args)})"

    def conjunction(self, goals: list[str]) -> str:
        if len(goals) < 2:
            return goals[0] if goals else "success"
        if self.chance(0.4):
            return f"(?& [ {'; '.join(goals)} ])"
        cut = self.random.randint(1, len(goals) - 1)
        return f"({self.conjunction(goals[:cut])} &&& {self.conjunction(goals[cut:])})"

    def declared(self, new: list[str], goals: list[str]) -> str:
        """Always under a function, so that building a recursive goal ends."""
        if self.chance(0.5):
            return f"(fresh ({' '.join(new)}) {' '.join(goals or ['success'])})"
        body = self.conjunction(goals)
        for name in reversed(new or ["_"]):
            body = f"(call_fresh (fun {name} -> {body}))"
        return f"(delay (fun () -> {body}))" if self.chance(0.2) else body

    def disjunction(self, branches: list[str]) -> str:
        if len(branches) > 1 and self.chance(0.3):
            return f"({' ||| '.join(branches)})"
        return "(conde [ {} ])".format("\n  ; ".join(branches))

    def later(self, scope: list[str], smaller: list[str], calls: int, depth: int) -> list[str]:
        goals = [self.call(scope, smaller, self.arities) for _ in range(calls)]
        goals += [self.test(scope) for _ in range(self.random.choice([0, 0, 0, 1, 1, 2]))]
        if self.helpers and self.chance(0.2):
            goals.append(self.call(scope, [], self.helpers))
        if depth and self.chance(0.25):
            inner = []
            for _ in range(self.random.randint(1, 3)):
                new = self.names(self.random.randint(0, 1))
                count = int(bool(smaller) and self.chance(0.4))
                inner.append(self.declared(new, self.later(scope + new, smaller, count, depth - 1)))
            goals.append(self.disjunction(inner))
        self.random.shuffle(goals)
        return [f"(defer {it})" if self.chance(0.08) else it for it in goals]

    def branch(self, params: list[str], shape: str) -> str:
        parts = self.names(shape.count("{}"))
        new = parts + self.names(self.random.randint(0, 2 if parts else 1))
        scope = params + new
        goals = [f"({params[0]} === {shape.format(*parts)})"] if self.chance(self.orderly) else []
        calls = self.random.choice([1, 1, 1, 2]) if parts else 0
        if len(params) > 1 and self.chance(0.4):  # as a function would be written
            results = self.names(calls)
            for result in results:
                name = self.random.choice(list(self.arities))
                args = [self.random.choice(it) for it in (parts, params[:-1] + parts)]
                arity = self.arities[name]
                goals.append(f"({name} {' '.join([*args[: max(1, arity - 1)], result][:arity])})")
            value = self.term(params[1:-1] + parts + results * 3 or ["!!N"], 1)
            goals.insert(self.random.randint(0, len(goals)), f"({params[-1]} === {value})")
            return self.declared(parts + results, goals)
        goals += [f"({it} === {self.term(scope)})" for it in params[1:] if self.chance(0.3)]
        return self.declared(new, goals + self.later(scope, parts, calls, 2))

    def text(self) -> str:
        lines = [f"let h0 a b = {self.conjunction([self.test(['a', 'b']) for _ in range(2)])}"]
        lines += [f"let h1 a b = {self.disjunction([self.test(['a', 'b']) for _ in range(2)])}"]
        self.helpers = {"h0": 2, "h1": 2}
        for name, arity in self.arities.items():
            params = self.names(arity)
            shapes = ["!!Z", "!!(S {})", "!!(C ({}, {}))"][: 2 if self.chance(0.15) else 3]
            shapes += self.random.sample(ATOMS + SHAPES, self.random.randint(0, 2))
            branches = [self.branch(params, shape) for shape in shapes]
            branches += branches[:1] if self.chance(0.1) else []
            self.random.shuffle(branches)
            keyword = "let rec" if name == "r0" else "and"
            lines.append(f"{keyword} {name} {' '.join(params)} =\n  {self.disjunction(branches)}")
        scope = ["a", "b", "c", "link"]
        goals = [self.call(scope, ["a"], self.arities)]
        goals += self.later(scope, ["a", "a", "a", "link"], self.random.randint(0, 1), 1)
        lines.append(f"let entry a b c = {self.declared(['link'], goals)}")
        direct = " ".join(["r0", *{1: "a", 2: "ac", 3: "abc"}[self.arities["r0"]]])
        # A list is no entry, so this calls what stands under the relation's own name.
        lines.append(f"let entries : relation list = [ entry; (fun a b c -> {direct}) ]")
        return "\n".join(lines)


def file_of(seeds: range) -> str:
    modules = [f"module P{seed} = struct\n{Writer(seed).text()}\nend\n" for seed in seeds]
    table = "; ".join(f"{seed}, P{seed}.entries" for seed in seeds)
    head = '[@@@warning "-26-27-39"]\nopen OCanren\nopen Tree\n'
    return f"{head}{''.join(modules)}let all = [ {table} ]\n"
