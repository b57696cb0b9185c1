"""A JSON Lines file of measurements, so that a second run goes on where the first one stopped."""

import json
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

from benchmarks.worker import Record


def complete(
    path: Path,
    tasks: Sequence[Record],
    measure: Callable[[Record], Record],
    jobs: int = 1,
    outdated: Callable[[Record], bool] = lambda record: False,
) -> list[Record]:
    """For each task, the last line that holds its fields; else it is measured and appended.

    All tasks have the same fields. `measure` is called in threads, so it should use a worker.
    """

    def key(record: Record) -> str:
        return json.dumps([record.get(field) for field in tasks[0]])

    records = {key(record): record for record in read(path)} if tasks else {}
    due = [task for task in tasks if key(task) not in records or outdated(records[key(task)])]
    pool = ThreadPoolExecutor(jobs)
    try:
        running = {pool.submit(measure, task): task for task in due}
        for count, done in enumerate(as_completed(running), 1):
            task = running[done]
            records[key(task)] = record = task | done.result()
            with path.open("a", encoding="utf-8") as output:
                print(json.dumps(record), file=output)
            print(f"{count}/{len(due)}", *task.values(), record["status"], file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return [records[key(task)] for task in tasks]


def read(path: Path) -> list[Record]:
    """The records of a file, which is made if there is none."""
    records = []
    with path.open("a+", encoding="utf-8") as file:
        file.seek(0)
        for line in file.readlines():
            with suppress(json.JSONDecodeError):
                records.append(json.loads(line))
            if not line.endswith("\n"):  # a run was killed while it wrote
                file.write("\n")
    return records
