"""Which of the modules that were not read matter, and what the user can pass to have them read."""

from __future__ import annotations

from collections.abc import Iterator

from ..frontend.ocaml.reader import Reader
from ..frontend.ocaml.scopes.dune.modules import STDLIB_MODULES
from ..frontend.ocaml.scopes.scope import Module
from ..frontend.ocaml.syntax import nodes as s

# Relations use them, but they hold none to unfold.
_OCANRENS = {"OCanren", "MiniKanren", "Tester", "Runconf", "PrunesControl", "Timer"}
_NO_RELATIONS = STDLIB_MODULES | _OCANRENS | {"GT", "Unix", "Str"}


def advice(reader: Reader) -> Iterator[str]:
    project = reader.project
    if not (reader.entries or reader.goals) or project.obstacle:
        return
    if project.stanza.doubt:
        yield f"dune may open modules that we cannot see, because {project.stanza.doubt}"
    obstacles: dict[str, list[str]] = {}
    for module, obstacle in project.withheld.items():
        obstacles.setdefault(obstacle, []).append(module)
    opened = [
        it.path[0] for it in project.unread if it.path and not _is_accounted_for(reader, it.path)
    ]
    # After such an `open`, any name that we do not find may be one of its members.
    if absent := dict.fromkeys(opened or _used(reader)):
        searching = project.reading.read is None
        how = (
            "pass -I with the folder of the source" if searching else "name the source with --read"
        )
        obstacles[how] = list(absent)
    for obstacle, modules in obstacles.items():
        yield f"did not read {', '.join(modules)}: {obstacle}"


def _is_accounted_for(reader: Reader, path: s.Path) -> bool:
    """A module that we found, or a functor's parameter, is not one to go looking for."""
    scopes = (entry.item.scope for entry in reader.entries + reader.goals)
    return path[0] in _NO_RELATIONS or any(it.find(Module, path[0]) for it in scopes)


def _used(reader: Reader) -> Iterator[str]:
    """The modules that relations name and that are nowhere to be found."""
    if reader.project.withheld:
        return  # they may be inside one of those
    for entry in reader.entries + reader.goals:
        if not (entry.entity and entry.entity.binding):
            continue
        nodes = list(s.descendants(entry.entity.binding.value))
        opens = [it for it in nodes if isinstance(it, s.Open)]
        paths = [it.path for it in opens] or [
            it.path for it in nodes if isinstance(it, s.Name) and it.path[1:]
        ]
        scope = entry.item.scope
        for path in paths[: 1 if opens else None]:
            if path and path[0] not in _NO_RELATIONS and not scope.find(Module, path[0]):
                yield path[0]
