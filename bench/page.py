"""Put a run's figures into a page of the manual, between two marks."""

import re
from pathlib import Path

START, END = "<!-- figures: written by python -m bench --page -->", "<!-- end of figures -->"
_MARKED = re.compile(f"{START}.*?{END}", re.DOTALL)


def has_marks(path: Path) -> bool:
    return path.is_file() and bool(_MARKED.search(path.read_text(encoding="utf-8")))


def update(path: Path, figures: str) -> None:
    text = _MARKED.sub(lambda _: f"{START}\n\n{figures}\n{END}", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
