"""The OCaml toolchain that the tests share."""

import functools

import pytest
from toolchain import Toolchain, ToolchainError, find_toolchain

_find_once = functools.cache(find_toolchain)


def pytest_report_header() -> str:
    try:
        return f"ocaml: {_find_once()}"
    except ToolchainError as error:
        return f"ocaml: {error}"


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items: list[pytest.Function]) -> None:
    for item in items:
        if "toolchain" in item.fixturenames:
            item.add_marker("compiled")


@pytest.fixture(scope="session")
def toolchain() -> Toolchain:
    """Fails without OCaml: a skip would let a run pass that compiled nothing."""
    try:
        return _find_once()
    except ToolchainError as error:
        reason = str(error)
    pytest.fail(reason, pytrace=False)
