"""Run tdtsp and its peers on the same sample, print the tables, and plot proofs against time.

    pip install --editable ".[bench]"
    python -m benchmarks.peers --output peers.jsonl --plot peers.png
    python -m benchmarks.peers --output peers.jsonl --contests tsplib --sample 17 --threads 2

Every solve has a process of its own. The defaults take about a quarter of an hour. The exit code is
1 if a peer's answer contradicts ours.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import arguments, journal, public
from benchmarks.markdown import page
from benchmarks.measure import OURS
from benchmarks.peers.contests import CONTESTS, PEERS, TO_A_PROOF, attempt
from benchmarks.peers.report import matches, report
from benchmarks.worker import Record


def tasks(name: str, given: argparse.Namespace) -> Iterator[Record]:
    contest = CONTESTS[name]
    count, seconds = given.static_sample, given.static_time_limit
    if name in TO_A_PROOF:
        count, seconds = given.sample, given.time_limit
    threads = given.threads if all(PEERS[peer].has_threads for peer in contest.peers) else 1
    limits = {"threads": threads, "time_limit": seconds, "memory_limit": given.memory_limit}
    for group in contest.files(given.data):
        for file in public.sample(arguments.only(given, group), count, given.seed):
            for solver in (OURS, *contest.peers):
                yield {"contest": name, "file": file, "solver": solver} | limits


def main() -> int:
    parser = arguments.new_parser("peers", __doc__)
    add, count = parser.add_argument, arguments.count
    add("--contests", nargs="+", choices=CONTESTS, default=list(CONTESTS), help="default: all")
    add("--plot", type=Path, help="a PNG file (default: beside the output)")
    add("--sample", type=count, default=6, help="files of each folder for a proof (default 6)")
    add("--time-limit", type=float, default=20.0, help="seconds for a proof (default 20)")
    add("--threads", type=count, default=1, help="beside CP-SAT (default 1); the others have one")
    add("--static-sample", type=count, default=14, help="static files (default 14)")
    add("--static-time-limit", type=float, default=5.0, help="seconds for a tour (default 5)")
    arguments.add_only(parser)
    given = parser.parse_args()
    peers = dict.fromkeys(peer for name in given.contests for peer in CONTESTS[name].peers)
    versions = arguments.installed(parser, (PEERS[peer].distribution for peer in peers))
    from benchmarks.peers import plot

    due = [task for name in given.contests for task in tasks(name, given)]
    records = journal.complete(given.output, due, partial(attempt, given.data), given.jobs)

    conditions = (
        f"{given.time_limit:g} s for a proof and {given.static_time_limit:g} s for a static tour, "
        f"on one thread unless a table says otherwise; seed {given.seed}; {versions}."
    )
    print(page(conditions, report(records, public.published(given.data, "travel_time"))))
    if proofs := [record for record in records if record["contest"] in TO_A_PROOF]:
        plot.save(proofs, given.plot or given.output.with_suffix(".png"))
    return any(match.disagrees for match in matches(records))


if __name__ == "__main__":
    sys.exit(main())
