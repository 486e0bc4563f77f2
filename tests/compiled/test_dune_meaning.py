"""Whatever dune does with a file, the program prints the same after it is rewritten in place."""

import re
from typing import NamedTuple

import pytest

from ocanren_pd import specialize_file
from ocanren_pd.driver.level import Level
from tests.support.dune_workspace import LEVELS, SHOW, lay_out, outputs


class Case(NamedTuple):
    prints: str
    files: dict[str, str]
    target: str = "bin/main.ml"
    says: str = ""  # in a warning, if the file is left alone, and else in the advice
    rewritten: bool = True


def program(fields="", uses="", names="main"):
    return f"(executables (names {names}) (modes byte) (libraries OCanren {uses}) {fields})"


def library(name, fields="", uses="OCanren"):
    return f"(library (name {name}) (modes byte) (libraries {uses}) {fields})"


def upto(limit):
    return (
        f"open OCanren let main q = Std.List.membero (Std.list (!!) (List.init {limit} Fun.id)) q"
    )


def preprocessed(fields, says, **files):
    """Dune turns the limit into 3."""
    main = f"let limit = 2\n{upto('limit')}{SHOW}"
    files = {f"bin/{name}.sh": text for name, text in files.items()}
    files |= {"bin/dune": program(fields), "bin/main.ml": main}
    return Case("0 1 2", files, says=says, rewritten=False)


def reused(stanzas, says, **files):
    """`lib/rel.ml` is compiled in `bin` too, beside another `Config`."""
    files = {f"bin/{name}.ml": text for name, text in files.items()}
    files |= {"lib/dune": library("small"), "lib/rel.ml": upto("Config.limit")}
    files |= {"lib/config.ml": "let limit = 2", "bin/config.ml": "let limit = 3"}
    files |= {"bin/dune": stanzas + program(), "bin/main.ml": f"let main = Rel.main{SHOW}"}
    return Case("0 1 2", files, "lib/rel.ml", says, rewritten=False)


def other_list(dune, says, files):
    """`List` is not OCaml's, and counts from 1."""
    return Case("1 2", {"bin/dune": dune, "bin/main.ml": upto(2) + SHOW, **files}, says=says)


SED = "sed s/limit.=.2/limit=3/"
SCRIPT = f'#!/bin/sh\nexec {SED} "$@"'
LIST = "let init n f = Stdlib.List.init n (fun i -> f (i + 1))"
FAST = {"lib/dune": library("fast", "(wrapped false)", ""), "lib/list.ml": LIST}
DEPTH = """open OCanren
let rec depth t n = conde [ t === {zero} &&& (n === Std.Nat.o);
  Fresh.two (fun u m -> delay (fun () -> t === {succ} &&& (n === Std.Nat.s m) &&& depth u m)) ]
let pick q = Fresh.one (fun t -> depth t (Std.nat 2) &&& conde [ q === !!1; q === !!2 ])
"""
BYSTANDERS = "array env fresh hashtbl lazy nat obj option state std stream string term"
SMALL = """open OCanren open OCanren.Std
let small n = List.membero (nat_list [0; 1]) n
let main q = Fresh.one (fun n -> small n &&& (q === !!1))"""
OPENING_FOO = f"""open OCanren open Foo
let rec upto n q = conde [ q === n; call_fresh (fun m -> call_fresh (fun k ->
  delay (fun () -> n === OCanren.Std.(k % m) &&& upto m q))) ]
let main q = conde [ q === OCanren.inj 1; q === OCanren.inj 2 ]{SHOW}"""

