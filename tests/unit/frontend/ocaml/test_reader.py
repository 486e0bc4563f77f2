"""What is read, what is left and why, and the errors. Text in, report and text out."""

import pytest

from ocanren_pd import Error, Options, specialize_bytes
from tests.support.snippets import undelayed

PRELUDE = """\
open OCanren
open OCanren.Std
let bit x = conde [ x === !!0; x === !!1 ]
"""  # the text of a test starts at line 4
ZERO = "let zero x = bit x &&& (x =/= !!1)\n"
GREEDY = "let r q = q =/= !!3 &&& fresh (x) (x === !!2) (q === x) ||| (q === !!3)\n"


class Run:
    def __init__(self, text: str, **flags: object) -> None:
        options = Options(**{"strategy": "conspd", "read": (), **flags})
        result = specialize_bytes((PRELUDE + text).encode(), options, path="x.ml")
        self.output, self.report = result.output.decode(), result.report
        self.entries = [entry.name for entry in self.report.entries][1:]
        self.left = {it.name: it.reason for it in self.report.entries if not it.strategy}

    def code(self, name: str) -> str:
        """What was generated for a relation, on one line."""
        block = self.output.split(f"if false then {name} ")[1].split("[@@ocaml")[0]
        return undelayed(block.split("else", 1)[1])


def refusal(text: str, **flags: object) -> Error:
    with pytest.raises(Error) as caught:
        Run(text, **flags)
    return caught.value


@pytest.mark.parametrize(
    "goal",
    [
        "bit x &&& (x =/= !!1)",
        "conj (bit x) (diseq x (inj 1))",
        "?& [ bit x; x =/= (inj @@ 1) ]",
        "?| [ failure; unify x !!0 &&& success ]",
        "fresh y (bit y) (y =/= !!1) (x === y)",
        "fresh () (defer (x === !!0))",
        "Fresh.(succ one) (fun a b -> a === b &&& (b === x) &&& (a === !!0))",
        "call_fresh @@ fun y -> pair y y === pair x !!0",
        "let ( ! ) = inj in x === !0",
        "let module S = OCanren.Std in S.some x === S.Option.some !!0",
        "Std.(x %< x === list inj [ 0; 0 ])",
        "(x : int ilogic) |> ( === ) !!0",
        "Stdlib.List.(fold_left ( &&& ) (bit x) (map (fun n -> x =/= !!n) (init 3 Stdlib.succ)))",
        "x === !!(Stdlib.List.assoc 'b' [ 'a', 1; 'b', 0 ])",
        "List.membero !<(!!0) x",
        "if 4 mod 2 == 0 && 1 != 2 then x === !!0 else failure",
        "ocanren { [x; x] } === ocanren { [!(!!0); x] }",
        "ocanren { bit x & x =/= !(!!1) }",
        "match Some 0 with Some n when n < 1 -> x === !!n | _ -> failure",
    ],
)
def test_every_spelling_of_a_goal_is_read(goal: str) -> None:
    assert Run(f"let r x = {goal}\n").code("r") == "x === !!0"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "let r n x =\n let m = n + 1 in\n if m = 0 then bit x else failure",
            "line 6: a branch on a plain",
        ),
        ("let r x =\n let t = Random.int 2 in\n x === !!t", "line 5: Random.int is opaque"),
        ("let r x =\n\n only_head (x === x)", "line 6: OCanren.only_head is opaque"),
        ("let r x = Lib.by_name (( === ) !!1) x", "line 4: Lib.by_name is opaque"),
        ("let r b x = if b then Nat.addo x x x else Lib.other", "line 4: a branch on a plain"),
        ("let r ?(k = 0) x = x === !!k", "it has an optional parameter"),
        ("let r x =\n conde []", "line 5: an empty list of goals"),
        (GREEDY, "line 4: ppx and camlp5 read this `fresh` differently; say which applies"),
    ],
)
def test_an_unread_relation_says_where_and_why(text: str, reason: str) -> None:
    run = Run(f"{text}\n{ZERO}")
    assert run.left["r"].startswith(reason)
    assert run.code("zero") == "x === !!0"


def test_the_syntax_decides_an_ambiguous_fresh() -> None:
    assert "!!3" in Run(GREEDY, syntax="ppx").code("r")
    assert Run(GREEDY, syntax="camlp5").code("r") == "q === !!2"
    assert Run(GREEDY + "let s x = ocanren { bit x }").code("r") == "q === !!2"
    assert "!!3" in Run(GREEDY + "let s x = fresh y (x === y)").code("r")


