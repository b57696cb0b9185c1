"""The rows behind the manual's tables: each journal of a folder, as a CSV file."""

import csv
from pathlib import Path

from benchmarks import journal

RESULTS = Path(__file__).with_name("results")
_TASK = (
    *("suite", "contest", "part", "file", "setting", "kind", "stops"),
    *("solver", "method", "threads", "time_limit"),
)
_OUTCOME = {"status": "", "cost": ".10g", "bound": ".10g", "seconds": ".3g", "peak_mib": ".0f"}


def write_rows(runs: Path, folder: Path) -> None:
    """The rows of tasks that were not measured again are kept."""
    folder.mkdir(exist_ok=True)
    for source in sorted(runs.glob("*.jsonl")):
        records, target = journal.read(source), folder / f"{source.stem}.csv"
        task = [field for field in _TASK if any(field in record for record in records)]
        rows = {tuple(row.get(field, "") for field in task): row for row in _rows_of(target)}
        for record in records:
            row = {field: str(record.get(field, "")) for field in task}
            rows[tuple(row.values())] = row | {
                field: "" if record.get(field) is None else format(record[field], style)
                for field, style in _OUTCOME.items()
            }
        with target.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, [*task, *_OUTCOME], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows[key] for key in sorted(rows))


def _rows_of(table: Path) -> list[dict[str, str]]:
    if not table.exists():
        return []
    with table.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