CASES = {
    # A module's name in our code is a dependency for ocamldep.
    "false_cycle": Case("1 2", {
        "lib/dune": library("foo"), "lib/term.ml": "type 'a t = Z | S of 'a",
        "lib/ev.ml": DEPTH.format(zero="!!Term.Z", succ="!!(Term.S u)"),
        "bin/dune": program(uses="foo"),
        "bin/rel.ml": "open OCanren open Foo let two t = Ev.depth t (Std.nat 2)\n"
        "let main q = Fresh.one (fun t -> two t &&& conde [ q === !!1; q === !!2 ])",
        "bin/term.ml": "let query = Rel.main", "bin/main.ml": f"let main = Term.query{SHOW}",
    }, "bin/rel.ml"),
    "other_program": Case("1 1", {
        "bin/dune": program(names="main nat"), "bin/main.ml": SMALL + SHOW,
        "bin/nat.ml": 'let () = print_string "another program runs"',
    }),
    "runtime": Case("0 1", {
        "bin/dune": program(),
        "bin/main.ml": upto(2).replace("Std.", "OCanren.Std.") + SHOW,
        **{f"bin/{it}.ml": f'let () = print_string "{it} runs"' for it in BYSTANDERS.split()},
    }),
    "own_library": Case("1 1", {
        "lib/dune": library("nat"), "lib/rel.ml": SMALL, "lib/nat.ml": "let main = Rel.main",
        "bin/dune": program(uses="nat"), "bin/main.ml": f"let main = Nat.main{SHOW}",
    }, "lib/rel.ml"),
    "copied_text": Case("3", {
        "lib/dune": library("foo"), "lib/size.ml": 'let n = int_of_string "2"',
        "lib/api.ml": "open OCanren let pick q = conde [ q === !!(Size.n + 1); q === !!0 ]",
        "bin/dune": program(uses="foo"), "bin/size.ml": 'let () = print_string "it runs"',
        "bin/main.ml": f"open OCanren open Foo let main q = Api.pick q &&& (q =/= !!0){SHOW}",
    }),
    "private_module": Case("1 2", {
        "lib/dune": library("foo", "(private_modules fresh)"), "lib/fresh.ml": "",
        "bin/dune": program(uses="foo"), "bin/main.ml": OPENING_FOO,
    }),
    "unread_module": Case("1 2", {
        "lib/dune": library("foo") + "(rule (copy foo.txt foo.ml))",
        "lib/foo.txt": "module Fresh = struct end",
        "bin/dune": program(uses="foo"), "bin/main.ml": OPENING_FOO,
    }),
    # Libraries that come and go.
    "hidden_dependency": Case("1 2", {
        "dune-project": "(lang dune 2.9)\n(implicit_transitive_deps false)",
        "ty/dune": library("ty"), "ty/ty.ml": "type 'a t = A | B of 'a\n"
        "let a () = OCanren.inj A let b x = OCanren.inj (B x)",
        "lib/dune": library("lib", uses="OCanren ty"),
        "lib/lib.ml": DEPTH.format(zero="Ty.a ()", succ="Ty.b u"),
        "bin/dune": program(uses="lib"),
        "bin/main.ml": f"open OCanren let main q = conde [ Lib.pick q; failure ]{SHOW}",
    }, says="did not read Lib: .* ty"),
    "selected_library": other_list(
        program(uses="(select way.ml from (fast -> way.a.ml) (-> way.b.ml))"), "List: .*select",
        {**FAST, "bin/way.a.ml": "", "bin/way.b.ml": ""},
    ),
    "behind_a_selected_library": other_list(
        program(uses="(select way.ml from (middle -> way.a.ml))"), "List: .*select",
        {**FAST, "mid/dune": library("middle", uses="fast"), "bin/way.a.ml": ""},
    ),
    "inside_a_selected_library": Case("1 7", {
        "lib/dune": library("foo"), "lib/nat.ml": "let ( < ) _ _ = OCanren.success",
        "bin/dune": program(uses="(select way.ml from (foo -> way.a.ml))"), "bin/way.a.ml": "",
        "bin/main.ml": "open OCanren open Std open Foo let two = Std.nat 2\n"
        f"let main q = conde [ q === !!1; Nat.( < ) two two &&& (q === !!7) ]{SHOW}",
    }),
    "transition": other_list(
        program(uses="fast"), "List: .*transition",
        {**FAST, "lib/dune": library("fast", '(wrapped (transition "soon"))', "")},
    ),
    "copy_of_a_made_file": other_list(
        "(copy_files ../lib/*.ml)" + program(), "List: a rule makes",
        {"lib/dune": "(rule (copy list.txt list.ml))", "lib/list.txt": LIST},
    ),
    "promoted": other_list(
        "(rule (mode promote) (action (copy list.txt list.ml)))" + program(), "did not read List",
        {"bin/list.txt": LIST, "bin/list.ml": "let init = Stdlib.List.init"},
    ),
    # The text is not what the compiler gets.
    "command": preprocessed(f"(preprocess (action (run {SED} %{{input-file}})))", "sed"),
    "shell": preprocessed(
        f'(preprocess (action (system "true camlp5; {SED} %{{input-file}}")))', "preprocessor"
    ),
    "script_like_camlp5": preprocessed(
        "(preprocess (action (run %{dep:pp5.sh} %{input-file})))", "pp5.sh", pp5=SCRIPT
    ),
    "flag": preprocessed(f'(flags :standard -pp "{SED}")', "flag -pp"),
    # The text is compiled elsewhere too.
    "copy_files": reused("(copy_files ../lib/r*.ml)", "bin/dune"),
    "copy": reused("(rule (copy %{project_root}/lib/rel.ml rel.ml))", "bin/dune"),
    "cat": reused(
        "(rule (deps (glob_files ../lib/r*)) (action (with-stdout-to rel.ml (run cat %{deps}))))",
        "bin/dune",
    ),
    "link": reused("", "bin/rel.ml", rel="-> ../lib/rel.ml"),
}  # fmt: skip


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    lay_out(folder, {name: case.files for name, case in CASES.items()})
    return folder


