"""Tables and figures as Markdown."""

from collections.abc import Sequence


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    # Padded for the terminal, but one long cell does not widen its whole column.
    widths = [min(max(3, *map(len, column)), 80) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def figure(value: float) -> str:
    """To three digits."""
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}"


def one_line(text: str) -> str:
    """Both ends of a long message: a compiler says where at the start, and why at the end."""
    line = " ".join(text.split())
    return line if len(line) <= 600 else f"{line[:300]} ... {line[-300:]}"
