"""What a run of the benchmark found. The JSON output is these records, field for field."""

from dataclasses import dataclass, field
from statistics import median

ORIGINAL = "original"
CONTROL = "control"  # the original again, in another process: it shows the noise
AUTO, KEEP_ORDER, NATIVE = "auto", "keep-order", "native"
SWI, GNU, CHEZ = PEERS = "SWI-Prolog", "GNU Prolog", "faster-minikanren"
APPLICATION, DIRECTIONS = "application", "directions"
FINITE, ENDLESS = "finite search", "endless search"
GROUPS = (APPLICATION, "search", "forward", "boundary", "known", "paper", DIRECTIONS, "other")


@dataclass(frozen=True, slots=True)
class Usage:
    """What a whole process took."""

    cpu_seconds: float
    peak_mb: float


@dataclass(frozen=True, slots=True)
class Query:
    label: str
    first: int | None  # None takes every answer
    group: str
    slow: bool  # an original takes many seconds

    @property
    def kind(self) -> str:
        """Its group, with the searches told apart."""
        if self.group != "search":
            return self.group
        return FINITE if self.first is None else ENDLESS


@dataclass(slots=True)
class Variant:
    """One version of a program: the original, our output, a translation, a file from outside."""

    source_bytes: int = 0
    native_bytes: int = 0
    ocamlopt_seconds: float = 0
    optimizer: Usage | None = None
    report: object = None  # the optimizer's own
    note: str = ""
    error: str | None = None  # why it could not be made or compiled
    wrong: str | None = None  # how its answers differ; such a variant is never timed


@dataclass(slots=True)
class Measurement:
    """One variant on one query."""

    answers: int = 0
    mean_size: float = 0
    in_common: float = 1  # the share of its answers that the original gave too
    undecided: int = 0  # answers that the original neither accepted nor rejected in time
    seconds: list[float] = field(default_factory=list)  # one for each round
    words: int = 0
    peak_mb: float = 0
    finishes: bool = True  # in the time that a query of `directions` gets; if not, it is not timed
    error: str | None = None


@dataclass(slots=True)
class QueryResult:
    query: Query
    measurements: dict[str, Measurement] = field(default_factory=dict)

    def best(self, variant: str) -> float | None:
        found = self.measurements.get(variant)
        return min(found.seconds) if found and found.seconds and not found.error else None

    def speedup(self, variant: str, over: str = ORIGINAL) -> float | None:
        """The median of the ratios within each round, where the machine's speed cancels out."""
        if not (self.best(over) and self.best(variant)):
            return None
        before, after = self.measurements[over].seconds, self.measurements[variant].seconds
        return median(old / new for old, new in zip(before, after, strict=False))


@dataclass(slots=True)
class ProgramResult:
    name: str
    variants: dict[str, Variant] = field(default_factory=dict)
    queries: list[QueryResult] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Trial:
    """The optimizer on an input that is made to measure it, and is never run."""

    level: str
    input_bytes: int
    output: Variant


@dataclass(slots=True)
class Results:
    runtime: str
    machine: str
    levels: list[str]
    peers: dict[str, bool]  # whether each runs with the occurs check
    outside: list[str]
    programs: list[ProgramResult] = field(default_factory=list)
    trials: dict[str, Trial] = field(default_factory=dict)

    @property
    def variants(self) -> list[str]:
        """All that are compared with the original."""
        return [CONTROL, *self.levels, *self.peers, *self.outside]

    def queries(self, *kinds: str) -> dict[str, QueryResult]:
        """Those of the given kinds, or all, by title."""
        return {
            f"{program.name}: {result.query.label}": result
            for program in self.programs
            for result in program.queries
            if not kinds or result.query.kind in kinds
        }

    def problems(self, variants: list[str]) -> list[str]:
        """Everything that went wrong with `variants`."""
        found = [
            f"{program.name}, {name}: {problem}"
            for program in self.programs
            for name, variant in program.variants.items()
            if name in variants and (problem := variant.error or variant.wrong)
        ]
        return found + [
            f"{title}, {name}: {measurement.error}"
            for title, result in self.queries().items()
            for name, measurement in result.measurements.items()
            if name in variants and measurement.error
        ]
