"""`specialize -i` and `restore` on a user's files."""

import json
import os
import re
import resource
import shlex
import signal
import subprocess

import pytest

from tests.support.command import PROGRAM, at_startup, ocanren_pd, write
from tests.support.toolchain import ROOT

GOAL = "oddo n = parityo n !!false"
SAVED_AS = {
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "bom": lambda data: b"\xef\xbb\xbf" + data,
    "latin-1": lambda data: b'(* caf\xe9 \x85\xa0 *) let s = "\xff"\n' + data,
    "utf-8": lambda data: '(* \u03bb *) let s = "\u2028\U0001f600"\n'.encode() + data,
    "tabs": lambda data: data.replace(b"\n  ", b"\n\t"),
    "no final newline": lambda data: data.rstrip(),
}


def generated(data: bytes) -> list[list[bytes]]:
    blocks = re.findall(rb"pd/1 block \w+ \*\)(.*?)\(\* ocanren-pd/1 end", data, re.DOTALL)
    return [block.split() for block in blocks]


@pytest.fixture(scope="module")
def specialized() -> bytes:
    output = ocanren_pd("specialize", "-", input=PROGRAM).unwrap()
    assert generated(output)
    return output


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_keeps_its_form_through_two_runs_and_restore(form, specialized, tmp_path):
    original = SAVED_AS[form](PROGRAM)
    file = write(tmp_path / "my project" / "r\u00e9l one.ml", original)
    ocanren_pd("specialize", "-i", file).unwrap()
    rewritten, written_at = file.read_bytes(), file.stat().st_mtime_ns
    assert generated(rewritten) == generated(specialized)
    assert rewritten.startswith(original[:20])
    assert rewritten.count(b"\r\n") == (rewritten.count(b"\n") if form == "crlf" else 0)
    assert rewritten.endswith(b"\n") == original.endswith(b"\n")
    ocanren_pd("specialize", "-i", file).unwrap()
    assert (file.read_bytes(), file.stat().st_mtime_ns) == (rewritten, written_at)
    ocanren_pd("restore", file).unwrap()
    assert file.read_bytes() == original


def test_an_edit_is_regenerated_from_and_survives_restore(specialized, tmp_path):
    def edit(data):
        return data.replace(b"let eveno n = parityo n !!true", b"let eveno n = parityo n !!false")

    file = write(tmp_path / "rel.ml", edit(specialized))
    assert ocanren_pd("specialize", "--check", file).status == 1
    ocanren_pd("specialize", "-i", file).unwrap()
    assert file.read_bytes() == ocanren_pd("specialize", "-", input=edit(PROGRAM)).unwrap()
    ocanren_pd("restore", file).unwrap()
    assert file.read_bytes() == edit(PROGRAM)


def test_a_goal_stays_until_restore(tmp_path):
    file = write(tmp_path / "rel.ml")
    ocanren_pd("specialize", "-i", file, "--goal", GOAL).unwrap()
    assert file.read_text().count(f"let {GOAL}") == 1
    assert ocanren_pd("specialize", "--check", file).status == 0
    assert ocanren_pd("specialize", "--check", file, "--goal", GOAL).status == 0
    ocanren_pd("restore", file).unwrap()
    assert file.read_bytes() == PROGRAM


@pytest.mark.parametrize("command", [["specialize", "-i"], ["restore"]])
def test_edited_generated_code_is_overwritten_only_by_force(command, specialized, tmp_path):
    edited = specialized.replace(b"*)\nlet", b"*)\nlet mine = 1\nlet", 1)
    file = write(tmp_path / "rel.ml", edited)
    refused = ocanren_pd(*command, file)
    assert (refused.status, file.read_bytes()) == (2, edited)
    assert "was edited" in refused.err and "--force" in refused.err
    ocanren_pd(*command, file, "--force").unwrap()
    assert file.read_bytes() == (PROGRAM if command == ["restore"] else specialized)


