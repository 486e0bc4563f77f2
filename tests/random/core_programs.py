"""Random core programs: recursion, repeated variables, duplicate branches and disequalities."""

from ocanren_pd.core.goals import (
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Relation,
    Unify,
    fresh,
    substitute,
)
from ocanren_pd.core.terms import CONS, NIL, SUCC, ZERO, Con, Var


def term(random, scope, depth=2):
    roll = random.random()
    if scope and roll < 0.55:
        return random.choice(scope)
    if depth == 0 or roll < 0.75:
        return Con(random.choice([ZERO, NIL]))
    symbol, arity = random.choice([(SUCC, 1), (SUCC, 1), (CONS, 2)])
    return Con(symbol, tuple(term(random, scope, depth - 1) for _ in range(arity)))


def program(random):
    """A program, and an entry that calls it."""
    arities = {Relation(f"r{index}"): random.randint(0, 3) for index in range(random.randint(1, 4))}

    def call(scope, likely=()):
        relation = random.choice(list(arities))
        args = [
            random.choice(likely) if likely and random.random() < 0.6 else term(random, scope, 1)
            for _ in range(arities[relation])
        ]
        return Call(relation, tuple(args))

    def branch(outer, calls, depth):
        new = [Var(f"v{index}") for index in range(random.randint(0, 3))]
        scope, goals = outer + new, []
        for var in outer:  # mostly structural recursion, so that many searches end
            if random.random() < 0.5:
                shapes = [Con(ZERO), Con(NIL)] if not calls or not new else []
                shapes += [Con(SUCC, (it,)) for it in new] + [term(random, scope)]
                shapes += [Con(CONS, (random.choice(scope), it)) for it in new]
                goals.append(Unify(var, random.choice(shapes)))
        later = [call(scope, new) for _ in range(calls)]
        if scope and random.random() < 0.25:
            later.append(Diseq(random.choice(scope), term(random, scope)))
        if scope and random.random() < 0.25:
            later.append(Unify(term(random, scope), term(random, scope)))
        if depth and random.random() < 0.25:
            later.append(choice(scope[-3:], depth - 1))
        random.shuffle(later)
        return fresh(new, Delay(Conj((*goals, *later))))

    def choice(scope, depth):
        counts = [0, random.choice([1, 1, 2]), random.choice([0, 1, 2, 3])][: random.randint(1, 3)]
        branches = [branch(scope, count, depth) for count in counts[random.random() < 0.1 :]]
        if branches and random.random() < 0.2:
            branches.append(substitute(random.choice(branches), {}))
        random.shuffle(branches)
        return Disj(tuple(branches))

    definitions = {}
    for relation, arity in arities.items():
        params = [Var(f"p{index}") for index in range(arity)]
        definitions[relation] = Definition(tuple(params), choice(params, 1))
    params, links = [Var("a"), Var("b")], [Var("link"), Var("spare")]
    body = Conj(tuple(call(params + links, params + links) for _ in range(random.randint(1, 3))))
    return definitions, Definition(tuple(params), fresh(links, body))
