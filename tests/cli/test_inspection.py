"""`run`, `verify` and `explain`, through the installed command."""

import os
import re
from xml.etree import ElementTree

import pytest

from tests.support.command import COMMAND, PROGRAM, at_startup, ocanren_pd, write
from tests.support.snippets import PRELUDE, fixture

NO_OCAML = {**os.environ, "PATH": str(COMMAND.parent)}


@pytest.fixture
def evalo(tmp_path):
    return write(tmp_path / "evalo.ml", fixture("paper/evalo_last_plain").encode())


def test_run_prints_answers_in_ocaml_syntax(evalo):
    done = ocanren_pd("run", evalo, "--goal", "evalo s (neg fm) !!true", "-n", "2", env=NO_OCAML)
    assert done.unwrap() == b"s = false :: _0, fm = Var 0\ns = _0 :: false :: _1, fm = Var 1\n"
    assert done.err == ""


@pytest.mark.parametrize(
    "goal, out, err",
    [
        ("eveno (Std.nat 4)", b"yes\n", ""),
        ("eveno (Std.nat 3)", b"", "No answers.\n"),
        ("it e = parityo (Std.nat 3) e", b"e = false\n", ""),
        ('q =/= !!"é"', 'q = _0 where _0 =/= "é"\n'.encode(), ""),
    ],
)
def test_run_takes_goals_and_definitions(tmp_path, goal, out, err):
    assert ocanren_pd("run", write(tmp_path / "a.ml"), "--goal", goal) == (0, out, err)


def test_run_says_when_it_hits_the_step_limit(tmp_path):
    done = ocanren_pd("run", write(tmp_path / "a.ml"), "--goal", "eveno", "--steps", "100")
    assert done.unwrap().startswith(b"n = 0\nn = 2\n")
    assert "step limit of 100" in done.err


def test_run_names_the_code_that_it_cannot_run(tmp_path):
    path = write(tmp_path / "a.ml", f"{PRELUDE}let it q = q === Lib.secret 1".encode())
    done = ocanren_pd("run", path, "--goal", "it")
    assert done.status == 2 and "only OCaml can run: Lib.secret 1" in done.err
    assert done.err.startswith(f'File "{path}"')


@pytest.mark.parametrize("flags", [["-n", "0"], ["--steps", "many"]])
def test_run_refuses_bad_numbers(tmp_path, flags):
    done = ocanren_pd("run", write(tmp_path / "a.ml"), "--goal", "eveno", *flags)
    assert done.status == 2 and "positive number" in done.err


def test_verify_tells_complete_from_bounded_from_impossible(tmp_path):
    opaque = b"let traced n = eveno n &&& trace_diseq\n"
    path = write(tmp_path / "a.ml", PROGRAM + opaque)
    lines = ocanren_pd("verify", path, "--strategy", "conspd").unwrap().decode().splitlines()
    counts = {it.split(": ")[1]: [int(w) for w in it.split() if w.isdigit()] for it in lines[:-2]}
    complete, bounded, impossible = counts["eveno"]
    assert complete > 3 and bounded == 1 and impossible == 0
    assert counts["traced"][2] > 0
    assert lines[-2].endswith("would write: 2 agreed, 0 differed, 1 not fully checked.")
    assert ocanren_pd("verify", path, "--strategy", "conspd", "--strict").status == 3


@pytest.mark.parametrize(
    "old, new",
    [(b"let eveno n = parityo n !!true", b"let eveno n = parityo n !!false"), (b"zero", b"one")],
    ids=["stale", "edited"],
)
def test_verify_prints_a_counterexample(tmp_path, old, new):
    path = write(tmp_path / "a.ml")
    ocanren_pd("specialize", "-i", path, "--strategy", "conspd").unwrap()
    assert ocanren_pd("verify", path).status == 0
    assert old in path.read_bytes()
    write(path, path.read_bytes().replace(old, new))
    done = ocanren_pd("verify", path)
    assert done.status == 1
    assert b"Error: eveno differs from its original\n  query:  eveno " in done.out


def test_verify_covers_added_goals_and_queries(tmp_path):
    query = b"let _ = run q (fun n -> parityo (Std.Nat.s n) !!true) Fun.id\n"
    path = write(tmp_path / "a.ml", PROGRAM + query)
    done = ocanren_pd("verify", path, "--strategy", "cpd", "--goal", "odd n = parityo n !!false")
    lines = done.unwrap().decode().splitlines()
    assert [it.split(": ")[1] for it in lines if "complete" in it][-2:] == [
        "query of parityo",
        "odd",
    ]


@pytest.mark.parametrize(
    "entry",
    [
        "let _ = run q (fun n -> two n !!7) Fun.id",
        "let _ = Tester.run_r q (REPR (fun n -> two n !!7))",
        "let _ = ocanrun (n : ^int) { two n 7 } -> n",
        "let r k m n = if k > 0 then Fresh.one (fun x -> two x !!7 &&& (n === x)) else m === n",
        "module M = struct let ( +++ ) n = two n !!7 end",
    ],
    ids=["query", "labelled", "quoted", "branch", "operator"],
)
def test_verify_reads_every_kind_of_entry_back(tmp_path, entry):
    text = f"open OCanren\nlet two x y = conde [ x === y; x === !!2 ]\n{entry}\n"
    path = write(tmp_path / "a.ml", text.encode())
    ocanren_pd("specialize", "-i", path, "--strategy", "conspd").unwrap()
    assert ocanren_pd("verify", path, "--strict").status == 0
    before, _, after = path.read_bytes().rpartition(b"!!2")
    assert ocanren_pd("verify", write(path, before + b"!!3" + after)).status == 1


