"""A name means what dune makes it mean. Dune itself builds the cases, before and after."""

import json
import re
from dataclasses import replace
from itertools import cycle

import pytest

from ocanren_pd import Options, specialize_file
from ocanren_pd.driver.level import Level
from ocanren_pd.files.sexp import Unknowable, holds, ordered_set, parse
from tests.support.command import ocanren_pd, on_path, write
from tests.support.dune_workspace import LEVELS


def size(n):
    return f"open OCanren let size q = q === !!{n}"


def library(name, fields="", uses=""):
    return f"(library (name {name}) (libraries OCanren {uses}) {fields})"


def case(answer, unfolded, goal, fields="", uses="", more="", **files):
    """`main.ml`, in a library named after the case, has `goal`. `__` in a name is a slash."""
    main = f"open OCanren\nlet r q = Fresh.one (fun n -> {goal} &&& (q === n))\n"
    files = {"main_ml": main, "dune": library("NAME", fields, uses) + more, **files}
    names = {re.sub(r"_(mli?|inc|sexp)$", r".\1", it.replace("__", "/")): it for it in files}
    return answer, unfolded, {name: files[key] for name, key in names.items()}


MOD = "let ( mod ) a b = ((a mod b) + b) mod b"
CASES = {
    "other_stanza": case(
        8, True, "Board.size n", "(modules :standard \\ board)", "board",
        library("demo", "(modules board)"),
        board_ml=size(3), lib__dune=library("board"), lib__board_ml=size(8),
    ),
    "env_open": case(
        6, True, "n === !!((0 - 1) mod 7)", "", "prelude",
        "(env (_ (flags (:standard -open Prelude))))",
        lib__dune="(env (_ (flags ()))) (library (name prelude))", lib__prelude_ml=MOD,
    ),
    "included_flags": case(
        2, True, "size n", "(flags :standard (:include flags.sexp))", "two",
        flags_sexp="(-open Two)", lib__dune=library("two"), lib__two_ml=size(2),
    ),
    "profile": case(
        1, False, "Board.size n", "", "boards",
        "(env (release (flags :standard -open Boards.B)) (_ (flags :standard -open Boards.A)))",
        lib__dune="(env (_ (flags -rectypes)))" + library("boards"),
        lib__a_ml=f"module Board = struct {size(1)} end",
        lib__b_ml=f"module Board = struct {size(2)} end",
    ),
    "sibling_over_open": case(
        5, True, "Board.size n", "(flags :standard -open Boards.A -w -33)", "boards",
        board_ml=size(5),
    ),
    "private_module": case(
        4, False, "Geo.Api.size n", "", "geo",
        lib__dune=library("geo", "(private_modules secret)"),
        lib__secret_ml='let seed = OCanren.inj (int_of_string "4")',
        lib__api_ml="open OCanren let size q = q === Secret.seed",
    ),
    "main_module": case(
        9, True, "Front.Api.size n", "", "front",
        lib__dune=library("front"), lib__front_ml="module Api = Back",
        lib__api_ml=size(1), lib__back_ml=size(9),
    ),
    "transitive": case(
        8, True, "Board.size n", "", "middle",
        lib__dune=library("middle", uses="board"), lib__middle_ml="",
    ),
    "unwrapped": case(
        7, True, "Option.size n", "", "loose",
        f"(subdir lib {library('loose', '(wrapped false)')})",
        lib__option_ml=size(7),
    ),
    "subfolders": case(
        11, True, "Board.size n", "", "board", "(include_subdirs unqualified)",
        deep__er__board_ml=size(11),
    ),
    "made_by_a_rule": case(
        12, False, "Board.size n", "", "board", "(include rules.inc)",
        rules_inc=f'(rule (with-stdout-to board.ml (echo "{size(12)}")))',
    ),
    "copied": case(
        3, True, "Board.size n", "", "board", "(copy_files ../other_stanza/bo*.ml)"
    ),
    "preprocessed": case(
        14, False, "Board.size n",
        "(preprocess (per_module ((action (run sed s/13/14/ %{input-file})) board)))",
        board_ml=size(13),
    ),
    "data_only": case(
        8, True, "Board.size n", "", "board", "(data_only_dirs old)",
        old__dune=library("board"), old__board_ml=size(0),
    ),
}  # fmt: skip


@pytest.fixture
def project(tmp_path):
    for name, (_, _, files) in CASES.items():
        for file, text in files.items():
            write(tmp_path / name / file, text.replace("NAME", name).encode())
    write(tmp_path / "dune-project", b"(lang dune 2.9)")
    top = f"(executable (name top) (modes byte) (libraries OCanren {' '.join(CASES)}))"
    write(tmp_path / "dune", f"(env (_ (flags (:standard -rectypes)))) {top}".encode())
    relations = "; ".join(f"{name.capitalize()}.Main.r" for name in CASES)
    show = 'Stream.iter (Printf.printf "%d ") (run q r (fun r -> r#reify prj_exn))'
    write(
        tmp_path / "top.ml",
        f"open OCanren;; Stdlib.List.iter (fun r -> {show}) [{relations}]".encode(),
    )
    return tmp_path


def generated(output):
    return output.decode().partition("else")[2].partition("[@@")[0]


def specialize(file, **options):
    return specialize_file(file, Options(strategy="conspd", **options))


