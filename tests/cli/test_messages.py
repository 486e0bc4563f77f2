"""What `specialize` tells a person: progress, the summary, and what they can act on."""

import os
import pty
import signal
import subprocess

import pytest

from tests.support.command import COMMAND, PROGRAM, at_startup, ocanren_pd, write

AMBIGUOUS = b"let r q = q =/= !!3 &&& fresh (x) (x === !!2) (q === x) ||| (q === !!3)\n"
# Work on `eveno` never ends, so the test decides when the run does.
STALL = """
import signal, threading
import ocanren_pd.driver.pipeline as p
signal.signal(signal.SIGINT, signal.default_int_handler)
announce = p.announce
p.announce = lambda name, at: (announce(name, at), name == "eveno" and threading.Event().wait())
"""


def said(folder, *flags, data=PROGRAM):
    write(folder / "a.ml", data)
    done = ocanren_pd("specialize", "a.ml", "--strategy", "conspd", *flags, cwd=folder)
    assert done.status == 0, done.err
    return done.err.splitlines()


def test_by_default_there_is_one_line(tmp_path):
    data = b"open Printf\n" + PROGRAM
    assert said(tmp_path, "--skip", "parityo", data=data) == [
        "a.ml: specialized 1 of 2 entries; -v says why not the rest"
    ]


def test_an_entry_that_wants_a_flag_is_shown(tmp_path):
    entry, _ = said(tmp_path, data=PROGRAM + AMBIGUOUS)
    assert entry.startswith("a.ml:11: r: unchanged") and "--syntax" in entry


def test_only_lists_no_other_entry(tmp_path):
    (entry,) = said(tmp_path, "--only", "eveno", "-v")
    assert entry.startswith("a.ml:10: eveno: specialized by conspd")


@pytest.mark.parametrize(
    "args, work",
    [
        (["a.ml"], "working on eveno (a.ml:10)"),
        (["-i", "-j2", "."], "working on eveno (a.ml:10), eveno (b.ml:10)"),
    ],
)
def test_a_terminal_and_ctrl_c_name_the_relation(args, work, tmp_path):
    folder = write(tmp_path / "src" / "a.ml").parent
    write(folder / "b.ml")
    env = at_startup(tmp_path, STALL) | {"TERM": "xterm"}
    screen, terminal = pty.openpty()
    command = [COMMAND, "specialize", *args]
    with subprocess.Popen(command, cwd=folder, env=env, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while work.encode() not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while not shown.endswith(b"\n"):
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130
    assert shown.decode().endswith(f"\r\x1b[KInterrupted while {work}.\r\n")
    assert (b"0/2 files, " in shown) == ("-i" in args)


def test_a_misspelt_mode_gets_a_warning(tmp_path):
    modes = ["--mode", "parito in out", "--mode", "parityo in out"]
    warning, _ = said(tmp_path, "--native", *modes)
    assert "--mode parito matches no entry" in warning


def test_pp_refuses_prolog(tmp_path):
    done = ocanren_pd("pp", write(tmp_path / "a.pl", b"colour(red).\n"))
    assert done.status == 2 and "specialize" in done.err


def test_a_definition_that_is_itself_is_left_to_the_compiler(tmp_path):
    data = PROGRAM + b"let rec a = b and b = a\nlet c q = eveno q &&& a\n"
    assert "specialized" in said(tmp_path, data=data)[-1]
