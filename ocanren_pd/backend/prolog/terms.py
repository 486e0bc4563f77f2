"""Terms as Prolog text that reads back as the same terms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ...core.terms import CONS, NIL, Con, Term, Var, subterms, unroll, variables
from ...frontend.prolog.functors import functor
from ...frontend.prolog.operators import Operators
from ...frontend.prolog.syntax import COMMA, CURLY

_ARGUMENT, _CLAUSE = 999, 1200


def variable_names(terms: Sequence[Term]) -> dict[Var, str]:
    """A name for each variable of a clause. One that occurs once has none, or Prolog warns."""
    counts = Counter(it for it in subterms(terms) if isinstance(it, Var))
    names: dict[Var, str] = {}
    taken: set[str] = set()
    numbers: Counter[str] = Counter()
    for var in variables(terms):
        if counts[var] == 1:
            names[var] = "_"
            continue
        stem = re.sub(r"\W", "", var.name, flags=re.ASCII).lstrip("_0123456789") or "X"
        name = stem = stem[0].upper() + stem[1:]
        while name in taken:
            numbers[stem] += 1
            name = f"{stem}{'_' * stem[-1].isdigit()}{numbers[stem]}"
        names[var] = name
        taken.add(name)
    return names


def write(term: Term, names: Mapping[Var, str], operators: Operators) -> str:
    """`term` as a head or a goal. Only infix operators are written as operators."""
    out: list[str] = []  # in pieces, or a deep term would be copied at each level

    def sequence(terms: Sequence[Term]) -> None:
        for index, item in enumerate(terms):
            out.append(", " if index else "")
            visit(item, _ARGUMENT, operand=False)

    def visit(node: Term, limit: int, operand: bool) -> None:
        if isinstance(node, Var):
            out.append(names[node])
            return
        name, args = functor(node.symbol), node.args
        # In quotes an atom is no operator.
        infix = operators.infix.get(name) if name == COMMA or name[0] != "'" else None
        if node.symbol == CONS:
            cells, end = unroll(node, CONS)
            out.append("[")
            sequence([cell.args[0] for cell in cells])
            if end != Con(NIL):
                out.append("|")
                sequence([end])
            out.append("]")
        elif not args:
            # A symbol would also run into the full stop after it.
            risky = name in operators or not re.match(r"""[\w'"\[{]""", name)
            out.append(f"({name})" if risky and operand else name)
        elif infix and len(args) == 2:
            out.append("(" * (infix.priority > limit))
            visit(args[0], infix.left, operand=True)
            out.append(", " if name == COMMA else f" {name} ")
            visit(args[1], infix.right, operand=True)
            out.append(")" * (infix.priority > limit))
        elif name == CURLY and len(args) == 1:
            out.append("{")
            visit(args[0], _CLAUSE, operand=True)
            out.append("}")
        else:
            out.append("'{}'(" if name == CURLY else f"{name}(")
            sequence(args)
            out.append(")")

    visit(term, _ARGUMENT, operand=True)
    return "".join(out)
