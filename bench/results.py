"""What a run of the benchmark found. The JSON output is these records, field for field."""

from dataclasses import dataclass, field

ORIGINAL = "original"


@dataclass(frozen=True, slots=True)
class Usage:
    """What a whole process took."""

    seconds: float
    cpu_seconds: float
    peak_mb: float


@dataclass(frozen=True, slots=True)
class Query:
    label: str
    first: int | None  # None takes every answer
    group: str  # paper, known, search, forward, boundary or other
    slow: bool  # an original takes many seconds


@dataclass(slots=True)
class Variant:
    """One version of a program: the original, a strategy's output, or a file from outside."""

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
    error: str | None = None

    @property
    def spread(self) -> float:
        """How much slower the worst round was than the best."""
        return max(self.seconds) / min(self.seconds) - 1


@dataclass(slots=True)
class QueryResult:
    query: Query
    measurements: dict[str, Measurement] = field(default_factory=dict)

    def best(self, variant: str) -> float | None:
        found = self.measurements.get(variant)
        return min(found.seconds) if found and found.seconds and not found.error else None

    def speedup(self, variant: str) -> float | None:
        before, after = self.best(ORIGINAL), self.best(variant)
        return before / after if before and after else None


@dataclass(slots=True)
class ProgramResult:
    name: str
    from_paper: bool
    variants: dict[str, Variant] = field(default_factory=dict)
    queries: list[QueryResult] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class CommandResult:
    """The optimizer on inputs made to measure it, and not its output."""

    no_relations: Usage
    relations: int
    few: Usage
    tenfold: Usage


@dataclass(slots=True)
class Results:
    runtime: str
    machine: str
    rounds: int
    strategies: list[str]
    outside: list[str]
    programs: list[ProgramResult] = field(default_factory=list)
    command: CommandResult | None = None

    @property
    def variants(self) -> list[str]:
        """All that are compared with the original."""
        return [*self.strategies, *self.outside]

    def queries(self) -> list[tuple[str, QueryResult]]:
        return [(f"{p.name}: {q.query.label}", q) for p in self.programs for q in p.queries]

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
            for title, result in self.queries()
            for name, measurement in result.measurements.items()
            if name in variants and measurement.error
        ]
