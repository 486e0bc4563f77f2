"""The libraries that a stanza sees."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .....files.sexp import atoms, named
from . import modelled
from .stanza import Stanza


class Sight(NamedTuple):
    found: list[Stanza]
    missing: list[str]  # the names of those whose source we do not have
    possible: list[Stanza]  # only a build could tell whether it sees these

    @property
    def strangers(self) -> list[str]:
        """Libraries that may have a module of any name."""
        unlisted = [it.name for it in (*self.found, *self.possible) if it.doubt and not it.wrapper]
        return [it for it in self.missing if not modelled.LIBRARIES.fullmatch(it)] + unlisted


def sight(user: Stanza, lookup: Callable[[Stanza, str], list[Stanza]], transitive: bool) -> Sight:
    """`lookup` gives the libraries that a name may stand for in a stanza."""
    sure: dict[Stanza, bool] = {}
    missing: dict[str, None] = {}
    pending = [(user, *it) for it in _listed(user, True)]
    for asker, name, certain in pending:
        if modelled.RUNTIME.fullmatch(name):
            continue
        libraries = lookup(asker, name)
        if not libraries:
            missing[name] = None
        certain &= len(libraries) == 1
        for library in libraries:
            if library is not user and (library not in sure or certain > sure[library]):
                sure[library] = certain
                pending += [
                    (library, it, certain and too) for it, too in _listed(library, transitive)
                ]
    found = [it for it in sure if sure[it]]
    return Sight(found, list(missing), [it for it in sure if not sure[it]])


def out_of_sight(own: Sight, theirs: Sight) -> list[str]:
    """The libraries of `theirs` that `own` lacks."""
    lacking = [it.name for it in (*theirs.found, *theirs.possible) if it not in own.found]
    return lacking + [it for it in theirs.missing if it not in own.missing]


def _listed(stanza: Stanza, every: bool) -> list[tuple[str, bool]]:
    """The names under `libraries`, or just those that it passes on, and whether each is certain."""
    listed = stanza.fields.get("libraries", [])
    names = [(name, True) for it in named(listed, "re_export") for name in atoms(it)]
    for entry in listed if every else ():
        match entry:
            case str():
                names.append((entry, True))
            case ["select", _, "from", *choices]:
                for words in map(atoms, choices):
                    conditions = words[: words.index("->")] if "->" in words else words
                    names += [(it, False) for it in conditions if not it.startswith("!")]
            case [head, *_] if head != "re_export":
                names.append((" ".join(atoms(entry)), False))
    return names
