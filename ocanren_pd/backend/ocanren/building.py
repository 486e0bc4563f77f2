"""OCaml builds a goal before it runs, and building a barrier may have an effect.

So a goal that leads to a barrier must not get a function around it, which would put that off.
"""

from __future__ import annotations

from dataclasses import replace

from ...core.goals import SUCCESS, Barrier, Conj, Delay, Version, subgoals
from ...selection.candidates import Candidate


def built_at_once(version: Version, result: Candidate) -> Version:
    """`version`, with a `delay` that was added for the callers' sake beside its goal."""
    program, entry = version
    goals = (it for definition in (entry, *program.values()) for it in subgoals(definition.body))
    impure = any(isinstance(it, Barrier) for it in goals)
    if result.delayed and impure and isinstance(entry.body, Delay):
        return Version(program, replace(entry, body=Conj((Delay(SUCCESS), entry.body.body))))
    return version