def test_a_function_of_an_unreadable_module_is_no_constructor() -> None:
    run = Run("open Elsewhere\nlet r x y = f x === f y &&& (f x =/= g x) &&& (x === !!1)\n")
    assert "f x" in run.code("r") and "g x" in run.code("r")
    assert run.report.unread_modules == ("Elsewhere",)


def test_a_shadowed_combinator_is_qualified() -> None:
    run = Run("let conde = 0 and ( === ) = 1\nlet r x y = bit x &&& bit y\n")
    assert "OCanren.conde" in run.code("r")
    assert "x ===" not in run.code("r")


def test_code_is_not_moved_past_a_shadowing_of_what_it_needs() -> None:
    run = Run("let c = Lib.c\nlet first x = x === c\nlet c = Lib.d\nlet r x = first x &&& bit x\n")
    assert "first" in run.code("r") and " c" not in run.code("r").replace(" conde", "")


def test_code_that_names_its_own_line_is_not_copied() -> None:
    assert "__LINE__" in Run("let r x = bit x &&& Lib.trace __LINE__\n").left["r"]


@pytest.mark.parametrize("name", ["'a", "a"])
def test_code_that_names_a_local_type_is_not_copied(name: str) -> None:
    run = Run(f"let r (type a) x = bit x &&& Lib.check (x : {name} ilogic)\n")
    assert "a type that is local" in run.left["r"]


def test_only_recursion_makes_a_polymorphic_annotation_an_obstacle() -> None:
    text = "r : 'a. 'a ilogic -> goal = fun x -> fresh y (x === y)\n"
    assert Run(f"let {text}").code("r") == "success"
    assert "other types" in Run(f"let rec {text}").left["r"]


def test_a_quoted_term_is_no_relation() -> None:
    run = Run("let two = ocanren { [1; 2] }\nlet r x = List.lengtho two x\n")
    assert run.entries == ["r"]
    assert run.code("r") == "x === nat 2"


def test_a_constructor_that_only_its_type_brings_into_scope_is_not_written() -> None:
    run = Run("module M = struct type t = A end\nlet r x = x === !!(A : M.t) &&& success\n")
    assert "A is hidden" in run.left["r"]


def test_a_module_that_a_pattern_unpacks_is_not_taken_for_its_namesake() -> None:
    text = "module M = struct let p = bit end\nlet r (module M : S) x = M.p x &&& (x =/= !!1)\n"
    assert Run(text).entries == ["M.p", "r"]


OLD_API = """\
@type 'a t = Z | Next of 'a with gmap
module F = Fmap (struct type nonrec 'a t = 'a t let fmap f = GT.gmap t f end)
let z () = inj @@ F.distrib Z
let next n = inj (F.distrib (Next n))
let text s = inj @@ lift s
"""


@pytest.mark.parametrize(
    "goal",
    [
        'next x === next (next (z ())) &&& (text "a" === !!"a")',
        "ocanren (Next x, [1]) === ocanren (Next (Next Z), [1])",
        "ocanren { Next x == Next (Next Z) & Some x =/= None }",
    ],
)
def test_the_old_api_is_written_with_the_files_own_functions(goal: str) -> None:
    assert Run(f"{OLD_API}let r x = {goal}\n").code("r") == "x === next (z ())"


def test_derived_functions_are_not_assumed_to_hide_others() -> None:
    text = "let a () = !!0\n[%%ocanren_inject type t = A | B]\nlet r () = a () === b () &&& success"
    assert "a ()" in Run(text).code("r")
    assert Run(text.replace("ocanren_inject", "distrib")).code("r") == "failure"


def test_a_types_own_list_constructors_are_opaque() -> None:
    declared = "[%%distrib type ('a, 'b) t = [] [@name \"nil\"] | (::) of 'a * 'b [@name \"cons\"]]"
    assert "cons x x" in Run(f"{declared}\nlet r x = cons x x === nil () &&& bit x").code("r")


def test_by_name_code_with_an_accumulator_comes_out_first_order() -> None:
    run = Run("""
        let rec count xs acc r = fresh v (xs v) (conde
          [ v === nil () &&& acc r
          ; fresh (h t) (v === h % t)
              (count (fun q -> t === q) (fun q -> fresh n (q === Nat.s n) (acc n)) r) ])
        let length xs n = count (( === ) xs) (fun q -> q === Nat.o) n
    """)
    assert "let rec" in run.code("length")
    assert "fun q" not in run.code("length") and "( === )" not in run.code("length")


