"""Inserting generated code and taking it out again, without the optimizer."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocanren_pd import Error, Location, restore_bytes
from ocanren_pd.files.lexer import comments, tokens
from ocanren_pd.files.markers import Insertion, insert
from ocanren_pd.files.preprocessed import on_same_lines, with_directives
from ocanren_pd.files.source import MAX_TEXT, from_bytes, from_text, load
from tests.support.command import ocanren_pd, write
from tests.support.toolchain import FIXTURES

TEXT = "let a = f (x) y\nlet b = 2\n"
INSERTIONS = [
    Insertion(11, "(g (", "inline"),
    Insertion(12, "))", "inline"),
    Insertion(15, "let a =\n  fast", "block"),
    Insertion(25, "let c = b", "goal"),
]
MARKED = insert(TEXT, INSERTIONS).encode()
BLOCK_BEGIN, BLOCK_END = (MARKED.splitlines()[index] for index in (1, 4))

fragments = st.sampled_from(
    ["let x", " ", "\t", "\n", "\r\n", "\r", '"\xe9(*"', "(* \x85 *)", "(y)"]
)
insertion_parts = st.tuples(
    st.integers(0, 12),
    st.lists(fragments, max_size=4).map("".join),
    st.sampled_from(["block", "inline", "goal"]),
    st.sampled_from(["", "  ", "\t"]),
)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(fragments, max_size=12), st.lists(insertion_parts, max_size=5))
def test_any_insertions_can_be_taken_out(pieces, parts):
    text = "".join(pieces)
    insertions = [Insertion(len("".join(pieces[:at])), *rest) for at, *rest in parts]
    assert from_bytes(insert(text, insertions).encode("latin-1"), "x.ml").text == text


def test_format_1_restores_for_ever(tmp_path):
    stored = FIXTURES / "stored"
    file = write(tmp_path / "old.ml", (stored / "format1.rewritten").read_bytes())
    assert load(file).stored_goals == ("falseo y = Bits.noto !!true y",)
    ocanren_pd("restore", file).unwrap()
    assert file.read_bytes() == (stored / "format1.original").read_bytes()


def test_insertions_at_one_offset_keep_their_order():
    marked = insert("", [Insertion(0, name, "inline") for name in ("Z", "A", "M")])
    assert [letter for letter in marked if letter.isupper()] == ["Z", "A", "M"]


def test_a_goal_comes_back_as_it_was_typed():
    goal = 'g x =\n  r x !!"\u00e9\u03bb"'
    marked = insert("\r\n", [Insertion(0, "let " + from_text(goal, "--goal").text, "goal")])
    assert from_bytes(marked.encode("latin-1"), "x.ml").stored_goals == (goal,)


def test_locations_are_those_on_disk():
    source = from_bytes(b"\xef\xbb\xbf" + MARKED, "x.ml")
    lines = MARKED.decode().splitlines()
    for word in ("let", "x", "y", "b = 2"):
        start = TEXT.index(word)
        place = source.locate(start, start + len(word))
        assert lines[place.line - 1][place.start : place.end] == word


def test_reformatting_is_not_an_edit():
    respaced = MARKED.replace(b"=\n  fast", b"=   fast").replace(b"1 block ", b"1\n   block ")
    assert restore_bytes(respaced.replace(b"\n", b"\r\n")) == TEXT.replace("\n", "\r\n").encode()


@pytest.mark.parametrize("around", ['let s = "%s"', "let s = {|%s|}", "(* off: %s *)"])
def test_a_marker_in_a_string_or_comment_is_the_users_text(around):
    for inner in (MARKED, BLOCK_BEGIN):
        assert restore_bytes(around.encode() % inner) == around.encode() % inner


def test_a_comment_about_the_tool_is_not_a_marker():
    text = b"(* ocanren-pd speeds this up *) (* ocanren-pd/0.1.0 did not *)"
    assert restore_bytes(text) == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"fast", b"faster", "was edited"),
        (BLOCK_BEGIN, BLOCK_BEGIN[:-11] + b"00000000 *)", "checksums"),
        (b"1 block", b"1 blk", "is damaged"),
        (b"1 block", b"2 block", "format 2"),
    ],
)
def test_damage_is_refused_and_force_drops_it(old, new, message):
    damaged = MARKED.replace(old, new)
    with pytest.raises(Error, match=message) as raised:
        restore_bytes(damaged, path="x.ml")
    assert (raised.value.location.path, raised.value.location.line) == ("x.ml", 2)
    assert restore_bytes(damaged, force=True) == TEXT.encode()


@pytest.mark.parametrize("lost", [BLOCK_BEGIN, BLOCK_END])
def test_force_drops_a_lone_marker_and_keeps_the_code(lost):
    damaged = MARKED.replace(lost, b"")
    with pytest.raises(Error, match="has lost"):
        restore_bytes(damaged)
    assert restore_bytes(damaged, force=True).split() == (
        b"let a = f (x) y let a = fast let b = 2".split()
    )


def test_force_never_drops_the_users_text_between_two_halves():
    goal_begin = MARKED.splitlines()[6]
    damaged = MARKED.replace(BLOCK_END, b"").replace(goal_begin, b"")
    assert b"let b = 2" in restore_bytes(damaged, force=True)


def test_force_refuses_a_marker_that_has_swallowed_the_file():
    with pytest.raises(Error, match="beyond --force"):
        restore_bytes(MARKED.replace(BLOCK_END, BLOCK_END[:-2]), force=True)


def test_the_size_limit_counts_the_users_text_only():
    text = " " * MAX_TEXT
    marked = insert(text, [Insertion(0, "let a = 1", "block")]).encode()
    assert restore_bytes(marked) == text.encode()
    with pytest.raises(Error, match="4 MiB") as raised:
        restore_bytes(marked + b" ", path="x.ml")
    assert raised.value.location == Location("x.ml")


def test_directives_put_each_piece_back():
    assert with_directives(from_text(TEXT, "x.ml"), INSERTIONS[:3]).decode().splitlines() == [
        '# 1 "x.ml"',
        "let a = f ( (g (",
        '# 1 "x.ml"',
        "           x ))",
        '# 1 "x.ml"',
        "            ) y",
        '# 1 "x.ml (generated by ocanren-pd)"',
        "let a =",
        "  fast",
        '# 1 "x.ml"',
        "               ",
        "let b = 2",
    ]


def test_directives_continue_those_of_an_earlier_preprocessor():
    text = '# 40 "first.ml"\nlet a = 1\nlet b = 2\n'
    output = with_directives(from_text(text, "-"), [Insertion(len(text) - 1, "let c = 3", "block")])
    assert output.startswith(text.encode())
    assert b'let c = 3\n# 41 "first.ml"\n' in output


def test_lines_are_kept_without_directives_even_past_old_blocks():
    output = on_same_lines(from_bytes(MARKED, "x.ml"), INSERTIONS).decode().splitlines()
    assert " ".join(output[0].split()) == "let a = f ( (g ( x )) ) y let a = fast"
    assert output[MARKED.splitlines().index(b"let b = 2")].startswith("let b = 2")


@settings(max_examples=500, derandomize=True, database=None, deadline=None)
@given(st.lists(st.sampled_from(["(*", "*)", "{|", "|}", "{x|", "|x}", *"\"'a1 \\(*\n\x85"])))
def test_the_quick_search_for_comments_finds_what_the_lexer_does(parts):
    text = "".join(parts)
    assert list(comments(text)) == [it for it in tokens(text) if it.kind == "comment"]