def answers(project, toolchain):
    """As bytecode, which builds sooner. A fall-back from native code is an error."""
    strict = replace(toolchain, env={**toolchain.env, "OCANREN_PD_RUNTIME": "strict"})
    done = strict.dune(project, "exec", "./top.bc")
    assert done.returncode == 0, done.stderr
    return dict(zip(CASES, map(int, done.stdout.split()), strict=True))


def test_every_case_keeps_its_answer(project, toolchain, long):
    expected = {name: answer for name, (answer, _, _) in CASES.items()}
    assert answers(project, toolchain) == expected
    files = {name: project / name / "main.ml" for name in CASES}
    results = {
        level: {name: specialize_file(file, options) for name, file in files.items()}
        for level, options in LEVELS.items()
    }
    readable = results.pop(Level.READABLE)
    for name, (answer, unfolded, _) in CASES.items():
        found = re.search(rf"!!\(?{answer}\b", generated(readable[name].output))
        assert bool(found) == unfolded, name
        for compiled in results.values():
            assert not unfolded or b"module Ocanren_pd" in compiled[name].output, name
    # Each native file brings a runtime to compile, so the cases usually take the flags by turns.
    by_turns = {name: it[name] for name, it in zip(CASES, cycle(results.values()))}
    for rewritten in [readable, *(results.values() if long else [by_turns])]:
        for name, result in rewritten.items():
            files[name].write_bytes(result.output)
        assert answers(project, toolchain) == expected
    built = specialize(files["made_by_a_rule"], include=[project / "_build/default"])
    assert "!!12" in generated(built.output)


@pytest.mark.parametrize(
    "name, advice",
    [
        ("made_by_a_rule", r"did not read Board: a rule makes .*board.ml, .* -I .*_build/default"),
        ("profile", "dune may open .* depends on the profile"),
        ("preprocessed", "did not read Board: its preprocessor"),
    ],
)
def test_the_advice_says_what_stood_in_the_way(project, name, advice):
    assert re.match(advice, specialize(project / name / "main.ml").report.advice[0])


def test_only_the_unread_module_that_matters_is_named(tmp_path):
    text = b"open Printf open GT open OCanren\nlet r q = Peano.even q &&& (q === !!Sys.word_size)"
    done = ocanren_pd("specialize", write(tmp_path / "a.ml", text).name, cwd=tmp_path)
    assert done.err.splitlines()[:-1] == [
        "a.ml: did not read Peano: pass -I with the folder of the source"
    ]


@pytest.mark.parametrize("dune", ["(library (name a)", "(* -*- tuareg -*- *)", "(include dune)"])
def test_under_a_dune_file_that_we_cannot_read_nothing_is_rewritten(project, dune):
    write(project / "sibling_over_open/dune", dune.encode())
    result = specialize(project / "sibling_over_open/main.ml")
    assert not generated(result.output) and "its dune file" in result.report.warnings[0][1]


@pytest.mark.parametrize(
    "file, text",
    [
        ("other_stanza/lib/dune-project", "(lang dune 2.9)"),  # its private name stays there
        ("dune-project", "(lang dune 2.9) (implicit_transitive_deps false)"),
    ],
)
def test_a_library_that_is_out_of_sight_is_not_read(project, file, text):
    write(project / file, text.encode())
    assert "!!8" not in generated(specialize(project / "transitive/main.ml").output)


def test_qualified_subfolders_are_modules(project):
    write(project / "subfolders/dune", f"(include_subdirs qualified) {library('x')}".encode())
    main = (project / "subfolders/main.ml").read_bytes()
    for file, path in ("main.ml", b"Deep.Er.Board"), ("deep/other.ml", b"Er.Board"):
        file = write(project / "subfolders" / file, main.replace(b"Board", path))
        assert "!!11" in generated(specialize(file).output)


@pytest.mark.parametrize("level", Level)
def test_a_build_action_is_told_which_dune_files_to_declare(project, toolchain, level):
    tools, folder = replace(toolchain, env=on_path(toolchain.env)), project / "env_open"
    stanzas = (folder / "dune").read_text()

    def report(*files):
        flags = " ".join([*level.flags, "--report json --read-all %{deps}"])
        run = f"(run ocanren-pd specialize %{{dep:main.ml}} {flags})"
        rule = f"(rule (deps {' '.join(files)}) (action (with-stdout-to report {run})))"
        (folder / "dune").write_text(stanzas + rule)
        done = tools.dune(project, "build", "--sandbox=copy", "env_open/report")
        assert done.returncode == 0, done.stderr
        return json.loads((project / "_build/default/env_open/report").read_text())["files"][0]

    (warning,) = report("main.ml")["warnings"]
    assert re.fullmatch(
        "dune opens Prelude in main.ml.* Name dune with --read too.", warning["message"]
    )
    told = report("dune", "lib/dune", "(glob_files lib/*.ml)")
    assert (told["warnings"], told["files_read"]) == ([], ["lib/prelude.ml"])


def test_the_small_languages_of_dune():
    assert parse('(a "b c" ; d)\n "\\| e )\n f)')[0][::3] == ["a", "f"]
    (modules,) = parse("((:standard \\ a) d \\ (c))")
    assert ordered_set(modules, "abc", str, parse) == ["b", "d"]
    (dirs,) = parse("(:standard _x \\ {t,u}*)")
    assert [it for it in ("a", "_x", "_y", "u1") if holds(dirs, it, it[0] != "_")] == ["a", "_x"]
    with pytest.raises(Unknowable):
        parse('(a "b)')
