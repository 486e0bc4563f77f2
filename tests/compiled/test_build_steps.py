"""The two example projects under dune, and `pp` under other callers."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from tests.support.command import PROGRAM, ocanren_pd, on_path, write
from tests.support.runtime import FLAGS, what_ran
from tests.support.toolchain import FIXTURES, NO_CAMLP5, STANZA, Built

PROJECTS = FIXTURES / "projects"
PP = "ocanren-pd pp --read %{dep:helper.ml}"
# What replaces the `preprocess` field of the `pp` example. Each is in docs/preprocess.md.
CHAINS = {
    "then": f'(action (run {PP} --then "pp_fresh -as-pp" %{{input-file}}))',
    "pipe": f"(action (pipe-stdout (run {PP} %{{input-file}}) (run pp_fresh -as-pp -impl -)))",
    "camlp5": f"(action (run {PP} --syntax camlp5 --then pp5-ocanren %{{input-file}}))",
}
WAYS = ["rule", "pp", *CHAINS]
SAMPLED = [("rule", "--native"), ("pp", "--keep-order"), ("camlp5", "--native")]


@pytest.fixture
def tools(toolchain):
    return replace(toolchain, env=on_path(toolchain.env))


def example(way, tools, folder):
    if way == "camlp5" and not tools.camlp5:
        pytest.skip(NO_CAMLP5)
    shutil.copytree(PROJECTS / ("rule" if way == "rule" else "pp"), folder)
    if way in CHAINS:
        stanza = STANZA.format(main="main").replace("(pps OCanren-ppx.ppx_fresh)", CHAINS[way])
        (folder / "dune").write_text(stanza)
    return folder


def answers(tools, project, *flags):
    done = tools.dune(project, "build", "./main.exe", *flags)
    assert (done.returncode, done.stderr) == (0, "")
    return subprocess.check_output([project / "_build/default/main.exe"], text=True).split()


def compiled(way, project):
    return (project / "_build/default" / ("rel.ml" if way == "rule" else "rel.pp.ml")).read_bytes()


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


@pytest.mark.parametrize("way", WAYS)
def test_an_example_builds_and_follows_its_sibling(way, tools, tmp_path):
    project = example(way, tools, tmp_path / "my project")
    assert answers(tools, project, "--sandbox=copy") == ["home", "lake", "park"]
    sandboxed = compiled(way, project)
    assert b"lake" in sandboxed  # only the sibling has that word, so its relation was unfolded
    shutil.rmtree(project / "_build")
    assert answers(tools, project) == ["home", "lake", "park"]
    assert compiled(way, project) == sandboxed
    edit(project / "helper.ml", "lake", "wood")
    assert answers(tools, project) == ["home", "park", "wood"]


@pytest.mark.parametrize(
    ("way", "flag"),
    [
        pytest.param(way, flag, marks=[] if (way, flag) in SAMPLED else [pytest.mark.long])
        for way in WAYS
        for flag in FLAGS
    ],
)
def test_an_example_builds_as_native_code(way, flag, tools, tmp_path):
    project = example(way, tools, tmp_path / "project")
    edit(project / "dune", "--read ", f"{flag} --read ")
    assert answers(tools, project, "--sandbox=copy") == ["home", "lake", "park"]
    program = Built(project / "_build/default/main.exe")
    assert what_ran(program.run(runtime="report").log) == "native"
    if way != "rule":
        text = (project / "rel.ml").read_text() + '\nlet wrong q = from_home q &&& (q === "one")\n'
        (project / "rel.ml").write_text(text)
        done = tools.dune(project, "build", "./main.exe")
        # `--then` has no line directives to go by, so our insertions shift the rest of their line.
        columns = "" if "--then" in CHAINS.get(way, "") else " 37-42:"
        assert f'File "rel.ml", line {len(text.splitlines())}, characters{columns}' in done.stderr


@pytest.mark.parametrize("way", ["pp", *CHAINS])
@pytest.mark.parametrize("file", ["rel.ml", "main.ml"])
def test_a_type_error_points_at_the_users_line(way, file, tools, tmp_path):
    project = example(way, tools, tmp_path / "project")
    text = (project / file).read_text() + '\nlet wrong = 1 + "one"\n'
    (project / file).write_text(text)
    done = tools.dune(project, "build", "./main.exe")
    assert f'File "{file}", line {len(text.splitlines())}, characters 16-21:' in done.stderr


@pytest.mark.parametrize("way", ["pp", "then", "camlp5"])
def test_a_project_in_a_subfolder_with_an_interface(way, tools, tmp_path):
    folder = example(way, tools, tmp_path / "lib")
    (folder / "dune-project").rename(tmp_path / "dune-project")
    edit(folder / "dune", "--read helper.ml", "--read lib/helper.ml")
    (folder / "rel.mli").write_text("val from_home : string OCanren.ilogic -> OCanren.goal\n")
    done = tools.dune(tmp_path, "exec", "--sandbox=copy", "lib/main.exe")
    assert (done.stdout.split(), done.stderr) == (["home", "lake", "park"], "")


@pytest.mark.parametrize("way", WAYS)
def test_a_project_that_is_vendored_into_a_larger_one(way, tools, tmp_path):
    folder = example(way, tools, tmp_path / "vendor" / "geo")
    write(tmp_path / "dune-project", b"(lang dune 2.9)")
    write(tmp_path / "dune", b"(vendored_dirs vendor)")
    write(tmp_path / "helper.ml", (folder / "helper.ml").read_bytes().replace(b"lake", b"wood"))
    tools.dune(tmp_path, "build", "./helper.ml")  # a namesake, at the path that the recipe gives
    done = tools.dune(tmp_path, "exec", "vendor/geo/main.exe")
    assert (done.stdout.split(), done.stderr) == (["home", "lake", "park"], "")
    name = "rel.ml" if way == "rule" else "rel.pp.ml"
    assert b"lake" in (tmp_path / "_build/default/vendor/geo" / name).read_bytes()


def test_a_rule_is_told_of_a_preprocessor_that_it_cannot_see(tools, tmp_path):
    project = example("rule", tools, tmp_path / "project")
    edit(project / "dune", "(pps OCanren-ppx.ppx_fresh)", "(action (run m4 %{input-file}))")
    assert re.search("m4.* Name dune with --read", tools.dune(project, "build", "./rel.ml").stderr)


def test_pp_leaves_a_file_alone_for_a_command_that_we_do_not_know(tmp_path):
    pp = ["pp", write(tmp_path / "rel.ml"), "--then", "sed s/true/false/"]
    done = ocanren_pd(*pp)
    assert done.unwrap() == PROGRAM.replace(b"true", b"false") and "--syntax" in done.err
    assert b"if false then" in ocanren_pd(*pp, "--syntax", "ppx").unwrap()


def test_a_build_action_names_no_module_that_may_be_an_undeclared_sibling(tmp_path):
    text = b"open OCanren open Std let r n = List.membero (nat_list [ 0; 1 ]) n"
    file = write(tmp_path / "rel.ml", text)
    output = ocanren_pd("specialize", file, "--read-nothing", "--strategy", "conspd").unwrap()
    assert b"Std.Nat.zero" in output and not re.search(rb"[^.]Nat\.", output)


def test_a_rule_reads_no_undeclared_file_and_says_so(tools, tmp_path):
    project = example("rule", tools, tmp_path / "project")
    edit(project / "dune", " --read %{dep:helper.ml}", "")
    tools.dune(project, "build", "./helper.ml")  # so that it lies there, ready to be read
    done = tools.dune(project, "build", "./main.exe")
    assert done.returncode == 0 and re.search("did not read Helper.*--read", done.stderr)
    assert b"lake" not in compiled("rule", project)


@pytest.mark.parametrize("flags", [[], ["--sandbox=copy"]])
def test_an_undeclared_interface_is_pointed_out(flags, tools, tmp_path):
    project = example("rule", tools, tmp_path / "project")
    place = "string OCanren.ilogic"
    (project / "helper.mli").write_text(f"val roado : {place} -> {place} -> OCanren.goal\n")
    assert "Name helper.mli with --read" in tools.dune(project, "build", "./rel.ml", *flags).stderr
    edit(project / "dune", "-o ", "--read %{dep:helper.mli} -o ")
    assert answers(tools, project, *flags) == ["home", "lake", "park"]


def test_a_build_action_refuses_to_search_folders(tmp_path):
    folder = write(tmp_path / "_build" / "default" / "rel.ml").parent
    done = ocanren_pd("specialize", "rel.ml", "-I", ".", cwd=folder)
    assert done.status == 2 and "--read" in done.err
    assert "--read" not in ocanren_pd("specialize", "rel.ml", "--read-nothing", cwd=folder).err


def test_ocamlfind_points_into_a_file_that_was_also_rewritten_in_place(tools, tmp_path):
    query = b"let _ = run q (fun n -> parityo n !!false) ignore, 1 + true\n"
    file = write(tmp_path / "my rel.ml", b"\xef\xbb\xbf" + PROGRAM + query)
    ocanren_pd("specialize", "-i", file).unwrap()
    lines = file.read_text().splitlines()
    command = ["ocamlfind", "ocamlc", "-rectypes", "-package", "OCanren", "-c", file.name]
    command += ["-pp", "ocanren-pd pp", "-ppx", "pp_fresh -as-ppx"]
    done = subprocess.run(command, cwd=tmp_path, env=tools.env, capture_output=True, text=True)
    line = next(number for number, text in enumerate(lines, 1) if text.endswith("1 + true"))
    end = len(lines[line - 1])
    assert f'File "my rel.ml", line {line}, characters {end - 4}-{end}:' in done.stderr


@pytest.mark.parametrize(
    ("name", "data"), [("a.mli", b"val f : int"), ("a.ml", b"let f = 1\r\n"), ("a.ml", b"")]
)
def test_pp_passes_other_files_through_under_their_own_name(name, data, tmp_path):
    write(tmp_path / name, data)
    expected = (0, f'# 1 "{name}"\n'.encode() + data, "")
    assert ocanren_pd("pp", name, cwd=tmp_path) == expected
    assert ocanren_pd("pp", "-", "--stdin-filename", name, input=data) == expected
    assert ocanren_pd("pp", "-", input=data) == (0, data, "")


def test_the_next_preprocessor_finds_the_users_other_files(tmp_path):
    for name, data in (("lib/a.ml", b"A"), ("lib/b.txt", b"B"), ("top.txt", b"T")):
        write(tmp_path / "project" / name, data)
    write(tmp_path / "up.txt", b"U")
    write(tmp_path / "project" / "mine.exe", b'#!/bin/sh\nexec cat "$@"').chmod(0o755)
    then = "mine.exe ../up.txt top.txt lib/b.txt"
    done = ocanren_pd("pp", "lib/a.ml", "--then", then, cwd=tmp_path / "project")
    assert done == (0, b"UTBA", "")
