"""The benchmark runs, and tells wrong answers from right ones. No test looks at a time."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

from bench.page import END, START
from bench.peers.problems import BLOCK
from bench.peers.shapes import Shapes
from bench.results import Measurement, QueryResult
from ocanren_pd.core.goals import Conj, Unify
from ocanren_pd.core.terms import Con, Symbol, Var
from tests.support.fixture_sets import DIRECTIONS, reordered
from tests.support.toolchain import ROOT, Program, Toolchain, split_fixture, with_driver

PROGRAM, _ = split_fixture(ROOT / "fixtures" / "paper" / "double_appendo.ml")
HEADER = "let double_appendo xs ys zs res ="
VARIANTS = {
    # A lopsided choice changes the order of answers, and so which come first.
    "reordered": f"""{PROGRAM}
let rec later n goal = if n = 0 then goal else defer (later (n - 1) goal)
{HEADER}
  conde
    [ xs === nil () &&& later 100000 (double_appendo xs ys zs res)
    ; fresh (h t) (xs === h % t) (double_appendo xs ys zs res) ]""",
    "doubled": f"""(* only: rest *)\n{PROGRAM}
{HEADER} conde [ success; success ] &&& double_appendo xs ys zs res""",
    "swapped": f"(* only: rest *)\n{PROGRAM}{HEADER} double_appendo xs zs ys res",
    "unsound": f"(* only: forward *)\n{PROGRAM}let double_appendo xs _ _ res = res === xs",
    "vague": f"(* only: forward *)\n{PROGRAM}let double_appendo _ _ _ _ = success",
    "broken": "let double_appendo =",
}
# Stands for the optimizer, whose own tests are elsewhere: `specialize FILE -o OUT ...`.
# Under --keep-order it gives the right answers in another order.
COPY = f"""import pathlib, shutil, sys
shutil.copy(sys.argv[2], sys.argv[4])
if "--keep-order" in sys.argv:
    pathlib.Path(sys.argv[4]).write_text({VARIANTS["reordered"]!r})
