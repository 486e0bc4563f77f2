"""What a compiled file prints of its own positions."""

import pytest

from tests.support.command import ocanren_pd, write
from tests.support.toolchain import FIXTURES, Program

SOURCE = (FIXTURES / "native" / "positions.ml").read_bytes()


@pytest.fixture(scope="module")
def built(toolchain, tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    write(folder / "main.ml", SOURCE)
    flags = "--keep-order", "--read-nothing", "main.ml"
    versions = {"original": SOURCE, "pp": ocanren_pd("pp", *flags, cwd=folder).out}
    ocanren_pd("specialize", "-i", *flags, cwd=folder)
    versions["in place"] = (folder / "main.ml").read_bytes()
    answers = (FIXTURES / "answers.ml").read_bytes()
    programs = {
        name: Program({"answers.ml": answers, "main.ml": text}) for name, text in versions.items()
    }
    return toolchain.build(programs, tmp_path_factory.mktemp("positions"), bytecode=True)


@pytest.mark.parametrize("runtime", ["strict", "off"])
@pytest.mark.parametrize(
    ("version", "group"), [("in place", "kept"), ("pp", "kept"), ("pp", "directed")]
)
def test_a_position_points_at_the_originals_place(built, version, group, runtime):
    expected = built["original"].run(group).unwrap()
    assert all("main.ml" in line for line in expected.splitlines())
    assert built[version].run(group, runtime=runtime).unwrap() == expected


def test_the_goals_around_them_are_compiled(built):
    for version in ("in place", "pp"):
        assert "checked: native 2, OCanren 0" in built[version].run("kept", runtime="report").log
