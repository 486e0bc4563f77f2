"""The idioms of real applications, and inputs on which cost or order once went wrong."""

import re

import pytest

from tests.support.command import ocanren_pd, write
from tests.support.runtime import FLAGS, crossings, runs
from tests.support.snippets import specialized
from tests.support.toolchain import FIXTURES, Program, split_fixture

APPLICATIONS, COST, ORDER = (
    {path.stem: split_fixture(path) for path in sorted((FIXTURES / folder).glob("*.ml"))}
    for folder in ("applications", "cost", "order")
)
ALL = APPLICATIONS | COST | ORDER
CALL_THEIR_DRIVER = {"closure_record", "functor_param"}  # which is not optimized


def executable(flag):
    """All the programs in one file, to compile the runtime once. An argument picks the driver."""
    text = "".join(f"module {name.title()} = struct\n{it[0]}end\n" for name, it in ALL.items())
    files = {name: (FIXTURES / name).read_bytes() for name in ("answers.ml", "clock.ml", "work.ml")}
    files["programs.ml"] = specialized(text, **FLAGS[flag])[0] if flag else text
    files["main.ml"] = "open OCanren\n" + "".join(
        f'module {name.title()} () : sig end = struct\n[@@@warning "-32-33-60"]\n'
        f"open Programs.{name.title()}\n{driver}end\n"
        f'let () = if Sys.argv.(1) = "{name}" then let module _ = {name.title()} () in ()\n'
        for name, (_, driver) in ALL.items()
    )
    return Program(files)


@pytest.fixture(scope="module")
def built(toolchain, tmp_path_factory):
    programs = {flag: executable(flag) for flag in ("", *FLAGS)}
    return toolchain.build(programs, tmp_path_factory.mktemp("applications"))


def printed(built, flag, *args):
    return built[flag].run(*args, timeout=60).unwrap().splitlines()


@pytest.mark.parametrize("name", APPLICATIONS | ORDER)
def test_keep_order_prints_the_same_bytes(built, name):
    expected = printed(built, "", name, "numbers")
    assert printed(built, "--keep-order", name, "numbers") == expected and expected[2:]


@pytest.mark.parametrize("name", APPLICATIONS | ORDER)
def test_native_gives_the_same_answers(built, name):
    assert printed(built, "--native", name) == printed(built, "", name)


@pytest.mark.parametrize("name", COST)
@pytest.mark.parametrize("flag", FLAGS)
def test_a_call_costs_what_it_touches(built, flag, name):
    expected = printed(built, "", name)
    assert printed(built, flag, name) == expected and expected[-1] in ("cheap", "in proportion")


@pytest.mark.parametrize("name", APPLICATIONS)
@pytest.mark.parametrize("flag", FLAGS)
def test_an_application_leaves_native_code_only_for_its_clients_goals(built, flag, name):
    log = built[flag].run(name, timeout=60, runtime="report").log
    own = [it for it in runs(log) if it.entry.startswith(f"{name.title()}.")]
    assert any(it.native for it in own) and not any(it.ocanren for it in own)
    assert bool(crossings(log)) == (name in CALL_THEIR_DRIVER)


@pytest.mark.parametrize("flag", FLAGS)
def test_the_command_says_that_the_applications_are_native(flag, tmp_path):
    for name, (program, _) in APPLICATIONS.items():
        write(tmp_path / f"{name}.ml", program.encode())
    said = ocanren_pd("specialize", "-i", "-v", flag, ".", cwd=tmp_path).err
    entries = re.findall(r"(?m)^\S*?(\w+)\.ml:\d+: (.*)$", said)
    assert {name for name, _ in entries} == APPLICATIONS.keys()
    assert [it for it in entries if not it[1].endswith("; native")] == []
