"""Prolog is read as SWI-Prolog reads it, and what is not pure is refused at its place."""

import pytest

from ocanren_pd import Error
from ocanren_pd.backend.prolog.writer import Export, write_program
from ocanren_pd.core.goals import Fresh, free_variables, subgoals
from ocanren_pd.files.source import from_bytes, load
from ocanren_pd.frontend.prolog.builtins import RESERVED
from ocanren_pd.frontend.prolog.database import read
from ocanren_pd.frontend.prolog.lift import lift
from tests.support import swi

OPERATORS = """\
:- op(200, yf, ++), op(650, xfy, ~>), op(300, fx, ~>), op(200, yfx, <>), op(0, yfx, xor).
"""

TERMS = r"""
a - b - c * d ^ e ^ f
a - (b - c)
(a = b) = c
a-(b)
- 1 + -1 - -(1) - (-(-1)) + - - a
-(3) * 2
- (3, 4)
-1 ^ 2
a -1
- = a ; b = -
\+ a, \+ (b, c)
f(+, (:-), [-|-], mod, dynamic, ;, !, '|', ',', {}, '{}'(a, b))
(mod) mod (mod)
f(a :- b, (c, d), [e :- f|g])
(a | b ; c -> d)
[a, b|[c|T]] = T
'[|]'(a, [])
f(X, Y, X, _, _, _Z)
{a, b} = {(:-)}
X={X}
f(0'a, 0' , 0''', 0'\n, 0'\\, 0'%, 0xff, 0o17, 0b11, 36'zz, 1_000, 007, -0, -0'a)
f(1.0, 1.50, 1e3, 1.0e-7, 2.5E+20, -0.0, 0.1)
f('\a\b\f\v\e\s\0\', '\x41\\101\', '\u00e9\U0001F600', '\x2028\\x85\', "a""b", 'a''b', `a``b`)
f(a/* in */, /* and % */ b, /, '/*', =..)
a ~> ~> b ~> c
a ++ ++ + - b ++
- a <> b + c ^ d <> e
xor(a, b)
f(élan, Émile, Émile)
""".strip().splitlines()


def rewritten(text: str | bytes, *goals: str, as_dif: bool = False) -> str:
    database = read(from_bytes(text.encode() if isinstance(text, str) else text, "x.pl"))
    queries, program = lift(database, goals, as_dif)
    exports = [Export(it.predicate.name, it.call.args, it.call) for it in queries]
    return write_program(exports, program, database)


def refusal(text: str, *goals: str) -> str:
    with pytest.raises(Error) as caught:
        rewritten(text, *goals)
    return str(caught.value)


def test_terms_are_read_and_written_as_swi_reads_them() -> None:
    facts = "".join(f"t({index}, ({term})).\n" for index, term in enumerate(TERMS))
    header = f":- encoding(utf8).\n:- style_check(-singleton).\n{OPERATORS}"
    text = f"{header}{facts}t(-1, 'a\\\nb').% end"
    queries = [f"t({index}, T)" for index in range(-1, len(TERMS))]
    expected = swi.answers(text, queries)
    assert all(len(answers) == 1 for answers in expected)
    assert swi.answers(rewritten(text), queries) == expected


@pytest.mark.parametrize(
    ("flag", "written"),
    [("codes", "[104, 105]"), ("chars", "[h, i]"), ("atom", "hi"), ("string", '"hi"')],
)
def test_double_quotes_follow_the_flag(flag: str, written: str) -> None:
    assert f"p({written})." in rewritten(f':- set_prolog_flag(double_quotes, {flag}).\np("hi").')


