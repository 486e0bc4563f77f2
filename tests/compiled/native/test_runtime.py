"""The runtime as a dune library with the tests of `tests/unit/runtime`, and as embedded text."""

import re
import shutil
import subprocess

import pytest

from tests.support.runtime import FLAGS
from tests.support.snippets import fixture, specialized
from tests.support.toolchain import ROOT, Built

RUNTIME, UNIT_TESTS = ROOT / "templates" / "runtime", ROOT / "tests" / "unit/runtime"
LISTED = dict(re.findall(r"(?m)^(\w+) +([\w-]+)$", (RUNTIME / "modules.txt").read_text()))
PROGRAM = fixture("paper/double_appendo")


@pytest.fixture(scope="module")
def built(toolchain, tmp_path_factory):
    project = tmp_path_factory.mktemp("runtime")
    shutil.copytree(RUNTIME, project / "runtime")
    shutil.copytree(UNIT_TESTS, project / "test")
    (project / "dune-project").write_text("(lang dune 2.9)\n")
    done = toolchain.dune(project, "build", "--profile", "dev", "test/main.exe")
    log = done.stderr if done.returncode or "Warning" in done.stderr else None
    return Built(project / "_build" / "default" / "test" / "main.exe", log)


def test_the_library_builds_with_dunes_warnings(built):
    assert built.error is None
    assert not re.search(r"-w\b|\(profile|\(env", (RUNTIME / "dune").read_text())


@pytest.mark.parametrize("module", sorted(it.stem[5:] for it in UNIT_TESTS.glob("test_*.ml")))
def test_a_module(built, module):
    lines = built.run(module, timeout=120).unwrap().splitlines()
    assert lines and all(it.startswith("ok: ") for it in lines), "\n".join(lines)


def test_every_module_is_listed_and_has_an_interface():
    assert set(LISTED.values()) == {"fair", "depth-first"}
    for suffix in ("ml", "mli"):
        assert {it.stem for it in RUNTIME.glob(f"*.{suffix}")} == LISTED.keys()


@pytest.mark.parametrize("flag", FLAGS)
def test_only_a_depth_first_search_brings_its_modules(flag):
    packed = re.findall(r"(?m)^module (\w+) : sig$", specialized(PROGRAM, **FLAGS[flag])[0])
    wanted = [name for name, search in LISTED.items() if search == "fair" or flag == "--native"]
    assert [it.lower() for it in packed] == wanted
    assert ("Diver" in packed) == (flag == "--native")


def test_small_functions_are_inlined_across_the_packed_modules(toolchain, tmp_path):
    (tmp_path / "a.ml").write_text(specialized(PROGRAM, native=True)[0])
    command = ["ocamlfind", "ocamlopt", "-rectypes", "-package", "OCanren", "-c", "-dcmm", "a.ml"]
    command += ["-ppx", "pp_fresh -as-ppx"]
    done = subprocess.run(command, cwd=tmp_path, env=toolchain.env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    functions = re.split(r"(?m)^\(function", done.stderr)
    # The compiler names a function after the modules around it.
    compiled = "".join(it for it in functions if re.search(r"appendo", it.partition("(")[0]))
    called = set(re.findall(r'\(app\S*\s+"camlA(?:__|\.|\$)(\w+?)_\d+"', compiled))
    assert "follow" in called  # what `walk` does for a variable
    small = "is may may_int is_var is_variable head field walk node1 node2 variable reserve finish"
    assert called.isdisjoint([*small.split(), "is_failed", "is_careful", "adopt", "link"])
    assert "caml_obj_tag" not in compiled
