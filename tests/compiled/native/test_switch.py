"""`OCANREN_PD_RUNTIME`, and what a program can tell of the code that runs it."""

import pytest

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.trial import recording
from tests.support.runtime import FLAGS, Runs, crossings, runs
from tests.support.toolchain import FIXTURES, Program

FOLDER = FIXTURES / "native" / "switch"
OPTIMIZED = ["lower.ml", "upper.ml"]
# An OCanren whose `conde` tries its branches in another order, which only the probe can notice.
STRANGER = b"module OCanren = struct include OCanren let conde it = conde (List.rev it) end;; "


def optimized(name, flag, text=None):
    """Neither file is shown the other, so a goal can pass between them only at run time."""
    text = text or (FOLDER / name).read_bytes()
    return specialize_bytes(text, Options(read=(), **FLAGS[flag]), path=name).output


@pytest.fixture(scope="module")
def built(toolchain, tmp_path_factory):
    files = {it.name: it.read_bytes() for it in [*FOLDER.glob("*.ml"), FIXTURES / "answers.ml"]}
    versions = {flag: {name: optimized(name, flag) for name in OPTIMIZED} for flag in FLAGS}
    lower = versions["--keep-order"]["lower.ml"]
    versions |= {
        "original": {},
        "stranger": {"lower.ml": STRANGER + lower},
        "stranger's original": {"lower.ml": STRANGER + files["lower.ml"]},
        "twice": {"lower.ml": optimized("lower.ml", "--keep-order", lower)},
    }
    programs = {name: Program(files | it) for name, it in versions.items()}
    return toolchain.build(programs, tmp_path_factory.mktemp("switch"), bytecode=True)


def original(built, query):
    return built["original"].run(query).unwrap()


def entered(outcome):
    return [it for it in runs(outcome.log) if it.native or it.ocanren]


@pytest.mark.parametrize("runtime", ["", "strict", "off"])
@pytest.mark.parametrize("flag", FLAGS)
def test_only_report_prints_anything(built, flag, runtime):
    outcome = built[flag].run("count", runtime=runtime)
    assert (outcome.unwrap(), outcome.log) == (original(built, "count"), "")


@pytest.mark.parametrize("flag", FLAGS)
def test_off_runs_the_users_own_definitions(built, flag):
    def words(name, runtime):
        return int(built[name].run("words", runtime=runtime).unwrap())

    assert words(flag, "") < words("original", "") / 2
    assert words(flag, "off") == pytest.approx(words("original", ""), rel=0.05)
    assert built[flag].run("order", runtime="off").unwrap() == original(built, "order")


@pytest.mark.parametrize("flag", FLAGS)
def test_report_has_a_line_for_each_entry(built, flag):
    outcome = built[flag].run("count", runtime="report")
    assert outcome.unwrap() == original(built, "count")
    assert "ocanren-pd: lower.ml:9: down: native 4, OCanren 0\n" in outcome.log
    assert "ocanren-pd: lower.ml:7: nato: native 0, OCanren 0\n" in outcome.log
    assert len(runs(outcome.log)) == len(outcome.log.splitlines())


@pytest.mark.parametrize("flag", FLAGS)
def test_a_record_of_floats_falls_back_alone_and_not_in_silence(built, flag):
    reason = "a constructor does not lie in memory as expected"
    outcome = built[flag].run("floats", runtime="report")
    assert outcome.unwrap() == original(built, "floats")
    assert Runs("lower.ml", "origin", 0, 1, reason) in entered(outcome)
    assert built[flag].run("floats", runtime="").unwrap() == original(built, "floats")
    strict = built[flag].run("floats")
    assert strict.error.startswith("exit status 2") and strict.output == ""
    assert strict.log == f"ocanren-pd: lower.ml:15: origin cannot run natively: {reason}\n"


def test_another_ocanren_falls_back_and_not_in_silence(built):
    expected = built["stranger's original"].run("order").unwrap()
    outcome = built["stranger"].run("order", runtime="report")
    assert outcome.unwrap() == expected != original(built, "order")
    assert entered(outcome) and all(it.reason and not it.native for it in entered(outcome))
    strict = built["stranger"].run("order")
    assert strict.error.startswith("exit status 2") and "cannot run natively" in strict.log


@pytest.mark.parametrize("flag", FLAGS)
def test_a_wide_stream_that_is_read_again_gives_what_it_remembered_and_says_so(built, flag):
    outcome = built[flag].run("again", runtime="report")
    assert outcome.unwrap() == original(built, "again")
    assert "lower.ml: a stream was read again" in outcome.log
    assert "lower.ml: a stream was read again" in built[flag].run("again").error


def test_another_value_is_refused_at_start_up(built):
    outcome = built["--keep-order"].run("count", runtime="Strict")
    assert outcome.error.startswith("exit status 2") and outcome.output == ""
    assert '"Strict", and has to be off, report or strict' in outcome.log


@pytest.mark.parametrize("runtime", ["strict", "off"])
@pytest.mark.parametrize("version", [*FLAGS, "twice"])
def test_line_keeps_its_value(built, version, runtime):
    assert built[version].run("lines", runtime=runtime).unwrap() == original(built, "lines")


@pytest.mark.parametrize("flag", FLAGS)
def test_a_goal_passes_between_two_optimized_files_with_no_crossing(built, flag):
    outcome = built[flag].run("passed", runtime="report")
    assert outcome.unwrap() == original(built, "passed")
    assert {it.file for it in entered(outcome)} == set(OPTIMIZED)
    assert crossings(outcome.log) == {}


@pytest.mark.parametrize("flag", FLAGS)
def test_each_call_of_a_goal_that_is_not_compiled_is_counted(built, flag):
    outcome = built[flag].run("foreign", runtime="report")
    assert outcome.unwrap() == original(built, "foreign")
    assert crossings(outcome.log) == {"lower.ml": 3}


@pytest.mark.parametrize(
    ("version", "query", "uses", "declined"),
    [
        ("--keep-order", "passed", {"passed", "both", "each", "digit"}, 0),
        ("--native", "directions", {("nato", "in"), ("nato", "out"), ("nato", "any")}, 0),
        ("stranger", "count", set(), 1),
    ],
)
def test_a_record_has_what_ran_and_its_directions(built, tmp_path, version, query, uses, declined):
    outcome = built[version].run(query, runtime=f"record={tmp_path / 'record'}")
    assert (outcome.unwrap(), outcome.log) == (original(built, query), "")
    found = recording.read(tmp_path / "record")
    assert {(it.name, *it.direction) if it.direction else it.name for it in found.uses} == uses
    assert len(found.declined) == declined
