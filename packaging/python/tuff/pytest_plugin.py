"""Gives pytest the switch `--tuff`."""

from __future__ import annotations

import pytest

from . import use


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--tuff", action="store_true", help="run Vulkan on Tuff, a software driver")


# A `conftest.py` may create an instance as it is imported, so this comes before them all.
@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    if early_config.known_args_namespace.tuff:
        try:
            use()
        except (OSError, RuntimeError) as error:
            raise pytest.UsageError(f"--tuff: {error}") from error


def pytest_report_header(config: pytest.Config) -> list[str]:
    return ["Vulkan driver: Tuff"] if config.getoption("tuff") else []
