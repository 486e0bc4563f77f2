"""Projects that `init` has set up, built by dune."""

import os
import re
import shlex
import subprocess
from dataclasses import replace

import pytest

from ocanren_pd import Options, specialize_file
from ocanren_pd.adoption.plan import apply, plan
from ocanren_pd.driver.level import Level
from ocanren_pd.files.sexp import named, parse
from tests.support.command import ocanren_pd, on_path, write
from tests.support.dune_workspace import SHOW
from tests.support.toolchain import NO_CAMLP5

PPS = "(preprocess (pps OCanren-ppx.ppx_fresh))"
ENV = "(env (_ (flags (:standard -rectypes))))"
PICK = "open OCanren\nlet pick q = conde [ q === !!1; q === !!{} ]\n"
MAIN = "open OCanren\nopen {}\nlet main q = fresh (n) (pick n) (q === n)\n" + SHOW
TWO_FOLDERS = {
    "dune-project": "(lang dune 2.9)\n(package (name geo))",
    "dune": ENV,
    "lib/dune": "(library (name geo) (public_name geo) (libraries OCanren))",
    "lib/state.ml": PICK.format(2),
    "lib/state.mli": "val pick : int OCanren.ilogic -> OCanren.goal",
    "bin/dune": f"(executable (name main) (modes byte exe) (libraries geo) {PPS})",
    "bin/main.ml": MAIN.format("Geo.State"),
}


@pytest.fixture
def tools(toolchain):
    return replace(toolchain, env=on_path(toolchain.env))


def set_up(root, files, level=Level.KEEP_ORDER, profile=None):
    for name, text in files.items():
        write(root / name, text.encode())
    apply(planned := plan(root, level, profile))
    assert not planned.left_alone
    return root


def run(tools, root, *flags, program="bin/main.bc"):
    """What it prints, and the files whose relations ran natively."""
    built = tools.dune(root, "build", program, *flags)
    assert (built.returncode, built.stderr) == (0, "")
    env = {**tools.env, "OCANREN_PD_RUNTIME": "report"}
    done = subprocess.run([root / "_build/default" / program], env=env, capture_output=True)
    native = re.findall(r"(\w+)\.ml:\d+: \w+: native [1-9]\d*, OCanren 0", done.stderr.decode())
    return done.stdout.decode().strip(), set(native)


def test_a_vendored_project_builds_in_a_sandbox_and_follows_a_new_module(tools, tmp_path):
    root = tmp_path / "my workspace"
    inner = set_up(root / "vendor/geo", TWO_FOLDERS)
    write(root / "dune-project", b"(lang dune 2.9)")
    write(root / "dune", b"(vendored_dirs vendor)")
    program = "vendor/geo/bin/main.bc"
    # The library's relation was read, so it is part of the caller's code and is not called.
    assert run(tools, root, "--sandbox=copy", program=program) == ("1 2", {"main"})
    optimized = root / "_build/default/vendor/geo/lib/state.pp.ml"
    state = optimized.read_text()
    assert "Ocanren_pd_runtime_geo" in state and "OCANREN_PD_RUNTIME" not in state
    write(inner / "bin/extra.ml", PICK.format(3).encode())
    write(inner / "bin/main.ml", MAIN.format("Extra").encode())
    assert run(tools, root, program=program) == ("1 3", {"main"})
    written = optimized.stat().st_mtime_ns
    write(inner / "bin/extra.ml", PICK.format(4).encode())
    assert run(tools, root, program=program) == ("1 4", {"main"})
    # An edit reaches only the stanzas that see it.
    assert optimized.stat().st_mtime_ns == written


def test_merlin_gets_the_users_text_and_the_compiler_the_users_lines(tools, tmp_path):
    action = "(preprocess (action (run pp_fresh -as-pp %{input-file})))"
    files = {"lib/dune": f"(library (name rel) (libraries OCanren) {action})"}
    text = "open OCanren\nlet one q = fresh (n) (n === !!1) (q === n)\n\nlet wrong : int = one\n"
    set_up(tmp_path, {"dune-project": "(lang dune 2.9)", "dune": ENV, "lib/rel.ml": text, **files})
    assert 'File "lib/rel.ml", line 4' in tools.dune(tmp_path, "build", "@lib/check").stderr
    request = str(tmp_path / "lib/rel.ml")
    asked = subprocess.run(
        ["dune", "ocaml-merlin", "--root", "."],
        input=f"(4:File{len(request)}:{request})",
        cwd=tmp_path,
        env=tools.env,
        capture_output=True,
        text=True,
    )
    size, rest = re.search(r"3:-pp(\d+):(.*)", asked.stdout, re.DOTALL).groups()
    copy = write(tmp_path / "editor/merlinpp123rel.ml", text.encode())
    ours, theirs = (
        subprocess.check_output([*words, copy], cwd=tmp_path / "lib", env=tools.env)
        for words in (shlex.split(rest[: int(size)]), ["pp_fresh", "-as-pp"])
    )
    assert "--view" in rest and ours == theirs


