"""Measure again what the manual reports, and write the tables into its pages.

    python -m benchmarks.manual --runs runs
    python -m benchmarks.manual --runs runs --sections "The gap" "Public instances"

A shell block that is followed by `<!-- tables -->` is run, and what it prints replaces all up to
`<!-- end -->`. `<!-- tables, but not: Each day | By kind -->` leaves out those whose titles begin
so. A second run with the same folder goes on where the first stopped; after a change to the code,
take an empty one. Nothing else should run meanwhile.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from benchmarks.rows import RESULTS, write_rows
from tdtsp.machine.quotas import usable_cores

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
MEASUREMENT = re.compile(
    r"^```sh\n(?P<commands>[^`]*)```\n\n<!-- tables(?:, but not: (?P<unwanted>[^>]*))? -->\n"
    r"(?P<tables>.*?)^<!-- end -->$",
    re.DOTALL | re.MULTILINE,
)
LINE_LENGTH = 100


def update(page: Path, runs: Path, sections: list[str] | None) -> None:
    """The page is written after each measurement, so that a run cut short loses none."""
    for index in range(len(MEASUREMENT.findall(page.read_text(encoding="utf-8")))):
        text = page.read_text(encoding="utf-8")
        found = list(MEASUREMENT.finditer(text))[index]
        if sections and not set(sections) & set(_headings(text[: found.start()])):
            continue
        unwanted = tuple(found["unwanted"].split(" | ")) if found["unwanted"] else ()
        title, *others = _wanted(_printed(found["commands"], runs), unwanted)
        title = textwrap.fill(f"{title} Measured on {machine()}.", LINE_LENGTH)
        tables = "\n\n".join([title, *others])
        text = page.read_text(encoding="utf-8")  # it may have been edited meanwhile
        first, end = list(MEASUREMENT.finditer(text))[index].span("tables")
        page.write_text(f"{text[:first]}{tables}\n{text[end:]}", encoding="utf-8")


def machine() -> str:
    description = Path("/proc/cpuinfo")
    text = description.read_text(encoding="utf-8") if description.exists() else ""
    named = re.search(r"^model name\s*: (.*)$", text, re.MULTILINE)
    return f"{usable_cores()} cores of {named[1] if named else platform.machine()}"


def _headings(text: str) -> list[str]:
    """The headings under which the end of the text stands."""
    by_level: dict[str, str] = {}
    for level, heading in re.findall(r"^(#+) (.*)$", text, re.MULTILINE):
        by_level = {outer: by_level[outer] for outer in by_level if len(outer) < len(level)}
        by_level[level] = heading
    return list(by_level.values())


def _printed(commands: str, runs: Path) -> str:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "; echo\n".join(commands.replace("\\\n", "").splitlines())
    done = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=ROOT,
        env=os.environ | {"RUNS": str(runs.resolve()), "PATH": path},
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\nThis found a fault, so its tables were not written:\n{commands}")
    return done.stdout


def _wanted(printed: str, unwanted: tuple[str, ...]) -> Iterator[str]:
    """A table is a paragraph that starts with a bar, and its title is the one before it."""
    is_wanted = True
    for paragraph in filter(None, map(str.strip, printed.split("\n\n"))):
        is_table = paragraph.startswith("|")
        is_wanted = is_wanted if is_table else not paragraph.startswith(unwanted)
        if is_wanted:
            yield paragraph if is_table else textwrap.fill(paragraph, LINE_LENGTH)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.manual",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--runs", type=Path, required=True, help="a folder for each solve's record; it is $RUNS")
    add("--sections", nargs="+", metavar="HEADING", help="default: all")
    add("--pages", type=Path, nargs="+", default=PAGES, help="default: all in docs")
    add("--rows", type=Path, default=RESULTS, help="for CSV files (default: benchmarks/results)")
    given = parser.parse_args()
    given.runs.mkdir(parents=True, exist_ok=True)
    for page in given.pages:
        update(page, given.runs, given.sections)
    write_rows(given.runs, given.rows)


if __name__ == "__main__":
    main()
