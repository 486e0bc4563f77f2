"""The OCaml toolchain that the tests share, and the switch for the longer run."""

import functools

import pytest

from tests.support.toolchain import Toolchain, ToolchainError, find_toolchain

_find_once = functools.cache(find_toolchain)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--long", action="store_true", help="run all that the usual run only samples")


def pytest_report_header() -> str:
    try:
        return f"ocaml: {_find_once()}"
    except ToolchainError as error:
        return f"ocaml: {error}"


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Function]) -> None:
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[it for it in items if it.get_closest_marker("long")])
        items[:] = [it for it in items if not it.get_closest_marker("long")]
    for item in items:
        if "toolchain" in item.fixturenames:
            item.add_marker("compiled")


@pytest.fixture(scope="session")
def long(request: pytest.FixtureRequest) -> bool:
    return request.config.getoption("--long")


@pytest.fixture(scope="session")
def toolchain() -> Toolchain:
    """Fails without OCaml: a skip would let a run pass that compiled nothing."""
    try:
        return _find_once()
    except ToolchainError as error:
        reason = str(error)
    pytest.fail(reason, pytrace=False)
