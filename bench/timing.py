"""Time the variants of one query against each other."""

from collections.abc import Mapping

from tests.toolchain import Built

from .results import QueryResult

# A shorter search is repeated until it has taken this long.
MIN_SECONDS = 0.04
# A longer one evens out its own noise: it gets no warm-up, and fewer rounds.
LONG_SECONDS = 5
LONG_ROUNDS = 2


def time_round(
    result: QueryResult, built: Mapping[str, Built], number: int, timeout: float
) -> None:
    """Add one time to each variant's measurement, each from a process of its own."""
    names = [
        name for name, found in result.measurements.items() if name in built and not found.error
    ]
    # The order turns with each round, so that no variant always runs first.
    for index in range(len(names)):
        name = names[(index + number) % len(names)]
        measurement = result.measurements[name]
        if number >= LONG_ROUNDS and min(measurement.seconds) > LONG_SECONDS:
            continue
        limits = str(MIN_SECONDS), str(LONG_SECONDS)
        outcome = built[name].run("time", result.query.label, *limits, timeout=timeout)
        measurement.error = outcome.error
        if not outcome.error:
            seconds, words = outcome.output.split()
            measurement.seconds.append(float(seconds))
            measurement.words = int(words)
