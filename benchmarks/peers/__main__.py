"""Run tdtsp and its peers on the same sample, print the tables, and plot proofs against time.

    pip install --editable ".[bench]"
    python -m benchmarks.peers --output peers.jsonl --plot peers.png

Every solve has one thread and a process of its own. The defaults take about twelve minutes. The
exit code is 1 if a peer's answer contradicts ours.
"""

import sys
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks import arguments, journal, public
from benchmarks.markdown import page
from benchmarks.peers.contests import CONTESTS, OURS, PEERS, TO_A_PROOF, attempt
from benchmarks.peers.report import matches, report


def main() -> int:
    parser = arguments.new_parser("peers", __doc__)
    add, count = parser.add_argument, arguments.count
    add("--plot", type=Path, help="a PNG file (default: beside the output)")
    add("--sample", type=count, default=6, help="files of set1, w100 and wide each (default 6)")
    add("--time-limit", type=float, default=20.0, help="seconds for a proof (default 20)")
    add("--static-sample", type=count, default=14, help="static files (default 14)")
    add("--static-time-limit", type=float, default=5.0, help="seconds for a tour (default 5)")
    given = parser.parse_args()
    try:
        versions = [f"{peer.distribution} {version(peer.distribution)}" for peer in PEERS.values()]
        from benchmarks.peers import plot
    except (PackageNotFoundError, ModuleNotFoundError) as error:
        parser.error(f'{error}. Install the peers with: pip install --editable ".[bench]"')

    tasks = []
    for name, contest in CONTESTS.items():
        files, seconds = given.static_sample, given.static_time_limit
        if name in TO_A_PROOF:
            files, seconds = given.sample, given.time_limit
        limits = {"time_limit": seconds, "memory_limit": given.memory_limit}
        tasks += [
            {"contest": name, "file": file, "solver": solver} | limits
            for file in contest.sample(given.data, files, given.seed)
            for solver in (OURS, *contest.peers)
        ]
    records = journal.complete(given.output, tasks, partial(attempt, given.data), given.jobs)

    conditions = (
        f"One thread; {given.time_limit:g} s for a proof and {given.static_time_limit:g} s for a "
        f"static tour; seed {given.seed}; {', '.join(versions)}."
    )
    print(page(conditions, report(records, public.published(given.data, "travel_time"))))
    plot.save(records, given.plot or given.output.with_suffix(".png"))
    return any(match.disagrees for match in matches(records))


if __name__ == "__main__":
    sys.exit(main())
