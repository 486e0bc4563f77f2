"""Installed as users install it, away from the checkout. pip fetches the dependencies."""

import shutil
import subprocess
import sys

import pytest
from command import PROGRAM, ocanren_pd, write
from toolchain import ROOT

SHIPPED = ["pyproject.toml", "README.md", "ocanren_pd", "templates", "ocanren-pd", "scripts"]


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout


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


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_specializes(origin, checkout, tmp_path):
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=checkout)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    else:
        settings = ["user.name=Test", "user.email=test@example.org", "commit.gpgsign=false"]
        git = ["git", *(word for setting in settings for word in ("-c", setting))]
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            call(*git, *step, cwd=checkout)
        requirement = f"git+{checkout.as_uri()}"
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    call(tmp_path / "env/bin/python", "-m", "pip", "install", requirement, cwd=tmp_path)
    shutil.rmtree(checkout)
    assert_specializes(tmp_path / "env/bin/ocanren-pd", tmp_path / "work")


def test_the_launcher_installs_once(checkout, tmp_path):
    assert_specializes(checkout / "ocanren-pd", tmp_path / "work")
    again = subprocess.run([checkout / "ocanren-pd", "--version"], capture_output=True)
    assert (again.returncode, again.stderr) == (0, b"")
