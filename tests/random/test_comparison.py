"""The comparison of random files notices each kind of fault, and only faults."""

import re
from dataclasses import replace

import pytest

from ocanren_pd import Options, Report, Result
from tests.random.files import batch
from tests.random.files.batch import Compiler, check
from tests.random.files.files import CAMLP5, generate
from tests.random.files.shrink import shrink
from tests.random.files.text import piece, render
from tests.random.files.transcript import compare

SOURCE = """\
open OCanren
let size = Array.length (Array.make 60_000 0)
let pick x y =
  conde [ x === !!1; fresh () (print_endline "e"; x === !!(size / size)); x =/= !!2 &&& (x =/= y) ]
(* queries *)
open OCanren
let () = Probe.ask "pick" (fun q -> Fresh.two (fun x y -> q === !!(x, y) &&& Program.pick x y))
"""
# What a faulty optimizer might do to SOURCE, and the kind of fault that this is.
EDITS = [
    ("x === !!1;", "x === !!1; x === !!1;", "answers"),
    ("x =/= !!2", "x =/= !!3", "answers"),
    (" &&& (x =/= y)", " &&& (y === y)", "answers"),
    ('print_endline "e"; ', "", "effects"),
    ("size / size", "size / 0", "exception"),
    ("size / size", "size / Array.length (Array.make size 0)", "allocation"),
    ("x === !!1;", "fresh unused (x === !!1);", "compile"),
    ("let pick x y", "let pick x y ()", "compile"),
    ("let size", "let () = raise Exit let size", "crash"),
    ("x =/= !!2 &&& (x =/= y)", "y =/= x &&& (!!2 =/= x)", None),
    ("conde [", "conde @@ List.rev [", None),
]


def test_each_kind_of_fault_is_told_apart_within_one_batch(toolchain, monkeypatch):
    def sabotage(path, _):
        old, new, _ = EDITS[int(path.stem.removeprefix("program"))]
        assert old in path.read_text()
        return Result(path.read_text().replace(old, new).encode(), Report())

    monkeypatch.setattr(batch, "specialize_file", sabotage)
    verdicts = check([SOURCE] * len(EDITS), {"": Options()}, Compiler(toolchain))
    assert [it.unusable for it in verdicts] == [None] * len(EDITS)
    kinds = [it.faults[""].kind if it.faults else None for it in verdicts]
    assert kinds == [kind for *_, kind in EDITS]


def test_native_code_prints_what_bytecode_does(toolchain, tmp_path):
    program, client = SOURCE.split("(* queries *)")
    files = {0: {"program.ml": program, "client.ml": f"{client}let () = Probe.finish ()"}}
    compiler = Compiler(toolchain)
    byte = compiler.run(files, tmp_path / "byte")[0].unwrap()
    native = replace(compiler, native=True).run(files, tmp_path / "native")[0].unwrap()
    assert byte.count("#answer") == 3 and compare(byte, native, ordered=True) is None


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("#ask q\n#answer 1\n#answer 2\n#done 0 0", "#ask q\n#answer 2\n#answer 1\n#done 0 0"),
        ("#ask q\ne1\n#answer 1\n#done 0 0", "#ask q\n#answer 1\ne1\n#done 0 0"),
        ('#ask q\n#answer "g1_1"\n#done 0 0', '#ask q\n#answer "g1_2"\n#done 0 0'),
        ("#sample q\n#answer 1\n#cut", "#sample q\n#answer 2\n#cut"),
        ("#ask q\ne1\n#raised Exit\n#total 1", "#ask q\n#raised Exit\n#total 0"),
    ],
)
def test_what_depends_on_the_order_counts_only_when_it_is_kept(before, after):
    assert compare(before, after, ordered=False) is None
    assert compare(before, after, ordered=True) is not None


def test_a_name_that_is_supplied_twice_is_another_answer():
    once, twice = (f'#ask q\n#answer "g1_1" "g1_{n}"\n#done 0 0' for n in (1, 2))
    assert compare(once, twice, ordered=False).kind == "answers"


def test_one_more_costly_value_shows_among_many():
    before, after = (f"#ask q\n#done {n * 60_000} {n * 60_000}" for n in (9, 10))
    assert compare(before, after, ordered=False).kind == "allocation"


def test_a_seed_fixes_the_file():
    assert generate(7) == generate(7) != generate(8)


def test_only_a_file_for_camlp5_has_quotations():
    for seed in range(12):
        assert "ocanren {" not in generate(seed, camlp5=False)
    marked = [text for text in map(generate, range(12)) if "ocanren {" in text]
    assert marked and all(CAMLP5 in text for text in marked)


def test_some_files_pass_arguments_by_name():
    assert any(re.search(r"\(fun q\d+ ->\s+\(fresh", render(generate(it))) for it in range(30))


def test_shrinking_drops_items_and_lifts_the_goal_that_matters():
    goal = piece(f"({piece('fine', 'ok')} & {piece('wrong', 'ok')})", "ok")
    text = piece("let a = 1\n") + piece(f"let b = {goal}\n")
    assert render(text) == "let a = 1\nlet b = (fine & wrong)\n"
    assert shrink(text, lambda it: "wrong" in it and "@" not in it, 20) == "let b = wrong\n"