@pytest.mark.parametrize("form", ["crlf", "latin-1", "no final newline"])
def test_check_and_diff_write_nothing_and_the_diff_applies(form, tmp_path):
    original = SAVED_AS[form](PROGRAM)
    file = write(tmp_path / "my rel.ml", original)
    checked = ocanren_pd("specialize", "--check", ".", cwd=tmp_path)
    assert checked.status == 1 and "would rewrite my rel.ml" in checked.err
    diff = ocanren_pd("specialize", "--diff", ".", cwd=tmp_path).unwrap()
    assert file.read_bytes() == original
    subprocess.run(["git", "apply", "-p0"], input=diff, cwd=tmp_path, check=True)
    assert ocanren_pd("specialize", "--check", "--diff", file)[:2] == (0, b"")
    assert ocanren_pd("restore", "--check", file).status == 1


@pytest.mark.parametrize("jobs", ["1", "3"])
def test_a_folder_is_rewritten_past_its_bad_files(jobs, specialized, tmp_path):
    good = [write(tmp_path / name) for name in ("a.ml", "lib/deep/z.ml")]
    left = ("_build/a.ml", "_opam/a.ml", "lib/_build/a.ml", ".git/a.ml", "a.txt", "b.mli")
    untouched = {write(tmp_path / name): PROGRAM for name in left}
    for name, data in (("empty.ml", b""), ("bad.ml", PROGRAM.decode().encode("utf-16"))):
        untouched[write(tmp_path / name, data)] = data
    done = ocanren_pd(
        "specialize", "-i", ".", "a.ml", "gone.ml", "-j", jobs, "--report", "json", cwd=tmp_path
    )
    assert done.status == 2 and "rewrote 2 of 5 files; 2 failed" in done.err
    assert [file.read_bytes() for file in good] == [specialized] * 2
    assert {file: file.read_bytes() for file in untouched} == untouched
    assert [(f["path"], f["changed"], bool(f["error"])) for f in json.loads(done.out)["files"]] == [
        ("a.ml", True, False),
        ("bad.ml", False, True),
        ("empty.ml", False, False),
        ("lib/deep/z.ml", True, False),
        ("gone.ml", False, True),
    ]
    ocanren_pd("restore", "a.ml", "lib", cwd=tmp_path).unwrap()
    assert [file.read_bytes() for file in good] == [PROGRAM] * 2


def test_a_name_has_to_match_in_some_file(specialized, tmp_path):
    file = write(tmp_path / "a.ml", specialized)
    write(tmp_path / "b.ml", b"let x = 1\n")
    misspelt = ocanren_pd("specialize", "-i", tmp_path, "--only", "evno")
    assert (misspelt.status, file.read_bytes()) == (2, specialized)
    assert "--only evno matches no entry" in misspelt.err
    done = ocanren_pd("specialize", "-i", tmp_path, "--only", "eveno", "--skip", "nope", "-q")
    assert (done.status, done.err) == (0, "Warning: --skip nope matches no entry\n")


def test_the_mode_and_a_symlink_are_kept(specialized, tmp_path):
    file, link = write(tmp_path / "real" / "rel.ml"), tmp_path / "link.ml"
    file.chmod(0o750)
    link.symlink_to("real/rel.ml")
    ocanren_pd("specialize", "-i", link).unwrap()
    assert link.is_symlink() and file.read_bytes() == specialized
    assert file.stat().st_mode & 0o777 == 0o750


def test_a_failed_write_leaves_the_file_whole(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    file = write(tmp_path / "rel.ml")
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    done = ocanren_pd("specialize", "-i", file, preexec_fn=small_disk, env=env)
    assert done.status == 2 and "cannot write this file" in done.err
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], PROGRAM)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_write_leaves_the_file_whole(number, tmp_path):
    files = [write(tmp_path / "src" / name) for name in ("a.ml", "b.ml", "c.ml")]
    env = at_startup(
        tmp_path,
        "import os, signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"os.fsync = lambda _: os.kill(os.getpid(), {int(number)})",
    )
    # This returns only when the workers, which hold the same pipes, have gone too.
    done = ocanren_pd("specialize", "-i", "-j2", tmp_path / "src", env=env)
    assert [file.read_bytes() for file in files] == [PROGRAM] * 3
    if number != signal.SIGKILL:
        assert done.status == 128 + number and done.err.startswith("Interrupted")
        assert sorted((tmp_path / "src").iterdir()) == files


