"""ppx_expect reads and corrects the user's file at the byte offsets that the parser gave."""

import os
import re
import subprocess

import pytest

from ocanren_pd.backend import templates
from tests.support.command import ocanren_pd, on_path, write

RELATIONS = b"""\
open OCanren
let small x = Std.List.membero (Std.list inj [ 1; 2 ]) x
let other x = conde [ small x; small x ] &&& (x =/= !!1)
"""
TESTS = b"""\
let%expect_test "first" = print_string "\xc3\xa9"; [%expect {| one |}]\r
let between x = conde [ x === !!1; x === !!2 ] let%expect_test _ =
  [%expect
    {| two |}]
"""


def offsets(toolchain, folder, *flags):
    """Of all that the parser makes of the tests' own lines, with the size of the whole tree."""
    command = ["ocamlc", "-dparsetree", "-stop-after", "parsing", *flags, "rel.ml"]
    env = on_path(toolchain.env)
    tree = subprocess.run(command, cwd=folder, env=env, capture_output=True, check=True).stderr
    tests = re.findall(rb'extension "expect_test".*?(?=^  structure_item|\Z)', tree, re.S | re.M)
    assert len(tests) == 2
    return [re.findall(rb"rel\.ml\[[^]]*\]", it) for it in tests], len(tree)


@pytest.mark.parametrize("flag", ["--strategy=conspd", "--keep-order"])
@pytest.mark.parametrize("text", [RELATIONS + TESTS, TESTS], ids=["relations", "none"])
def test_pp_keeps_the_offsets_of_expect_tests(toolchain, tmp_path, text, flag):
    write(tmp_path / "rel.ml", text)
    expected, size = offsets(toolchain, tmp_path)
    found, new_size = offsets(toolchain, tmp_path, "-pp", f"ocanren-pd pp --read-nothing {flag}")
    assert found == expected and all(expected)
    assert (new_size > size) == (text != TESTS)


@pytest.mark.parametrize(
    ("flags", "path", "says"),
    [
        (["--syntax", "ppx", "--then", "cat"], os.environ["PATH"], "before another preprocessor"),
        ([], "", "ocaml cannot be run"),
    ],
    ids=["chained", "no ocaml"],
)
def test_a_module_stays_as_it_is_if_they_cannot_be_kept(tmp_path, flags, path, says):
    write(tmp_path / "rel.ml", RELATIONS + TESTS)
    env = {**os.environ, "PATH": path or str(tmp_path)}
    done = ocanren_pd("pp", "--keep-order", *flags, "rel.ml", cwd=tmp_path, env=env)
    assert done.unwrap() == RELATIONS + TESTS and says in done.err


def test_any_other_module_goes_on_as_text(tmp_path):
    text = b'let r x expected = x === Std.(x % expected) (* [%expect] *) let s = "let%expect"\n'
    write(tmp_path / "rel.ml", RELATIONS + text)
    assert ocanren_pd("pp", "rel.ml", cwd=tmp_path).unwrap().startswith(b'# 1 "rel.ml"')


def test_the_script_has_no_warnings(toolchain):
    script = templates.folder() / "offsets.ml"
    command = ["ocamlc", "-i", "-w", "@a-4-40-42-70", "-I", "+compiler-libs", script]
    done = subprocess.run(command, env=toolchain.env, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
