"""Quotations, wildcards, budgets, and text that only some compilers or preprocessors take."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from ocanren_pd import Error, Options, specialize_bytes
from ocanren_pd.core.goals import Barrier, Call, subgoals
from ocanren_pd.core.recursion import deep
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from tests.support.snippets import PRELUDE, generated, specialized
from tests.support.toolchain import NO_CAMLP5, ROOT, Toolchain

SAME = "open OCanren\nlet same a b = a === b\n"


@deep
def read(text: str) -> Reader:
    return Reader(from_text(PRELUDE + text, "x.ml"), Reading("camlp5", read=()))


def bodies(reader: Reader) -> list:
    return [reader.program[it.definition.body.relation].body for it in reader.entries]


def outline(goal) -> list[str]:
    return [
        type(it).__name__ + (repr(it.args) if isinstance(it, Call | Barrier) else "")
        if not hasattr(it, "left")
        else repr(it)
        for it in subgoals(goal)
    ]


AROUND = """module M = struct type t = C | D of t ilogic * t ilogic end
let wrap a b = a === b
let pick ~on x = if on then x === !!1 else failure
let tagged tag x = match tag with `A -> x === !!1 | `B y -> x === y
let ( mod ) a b = a =/= b
let ( ~~ ) a = a === !!true
"""
# One for each rule of the extension's grammar, with what it expands to.
QUOTATIONS = {
    "x == y | x =/= y & y == x & success": "x === y ||| (x =/= y &&& (y === x &&& success))",
    "{ x == y | y == x } & x == x": "conj (disj (x === y) (y === x)) (x === x)",
    "x == y & fresh a in a == x | a == y": "x === y &&& Fresh.one (fun a -> a === x ||| (a === y))",
    "||(x == y; y == x; x == x)": "conde [ x === y; y === x; x === x ]",
    "&&(x == y; y == x)": "?& [ x === y; y === x ]",
    "~~ x & x mod y": "conj (~~x) (x mod y)",
    "x == (2, true, [y], ())": "x === pair (nat 2) (pair !!true (pair !<y !!()))",
    "x == Some y :: x": "x === !!(Some (y % x))",
    "x == M.D (M.C, M.(C))": "x === !!(M.D (!!M.C, !!M.C))",
    "(wrap None) x": "wrap !!None x",
    "x == !(Some false, y)": "x === pair !!(Some !!false) y",
    "!(pick ~on:true x)": "pick ~on:true x",
    "wrap !(!!(true : bool)) x": "wrap !!true x",
    "tagged `A x & tagged (`B None) y": "conj (tagged `A x) (tagged (`B !!None) y)",
    "x == !(OCanren.inj M.(Some C))": "x === OCanren.inj M.(Some C)",
}


def relations(goals) -> str:
    return AROUND + "".join(f"let r{index} x y = {it}\n" for index, it in enumerate(goals))


def test_a_quotation_is_read_as_its_expansion() -> None:
    quoted = read(relations(f"ocanren {{ {it} }}" for it in QUOTATIONS))
    plain = read(relations(QUOTATIONS.values()))
    assert own(quoted) == own(plain)
    assert len(own(quoted)) == len(QUOTATIONS)


def own(reader: Reader) -> dict[str, list[str]]:
    entries = [it for it in reader.entries if it.name[0] == "r"]
    return {it.name: outline(reader.program[it.definition.body.relation].body) for it in entries}


def test_a_quotation_is_read_as_camlp5_expands_it(toolchain: Toolchain, tmp_path: Path) -> None:
    if not toolchain.camlp5:
        pytest.skip(NO_CAMLP5)
    text = relations(f"ocanren {{ {it} }}" for it in QUOTATIONS)
    (tmp_path / "x.ml").write_text(text)
    command = ["ocamlc", "-dsource", "-stop-after", "parsing", "-pp", toolchain.camlp5, "x.ml"]
    expanded = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    short_opens = re.sub(r"\(let open (\w+) in ([\w ]+)\)", r"\1.(\2)", expanded.stderr)
    assert own(read(text)) == own(read(short_opens))


@pytest.mark.parametrize(
    ("goal", "count", "right"),
    [
        ("x =/= pair __ y", 1, ",[any, y]"),
        ("let z = some y in x =/= pair __ (pair z __)", 2, ",[any, ,[Some[y], any]]"),
        ("wc (fun a -> wc (fun b -> x =/= triple a b y))", 2, ",[any, any, y]"),
        ("ocanren { x =/= (_, y) }", 1, ",[any, y]"),
    ],
)
def test_a_wildcard_disequality_is_a_barrier_that_describes_itself(
    goal: str, count: int, right: str
) -> None:
    reader = read(f"let r x y = {goal}")
    (barrier,) = bodies(reader)
    found = reader.wild_disequality(barrier)
    assert (len(set(found.wildcards)), repr(found.left), repr(found.right)) == (count, "x", right)


def test_other_goals_under_wc_are_plain_barriers() -> None:
    reader = read("let r x = wc (fun a -> x === a)")
    assert reader.wild_disequality(bodies(reader)[0]) is None


def test_nested_higher_order_relations_take_linear_work() -> None:
    def work(depth: int) -> int:
        calls = "(l{0} (fun a b -> r a b) x z) (l{0} (fun a b -> r b a) z y)"
        levels = [f"let l{it + 1} r x y = fresh (z) {calls.format(it)}\n" for it in range(depth)]
        return read("let l0 r x y = conde [ r x y; x === y ]\n" + "".join(levels)).evaluator.spent

    assert work(18) < 4 * work(9)


def test_a_large_constant_is_written_once() -> None:
    text = PRELUDE + "let r x y = let k = nat 300 in conde [ x === k; y === k; x =/= k ]"
    assert specialized(text, strategy="conspd")[0].count("nat 300") == 2


def test_names_of_ocaml_5() -> None:
    text = SAME + "let \\#one = !!1\nlet one = !!2\nlet début q = same q \\#one\n"
    text += "let \\#and q = same q one\nlet r e q = match e with Some effect -> q === effect"
    output, entries = specialized(text, strategy="conspd", only=["début", "\\#and"])
    assert entries["début"].strategy and "r" in entries
    assert output.count("let début q =") == output.count("let \\#and q =") == 2
    assert generated(text, "début") == "q === !!2"


@pytest.mark.parametrize(
    "items",
    [
        "[%%if a]\nlet tag = !!4\n[%%else]\nlet tag = !!5\n[%%endif]",
        "let tag = !!4\n[%%if a]\nlet tag = !!5\n[%%endif]",
        "let tag = !!5\nopen Elsewhere\nlet same a b = a === b",
        "let tag = !!5\ntype t = Tag [@@deriving variants]\nlet same a b = a === b",
    ],
)
def test_a_name_that_may_have_another_definition_is_opaque(items: str) -> None:
    assert generated(f"{SAME}{items}\nlet r q = same q tag\n", "r") == "q === tag"


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("#if A\nlet t = 1\n#else\nlet t = 2\n#endif\n", "#if is a directive of cppo", 3),
        ("\x1b[32mlet rec r a =\x1b[0m\n  conde [ a === a; fresh (h) (r h) ]\n", "colour", 3),
        ('# 40 "rel.ml"\nlet r a = conde [ a === ]\n', "syntax error", 40),
    ],
)
def test_an_error_names_its_cause_and_line(text: str, message: str, place: int) -> None:
    with pytest.raises(Error, match=message) as caught:
        specialized(SAME + text)
    assert caught.value.location.line == place


@pytest.mark.parametrize("level", [{"strategy": "conspd"}, {"keep_order": True}])
@pytest.mark.parametrize(
    "text",
    [
        "let r q = conde [ same q !!0; IFDEF A THEN q === !!1 ELSE q === !!2 END ]",
        ";; IFNDEF A THEN let same a b = a =/= b END let r q = same q !!1",
        ";; IFDEF (A OR B) THEN include struct let same a b = a =/= b end END",
        ";; DEFINE ONE = 1 let r q = same q !!ONE",
        ';; INCLUDE "other.ml" let r q = same q !!1',
        ";; LOGS (let same a b = a =/= b) let r q = same q !!1",
    ],
)
def test_a_file_with_camlp5s_macros_is_left(text: str, level: dict) -> None:
    result = specialize_bytes((SAME + text).encode(), Options(read=(), **level))
    assert result.output.decode() == SAME + text
    [(_, warning)] = result.report.warnings
    assert re.match("left as it is, because it has camlp5's (IFN?DEF|DEFINE|INCLUDE|LOGS)", warning)


def test_a_constructor_may_have_the_name_of_a_macro() -> None:
    text = "type t = IFDEF | DEFINE of t ilogic let r q = same q !!(DEFINE (!!IFDEF))"
    assert specialized(SAME + text, strategy="conspd")[1]["r"].strategy


def test_a_module_with_macros_is_not_read(tmp_path: Path) -> None:
    other = tmp_path / "other.ml"
    other.write_text(SAME + ";; IFDEF A THEN include struct let same a b = a =/= b end END")
    text = b"open OCanren let r q = Std.List.membero (Std.list inj [1; 2]) q &&& Other.same q !!1"
    output = specialize_bytes(text, Options(read=[other], strategy="conspd")).output
    assert output.count(b"Other.same") > 1


@pytest.mark.parametrize("level", [{"strategy": "conspd"}, {"keep_order": True}, {"native": True}])
@pytest.mark.parametrize(
    ("printed", "is_copied"),
    [
        ("REPR (fun q -> ocanren { q == [_] })", False),
        ("[%tester run (fun q -> ocanren { q == [_] })]", False),
        ("REPR (fun q -> ocanren { q == [] })", True),
    ],
)
def test_a_blank_is_not_copied_before_a_repr_that_prints_one(printed, is_copied, level) -> None:
    text = (
        "let r q = fresh (x) (same x q) (same q !!None) (Other.both (ocanren { x == Some _ }))\n"
        f"let b = {printed}"
    )
    output, _ = specialized(SAME + text, **level)
    assert (output.count("Some _") > 1) == is_copied


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (
            "let pick n q = match n with 0 [@if old] -> q === !!1 | _ -> q === !!2\n"
            "let r q = fresh (x) (x === q) (pick 0 x)",
            "pick 0",
        ),
        (
            "module M : sig [%%if old] val one : int [%%endif] end = struct let one = 1 end\n"
            "let one = 2 open M let r q = fresh (x) (x === q) (x === !!one)",
            "!!one",
        ),
    ],
    ids=["case", "signature"],
)
def test_what_ppx_optcomp_may_drop_is_not_evaluated(text: str, kept: str) -> None:
    assert kept in generated(SAME + text, "r")


def test_a_constructor_of_another_file_may_be_the_one_that_is_meant(tmp_path: Path) -> None:
    light = tmp_path / "light.ml"
    text = "open OCanren type t = Red let r q = Std.List.membero (Std.list Light.inj [Red]) q"
    for declared, is_inlined in ("Green | Red", False), ("Green", True):
        light.write_text(f"type t = {declared} let inj x = OCanren.inj x")
        output = specialize_bytes(text.encode(), Options(read=[light], strategy="conspd")).output
        assert (b"inj Red" in output) == is_inlined


def test_only_does_not_drop_a_goal() -> None:
    _, entries = specialized(SAME, strategy="conspd", only=["same"], goals=["g x = same x !!1"])
    assert entries["g"].strategy


def test_the_models_have_the_installed_names(toolchain: Toolchain) -> None:
    if not toolchain.real:
        pytest.skip("it needs real OCanren")
    subprocess.run([sys.executable, ROOT / "scripts" / "check_models.py"], check=True)