def test_a_save_during_the_run_is_not_lost(tmp_path):
    file = write(tmp_path / "rel.ml")
    save = f"import os, pathlib\nos.fsync = lambda _: pathlib.Path({str(file)!r}).write_text('new')"
    done = ocanren_pd("specialize", "-i", file, env=at_startup(tmp_path / "site", save))
    assert (done.status, file.read_text()) == (2, "new")
    assert "changed while" in done.err


def test_a_worker_that_dies_fails_its_own_file_only(specialized, tmp_path):
    files = [write(tmp_path / "src" / name) for name in ("a.ml", "fatal.ml", "z.ml")]
    hook = "lambda event, args: event == 'open' and 'fatal.ml' in str(args[0]) and os._exit(9)"
    env = at_startup(tmp_path, f"import os, sys\nsys.addaudithook({hook})")
    done = ocanren_pd("specialize", "-i", "-j2", tmp_path / "src", env=env)
    assert done.status == 2 and "died" in done.err
    assert [file.read_bytes() for file in files] == [specialized, PROGRAM, specialized]


def test_the_pre_commit_hooks_rewrite_and_check(specialized, tmp_path):
    entries = re.findall(r"entry: ocanren-pd (.*)", (ROOT / ".pre-commit-hooks.yaml").read_text())
    rewrite, check = map(shlex.split, entries)
    file = write(tmp_path / "rel.ml")
    assert [ocanren_pd(*hook, file).status for hook in (check, rewrite, check)] == [1, 0, 0]
    assert file.read_bytes() == specialized


def test_the_hooks_notice_code_that_an_interface_made_stale(tmp_path):
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text()
    rewrite, check = map(shlex.split, re.findall(r"entry: ocanren-pd (.*)", hooks))
    write(tmp_path / "dune-project", b"(lang dune 2.9)")
    write(tmp_path / "lib/dune", b"(library (name api))")
    write(tmp_path / "lib/api.ml", b"open OCanren let pick q = conde [ q === !!1; q === !!2 ]")
    write(tmp_path / "bin/dune", b"(executable (name use) (libraries api))")
    write(tmp_path / "bin/use.ml", b"open OCanren let r q = Api.pick q &&& (q =/= !!1)")
    ocanren_pd(*rewrite, "bin/use.ml", cwd=tmp_path).unwrap()
    assert ocanren_pd(*check, "lib/dune", cwd=tmp_path).status == 0
    write(tmp_path / "lib/api.mli", b"type t val pick : t -> OCanren.goal")
    done = ocanren_pd(*check, "lib/api.mli", cwd=tmp_path)
    assert done.status == 1 and "would rewrite bin/use.ml" in done.err


@pytest.mark.parametrize(
    "args, expected",
    [
        (".", "a.ml gen/tracked.ml lib/b_test.ml lib/old/c.ml"),
        ("lib/.. --exclude old --exclude *_test.ml", "lib/../a.ml lib/../gen/tracked.ml"),
        ("lib a.ml --exclude ./lib/old/ --exclude a.ml", "lib/b_test.ml"),
        ("lib/tmp vendor link.ml", "lib/tmp/a.ml vendor/a.ml link.ml"),
    ],
)
def test_a_folder_stands_for_the_users_own_files(args, expected, tmp_path):
    root = tmp_path / "project"
    own = "a gen/tracked lib/b_test lib/old/c"
    for name in f"{own} gen/a lib/tmp/a vendor/a clone/a ../outside".split():
        write(root / f"{name}.ml", b"")
    write(root / ".gitignore", b"gen/\ntmp\n")
    write(root / "dune", b"(vendored_dirs vend*)")
    (root / "link.ml").symlink_to("../outside.ml")
    for command in ("init -q", "init -q clone", "add -f gen/tracked.ml"):
        subprocess.run(["git", *command.split()], cwd=root, check=True)
    done = ocanren_pd("specialize", "--check", "-j1", "--report", "json", *args.split(), cwd=root)
    assert [it["path"] for it in json.loads(done.unwrap())["files"]] == expected.split()