def test_every_program_prints_the_same_at_every_level(tmp_path, toolchain):
    lay_out(tmp_path, {name: case.files for name, case in CASES.items()})
    targets = [tmp_path / name / case.target for name, case in CASES.items()]
    rewritten = {
        level: [specialize_file(it, options).output for it in targets]
        for level, options in LEVELS.items()
    }
    printed = {"as written": outputs(toolchain, tmp_path, CASES)}
    for level, texts in rewritten.items():
        for target, text in zip(targets, texts, strict=True):
            target.write_bytes(text)
        printed[level.value] = outputs(toolchain, tmp_path, CASES)
    wrong = [
        f"{level}, {name}: {text}"
        for level, texts in printed.items()
        for name, text in texts.items()
        if text != CASES[name].prints
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.says])
def test_what_is_not_assumed_is_said(root, name):
    case = CASES[name]
    result = specialize_file(root / name / case.target, LEVELS[Level.READABLE])
    warnings = [message for _, message in result.report.warnings]
    assert re.search(case.says, " ".join(result.report.advice if case.rewritten else warnings))
    assert case.rewritten or result.output.decode() == case.files[case.target]


CAMLP5 = "(rule (target my.exe) (action (run mkcamlp5.opt -package {} -o %{{target}})))"
MINE = "(preprocess (action (run ./my.exe %{input-file})))"
DRIVER = "(executable (name my) (modules my) (libraries {}))"


def specialized(tmp_path, fields, stanzas="", uses="", **files):
    files = {name.replace("_", "-"): text for name, text in files.items()}
    files |= {
        "bin/dune": program(f"(modules main) {fields}", uses) + stanzas,
        "bin/main.ml": upto(2),
    }
    lay_out(tmp_path, {"p": {"bin/my.ml": "let () = Ppxlib.Driver.standalone ()", **files}})
    return specialize_file(tmp_path / "p/bin/main.ml", LEVELS[Level.READABLE])


