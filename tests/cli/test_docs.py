"""Every command in the manual runs as it is shown.

A block starts in a fresh copy of the checkout's `examples/rota`, or of its root if the block names
`fixtures/` or `examples/`. What a `console` block shows has to be printed, apart from its numbers.
"""

import re
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

from tests.support.command import on_path
from tests.support.toolchain import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These install, fetch or take many minutes. `test_install.py` and CI itself cover the first two.
ELSEWHERE = "pip ", "sudo ", "./run-tests", "git clone ", "micromamba ", "scripts/test-on-ocaml "
DEVELOPERS = re.compile(r"(?:\.venv/bin/)?python (-m \S+|scripts/\S+)(.*)")


class Block(NamedTuple):
    place: str
    commands: list[str]
    shown: list[str]


def blocks():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for found in re.finditer(r"^```(sh|console)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            lines = found[2].replace("\\\n", "").splitlines()
            shown = [it for it in lines if found[1] == "console" and not it.startswith("$ ")]
            commands = [it.removeprefix("$ ") for it in lines if it and it not in shown]
            commands = [it for it in commands if not it.startswith((*ELSEWHERE, "#"))]
            line = text.count("\n", 0, found.start()) + 1
            yield Block(f"{page.name}:{line}", commands, shown)


def for_users(block):
    commands = [it for it in block.commands if not DEVELOPERS.match(it)]
    builds = any(re.search(r"\btry\b|\bdune (build|exec)", it) for it in commands)
    marks = [pytest.mark.long] if builds else []
    return [pytest.param(block._replace(commands=commands), id=block.place, marks=marks)] * bool(
        commands
    )


def blurred(line):
    return re.sub(r"[\d.]*\d", "N", " ".join(line.split()))


@pytest.mark.parametrize("block", [it for block in blocks() for it in for_users(block)])
def test_a_block_of_commands_runs(block, toolchain, tmp_path):
    for folder in ("examples", "fixtures"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    script = "\n".join(block.commands).replace("./ocanren-pd ", "ocanren-pd ")
    at_root = "fixtures/" in script or "examples/" in script
    done = subprocess.run(
        ["sh", "-e", "-c", script],
        cwd=tmp_path if at_root else tmp_path / "examples" / "rota",
        env=on_path(toolchain.env),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout
    printed = set(map(blurred, done.stdout.splitlines()))
    assert [it for it in block.shown if it not in ("", "...") and blurred(it) not in printed] == []


def test_the_commands_for_developers_have_the_flags_that_are_shown():
    flags = {}
    for found in filter(None, (DEVELOPERS.match(it) for b in blocks() for it in b.commands)):
        words = re.sub(r"'.*?'|#.*", "", found[2])
        flags.setdefault(found[1], set()).update(re.findall(r"(?<![\w=-])--[\w-]+", words))
    assert len(flags) >= 5
    for program, wanted in flags.items():
        command = [sys.executable, *program.split(), "--help"]
        text = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
        assert wanted <= set(re.findall(r"--[\w-]+", text)), program