@pytest.fixture
def installed(tools, tmp_path):
    """`tools`, and a project that uses the installed library of `TWO_FOLDERS`."""
    for name, text in TWO_FOLDERS.items():
        write(tmp_path / ("user" if name.startswith("bin") else "geo") / name, text.encode())
    prefix = tmp_path / "prefix"
    for command in (["build", "@install"], ["install", "--prefix", prefix, "--libdir", prefix]):
        assert tools.dune(tmp_path / "geo", *map(str, command)).returncode == 0
    write(tmp_path / "user/dune-project", b"(lang dune 2.9)")
    write(tmp_path / "user/dune", ENV.encode())
    path = os.pathsep.join(filter(None, [str(prefix), tools.env.get("OCAMLPATH")]))
    return replace(tools, env={**tools.env, "OCAMLPATH": path}), tmp_path / "user"


def test_an_installed_library_is_read_and_tracked(installed, tmp_path, monkeypatch):
    tools, user = installed
    source = tmp_path / "prefix/geo/state.ml"
    monkeypatch.setenv("PATH", "")  # no OCaml
    monkeypatch.setenv("OCAMLPATH", "")
    assert not specialize_file(user / "bin/main.ml", Options()).report.files_read
    monkeypatch.setenv("OCAMLPATH", tools.env["OCAMLPATH"])
    assert str(source) in specialize_file(user / "bin/main.ml", Options()).report.files_read
    set_up(user, {})
    monkeypatch.undo()
    assert run(tools, user) == ("1 2", {"main"})
    source.unlink()
    source.write_text(PICK.format(5))
    assert run(tools, user) == ("1 5", {"main"})


def test_a_library_that_was_compiled_with_an_open_is_not_read(tools, tmp_path, monkeypatch):
    folder = tmp_path / "lib/geo"
    write(folder / "META", b'requires = "OCanren"')
    write(folder / "geo.ml", b"let pick = 1")
    write(tmp_path / "user/dune", b"(executable (name main) (libraries geo))")
    main = write(tmp_path / "user/main.ml", MAIN.format("Geo").encode())
    monkeypatch.setenv("OCAMLPATH", str(folder.parent))
    for flags, is_read in (([], True), (["-open", "List"], False)):
        command = ["ocamlc", "-bin-annot", *flags, "-c", "geo.ml"]
        subprocess.run(command, cwd=folder, env=tools.env, check=True)
        assert bool(specialize_file(main).report.files_read) == is_read


MADE = {
    "dune-project": "(lang dune 1.6)",
    "dune": "(dirs bin)\n" + ENV,
    "bin/dune": f"(executable (name main) (libraries OCanren) {PPS})(rule (copy made.txt made.ml))",
    "bin/made.txt": PICK.format(2),
    "bin/main.ml": MAIN.format("Made"),
}


@pytest.mark.long
@pytest.mark.parametrize("level", Level)
def test_a_module_that_a_rule_makes_is_read_and_tracked(level, tools, tmp_path):
    native = {"main"} if level.is_compiled else set()
    set_up(tmp_path, MADE, level)
    assert run(tools, tmp_path, "--sandbox=copy", program="bin/main.exe") == ("1 2", native)
    write(tmp_path / "bin/made.txt", PICK.format(3).encode())
    assert run(tools, tmp_path, program="bin/main.exe") == ("1 3", native)


@pytest.mark.long
def test_camlp5_that_the_project_builds_and_its_place_for_merlin(tools, tmp_path):
    if not tools.camlp5:
        pytest.skip(NO_CAMLP5)
    rule = f'(rule (target pp5.exe) (action (system "true mkcamlp5 ; cp {tools.camlp5} pp5.exe")))'
    action = "(preprocess (action (run %{project_root}/tool/pp5.exe %{input-file})))"
    files = {**TWO_FOLDERS, "tool/dune": rule}
    set_up(tmp_path, {**files, "bin/dune": files["bin/dune"].replace(PPS, action)})
    assert run(tools, tmp_path, "--sandbox=copy") == ("1 2", {"main"})
    words = ["--view", "main", "--needs", "tool/pp5.exe", "--", "./tool/pp5.exe"]
    copy = write(tmp_path / "merlinpp1main.ml", b"let x = 1")
    assert ocanren_pd("pp", *words, copy, cwd=tmp_path / "bin").unwrap().startswith(b"Caml1999")


@pytest.mark.long
def test_a_public_library_installs_with_its_runtime(tools, tmp_path):
    set_up(tmp_path, {**TWO_FOLDERS, "geo.opam": ""}, Level.NATIVE)
    assert tools.dune(tmp_path, "build", "--only-packages", "geo", "@install").returncode == 0
    assert "ocanren_pd_runtime" in (tmp_path / "_build/default/META.geo").read_text()
    assert len(named(parse((tmp_path / "ocanren_pd/dune").read_text()), "library")) == 1


@pytest.mark.long
def test_the_profile_is_tracked(tools, tmp_path):
    profile = write(tmp_path / "my profile", b"damaged")
    set_up(tmp_path, TWO_FOLDERS, profile=profile)
    assert 'File "my profile"' in tools.dune(tmp_path, "build", "bin/main.bc").stderr
    profile.unlink()
    assert run(tools, tmp_path) == ("1 2", {"main"})
