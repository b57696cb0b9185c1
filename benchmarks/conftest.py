"""The flags and fixtures of `pytest benchmarks`. Values are asserted; timings are only reported."""

from collections.abc import Callable
from pathlib import Path

import pytest

from benchmarks.markdown import page
from benchmarks.public import DEFAULT_DATA

_TABLES = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--data", type=Path, default=DEFAULT_DATA, help="the public files' folder")
    parser.addoption("--sample", type=int, help="how many files of Set 1 to solve (default: all)")
    parser.addoption("--tables", type=Path, help="a file for the summary's tables")


def pytest_terminal_summary(
    terminalreporter: pytest.TerminalReporter, config: pytest.Config
) -> None:
    if text := page(*config.stash.get(_TABLES, [])):
        terminalreporter.section("summary")
        terminalreporter.write_line(text)
        if (file := config.getoption("--tables")) is not None:
            file.write_text(text, encoding="utf-8")


@pytest.fixture(scope="session")
def data(pytestconfig: pytest.Config) -> Path:
    folder = pytestconfig.getoption("--data")
    if not (folder / "expected").is_dir():
        pytest.skip(f"needs the public files, which are not in {folder}; name theirs with --data")
    return folder


@pytest.fixture(scope="session")
def report(pytestconfig: pytest.Config) -> Callable[[str], None]:
    """Takes a table to print at the end of the run."""
    return pytestconfig.stash.setdefault(_TABLES, []).append
