"""Run the Python examples of the manual.

The blocks of a page run in order and share their names. A ``text`` block that directly follows
one is what it must print, but for the seconds taken.
"""

import asyncio
import re
import shlex
import threading
from pathlib import Path

import pytest

from tdtsp.cli import main
from tdtsp.output.writing import json_text
from tests.support.commands import hard_instance, wait_until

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


@pytest.mark.filterwarnings("ignore:.*priority")
def test_the_web_service_serves_several_at_once_and_ends_what_times_out():
    from aiohttp.test_utils import TestClient, TestServer

    names = {}
    for example in EXAMPLE.finditer((ROOT / "docs/embedding.md").read_text(encoding="utf-8")):
        exec(example[1], names)
    hard = "".join(json_text(hard_instance())).encode()

    def solves():
        return sum(thread.name.startswith("tdtsp-solve") for thread in threading.enumerate())

    async def visit():
        async with TestClient(TestServer(names["make_app"]())) as client:

            async def post(**body):
                response = await client.post("/plan", **body)
                return response.status, await response.json()

            names.update(SEARCH_SECONDS=600, TIMEOUT_SECONDS=2)
            endless = asyncio.create_task(post(data=hard))
            while not solves() and not endless.done():
                await asyncio.sleep(0.01)
            names.update(TIMEOUT_SECONDS=600)
            bodies = [names["request"]] * 3 + [{"stops": [{"nam": "a"}], "travel_time": [[0]]}]
            *good, bad = await asyncio.gather(*(post(json=body) for body in bodies))
            assert [(code, reply["summary"]["cost"]) for code, reply in good] == [(200, 1200)] * 3
            assert (bad[0], bad[1]["field"]) == (400, "nam")
            assert (await endless)[0] == 503
            wait_until(lambda: not solves(), seconds=20)
            names.update(SEARCH_SECONDS=0.2)
            code, reply = await post(data=hard)
            assert (code, reply["tdtsp"]["stopped_by"]) == (200, "time_limit")

    asyncio.run(visit())
