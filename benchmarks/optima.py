"""Add the optima that the suites proved, and that are not published, to optima.csv.

    python -m benchmarks.suites open no-windows no-windows-60 sop --output proofs.jsonl
    python -m benchmarks.optima proofs.jsonl

A row has the file, the objective, its optimum and a tour. Each tour is timed again before it is
written. Rows that are there stay, and a proof that contradicts one is refused.
"""

import argparse
import csv
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import tdtsp
from benchmarks import arguments, journal, public
from benchmarks.suites.catalogue import SUITES
from benchmarks.worker import Record

DEFAULT_TABLE = Path(__file__).with_name("optima.csv")
COLUMNS = ("file", "objective", "value", "tour")
SAME = 1e-4  # values are written with six decimals


def unpublished(data: Path, records: list[Record]) -> Iterator[Record]:
    """A row for each proof of a file that the table of hard files lists without a value."""
    published = public.hard(data)
    for record in records:
        suite, file = SUITES.get(record.get("suite")), record["file"]
        is_hard = suite is not None and suite.known is public.hard
        if is_hard and record["status"] == "optimal" and file not in published:
            timed = tdtsp.schedule(tdtsp.read(data / file), record["tour"], **suite.options)
            if timed.cost is None or not math.isclose(timed.cost, record["cost"], abs_tol=SAME):
                sys.exit(f"{file}: the tour costs {timed.cost}, and not {record['cost']}.")
            yield {
                "file": file,
                "objective": suite.options["objective"],
                "value": f"{timed.cost:.6f}",
                "tour": " ".join(record["tour"]),
            }


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.optima",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("proofs", type=arguments.existing, nargs="+", help="outputs of the suites")
    parser.add_argument("--table", type=Path, default=DEFAULT_TABLE, help="default: optima.csv")
    arguments.add_data(parser)
    given = parser.parse_args()

    rows = {}
    if given.table.exists():
        with given.table.open(newline="", encoding="utf-8") as file:
            rows = {row["file"]: row for row in csv.DictReader(file)}
    before = len(rows)
    for path in given.proofs:
        for row in unpublished(given.data, journal.read(path)):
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
