"""The copy of a project, the command in it, and the processes that the command starts."""

import os
import shlex
import time
from pathlib import Path

import pytest

from ocanren_pd import Error
from ocanren_pd.files.profile import Use
from ocanren_pd.trial import process, recording
from ocanren_pd.trial.command import understood, workspace_of
from ocanren_pd.trial.copying import copy_project
from tests.support.command import write
from tests.support.toolchain import ROOT


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path.resolve() / "project"
    write(root / "dune-project", b"(lang dune 2.9)\n")
    write(root / "src" / "rel.ml")
    write(tmp_path / "bin" / "dune").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(root)
    return root


def test_nothing_written_to_the_copy_reaches_the_project_or_what_it_links_to(project):
    outside, copy = write(project.parent / "common" / "dune", b"theirs"), project.parent / "copy"
    for name in "_build/log", ".git/HEAD", "_opam/bin/ocaml":
        write(project / name)
    (project / "common").symlink_to("../common")
    (project / "absolute.ml").symlink_to(project / "src" / "rel.ml")
    (project / "src" / "up").symlink_to(project.parent)
    os.mkfifo(project / "pipe")
    copy_project(project, copy)
    assert sorted(os.listdir(copy)) == ["_opam", "absolute.ml", "common", "dune-project", "src"]
    assert os.listdir(copy / "src") == ["rel.ml"] and (copy / "_opam").is_symlink()
    assert (copy / "absolute.ml").resolve() == copy / "src" / "rel.ml"
    assert (copy / "common" / "dune").read_bytes() == b"theirs"
    (copy / "common" / "dune").write_bytes(b"changed")
    assert outside.read_bytes() == b"theirs"


@pytest.mark.parametrize(
    ("folder", "typed", "run", "build"),
    [
        (".", "dune test", "dune test -j 1", "dune build"),
        ("src", "./run.sh --profile x", None, "dune build @@../default"),
        (".", "dune exec --profile=release ./a.exe -- -p 3", None, "dune build --profile release"),
        (".", "dune runtest -j4 -p it", None, "dune build -j 4 -p it"),
    ],
)
def test_the_build_is_the_one_that_the_command_needs(project, folder, typed, run, build):
    os.chdir(folder)
    command = understood(typed.split(), None)
    assert (shlex.join(command.words), shlex.join(command.build)) == (run or typed, build)
    assert command.root == project


def test_paths_into_the_project_lead_to_the_copy_and_others_stay(project):
    data = write(project.parent / "data.txt")
    os.chdir("src")
    words = [f"{project}/a.exe", f"--out={project}/src/new", "../dune-project", "../../data.txt"]
    moved = understood(["true"], None).moved([*words, "/usr", "a/b"], Path("/copy"))
    assert moved == ["/copy/a.exe", "--out=/copy/src/new", words[2], str(data), "/usr", "a/b"]


def test_a_roundabout_way_into_the_project_leads_to_the_copy_too(project):
    (link := project.parent / "link").symlink_to(project)
    words = [str(link), f"--root={link}", "../link/src", f"../../{project.parent.name}/project"]
    moved = understood(["true"], None).moved(words, Path("/copy"))
    assert moved == ["/copy", "--root=/copy", "/copy/src", "/copy"]


def test_what_cannot_be_tried_is_an_error(project, monkeypatch):
    with pytest.raises(Error, match="leave out dune's --auto-promote"):
        understood(["dune", "test", "--auto-promote"], None)
    with pytest.raises(Error, match="leave out dune's -w"):
        understood(["dune", "test", "-w"], None)
    os.chdir(project.parent)
    with pytest.raises(Error, match="there is no dune-project"):
        understood(["dune", "test"], None)
    write(project.parent / "dune-workspace")
    with pytest.raises(Error, match="run try inside one of"):
        understood(["dune", "test"], None)
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(Error, match="no dune on the PATH"):
        understood(["dune", "test"], None)


@pytest.mark.parametrize(
    ("rest", "limit", "stopped"),
    [
        ("wait", process.Limit(seconds=1), "still running"),
        ("yes", process.Limit(output=1000), "it printed far more"),
        ("true", process.Limit(), ""),
    ],
)
def test_no_process_outlives_a_run(tmp_path, rest, limit, stopped):
    os.mkfifo(tmp_path / "alive")
    alive = os.open(tmp_path / "alive", os.O_RDONLY | os.O_NONBLOCK)
    script = "exec 3>alive; (trap '' TERM; touch ready; sleep 60) & until [ -e ready ]; do :; done"
    run = process.run(["sh", "-c", f"{script}; {rest}"], tmp_path, os.environ, limit, None)
    assert run.stopped.startswith(stopped) and bool(run.stopped) == bool(stopped)
    for _ in range(200):
        try:
            assert os.read(alive, 1) == b""  # it ends when its last writer has
            return os.close(alive)
        except BlockingIOError:
            time.sleep(0.05)
    pytest.fail("a process is left")


def test_a_record_gives_each_entry_its_commonest_directions(tmp_path):
    lines = [f"a.ml\tsearched\t{n}\t{it}\t2 - 1\tf" for n, it in enumerate(["ioo", "iai", "iii"])]
    lines += [f"a.ml\tsearched\t{n}\t{it}\t2 - 1\tf" for n, it in [(7, "iio"), (3, "ioa")] * 2]
    lines += ["a.ml\tran\t3: M.g", "a.ml\tdeclined\t9: h\twhy", "a.ml\tsearc"]
    found = recording.read(write(tmp_path / "record", "\n".join(lines).encode()))
    directions = ["out any in", "any any out", "in any in", "in any any"]
    assert found.uses == [
        Use("a.ml", "M.g"),
        *[Use("a.ml", "f", (*it.split(),)) for it in directions],
    ]
    assert found.declined == ["a.ml:9: h: why"]


def test_the_example_is_a_workspace_of_its_own_inside_a_clone():
    example = ROOT / "examples" / "rota"
    assert workspace_of(example) == example
