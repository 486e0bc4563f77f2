"""The syntax of dune's files, and its small languages for sets and for names.

The general libraries for s-expressions know neither dune's lone backslash nor its block strings.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, TypeAlias

Sexp: TypeAlias = "str | list[Sexp]"
Fields: TypeAlias = dict[str, list[Sexp]]

_TOKEN = re.compile(
    r"""\s+ | ;[^\n]* | (?P<block>(?:"\\[|>][^\n]*\n?[ \t]*)+) | "(?P<quoted>(?:[^"\\]|\\.)*)"
    | (?P<word>[()] | [^\s();"]+) | (?P<stray>")""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)


class Unknowable(Exception):
    """Only a build could tell, or dune itself would refuse the file."""


class Place(NamedTuple):
    file: Path
    start: int
    end: int


class _Atom(str):
    place: Place


class _List(list[Sexp]):
    place: Place


def parse(text: str, file: Path = Path()) -> list[Sexp]:
    """A quoted atom keeps its escapes."""
    if text.startswith("(* -*- tuareg -*- *)"):
        raise Unknowable("it is an OCaml script")
    stack = [_List()]
    for token in _TOKEN.finditer(text):
        if token["stray"] or (token["word"] == ")" and len(stack) == 1) or len(stack) > 100:
            raise Unknowable(f"it has a stray {token[0][:1]}")
        if token["word"] == ")":
            closed = stack.pop()
            closed.place = closed.place._replace(end=token.end())
        elif token.lastgroup:
            node = _List() if token["word"] == "(" else _Atom(token[token.lastgroup])
            node.place = Place(file, *token.span())
            stack[-1].append(node)
            if isinstance(node, _List):
                stack.append(node)
    if len(stack) > 1:
        raise Unknowable("a parenthesis is not closed")
    return stack[0]


def place(sexp: Sexp) -> Place:
    """Where `parse` found it."""
    assert isinstance(sexp, _Atom | _List)
    return sexp.place


def escaped(text: str) -> str:
    """What stands for `text` between quotes, with no variable in it."""
    return re.sub(r'["\\]|%(?=\{)', r"\\\g<0>", text).replace("\n", "\\n")


def is_bare(text: str) -> bool:
    """Whether an atom needs no quotes."""
    return bool(re.fullmatch(r"[!#-'*-:<-\[\]-~]+", text))


def written(sexp: Sexp) -> str:
    """On one line. Its atoms are `escaped` already."""
    if isinstance(sexp, str):
        return sexp if is_bare(sexp) else f'"{sexp}"'
    return f"({' '.join(map(written, sexp))})"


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
