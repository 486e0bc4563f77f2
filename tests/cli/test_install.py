"""Installed as users install it, away from the checkout. pip fetches the dependencies."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.command import PROGRAM, ocanren_pd, write
from tests.support.toolchain import ROOT

SHIPPED = ["pyproject.toml", "README.md", "ocanren_pd", "templates", "ocanren-pd", "scripts"]
SHIPPED += [".pre-commit-hooks.yaml"]
SETTINGS = ["user.name=Test", "user.email=test@example.org", "commit.gpgsign=false"]
GIT = ["git", *(word for setting in SETTINGS for word in ("-c", setting))]


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout


def commit(folder):
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        call(*GIT, *step, cwd=folder)


@pytest.fixture
def checkout(tmp_path):
    """A copy of the working tree, so that changes not yet committed are what is tested."""
    copy = tmp_path / "a checkout"
    copy.mkdir()
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, copy)
    return copy


def assert_specializes(command, folder):
    expected = ocanren_pd("specialize", write(folder / "rel.ml")).unwrap()
    assert call(command, "specialize", "rel.ml", cwd=folder) == expected != PROGRAM


@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=pytest.mark.long)])
def test_an_installed_copy_specializes(origin, checkout, tmp_path):
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=checkout)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    else:
        commit(checkout)
        requirement = f"git+{checkout.as_uri()}"
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    call(tmp_path / "env/bin/python", "-m", "pip", "install", requirement, cwd=tmp_path)
    shutil.rmtree(checkout)
    assert_specializes(tmp_path / "env/bin/ocanren-pd", tmp_path / "work")


def test_the_launcher_installs_once(checkout, tmp_path):
    assert_specializes(checkout / "ocanren-pd", tmp_path / "work")
    again = subprocess.run([checkout / "ocanren-pd", "--version"], capture_output=True)
    assert (again.returncode, again.stderr) == (0, b"")


def test_the_hooks_under_pre_commit_leave_no_stale_code(checkout, tmp_path):
    commit(checkout)
    revision = call("git", "rev-parse", "HEAD", cwd=checkout).decode().strip()
    hooks = "[{id: ocanren-pd-check}, {id: ocanren-pd}]"
    config = f"repos: [{{repo: {checkout}, rev: '{revision}', hooks: {hooks}}}]"
    project = tmp_path / "project"
    files = {
        ".pre-commit-config.yaml": config,
        "dune-project": "(lang dune 2.9)",
        "lib/dune": "(library (name sizes) (wrapped false))",
        "lib/big.ml": "let size = 7",
        "lib/huge.ml": "let size = 8",
        "bin/dune": "(executable (name main) (libraries sizes) (flags (:include opens)))",
        "bin/opens": "(-open Big)",
        "bin/big.ml": "let size = 6",
        "bin/main.ml": "open OCanren\n"
        "let r q = Std.List.membero (Std.list (!!) [ size; Big.size; 0 ]) q\n",
    }
    for name, text in files.items():
        write(project / name, text.encode())
    call("git", "init", cwd=project)
    env = {**os.environ, "PRE_COMMIT_HOME": str(tmp_path / "cache"), "PYTHONPATH": ""}

    def hooks_then_commit():
        """How each hook ended, and the numbers in the code that they leave."""
        call("git", "add", "--all", cwd=project)
        command = [sys.executable, "-m", "pre_commit", "run"]
        done = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
        commit(project)
        numbers = re.findall(r"!!([1-9])", (project / "bin/main.ml").read_text())
        return re.findall(r"(Passed|Failed|Skipped)$", done.stdout, re.M) or done, set(numbers)

    assert hooks_then_commit() == (["Failed", "Failed"], {"6"})
    write(project / "bin/opens", b"(-open Huge)")
    assert hooks_then_commit() == (["Failed", "Failed"], {"6", "8"})
    (project / "bin/big.ml").unlink()
    assert hooks_then_commit() == (["Failed", "Failed"], {"7", "8"})
    write(project / "README", b"")
    assert hooks_then_commit() == (["Passed", "Passed"], {"7", "8"})