@pytest.mark.parametrize(
    ("goal", "culprit", "message"),
    [
        ("q(X), !", "!", "the cut is not pure"),
        (r"\+ q(X)", r"\+ q(X)", "negation is not pure"),
        ("not(q(X))", "not(q(X))", "negation is not pure"),
        ("(q(X) -> true ; fail)", "q(X) -> true", "if-then-else is not pure"),
        ("(q(X) *-> true)", "q(X) *-> true", "if-then-else is not pure"),
        ("X is 1 + 2", "X is 1 + 2", "arithmetic is not pure"),
        ("X =< 2", "X =< 2", "arithmetic is not pure"),
        ("true, X", "X", "a variable as a goal"),
        ("call(X)", "call(X)", "the built-in call/1 is not pure"),
        ("X == a", "X == a", "the built-in ==/2 is not pure"),
        ("write(X)", "write(X)", "the built-in write/1 is not pure"),
        ("lists:append(X)", "lists:append(X)", "a call into a module"),
        (r"X \== a", r"X \== a", "--as-dif"),
        (r"X \= a", r"X \= a", "--as-dif"),
        ("member(X, [a])", "member(X, [a])", "member/2 is not defined in x.pl. Libraries are not"),
        ("q(X, X)", "q(X, X)", "Did you mean q/1?"),
        ("true, 1", "1", "1 is not a goal"),
        ("X = '.'(a, b)", "'.'(a, b)", "a list in some Prologs"),
        ("X = _{a: 1}", "_", "a dict"),
        ("q(X) q(Y)", "q", "expected an operator"),
        ("X = a = b", "=", "priorities clash"),
        ("q(X,)", "(X,)", "expected a term"),
        ("X = [a|b, c]", "[a|b, c]", "one term after its |"),
        ("q([X)", ")", "expected ]"),
        ("q(X))", ")", "unexpected )"),
        ("X = 'a", "'", "quote is not closed"),
        ("X = a /* b", "/", "comment is not closed"),
        (r"X = '\z'", r"'\z'", r"\z is not an escape"),
        (r"X = '\xd800\'", r"'\xd800\'", "not a Unicode character"),
        ("X = 2'12", "2'12", "outside its base"),
        ("X = 1e999", "1e999", "too large"),
        ("X = a → b", "→", "unexpected character"),
    ],
)
def test_an_error_names_its_place(goal: str, culprit: str, message: str) -> None:
    line = f"p(X, 'é') :- {goal}".encode()  # characters are counted in bytes
    start = line.rindex(culprit.encode())
    place = f'File "x.pl", line 2, characters {start}-{start + len(culprit.encode())}:\n'
    error = refusal(f"q(a).\n{line.decode()} .\n")
    assert error.startswith(place) and message in error, error


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("p.\nq", 2, "expected a full stop"),
        ("p.\nq(a.", 2, "expected )"),
        ("p.\nX :- p.", 2, "the head of a clause"),
        ("p.\ndif(a, b).", 2, "dif/2 is built in"),
        ("p --> [a].", 1, "grammar rules"),
        ("p(a).\np(b), true => true.", 2, "commits"),
        ("p(a).\n:- table p/1.", 2, "tabled"),
        ("p(a, 1).\n:- table p(_, max).", 2, "tabled"),
        ("p(a).\n:- multifile p/1.", 2, "multifile"),
        ("p(a).\nuser:p(b).", 2, "a module in its head"),
        ("p.\n:- if(true).", 2, "the directive if"),
        (":- include(other).", 1, "the directive include"),
        ("term_expansion(a, b).", 1, "rewrites the program"),
        (":- op(1300, xfx, a).", 1, "a priority up to 1200"),
        (":- op(200, xfy, =).", 1, "cannot be changed"),
        (":- dynamic p.", 1, "name/arity"),
        (":- encoding(iso_latin_1).\np('é').", 1, "Save it as UTF-8"),
    ],
)
def test_what_changes_the_program_is_refused(text: str, line: int, message: str) -> None:
    error = refusal(text)
    assert error.startswith(f'File "x.pl", line {line},') and message in error, error


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("", "expected a goal"),
        ("p(X", "expected )"),
        ("p(X). p(Y)", "unexpected p"),
        ("p(X), p(Y)", "Give anything else a name"),
        ("X", "a goal is one call"),
        ("p(X, Y)", "Did you mean p/1?"),
        ("p(X) :- true", "p/1 is defined already"),
    ],
)
def test_a_bad_goal_is_blamed(goal: str, message: str) -> None:
    error = refusal("p(a).", goal)
    assert error.startswith('File "--goal", line 1,') and message in error, error


def test_only_what_the_goal_reaches_has_to_be_pure() -> None:
    text = "p(a).\nmain :- p(X), !, write(X).\nnoun --> [cat].\n:- initialization(main).\n"
    assert rewritten(text, "p/1").splitlines()[1:] == ["", "p(a)."]
    [(place, _)] = read(from_bytes(text.encode(), "x.pl")).warnings
    assert place.line == 4


def test_the_flag_reads_both_inequalities_as_dif() -> None:
    text = rewritten(r"p(X, Y) :- X \== a, Y \= b.", as_dif=True)
    assert "p(X, Y) :-\n    dif(X, a),\n    dif(Y, b).\n" in text


def test_a_module_keeps_its_exports_and_hides_the_rest() -> None:
    text = ":- module(m, [(~>)/2, op(700, xfx, ~>)]).\nX ~> Y :- q(X), q(Y).\nq(a).\nr :- !.\n"
    queries = ["X ~> Y", "current_predicate(q/1)"]
    assert swi.answers(rewritten(text), queries) == [["[a,a]"], []]


def test_helpers_take_no_name_of_a_built_in() -> None:
    text = rewritten("p(X) :- length(X, a), is_list(X).\nlength(a, a).\nis_list(a).", "p(X)")
    assert swi.answers(text, ["p(X)", "length([a], N)", "is_list([])"]) == [
        ["[a]"],
        ["[1]"],
        ["[]"],
    ]


def test_every_iso_built_in_is_reserved() -> None:
    goal = (
        "forall(predicate_property(system:H, iso), (functor(H, N, A), format('~q/~w~n', [N, A])))"
    )
    built_in = set(swi.run("-g", goal).split())
    assert "length/2" in built_in and built_in <= set(map(str, RESERVED))


@pytest.mark.parametrize(
    "data",
    [
        "\ufeffp('é').\r\n".encode(),
        "p('é').".encode("latin-1"),
        "#!/usr/bin/env swipl\np('é').\nend_of_file.\nq.".encode(),
    ],
)
def test_files_as_people_save_them(data: bytes) -> None:
    assert rewritten(data) == rewritten("p('é').\n")


def test_terms_that_share_are_not_written_out() -> None:
    steps = ", ".join(f"X{index + 1} = f(X{index}, X{index})" for index in range(18))
    text = rewritten(f"p(X0, X18) :- {steps}.")
    assert len(text) < 1000
    assert swi.answers(text, ["p(a, b)", r"\+ \+ p(a, f(_, _))"]) == [[], ["[_,_]"]]


def test_each_variable_is_bound_once() -> None:
    for path in swi.PROGRAMS:
        _, program = lift(read(load(path)), [], as_dif=False)
        for definition in program.values():
            binders = [it for it in subgoals(definition.body) if isinstance(it, Fresh)]
            bound = [*definition.params, *[var for it in binders for var in it.variables]]
            assert len(set(bound)) == len(bound)
            assert set(free_variables(definition.body)) <= set(definition.params)
