"""Files that `--keep-order` and `--native` rewrite in place: again, back, and under `verify`."""

import re

import pytest

from ocanren_pd.files import markers
from tests.support.command import PROGRAM, ocanren_pd, write
from tests.support.runtime import FLAGS
from tests.support.toolchain import FIXTURES

STORED = FIXTURES / "stored"
MIXED = (
    PROGRAM
    + b"""\
let either = List.fold_left ( ||| ) failure
let rec down k n = if k = 0 then eveno n else fresh m (n === Std.Nat.s m) (down (k - 1) m)
let odds = run q (fun n -> n =/= Std.Nat.one &&& parityo n !!false) ignore
let goals = [ fresh n (eveno n) (n =/= Std.Nat.o) ]
let line = __LINE__
"""
)
STALE = "not checked: it is native code, and not what we would write today"


def verdicts(path, *flags):
    lines = ocanren_pd("verify", path, *flags).unwrap().decode().splitlines()
    return dict(it.split(": ", 2)[1:] for it in lines if it.startswith((str(path), "--goal")))


def stale(path, *flags):
    return {name for name, it in verdicts(path, *flags).items() if it.startswith(STALE)}


@pytest.fixture(scope="module", params=FLAGS)
def rewritten(request, tmp_path_factory):
    path = write(tmp_path_factory.mktemp("in_place") / "a.ml", MIXED)
    ocanren_pd("specialize", "-i", request.param, path).unwrap()
    return request.param, path.read_bytes()


def test_a_second_run_changes_nothing_and_restore_undoes_both(rewritten, tmp_path):
    flag, text = rewritten
    path = write(tmp_path / "a.ml", text)
    ocanren_pd("specialize", "-i", flag, path).unwrap()
    assert path.read_bytes() == text
    ocanren_pd("restore", path).unwrap()
    assert path.read_bytes() == MIXED


def test_verify_says_that_it_does_not_run_native_code(rewritten, tmp_path):
    flag, text = rewritten
    path = write(tmp_path / "a.ml", text)
    found = verdicts(path, flag)
    assert {"parityo", "eveno", "down", "goals outside the entries"} < found.keys()
    assert [it for it in found.values() if "not run" not in it] == []
    assert any("core version" in it for it in found.values()) == (flag == "--native")
    assert ocanren_pd("verify", "--strict", flag, path).status == 3
    assert stale(path) == found.keys()


def test_verify_sees_that_the_users_goal_has_changed(rewritten, tmp_path):
    flag, text = rewritten
    path = write(tmp_path / "a.ml", text.replace(b"(even === !!true)", b"(even =/= !!true)"))
    assert "parityo" in stale(path, flag)


def test_verify_sees_that_plain_ocaml_has_changed_beside_its_copy(rewritten, tmp_path):
    flag, text = rewritten
    assert text.count(b"(k - 1)") > 1
    found = stale(write(tmp_path / "a.ml", text.replace(b"(k - 1)", b"(k - 2)", 1)), flag)
    assert any("down" in it for it in found) and "parityo" not in found


def test_verify_sees_that_a_goal_has_lost_its_native_code(rewritten, tmp_path):
    flag, text = rewritten
    text = text.decode()
    start = text.index("let eveno")
    before, after = [it for it in markers.find(text) if it.start > start][:2]
    text = text[: before.start] + text[before.end : after.start] + text[after.end :]
    found = verdicts(write(tmp_path / "a.ml", text.encode()), flag)
    assert re.match("not rewritten|not checked", found["eveno"])


def test_verify_sees_native_code_in_a_file_with_no_entry(tmp_path):
    path = write(tmp_path / "a.ml", b"open OCanren\nlet goals x = [ x === !!1 ]\n")
    ocanren_pd("specialize", "-i", "--keep-order", path).unwrap()
    assert verdicts(path, "--keep-order")["goals outside the entries"].startswith("not run")
    write(path, path.read_bytes().replace(b"!!1", b"!!2"))
    assert stale(path, "--keep-order") == {"goals outside the entries"}


@pytest.mark.parametrize("flag", FLAGS)
def test_native_code_of_an_earlier_version_is_stale_and_is_replaced(flag, tmp_path):
    old, original = STORED / f"shadowing.{flag[2:]}", STORED / "shadowing.original"
    path = write(tmp_path / "a.ml", old.read_bytes())
    assert stale(path, flag) == {"parityo", "query of parityo", "eveno"}
    ocanren_pd("restore", path).unwrap()
    assert path.read_bytes() == original.read_bytes()
    ocanren_pd("specialize", "-i", flag, path, "--goal", "eveno n = parityo n !!true").unwrap()
    anew = path.read_bytes()
    ocanren_pd("specialize", "-i", flag, write(path, old.read_bytes())).unwrap()
    assert path.read_bytes() == anew
    assert stale(path, flag) == set()
