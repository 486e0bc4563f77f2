"""`ocanren-pd try` on real projects, with dune."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import time
from functools import partial

import pytest

from tests.support.command import COMMAND, ocanren_pd, on_path, write
from tests.support.toolchain import ROOT

STANZA = """\
(executable
 (name main)
 (modes byte)
 (libraries OCanren)
 (flags (:standard -rectypes)))
"""
# A depth-first search finds these paths in another order than OCanren's.
MAIN = b"""\
open OCanren

let rec patho n p =
  conde
    [ n === Std.Nat.o &&& (p === Std.nil ())
    ; Fresh.two (fun m t -> ?& [ n === Std.Nat.s m; p === Std.(!!1 % t); patho m t ])
    ; Fresh.two (fun m t -> ?& [ n === Std.Nat.(s (s m)); p === Std.(!!2 % t); patho m t ]) ]

let _tabled = Tabling.(tabled one) (fun q -> q === !!1)

let () =
  run q (fun q -> patho (Std.nat 6) q) (fun it -> it#reify (Std.List.prj_exn prj_exn))
  |> Stream.take
  |> List.iter (fun path -> print_endline (String.concat "" (List.map string_of_int path)))
"""


def snapshot(folder):
    return {it: it.is_file() and it.read_bytes() for it in folder.rglob("*")}


@pytest.fixture
def env(toolchain, tmp_path):
    (tmp_path / "tmp").mkdir()
    return {**on_path(toolchain.env), "TMPDIR": str(tmp_path / "tmp")}


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "a project"
    write(root / "dune-project", b"(lang dune 2.9)\n")
    write(root / "src" / "dune", STANZA.encode())
    write(root / "src" / "main.ml", MAIN)
    return root


@pytest.fixture
def tried(project, env, tmp_path):
    def run(*args, cwd=project, **popen):
        before = snapshot(project)
        if "input" not in popen:
            popen.setdefault("stdin", subprocess.DEVNULL)
        done = ocanren_pd("try", *args, cwd=cwd, env=env, **popen)
        assert snapshot(project) == before and not any((tmp_path / "tmp").iterdir())
        return done

    return run


def script(project, text):
    """`$OPTIMIZED` tells a level from the project as it is written."""
    head = "#!/bin/sh\nOPTIMIZED=$(test -d ocanren_pd && echo yes)\n"
    write(project / "run.sh", (head + text).encode()).chmod(0o755)
    return "./run.sh"


@pytest.fixture
def runs(project, toolchain, tmp_path):
    """The project gets a test with an expected output. Each run of it adds a line to this file."""
    file = tmp_path / "runs"
    rules = f"""
(rule (with-stdout-to main.output (progn (run ./main.bc) (system "echo >> '{file}'"))))
(rule (alias runtest) (action (diff main.expected main.output)))
"""
    write(project / "src" / "dune", (STANZA + rules).encode())
    write(project / "src" / "main.expected", b"")
    toolchain.dune(project, "test", "--auto-promote")
    file.unlink()
    return file


def test_tests_really_run_from_a_subfolder(project, tried, runs):
    done = tried(
        "--level", "keep-order", "--report", "json", "--", "dune", "test", cwd=project / "src"
    )
    report = json.loads(done.unwrap())
    [level] = report["levels"]
    assert (level["output"], report["adopt"]) == ("same", ["ocanren-pd", "init", "--keep-order"])
    assert level["speed_up"] > 0 and level["build_cost"] > 0
    [left] = level["left_alone"]
    assert (left["path"], left["line"]) == ("main.ml", 9) and "Tabling" in left["reason"]
    # Each version's build runs it twice. Only a run that was not cached can be recorded.
    assert len(runs.read_text()) >= 2 * 2 + 2 + 2
    assert not any("no native code" in it for it in report["notes"])


def test_a_project_that_does_not_build(project, tried):
    write(project / "src" / "main.ml", MAIN + b"let () = 1\n")
    done = tried("--", "dune", "test")
    assert (done.status, done.out) == (2, b"")
    assert "does not build as it is written" in done.err and 'File "src/main.ml"' in done.err


def test_a_project_with_no_relations(project, tried):
    write(project / "src" / "dune", b"(executable (name main))")
    write(project / "src" / "main.ml", b"let () = ()")
    done = tried("--", "dune", "test")
    assert done.status == 2 and "nothing to try" in done.err


def test_a_profile_replaces_no_other_file(tried):
    done = tried("--save-profile", "src/main.ml", "--", "dune", "test")
    assert done.status == 2 and "which is no profile" in done.err


def test_ctrl_c_leaves_nothing_behind(project, env, tmp_path):
    started = tmp_path / "started"
    words = [COMMAND, "try", "--build", "true", script(project, f"touch '{started}'; sleep 60")]
    quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(words, cwd=project, env=env, preexec_fn=heed, **quiet) as running:
        while not started.exists() and running.poll() is None:
            time.sleep(0.05)
        running.send_signal(signal.SIGINT)
    assert running.returncode == 130 and not any((tmp_path / "tmp").iterdir())


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("pwd; cat; echo took 0.$$ >&2", 0, "on standard error, times"),
        ('test "$(cat)" = typed', 0, "prints nothing"),
        ('echo "a$OPTIMIZED"', 1, "line 1 of standard output was\n  a\nand is now\n  ayes"),
        ('printf "a\\nb\\n" | sort ${OPTIMIZED:+-r}', 1, "same lines, other order"),
        ("echo $$", 1, "cannot tell"),
        ("echo no >&2; exit 3", 0, "ends with exit status 3:\n  no"),
        pytest.param(
            'test -z "$OPTIMIZED" || sleep 99', 1, "still running", marks=pytest.mark.long
        ),
    ],
)
def test_scripts(project, tried, text, status, said):
    done = tried("--level", "readable", "--build", "true", script(project, text), input=b"typed\n")
    assert done.status == status and said in done.out.decode()
    assert done.out.endswith(b"\n  ocanren-pd init\n") == (status == 0)


def test_a_level_that_does_not_build(tried):
    done = tried("--build", "sh -c '! ls ocanren_pd/dune'", "--level", "native", "true")
    assert done.status == 1 and b"does not build" in done.out and b"ocanren_pd/dune" in done.out


@pytest.mark.parametrize("flags", [[], ["--save-profile", "hot"]])
def test_a_command_that_fails_before_any_relation_runs(tried, flags):
    done = tried("--build", "true", "--level", "keep-order", *flags, "false")
    assert done.status == 2 and "before any relation runs" in done.err


def test_a_program_on_the_path_is_the_copys(project, tried, env):
    script(project, 'touch "$(dirname "$0")/ran"; echo done')
    env["PATH"] = f"{project}{os.pathsep}{env['PATH']}"
    assert tried("--level", "readable", "--build", "true", "run.sh").status == 0


def test_a_level_has_the_flags_that_init_would_keep(project, tried, env):
    ocanren_pd("init", "--native", cwd=project, env=env).unwrap()
    dune = project / "src" / "dune"
    dune.write_text(dune.read_text().replace("--view", "--skip patho --view"))
    done = tried(
        "--level", "readable", "--build", "true", script(project, "grep -o 'pp .*' */dune")
    )
    assert b"pp --skip patho --view main" in done.out


def test_earlier_optimizing_is_no_part_of_the_original(project, tried, env):
    ocanren_pd("specialize", "-i", "--keep-order", "src", cwd=project).unwrap()
    ocanren_pd("init", cwd=project, env=env).unwrap()
    text = 'echo "$OPTIMIZED" "$(grep -c Ocanren_pd src/main.ml)"'
    done = tried("--level", "readable", "--build", "true", script(project, text))
    assert b"was\n   0\nand is now\n  yes 0" in done.out
    assert b"set up already" in done.out and b"rewritten in place" in done.out


@pytest.mark.long
def test_an_expected_output_in_another_order_is_named(project, tried, runs):
    done = tried("--level", "native", script(project, "dune test"))
    assert done.status == 1 and b"in another order: src/main.output" in done.out


@pytest.mark.long
def test_the_example_adopts_what_try_prints(env, tmp_path):
    root = shutil.copytree(ROOT / "examples" / "rota", tmp_path / "rota")
    words = ["try", "--save-profile", "ocanren-pd.profile", "--", "dune", "exec", "bin/main.exe"]
    table = ocanren_pd(*words, cwd=root, env=env, stdin=subprocess.DEVNULL).unwrap().decode()
    assert table.count("   same   ") == 3
    listed = (root / "ocanren-pd.profile").read_text().splitlines()[2:]
    assert listed == ["solve.ml: query of rotao (in in out)"]
    ocanren_pd(*shlex.split(table.splitlines()[-1])[1:], cwd=root, env=env).unwrap()
    # The test asks more than the profile knows of, and then the profile is damaged.
    for _ in range(2):
        subprocess.run(["dune", "build", "@default", "@runtest"], cwd=root, env=env, check=True)
        write(root / "ocanren-pd.profile", b"\0 damaged")
