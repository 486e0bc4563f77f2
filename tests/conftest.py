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


@pytest.fixture(scope="session")
def toolchain() -> Toolchain:
    """Fails without OCaml: a skip would let a run pass that compiled nothing."""
    try:
        return _find_once()
    except ToolchainError as error:
        reason = str(error)
    pytest.fail(reason, pytrace=False)
