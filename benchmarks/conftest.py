"""The flags and fixtures of `pytest benchmarks`. Values are asserted; timings are only reported."""

from collections.abc import Callable
from pathlib import Path

import pytest

from benchmarks.markdown import page
from benchmarks.paper_tables import METHODS, TIME_LIMIT
from benchmarks.public import DEFAULT_DATA, PAPER_SIZES, files

_TABLES = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--data", type=Path, default=DEFAULT_DATA, help="the public files' folder")
    parser.addoption(
        "--sample", type=int, help="files of Set 1, or of a size in the paper's tables"
    )
    add, of_paper = parser.addoption, "of the paper's tables"
    add("--methods", nargs="+", choices=list(METHODS), default=list(METHODS), help=of_paper)
    add("--sizes", type=int, nargs="+", choices=PAPER_SIZES, default=PAPER_SIZES[:1], help=of_paper)
    add("--time-limit", type=float, default=TIME_LIMIT, help=f"seconds for each solve {of_paper}")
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
    if not files(folder, "set1/*.json"):
        pytest.skip(f"{folder} has no set1/ with the public instances; name theirs with --data")
    return folder


@pytest.fixture(scope="session")
def report(pytestconfig: pytest.Config) -> Callable[[str], None]:
    """Takes a table to print at the end of the run."""
    return pytestconfig.stash.setdefault(_TABLES, []).append
