"""Make a failing file small, by putting less in the place of its marked pieces."""

from collections.abc import Callable, Iterator

from .files import PROGRAM, QUERIES
from .text import pieces, render

# Cutting code out leaves names unused, which is an error under dune's warnings.
LENIENT = '[@@@warning "-26-27-32-33-34-37-39"]\n'


def shrink(text: str, fails: Callable[[str], bool], trials: int) -> str:
    """The smallest text found in that many trials for which `fails` still holds."""
    lenient = LENIENT + text.replace(PROGRAM, PROGRAM + LENIENT).replace(QUERIES, QUERIES + LENIENT)
    text = lenient if fails(render(lenient)) else text
    # What did not work once seldom works later, so each replacement is tried only once.
    tried: set[tuple[str, str]] = set()
    for _ in range(trials):
        step = next((it for it in _steps(text) if it[0] not in tried), None)
        if step is None:
            break
        tried.add(step[0])
        text = step[1] if fails(render(step[1])) else text
    return render(text)


def _steps(text: str) -> Iterator[tuple[tuple[str, str], str]]:
    """Whole items from the end, as later ones use earlier ones, and then the largest pieces."""
    found = sorted(pieces(text), key=lambda it: (1, it[0] - it[1]) if it[2] else (0, -it[1]))
    for start, end, least, content in found:
        inner = sorted(
            (it for it in pieces(content) if least and it[2] == least), key=lambda it: it[0] - it[1]
        )
        for smaller in [least, *(content[it[0] : it[1]] for it in inner[:2])]:
            if len(render(smaller)) < len(render(content)) or not least:
                yield (content, smaller), text[:start] + smaller + text[end:]
