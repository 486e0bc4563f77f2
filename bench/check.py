"""Compare each variant's answers with the original's, before anything is timed."""

import re
import tempfile
import time
from collections import Counter
from collections.abc import Mapping, Sequence

from tests.support.toolchain import Built

from .results import DIRECTIONS, KEEP_ORDER, ORIGINAL, PEERS, Measurement, Query

ACCEPT_TIMEOUT = 10
# What a version gets on a query of `directions`: so many seconds, and so many times the twin's.
GRACE_SECONDS, GRACE_FACTOR = 1, 5
STRING = r'"(?:[^"\\]|\\.)*"'
NODE = re.compile(rf"{STRING}|[#_<]")
# An innermost constraint, or a string, so that braces within one are passed over.
CONSTRAINT = re.compile(rf'({STRING})|\{{=/= (?:{STRING}|[^{{}}"])*\}}')


def list_queries(original: Built) -> list[Query]:
    rows = (line.split("\t") for line in original.run("list").unwrap().splitlines())
    return [
        Query(label, int(first) or None, group, slow == "true")
        for label, first, group, slow in rows
    ]


def check(
    query: Query, built: Mapping[str, Built], timeout: float
) -> tuple[dict[str, Measurement], dict[str, str]]:
    """A measurement for each variant, with no time yet, and the faults of those that are wrong."""
    start, has_twin = time.monotonic(), query.group == DIRECTIONS
    reference = built[ORIGINAL].run("answers", query.label, timeout=timeout)
    if reference.error:
        return {ORIGINAL: Measurement(error=reference.error)}, {}
    if has_twin:
        timeout = GRACE_SECONDS + GRACE_FACTOR * (time.monotonic() - start)
    exact = reference.output.splitlines()
    plain = [unconstrained(answer) for answer in exact]
    verdicts = dict.fromkeys([*exact, *plain], "yes")
    measurements, faults = {}, {}
    for name, variant in built.items():
        outcome = (
            reference if name == ORIGINAL else variant.run("answers", query.label, timeout=timeout)
        )
        if has_twin and (outcome.error or "").startswith("still running"):
            measurements[name] = Measurement(finishes=False)
            continue
        if outcome.error:
            measurements[name] = Measurement(error=outcome.error)
            continue
        lines = outcome.output.splitlines()
        # Other systems hold constraints in other forms, and do not print them.
        answers, expected = Counter(lines), Counter(plain if name in PEERS else exact)
        measurement = measurements[name] = _describe(answers, expected)
        if answers.total() != expected.total():
            faults[name] = f"{answers.total()} answers in place of {expected.total()}"
        elif name == KEEP_ORDER and not has_twin:
            if differing := [n for n, line in enumerate(lines) if line != exact[n]]:
                first = differing[0]
                faults[name] = (
                    f"answer {first + 1} is {_shorten(lines[first])}, not {_shorten(exact[first])}"
                )
        elif query.first is None:
            if extra := answers - expected:
                faults[name] = f"the original does not give {_shorten(next(iter(extra)))}"
        else:
            unseen = [answer for answer in answers if answer not in verdicts]
            verdicts |= _accept(built[ORIGINAL], query, unseen)
            measurement.undecided = sum(
                count for answer, count in answers.items() if verdicts[answer] == "undecided"
            )
            if rejected := [answer for answer in answers if verdicts[answer] == "no"]:
                faults[name] = f"the original rejects {_shorten(rejected[0])}"
    return measurements, faults


def _describe(answers: Counter[str], expected: Counter[str]) -> Measurement:
    count = answers.total()
    if not count:
        return Measurement()
    nodes = sum(len(NODE.findall(unconstrained(answer))) for answer in answers.elements())
    return Measurement(count, nodes / count, (answers & expected).total() / count)


def _accept(original: Built, query: Query, answers: Sequence[str]) -> dict[str, str]:
    """Whether the original query succeeds on each answer: yes, no or undecided."""
    if not answers:
        return {}
    with tempfile.NamedTemporaryFile("w") as file:
        print(*map(unconstrained, answers), sep="\n", file=file, flush=True)
        outcome = original.run("accept", query.label, file.name, timeout=ACCEPT_TIMEOUT)
    decided = dict(zip(answers, outcome.output.split(), strict=False))
    return dict.fromkeys(answers, "undecided") | decided


def unconstrained(answer: str) -> str:
    while (shorter := CONSTRAINT.sub(r"\1", answer)) != answer:
        answer = shorter
    return answer


def _shorten(answer: str) -> str:
    return answer if len(answer) <= 100 else f"{answer[:100]}..."