@pytest.mark.parametrize(
    "fields, stanzas",
    [
        ("(preprocess (pps OCanren-ppx.ppx_fresh GT.ppx_all -- -pretty -new-typenames))", ""),
        ("(preprocess (pps ppx_yojson_conv ppx_expect ppx_inline_test ppx_deriving.show))", ""),
        ('(preprocess (pps GT.ppx_all -- -pp "ocanren-pd pp --read bin/a.ml"))', ""),
        ("(preprocess (action (run pp_distrib -pp pp5-ocanren --as-pp %{input-file})))", ""),
        ('(preprocess (action (system "camlp5o -I . pa_ocanren.cma %{input-file}")))', ""),
        ("(preprocess (per_module ((action (run m4 %{input-file})) other)))", ""),
        (MINE, CAMLP5.format("camlp5,camlp5.pa_o,camlp5.pr_dump,OCanren.syntax,GT.syntax.all")),
        (MINE, DRIVER.format("ppxlib OCanren-ppx.ppx_fresh")),
        ("(instrumentation (backend bisect_ppx)) (ocamlopt_flags :standard -O3 -inline 9)", ""),
        ("", "(rule (target b.ml) (action (run ocanren-pd specialize %{dep:main.ml} -o b.ml)))"),
        ("", "(cram (deps main.ml)) (rule (deps main.ml) (action (with-stdout-to n (run wc))))"),
    ],
)
def test_what_is_modelled_is_optimized(tmp_path, fields, stanzas):
    result = specialized(tmp_path, fields, stanzas, "GT yojson unix")
    assert b"!!1" in result.output and not result.report.warnings + result.report.advice


@pytest.mark.parametrize(
    "fields, stanzas, says",
    [
        ("(preprocess (pps OCanren-ppx.ppx_fresh ppx_mine))", "", "ppx_mine"),
        ("(preprocess (staged_pps ppx_mine))", "", "ppx_mine"),
        ("(preprocess (pps OCanren-ppx.ppx_fresh -- -pp m4))", "", "m4"),
        ("(preprocess (action (run ocanren-pd pp --then m4 %{input-file})))", "", "m4"),
        ("(preprocess (action (run camlp5o pa_mine.cmo %{input-file})))", "", "pa_mine"),
        ("(preprocess (action (progn (echo a) (run camlp5o %{input-file}))))", "", "progn"),
        (MINE, CAMLP5.format("camlp5,OCanren.syntax,mine.syntax"), "my.exe"),
        (MINE, DRIVER.format("ppxlib ppx_mine"), "my.exe"),
        ("(instrumentation (backend mutaml))", "", "mutaml"),
        ("(flags :standard -nolabels)", "", "-nolabels"),
        ("(flags (:include made.sexp))", "", "made.sexp"),
        ("(novelty 1)", "", "novelty"),
        ("", "(env (release (flags -ppx mine)))", "-ppx"),
        ("", "(env (_ (env-vars (OCAMLPARAM _,pp=m4))))", "OCAMLPARAM"),
        ("", "(novelty 1)", "novelty"),
    ],
)
def test_what_is_not_modelled_is_left_alone(tmp_path, fields, stanzas, says):
    result = specialized(tmp_path, fields, stanzas)
    assert result.output.decode() == upto(2) and says in result.report.warnings[0][1]


@pytest.mark.parametrize(
    "uses, stanzas, files",
    [
        ("installed", "", {}),
        ("%{read:libraries}", "", {}),
        ("", "(copy_files %{env:FROM=a}/*.ml)", {}),
        ("", "", {"dune_project": "(lang dune 2.9)\n(dialect (name mlx))"}),
    ],
)
def test_modules_that_we_cannot_list_may_hide_ocamls(tmp_path, uses, stanzas, files):
    result = specialized(tmp_path, "", stanzas, uses, **files)
    assert b"!!1" not in result.output and result.report.warnings + result.report.advice


def test_code_stays_under_the_flags_that_give_it_its_meaning(tmp_path):
    files = {"lib/dune": library("api", "(flags :standard -noassert)"), "lib/api.ml": upto(2)}
    files |= {
        "bin/dune": program(uses="api"),
        "bin/main.ml": "let r q = OCanren.conde [Api.main q]",
    }
    lay_out(tmp_path, {"p": files})
    result = specialize_file(tmp_path / "p/bin/main.ml", LEVELS[Level.READABLE])
    assert b"!!1" not in result.output and "-noassert" in result.report.advice[0]
