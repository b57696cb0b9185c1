"""Run the Python examples of the manual.

The blocks of a page run in order and share their names. A ``text`` block that directly follows
one is what it must print, but for the seconds taken.
"""

import re
import shlex
from pathlib import Path

import pytest

from tdtsp.cli import main

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```$)?", re.DOTALL | re.MULTILINE)
PAGES = [
    page
    for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
    if EXAMPLE.search(page.read_text(encoding="utf-8"))
]


def untimed(text):
    return re.sub(r"Time: [\d.]+ s", "", text)


@pytest.mark.filterwarnings("ignore:.*FIFO")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_says(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for example in EXAMPLE.finditer(text):
        line = text.count("\n", 0, example.start(1))
        exec(compile("\n" * line + example[1], page, "exec"), names)
        printed = capsys.readouterr().out
        if example[2] is not None:
            assert untimed(printed) == untimed(example[2]), f"{page.name}, line {line}"


@pytest.mark.filterwarnings("ignore:stops.csv")
def test_the_readmes_table_and_command_give_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    table, command = re.search(r"```csv\n(.*?)```\n\n```sh\n(.*?)```", readme, re.DOTALL).groups()
    Path("stops.csv").write_text(table, encoding="utf-8")
    assert main(shlex.split(command)[1:]) == 0
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "It is proved that no tour is better" in page
    assert all(row.split(",")[1] in page for row in table.splitlines()[1:])
