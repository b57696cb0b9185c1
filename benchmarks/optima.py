"""Add the optima that were proved, and that are not published, to optima.csv.

    python -m benchmarks.suites open no-windows no-windows-60 sop --output proofs.jsonl
    python -m benchmarks.optima proofs.jsonl
    python -m benchmarks.gaps ordinary --time-limits 1200 --output days.jsonl
    python -m benchmarks.optima days.jsonl --ordinary ../shared/ordinary

A row has the file, the objective, its optimum and a tour. Each tour is timed again before it is
written. Rows that are there stay, and a proof that contradicts one is refused. A day such as
toll_80_0.json is `tdtsp.generate(80, seed=0, kind="toll")`.
"""

import argparse
import csv
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import tdtsp
from benchmarks import arguments, days, journal, public
from benchmarks.suites.catalogue import SUITES
from benchmarks.worker import Record

DEFAULT_TABLE = Path(__file__).with_name("optima.csv")
COLUMNS = ("file", "objective", "value", "tour")
SAME = 1e-4  # values are written with six decimals


class Subject(NamedTuple):
    load: Callable[[], tdtsp.Instance]
    options: dict[str, Any]  # those of the solve that change a tour's cost

    @property
    def objective(self) -> str:
        """In the words of --objective."""
        if isinstance(weights := self.options["objective"], str):
            return weights
        return " ".join(f"{term}={weight:g}".removesuffix("=1") for term, weight in weights.items())


def subjects(data: Path, ordinary: Path | None, records: list[Record]) -> dict[str, Subject]:
    """By file: the records' hard files that have no published optimum, and the ordinary days."""
    found, published = {}, public.hard(data)
    for record in records:
        suite, file = SUITES.get(record.get("suite")), record["file"]
        is_hard = suite is not None and suite.known is public.hard
        if is_hard and (file not in published or file.endswith(".sop")):  # theirs are best known
            found[file] = Subject(partial(tdtsp.read, data / file), suite.options)
    for day in days.ordinary(ordinary) if ordinary else ():
        found[day.file] = Subject(day.load, {"objective": day.objective})
    return found


def proofs(wanted: dict[str, Subject], records: list[Record]) -> Iterator[Record]:
    """A row for each proof of a wanted file."""
    for record in records:
        if record["status"] == "optimal" and (subject := wanted.get(file := record["file"])):
            timed = tdtsp.schedule(subject.load(), record["tour"], **subject.options)
            if timed.cost is None or not math.isclose(timed.cost, record["cost"], abs_tol=SAME):
                sys.exit(f"{file}: the tour costs {timed.cost}, and not {record['cost']}.")
            yield {
                "file": file,
                "objective": subject.objective,
                "value": f"{timed.cost:.6f}",
                "tour": " ".join(record["tour"]),
            }


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.optima",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("proofs", type=arguments.existing, nargs="+", help="outputs of solves")
    parser.add_argument("--table", type=Path, default=DEFAULT_TABLE, help="default: optima.csv")
    parser.add_argument(
        "--ordinary", type=arguments.ordinary, metavar="FOLDER", help="also list the days of this"
    )
    arguments.add_data(parser)
    given = parser.parse_args()

    rows = {}
    if given.table.exists():
        with given.table.open(newline="", encoding="utf-8") as file:
            rows = {row["file"]: row for row in csv.DictReader(file)}
    before = len(rows)
    records = [record for path in given.proofs for record in journal.read(path)]
    for row in proofs(subjects(given.data, given.ordinary, records), records):
        listed = rows.setdefault(row["file"], row)["value"]
        if not math.isclose(float(listed), float(row["value"]), abs_tol=SAME):
            sys.exit(f"{row['file']}: {row['value']} is proved, but {listed} was before.")
    with given.table.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(rows[name] for name in sorted(rows))
    print(f"{given.table} has {len(rows)} optima, of which {len(rows) - before} are new.")


if __name__ == "__main__":
    main()