def test_a_branch_keeps_the_delay_before_its_own_recursion() -> None:
    text = """
        let rec a n x = if n = 0 then defer (b x x) else failure
        and b x y = conde [ x === y; a 0 x ] [@@ocanren_pd.skip]
    """
    assert "recursive definition" in Run(text).left["branch of a"]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("run q (fun q -> zero q) ignore", False),
        ("run q zero ignore", False),
        ("run q (fun q -> fresh x (x === q) (zero x)) ignore", True),
        ("run q (List.appendo (nil ()) (nil ())) ignore", True),
        ('test ("label", fun q -> zero q &&& bit q)', True),
        ("let n = read_int () in run q (fun q -> zero !!n &&& bit q) ignore", True),
        ("run q (fun q -> q === !!1) ignore", False),
    ],
)
def test_a_query_is_an_entry_if_it_knows_something(query: str, found: bool) -> None:
    assert len(Run(f"{ZERO}let _ = {query}\n").entries) == 1 + found


CONTROLLED = f"module M = struct {ZERO} end\nlet r x = M.zero x &&& bit x\n"


@pytest.mark.parametrize("name", ["zero", "M.zero"])
def test_only_and_skip(name: str) -> None:
    assert Run(CONTROLLED, only=[name]).left.keys() == {"bit", "r"}
    skipping = Run(CONTROLLED, skip=[name])
    assert skipping.left.keys() == {"M.zero"}
    assert "M.zero" in skipping.code("r")


@pytest.mark.parametrize(
    "text",
    [
        "let r x = bit x [@@ocanren_pd.skip]",
        "let[@ocanren_pd.skip] r x = bit x",
        "let r n x = if n then bit x &&& bit x else failure [@@ocanren_pd.skip]",
        "let _ = run q (fun q -> bit q &&& bit q) ignore [@@ocanren_pd.skip]",
    ],
)
def test_an_attribute_skips_a_definition(text: str) -> None:
    run = Run(text)
    assert run.left == dict.fromkeys(run.entries, "it is to be skipped") != {}


def test_a_goal_adds_a_relation() -> None:
    run = Run("", goals=["one x = bit x &&& (x =/= !!0)", "two x y = one x &&& one y"])
    assert run.entries == ["one", "two"]
    assert run.code("one") == "x === !!1"


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("g x = nothing x", "unknown name nothing"),
        ("g x = Nowhere.bit x", "unknown name Nowhere.bit"),
        ("g x = bit y", "unknown name y"),
        ("g x = bit x x", "too many arguments"),
        ("g x = bit x &&& bit x x", "too many arguments"),
        ("g x = fresh y (bit x y)", "too many arguments"),
        ("g x = List.appendo x x", "too few arguments: it takes 1 more"),
        ("g x = bit x &&& List.appendo x", "too few arguments: it takes 2 more"),
        ("g x = pair x x", "is not a goal"),
        ("g x = (bit x", "syntax error"),
        ("g x = bit x let h = 1", "syntax error"),
        ("bit !!0", "takes a definition"),
        ("", "takes a definition"),
    ],
)
def test_a_wrong_goal_is_refused(goal: str, message: str) -> None:
    assert message in refusal("", goals=[goal]).message


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("let r x =\n  conde [ x === ; bit x ]\n", 5),
        ("let r x =\n  fresh (y) (bit y\n", 5),
        ("module M = struct\n  let r x = bit x &&& bit x\nlet s = 1\n", 4),
        ("let r x =\n  bit x &&&\n", 5),
        ("let r x =\n  bit x )\n", 5),
        ("module M = struct\n  let r x =\n    conde [ bit x; ; x === x ]\nend\n", 6),
        ("let r x =\n  ocanren { bit x \n", 5),
    ],
)
def test_a_syntax_error_in_a_relation_is_placed(text: str, line: int) -> None:
    error = refusal(text)
    assert error.message == "syntax error in a relation"
    assert error.location and error.location.line == line


def test_an_unknown_extension_elsewhere_is_a_warning() -> None:
    run = Run(f"let parse = parser [< 'x >] -> x\n{ZERO}")
    assert [place.line for place, _ in run.report.warnings] == [4]
    assert run.code("zero") == "x === !!0"
