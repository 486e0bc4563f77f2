"""The syntax of dune's files, and its small languages for sets and for names.

The general libraries for s-expressions know neither dune's lone backslash nor its block strings.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from typing import TypeAlias

Sexp: TypeAlias = "str | list[Sexp]"
Fields: TypeAlias = dict[str, list[Sexp]]

_TOKEN = re.compile(
    r"""\s+ | ;[^\n]* | (?P<block>(?:"\\[|>][^\n]*\n?[ \t]*)+) | "(?P<quoted>(?:[^"\\]|\\.)*)"
    | (?P<word>[()] | [^\s();"]+) | (?P<stray>")""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)


class Unknowable(Exception):
    """Only a build could tell, or dune itself would refuse the file."""


def parse(text: str) -> list[Sexp]:
    if text.startswith("(* -*- tuareg -*- *)"):
        raise Unknowable("it is an OCaml script")
    stack: list[list[Sexp]] = [[]]
    for token in _TOKEN.finditer(text):
        if token["stray"] or (token["word"] == ")" and len(stack) == 1) or len(stack) > 100:
            raise Unknowable(f"it has a stray {token[0][:1]}")
        if token["word"] == "(":
            stack.append([])
            stack[-2].append(stack[-1])
        elif token["word"] == ")":
            stack.pop()
        elif token.lastgroup:
            stack[-1].append(token[token.lastgroup])
    if len(stack) > 1:
        raise Unknowable("a parenthesis is not closed")
    return stack[0]


def atoms(sexp: Sexp) -> list[str]:
    return [sexp] if isinstance(sexp, str) else [atom for part in sexp for atom in atoms(part)]


def named(sexps: Iterable[Sexp], *heads: str) -> list[list[Sexp]]:
    """What follows the head, in each list that starts with one of `heads`."""
    return [it[1:] for it in sexps if isinstance(it, list) and it and it[0] in heads]


def fields(sexps: Iterable[Sexp]) -> Fields:
    lists = (it for it in sexps if isinstance(it, list) and it)
    return {it[0]: it[1:] for it in lists if isinstance(it[0], str)}


def ordered_set(
    sexp: Sexp,
    standard: Sequence[str],
    word: Callable[[str], str],
    include: Callable[[str], list[Sexp]],
) -> list[str]:
    """The value of a field such as `modules` or `flags`. `include` reads the file named."""

    def value(part: Sexp, depth: int = 0) -> list[str]:
        match part:
            case ":standard":
                return list(standard)
            case str():
                return [word(part)]
            case [":include", str(file)]:
                if depth > 8:
                    raise Unknowable(f"{file} includes itself")
                return value(include(file), depth + 1)
        cut = part.index("\\") if "\\" in part else len(part)
        dropped = set(value(part[cut + 1 :], depth)) if part[cut + 1 :] else ()
        return [it for each in part[:cut] for it in value(each, depth) if it not in dropped]

    return value(sexp)


def holds(predicate: Sexp, name: str, standard: bool) -> bool:
    """Whether a field such as `dirs` covers `name`, given whether `:standard` does."""
    match predicate:
        case ":standard":
            return standard
        case str():
            return matches(predicate, name)
        case ["and", *parts]:
            return all(holds(it, name, standard) for it in parts)
        case ["not", *parts]:
            return not holds(parts, name, standard)
    cut = predicate.index("\\") if "\\" in predicate else len(predicate)
    kept = any(holds(it, name, standard) for it in predicate[:cut])
    return kept and not holds(predicate[cut + 1 :], name, standard)


def matches(glob: str, name: str) -> bool:
    if choice := re.search(r"\{([^{}]*)\}", glob):
        before, after = glob[: choice.start()], glob[choice.end() :]
        return any(matches(before + it + after, name) for it in choice[1].split(","))
    return fnmatchcase(name, glob)
