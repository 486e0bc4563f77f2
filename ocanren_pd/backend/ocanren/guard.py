"""The test by which a version for one direction runs only where its mode holds."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...core.goals import Barrier
from ...core.terms import Term, Var, variables
from ...core.text import Text
from ...selection.candidates import Directed
from ..ocaml.names import pick
from ..ocaml.spelling import Speller
from ..templates import macros

_WORDS = "delay", "conde", "structural", "Env.is_open", "Env.var"


class Guard:
    def __init__(self, directed: Directed, speller: Speller) -> None:
        """From now on `speller` knows the names that the test needs."""
        self._directed, self._speller = directed, speller
        self._words = [speller.combinator(it).text for it in _WORDS]
        self.mentions = Barrier(None, (*directed.values, *directed.ground, *directed.unbound))
        for value in directed.values:
            self._text(value, dict.fromkeys(variables([value]), "_"))

    def around(
        self, then: Callable[[Mapping[Var, str]], str], otherwise: str, names: Mapping[Var, str]
    ) -> str:
        """`then` writes the version, given the names of its parameters."""
        values, ground, unbound, result = self._directed
        syntax, inner, bindings = macros("ocanren.ml.j2"), dict(names), []
        for var, value in zip(result.entry.params, values, strict=False):
            inner[var] = pick("pd_value", set(inner.values()), self._speller.words)
            bindings.append((inner[var], self._text(value, names).text))
        tested = [[inner[it] for it in some] for some in (ground, unbound)]
        test = syntax.in_mode(self._words, *tested, then(inner), otherwise)
        return str(syntax.values(bindings, test))

    def _text(self, term: Term, names: Mapping[Var, str]) -> Text:
        if isinstance(term, Var):
            return Text(names[term])
        return self._speller.term(term, lambda it: self._text(it, names))
