"""Compare each variant's answers with the original's, before anything is timed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from tests.toolchain import Built

from .results import ORIGINAL, Measurement, Query

ACCEPT_TIMEOUT = 15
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
    query: Query, built: Mapping[str, Built], timeout: float, scratch: Path
) -> tuple[dict[str, Measurement], dict[str, str]]:
    """A measurement for each variant, with no time yet, and the faults of those that are wrong."""
    reference = built[ORIGINAL].run("answers", query.label, timeout=timeout)
    if reference.error:
        return {ORIGINAL: Measurement(error=reference.error)}, {}
    expected = Counter(reference.output.splitlines())
    verdicts = dict.fromkeys(expected, "yes")
    measurements, faults = {}, {}
    for name, variant in built.items():
        outcome = (
            reference if name == ORIGINAL else variant.run("answers", query.label, timeout=timeout)
        )
        if outcome.error:
            measurements[name] = Measurement(error=outcome.error)
            continue
        answers = Counter(outcome.output.splitlines())
        measurement = measurements[name] = _describe(answers, expected)
        if answers.total() != expected.total():
            faults[name] = f"{answers.total()} answers in place of {expected.total()}"
        elif query.first is None:
            if extra := answers - expected:
                faults[name] = f"the original does not give {_shorten(next(iter(extra)))}"
        else:
            unseen = [answer for answer in answers if answer not in verdicts]
            verdicts |= _accept(built[ORIGINAL], query, unseen, scratch)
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
    nodes = sum(len(NODE.findall(_unconstrained(answer))) for answer in answers.elements())
    return Measurement(count, nodes / count, (answers & expected).total() / count)


def _accept(original: Built, query: Query, answers: Sequence[str], scratch: Path) -> dict[str, str]:
    """Whether the original query succeeds on each answer: yes, no or undecided."""
    if not answers:
        return {}
    scratch.write_text("".join(f"{_unconstrained(answer)}\n" for answer in answers))
    outcome = original.run("accept", query.label, str(scratch), timeout=ACCEPT_TIMEOUT)
    decided = dict(zip(answers, outcome.output.split(), strict=False))
    return dict.fromkeys(answers, "undecided") | decided


def _unconstrained(answer: str) -> str:
    while (shorter := CONSTRAINT.sub(r"\1", answer)) != answer:
        answer = shorter
    return answer


def _shorten(answer: str) -> str:
    return answer if len(answer) <= 100 else f"{answer[:100]}..."
