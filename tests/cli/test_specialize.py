"""`specialize` on one file: its output, its report and its errors. The API does the same."""

import json
import os
import subprocess
import sys

import pytest

import ocanren_pd as api
from tests.support.command import PROGRAM, at_startup, ocanren_pd, write


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    write(tmp_path / "work" / "rel.ml")
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


def test_the_module_and_the_command_give_the_version():
    as_module = subprocess.check_output([sys.executable, "-m", "ocanren_pd", "--version"])
    assert as_module == ocanren_pd("--version").unwrap()
    assert as_module.decode() == f"ocanren-pd {api.__version__}\n"


def test_every_way_in_and_out_gives_the_same_bytes(project):
    printed = ocanren_pd("specialize", "rel.ml", "-v")
    assert printed.unwrap() != PROGRAM and "rel.ml:10: eveno: specialized by" in printed.err
    assert ocanren_pd("specialize", "rel.ml", "-o", "out.ml", "-q") == (0, b"", "")
    assert (project / "out.ml").read_bytes() == printed.out
    assert ocanren_pd("specialize", "-", input=PROGRAM).unwrap() == printed.out
    assert ocanren_pd("specialize", "rel.ml", "-o", "/dev/stdout").unwrap() == printed.out
    assert api.specialize_file(project / "rel.ml").output == printed.out
    assert api.specialize_bytes(PROGRAM).output == printed.out
    assert api.restore_file("out.ml") == (project / "rel.ml").read_bytes() == PROGRAM


def test_the_api_is_what_was_published():
    api.specialize_file("rel.ml")  # loading a subpackage must not replace a public name
    public = {name: getattr(api, name) for name in api.__all__ if name != "__version__"}
    assert all(map(callable, public.values()))
    assert set(public) == {
        *("specialize_file", "specialize_bytes", "restore_file", "restore_bytes"),
        *("Options", "Result", "Report", "EntryReport", "Error", "Location"),
    }


def test_the_json_report():
    flags = ["--report", "json", "--strategy", "conspd", "--skip", "parityo"]
    done = ocanren_pd("specialize", "rel.ml", *flags)
    report = json.loads(done.unwrap())
    assert (report["format"], done.err) == (1, "")
    (file,) = report["files"]
    entries = {entry["name"]: entry for entry in file.pop("entries")}
    assert file == {
        "path": "rel.ml",
        "changed": True,
        "error": None,
        "files_read": [],
        "unread_modules": [],
        "advice": [],
        "warnings": [],
    }
    assert entries["parityo"]["outcome"] == "unchanged" and entries["parityo"]["reason"]
    even = entries["eveno"]
    assert (even["outcome"], even["strategy"]) == ("specialized", "conspd")
    assert even["size_before"] > 0 and even["size_after"] > 0 and even["location"]["line"] == 10
    assert {"reason", "predicted_gain"} < set(even)


@pytest.mark.parametrize("data", [b"", b"let x = 1", b"\xef\xbb\xbf"])
def test_a_file_with_no_relations_comes_out_as_it_is(data):
    done = ocanren_pd("specialize", "-", input=data)
    assert done == (0, data, "-: no relations found\n")


def test_a_file_with_no_relations_loads_nothing_slow(project):
    write(project / "plain.ml", b"let x = 1\n")
    env = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    log = ocanren_pd("pp", "plain.ml", env=env).err
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"jinja2", "lark", "multiprocessing", "difflib", "json", "subprocess"}


@pytest.mark.parametrize(
    ("data", "flags", "expected"),
    [
        (PROGRAM.replace(b"(parityo m odd)", b"(parityo m odd"), [], '"bad.ml", line '),
        (None, [], 'File "bad.ml", line 1, characters 0-0:\nError: cannot read this file: No such'),
        (PROGRAM, ["--goal", "g n = no_such n"], "no_such"),
        (PROGRAM, ["--goal", "g n = parityo n"], "argument"),
        (PROGRAM, ["--goal", "g n = parityo n !!true (*"], "Error: "),
        (PROGRAM, ["--only", "nope"], "--only nope matches no entry"),
        (PROGRAM, ["--read", "gone.ml"], "no such file"),
        (PROGRAM, ["-I", "gone"], 'no folder "gone"'),
        (b"\x7fELF\x02\x01\x01\0\0\0", [], "binary file"),
        *(
            (PROGRAM.decode().encode(f"{name}{order}"), [], f"is in {name}")
            for name in ("UTF-16", "UTF-32")
            for order in ("", "-LE", "-BE")
        ),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_bad_input_gets_an_error_and_nothing_is_written(data, flags, expected, project):
    if data is not None:
        write(project / "bad.ml", data)
    done = ocanren_pd("specialize", "bad.ml", "-o", "out.ml", *flags)
    assert (done.status, done.out) == (2, b"")
    assert expected in done.err and "internal error" not in done.err
    assert not (project / "out.ml").exists()


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ("", "COMMAND"),
        ("specialize .", "need -i"),
        ("specialize rel.ml rel.ml", "need -i"),
        ("specialize -i -", "standard input"),
        ("specialize -i rel.ml -o out.ml", "-o does not go with"),
        ("specialize -i rel.ml b.ml --goal g", "one file"),
        ("specialize -i rel.ml -j0", "above 0"),
        ("specialize rel.ml --diff --report json", "needs standard output"),
        ("specialize rel.ml --read rel.ml -I .", "not allowed with"),
        ("specialize rel.ml --strat cpd", "unrecognized"),
        ("specialize rel.ml -o no/such/out.ml", "cannot write this file"),
        ("specialize rel.ml -o .", "cannot write this file"),
        ("specialize /dev/zero", "binary file"),
        ("pp rel.ml --then no-such-preprocessor", "cannot run no-such-preprocessor"),
        ("pp rel.ml --then false", "ended with status 1"),
    ],
)
def test_bad_usage(args, expected, project):
    done = ocanren_pd(*args.split())
    assert (done.status, done.out) == (2, b"") and expected in done.err
    assert (project / "rel.ml").read_bytes() == PROGRAM


@pytest.mark.parametrize("args", ["specialize rel.ml", "pp rel.ml", "--help"])
def test_a_closed_pipe_is_quiet(args):
    reader, writer = os.pipe()
    os.close(reader)
    done = ocanren_pd(*args.split(), stdout=writer)
    os.close(writer)
    assert (done.status, done.err) == (0 if args == "--help" else 141, "")


def test_an_internal_error_is_one_message(tmp_path):
    env = at_startup(tmp_path, "import ocanren_pd.driver.ocaml as p\np.plan = lambda *_: 1 // 0")
    for command in ("specialize", "pp"):
        done = ocanren_pd(command, "rel.ml", env=env)
        assert done.status == 2 and "internal error (ZeroDivisionError" in done.err


def test_the_api_raises_errors_with_a_place():
    with pytest.raises(api.Error) as raised:
        api.specialize_file("gone.ml", api.Options(strategy="cpd"))
    assert raised.value.location == api.Location("gone.ml")


@pytest.mark.parametrize("flag", ["--only", "--skip"])
@pytest.mark.parametrize("name", ["first", "B.first", "A.B.first"])
def test_a_name_covers_the_queries_in_its_definition(flag, name, tmp_path):
    query = b"let first () = run q (fun n -> parityo n !!false) ignore"
    file = write(
        tmp_path / "a.ml", PROGRAM + b"module A = struct module B = struct %s end end" % query
    )
    done = ocanren_pd("specialize", file, flag, name, "--strategy", "conspd")
    assert "matches no entry" not in done.err
    assert (b"if false then (" in done.unwrap()) == (flag == "--only")