"""


def bench(*args: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "bench", *map(str, args)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def run(toolchain: Toolchain, tmp_path_factory: pytest.TempPathFactory) -> dict[str, Any]:
    folder = tmp_path_factory.mktemp("bench")
    for name, text in VARIANTS.items():
        (folder / name).mkdir()
        (folder / name / "double_appendo.ml").write_text(text)
    page = folder / "page.md"
    page.write_text(f"before\n{START}\nstale\n{END}\nafter\n")
    done = bench(
        *("--programs", "double_appendo", "--levels", "auto,keep-order", "--rounds", "1"),
        *("--swi", "--page", page),
        *(["--gprolog"] if shutil.which("gplc") else []),
        *("--variants", folder, "--json", folder / "results.json"),
        *("--optimizer", shlex.join([sys.executable, "-c", COPY])),
    )
    assert done.returncode == 1, done.stdout + done.stderr
    results = json.loads((folder / "results.json").read_text())
    (program,) = results["programs"]
    queries = {result["query"]["label"]: result["measurements"] for result in program["queries"]}
    texts = {"table": done.stdout, "page": page.read_text()}
    return results | texts | {"variants": program["variants"], "queries": queries}


def test_it_names_the_runtime(run: dict[str, Any], toolchain: Toolchain) -> None:
    assert ("real OCanren" in run["table"]) == toolchain.real


def test_the_same_program_allocates_the_same(run: dict[str, Any]) -> None:
    for measurements in run["queries"].values():
        # A mean over as many searches as there was time for, and the first allocates a little more.
        original = measurements["original"]["words"]
        assert measurements["auto"]["words"] == pytest.approx(original, rel=1e-3) and original > 0
        assert measurements["auto"]["seconds"]


def test_other_first_answers_are_checked_and_accepted(run: dict[str, Any]) -> None:
    splits = run["queries"]["splits"]["reordered"]
    assert run["variants"]["reordered"]["wrong"] is None
    assert splits["in_common"] < 1
    assert splits["undecided"] == 0
    assert splits["seconds"]


@pytest.mark.parametrize(
    ("variant", "label", "reason"),
    [
        ("doubled", "rest", "402 answers in place of 201"),
        ("swapped", "rest", "the original does not give"),
        ("unsound", "forward", "the original rejects"),
        ("vague", "forward", "the original rejects _0"),
    ],
)
def test_wrong_answers_are_caught_and_not_timed(
    run: dict[str, Any], variant: str, label: str, reason: str
) -> None:
    assert reason in run["variants"][variant]["wrong"]
    assert reason in run["table"]
    assert run["queries"][label][variant]["seconds"] == []
    assert variant not in run["queries"]["splits"]


def test_keep_order_has_to_give_the_same_sequence(run: dict[str, Any]) -> None:
    assert re.search(r"answer \d+ is", run["variants"]["keep-order"]["wrong"])
    assert run["variants"]["auto"]["wrong"] is None


@pytest.mark.parametrize(("peer", "check"), [("SWI-Prolog", "with"), ("GNU Prolog", "no")])
def test_prolog_answers_the_finite_queries_alone(
    run: dict[str, Any], peer: str, check: str
) -> None:
    if peer == "GNU Prolog" and not shutil.which("gplc"):
        pytest.skip("it needs gplc")
    assert run["variants"][peer]["wrong"] is None
    assert run["queries"]["rest"][peer]["answers"] == 201
    assert run["queries"]["rest"][peer]["seconds"]
    assert peer not in run["queries"]["splits"]
    assert f"{peer}, {check} occurs check" in run["table"]


def test_a_page_gets_new_figures_and_keeps_its_text(run: dict[str, Any]) -> None:
    before, figures, after = re.split(f"{START}|{END}", run["page"])
    assert (before, after) == ("before\n", "\nafter\n")
    assert "rest, all 201" in figures and "stale" not in figures


def test_a_direction_is_measured_against_its_twin(toolchain: Toolchain, tmp_path: Path) -> None:
    (tmp_path / "swapped" / "directions").mkdir(parents=True)
    twin = reordered(ROOT / "fixtures" / "directions" / "divide.ml")
    (tmp_path / "swapped" / "directions" / "divide.ml").write_text(twin)
    done = bench(
        *("--programs=directions/divide", "--levels=auto", "--rounds=1", "--variants", tmp_path),
        *("--optimizer", shlex.join([sys.executable, "-c", COPY])),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    row = r"quotient, all 1 *\| [\d.]+ ms *\| [\d.]+ *\| does not finish *\| [\d.]+ *\|"
    assert re.search(row, done.stdout)


def test_scheme_tags_a_pair_only_where_another_block_can_stand() -> None:
    x, y, rest = Var("x"), Var("y"), Var("rest")
    alone, mixed = Con(BLOCK, (rest, rest)), Con(BLOCK, (rest, rest))
    goal = Conj((Unify(x, alone), Unify(y, mixed), Unify(y, Con(Symbol("<1>"), (rest,)))))
    shapes = Shapes({}, [goal])
    assert (shapes.is_only_block(alone), shapes.is_only_block(mixed)) == (True, False)


def test_a_variant_that_does_not_compile_is_reported(run: dict[str, Any]) -> None:
    assert "does not compile" in run["variants"]["broken"]["error"]


def test_a_failing_optimizer_fails_the_run(toolchain: Toolchain) -> None:
    done = bench("--programs=lists", "--levels=auto", "--rounds=1", "--optimizer=false")
    assert done.returncode == 1
    assert "lists, auto: the optimizer failed" in done.stdout


def test_an_unknown_program_lists_the_known_ones() -> None:
    done = bench("--programs", "nonesuch")
    assert done.returncode == 2
    assert "double_appendo" in done.stderr


def test_programs_compile_under_dunes_warnings(toolchain: Toolchain, tmp_path: Path) -> None:
    paths = sorted((ROOT / "bench" / "programs").glob("*.ml"))
    files = {path.name: split_fixture(path)[0] for path in paths}
    files["main.ml"] = "".join(f"module _ = {path.stem.capitalize()}\n" for path in paths)
    assert toolchain.build({"all": Program(files)}, tmp_path)["all"].error is None


@pytest.mark.long
def test_each_twin_prints_the_expected_answers(toolchain: Toolchain, tmp_path: Path) -> None:
    twins = {it.stem: with_driver(reordered(it), split_fixture(it)[1]) for it in DIRECTIONS}
    printed = {name: it.unwrap() for name, it in toolchain.run(twins, tmp_path, 60).items()}
    assert printed == {it.stem: it.with_suffix(".expected").read_text() for it in DIRECTIONS}


def test_one_lucky_turn_does_not_decide_a_speed_up():
    turns = {"original": [17, 10, 17, 34, 17], "auto": [17, 17, 17, 34, 17]}
    result = QueryResult(None, {name: Measurement(seconds=it) for name, it in turns.items()})
    assert result.speedup("auto") == 1