@pytest.mark.parametrize(
    "old, new",
    [
        (b"if false", b"if Sys.unix"),
        (b'"-32"]', b'"-32"] let more = exit 0'),
        (b"let eveno", b"let e"),
    ],
)
def test_verify_does_not_vouch_for_text_that_it_cannot_compare(tmp_path, old, new):
    path = write(tmp_path / "a.ml")
    ocanren_pd("specialize", "-i", path, "--strategy", "conspd", "--only", "eveno").unwrap()
    own, marker, code = path.read_bytes().partition(b"(* ocanren-pd")
    done = ocanren_pd("verify", write(path, own + marker + code.replace(old, new, 1)), "--strict")
    assert done.status == 3 and b": not checked: " in done.out


def test_verify_falls_back_on_the_core_version_and_says_so(tmp_path):
    env = at_startup(
        tmp_path, "import ocanren_pd.inspection.verify as v\nv.read_block = lambda *_: None"
    )
    done = ocanren_pd("verify", write(tmp_path / "a.ml"), "--strict", env=env)
    assert done.status == 3 and b"the compiled code itself was not run" in done.out


def test_verify_compares_prolog_and_says_what_it_leaves_out(tmp_path):
    path = write(tmp_path / "a.pl", b"glue([], L, L).\nglue([H|T], L, [H|R]) :- glue(T, L, R).\n")
    done = ocanren_pd(
        "verify", path, "--goal", "glue([a|X], Y, Z)", "--strategy", "cpd", "--strict"
    )
    assert done.status == 3 and re.search(rb"glue/3: [1-9]\d* complete", done.out)
    assert b"No Prolog was run" in done.out


def test_explain_draws_the_graph_of_the_paper(evalo, tmp_path):
    ocanren_pd("explain", evalo, "--goal", "evalo s fm !!true", "-o", tmp_path / "g.dot").unwrap()
    graph = (tmp_path / "g.dot").read_text()
    assert "<u>evalo s fm true</u>" in graph
    assert "evalo s x v<br/>evalo s y w<br/><u>ando v w true</u>" in graph
    assert "fm → Conj (x, y)" in graph and "shape=diamond" in graph and "style=dashed" in graph


def test_a_users_string_stays_text_in_the_picture(tmp_path):
    text = r'"<b>&amp; \"é\" *) {{ x }} \\N \\"'
    path = write(tmp_path / "a.ml", f"{PRELUDE}let it q = q === !!{text}".encode())
    ocanren_pd("explain", path, "-o", tmp_path / "g.svg").unwrap()
    drawn = "".join(ElementTree.parse(tmp_path / "g.svg").getroot().itertext())
    assert f"q → {text}" in drawn.replace("\xa0", " ")


def test_explain_says_what_it_needs(evalo, tmp_path):
    done = ocanren_pd("explain", evalo, "-o", tmp_path / "g.svg", env=NO_OCAML)
    assert done.status == 2 and "Graphviz" in done.err and not (tmp_path / "g.svg").exists()
    assert ".svg or .dot" in ocanren_pd("explain", evalo, "-o", tmp_path / "g.png").err


def test_verify_raises_no_false_alarm_over_its_own_constants(tmp_path):
    program = f"""{PRELUDE}
    let rec absent x l = conde [ l === nil (); fresh (h t) (l === h % t) (x =/= h) (absent x t) ]"""
    done = ocanren_pd("verify", write(tmp_path / "a.ml", program.encode()), "--strategy", "cpd")
    assert done.status == 0 and b"bounded" in done.out


def test_verify_finds_the_code_of_an_operator(tmp_path):
    names = ["let*", ".%()", ".%[]<-", "<+>"]
    text = PRELUDE + "".join(f"let ( {it} ) a b = fresh x (x === a) (b === x)\n" for it in names)
    out = ocanren_pd("verify", "--strict", write(tmp_path / "it.ml", text.encode())).unwrap()
    assert b"4 agreed" in out


def test_explain_lists_the_direction_that_is_asked_for(evalo):
    out = ocanren_pd("explain", evalo, "--mode", "evalo in in out").unwrap()
    directions = [it for it in out.splitlines() if not it.startswith(b" ")]
    assert directions == [b"evalo in in out: a function; finite; ground: res"]


def test_explain_shows_the_order_and_where_it_may_not_finish(tmp_path):
    file = write(tmp_path / "it.ml", fixture("directions/divide").encode())
    modes = ["--mode", "mulo out in in", "--mode", "mulo in in out"]
    assert ocanren_pd("explain", file, *modes).unwrap().decode().splitlines() == [
        "mulo out in in: a search; not proved finite; ground: x",
        "  reordered in mulo any in in: addo y c z, mulo a y c",
        "  may not finish at mulo a y c in mulo any in in: nothing bounds a",
        "mulo in in out: a function; finite; ground: z",
        "  as written in mulo in in any: mulo a y c, addo y c z",
    ]


def test_verify_compares_a_reordered_version_too(tmp_path):
    file = write(tmp_path / "it.ml", fixture("directions/reverse").encode())
    broken = """from ocanren_pd.passes import reorder
whole = reorder._goal
reorder._goal = lambda clause, calls: whole(clause, calls[:1] if calls[1:] else calls)"""
    flags = ["--mode", "reverso out in", "--only", "reverso"]
    assert ocanren_pd("verify", file, *flags).status == 0
    assert ocanren_pd("verify", file, *flags, env=at_startup(tmp_path, broken)).status == 1
