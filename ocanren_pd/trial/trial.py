"""The course of a trial: the project as it is written, a profile if one is wanted, each level."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..driver.level import Level
from ..errors import Error
from ..files import profile
from . import products
from .command import Command
from .comparison import Expectation, Output, Verdict, ending, last_words, worst
from .leftovers import Leftover
from .outcome import Outcome, Row
from .process import Limit, Run
from .scratch import Scratch

_MOST_RUNS, _ENOUGH = 5, 3.0  # a command is run again until it has had so many seconds
_SHORT = 0.5  # seconds of the original, below which starting dune and the program blurs the gain
_RUN_FACTOR, _RUN_SLACK = 5, 5.0  # a run may take so many times as long, plus these seconds
_BUILD_FACTOR, _BUILD_SLACK = 40, 120.0
_OUTPUT_FACTOR, _OUTPUT_SLACK = 10, 2**26  # bytes
_NAMED = 3  # fall-backs, in a note


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    command: Command
    levels: Sequence[Level]
    ignored: Sequence[re.Pattern[str]] = ()
    profile: bytes | None = None
    learn: bool = False  # record a profile, and build the levels with it


def name_of(level: Level | None) -> str:
    return "as written" if level is None else " ".join(level.flags) or "no flag"


def conduct(request: Request, say: Callable[[str], None]) -> Outcome:
    """`say` is told of each step. Raises `Error` if the project as it is written is of no use."""
    with TemporaryDirectory(prefix="ocanren-pd-try-", ignore_cleanup_errors=True) as folder:
        return _Trial(request, Scratch(Path(folder).resolve(), request.command), say).conduct()


class _Trial:
    def __init__(self, request: Request, scratch: Scratch, say: Callable[[str], None]) -> None:
        self._request, self._scratch, self._say = request, scratch, say
        self._outcome = Outcome(profile=request.profile)
        self._forgets = request.command.dune not in (None, "exec")  # dune would not run it again
        self._build_limit = self._first_limit = self._limit = Limit()
        self._results: dict[Path, bytes] = {}  # of the original
        self._failure = ""  # what the original said, if it failed
        self._has_recorded = False

    def conduct(self) -> Outcome:
        scratch, outcome = self._scratch, self._outcome
        was_set_up, was_rewritten = scratch.take_sources()
        scratch.can_adopt()
        if was_set_up:
            self._note("The project is set up already. `as written` is without that set-up.")
        if was_rewritten:
            self._note(
                "Some files are rewritten in place, and were tried without their generated code. "
                "`ocanren-pd restore .` removes it."
            )
        expectation = self._original()
        if self._request.learn:
            outcome.profile = self._learned()
        outcome.levels = [self._level(it, expectation) for it in self._request.levels]
        return outcome

    def _original(self) -> Expectation:
        scratch, row = self._scratch, self._outcome.original
        scratch.lay_out(None, None)
        built = self._built(row)
        if built.status:
            raise Error(f"the project does not build as it is written:\n{self._said(built, 40)}")
        if scratch.ran_optimizer():
            self._note("Some dune rules run ocanren-pd already, also in `as written`.")
        self._say(f"{name_of(None)}: running")
        runs, spent = self._runs(row, least=2)
        if Expectation(runs, self._request.ignored).is_rough and len(runs) == 2:
            runs.append(self._run(Limit(), is_built=True))  # two may agree in part by chance
        expectation = Expectation(runs, self._request.ignored)
        row.run, self._results = min(it.time for it in runs), scratch.results()
        self._outcome.variations = expectation.variations
        output = _OUTPUT_FACTOR * max(len(it.out) + len(it.err) for it in runs) + _OUTPUT_SLACK
        seconds = _RUN_FACTOR * max(it.wall for it in runs) + _RUN_SLACK
        self._build_limit = Limit(_BUILD_FACTOR * (built.wall + spent) + _BUILD_SLACK, output)
        self._limit = Limit(seconds, output)
        self._first_limit = Limit(seconds + self._build_limit.seconds * bool(spent), output)
        if runs[0].status:
            self._failure = f"{ending(runs[0].status)}:\n{self._said(runs[0])}".rstrip(":\n")
            self._note(f"As written, the command ends with {self._failure}")
        elif expectation.is_silent and not self._forgets:
            self._note("The command prints nothing, so only its exit status was compared.")
        if row.run < _SHORT:
            self._note("The command is so short that starting it hides much of any gain.")
        return expectation

    def _learned(self) -> bytes | None:
        """Only `--native` has directions, but the other level can tell what ran."""
        for level in Level.NATIVE, Level.KEEP_ORDER:
            if level is Level.NATIVE and level not in self._request.levels:
                continue
            self._scratch.lay_out(level, None)
            self._say(f"profile: building with {name_of(level)}")
            if self._scratch.build(self._build_limit).status:
                continue
            self._say("profile: running")
            if self._run(self._first_limit, record=True).stopped:
                continue
            if uses := self._recorded():
                return profile.written(uses)
            self._nothing_ran()
        self._note("No run could be recorded, so there is no profile.")
        return None

    def _level(self, level: Level, expectation: Expectation) -> Row:
        scratch, row = self._scratch, Row(level)
        stanzas = scratch.lay_out(level, self._outcome.profile)
        built = self._built(row)
        if built.status:
            detail = built.stopped or f"dune says\n{self._said(built)}"
            row.verdict = Verdict(Output.UNBUILT, detail)
            return row
        self._say(f"{name_of(level)}: running")
        record = level.is_compiled and not self._has_recorded
        runs, _ = self._runs(row, 1, lambda it: expectation.judge(it).output, record)
        output, detail = worst(map(expectation.judge, runs))
        if runs[-1].status and not runs[-1].stopped and (files := self._reordered_results()):
            detail += f"\nThese hold the same lines as before, in another order: {files}"
        row.verdict = Verdict(output, scratch.in_project(detail))
        # A run that fails may have done less.
        if not runs[-1].stopped and (runs[-1].status == 0 or output is Output.SAME):
            row.run = min(it.time for it in runs)
        row.leftovers = [Leftover(at.path, at.line, name, why) for name, at, why in stanzas]
        row.leftovers += scratch.leftovers()
        return row

    def _built(self, row: Row) -> Run:
        self._say(f"{name_of(row.level)}: building")
        built = self._scratch.build(self._build_limit)
        if not built.status:
            row.build = built.cpu
            # Building runs the rules that write a test's output, and that is no cost of compiling.
            if products.results(self._scratch.project):
                products.forget_results(self._scratch.project)
                again = self._scratch.build(self._build_limit)
                row.build = max(built.cpu - again.cpu, 0.0)
        return built

    def _runs(
        self,
        row: Row,
        least: int,
        judge: Callable[[Run], Output] = lambda _: Output.SAME,
        record: bool = False,
    ) -> tuple[list[Run], float]:
        """The runs that can be timed, and the seconds of a first run that compiled something."""
        project = self._scratch.project
        before, logs = products.compiled(project), products.logs(project)
        first = self._run(self._first_limit, record)
        if first.stopped:
            return [first], 0.0
        if record and not self._recorded():
            self._nothing_ran()
        after = products.compiled(project)
        is_script = not (self._request.command.dune or self._forgets)
        found_dune = is_script and products.logs(project) != logs
        self._forgets |= found_dune
        limit = self._limit if after == before else self._first_limit
        runs = [] if record or found_dune or after != before else [first]
        while len(runs) < least or (
            len(runs) < _MOST_RUNS
            and sum(it.wall for it in runs) < _ENOUGH
            and judge(runs[-1]) not in (Output.DIFFERENT, Output.STOPPED)
        ):
            runs.append(self._run(limit, is_built=True))
        if after == before:
            return runs, 0.0
        if products.compiled(project) != after:
            self._note("The command compiles something each time, so its times include that.")
        elif row.build is not None:
            row.build += max(first.cpu - runs[0].cpu, 0.0)
        return runs, first.wall

    def _run(self, limit: Limit, record: bool = False, is_built: bool = False) -> Run:
        if self._forgets:
            products.forget_results(self._scratch.project)
        return self._scratch.run(limit, record, is_built)

    def _recorded(self) -> list[profile.Use]:
        recording, self._has_recorded = self._scratch.recorded(), True
        if found := recording.declined:
            more = [f"and {len(found) - _NAMED} more"] if found[_NAMED:] else []
            lines = "".join(f"\n  {it}" for it in found[:_NAMED] + more)
            self._note(f"Native code fell back to OCanren when it ran:{lines}")
        return recording.uses

    def _nothing_ran(self) -> None:
        if self._scratch.recorded().declined:
            return
        if self._failure:
            raise Error(f"the command ends before any relation runs, with {self._failure}")
        self._note("The command ran no native code, so it says little about the levels.")

    def _reordered_results(self) -> str:
        """Why a test fails that compares its output with a file."""
        return ", ".join(
            str(file)
            for file, now in sorted(self._scratch.results().items())
            if (was := self._results.get(file, now)) != now
            and sorted(was.splitlines()) == sorted(now.splitlines())
        )

    def _said(self, run: Run, lines: int = 12) -> str:
        return self._scratch.in_project("\n".join(last_words(run, lines)))

    def _note(self, note: str) -> None:
        if note not in self._outcome.notes:
            self._outcome.notes.append(note)
