"""Optional stops: the orienteering files with time windows, for the most profit.

    python -m benchmarks.orienteering profit proofs --output orienteering.jsonl
    python -m benchmarks.orienteering profit --output orienteering.jsonl --sample 7 --no-peer

"profit" runs every file beside PyVRP, which gets a process for each thread and whose clock starts
once its model is built. "proofs" runs c1*, r1* and rc1*. The exit code is 1 if a solve failed, or
its bound rules out the best known profit.
"""

import argparse
import math
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import tdtsp
from benchmarks import arguments, cases, public
from benchmarks.cases import Case, Run
from benchmarks.markdown import duration, grouped, number, page, percent, share, table
from benchmarks.measure import OURS, proved
from benchmarks.peers.trail import Trail
from benchmarks.public import Known
from benchmarks.worker import Record, in_worker

PEER = "PyVRP"
PROFIT_SECONDS, PROOF_SECONDS = 10, 60
SHORT_DAYS = ("c1", "r1", "rc1")
# The published 562 is out of reach on this file: a separate labelling program finds 560 at most.
OVERSTATED_BY = {"orienteering/pr19.txt": 2}


def all_profit(case: Case) -> float:
    return sum(stop.skip_cost or 0 for stop in case.load().stops)


def _cases(data: Path) -> Iterator[Case]:
    profits = public.hard(data)
    for file in public.files(data, "orienteering/*.txt"):
        kind = re.sub(r"(?<=pr)\d+|\d\d$", "", Path(file).stem)
        case = Case(file, kind, 0, partial(cases.read, data / file), {"cost": 1.0}, None, None)
        if file in profits:
            forgone = all_profit(case) - profits[file].cost
            case = case._replace(known=Known(forgone + OVERSTATED_BY.get(file, 0)), best=forgone)
        yield case


def _with_best(runs: list[Run]) -> list[Run]:
    """Where no profit is published, the best of these runs stands in."""
    least = {
        file: min(all_profit(group[0].case) - _profit(run) for run in group)
        for file, group in grouped(runs, lambda run: run.case.file).items()
        if group[0].case.best is None
    }
    return [
        run._replace(case=run.case._replace(best=least.get(run.case.file, run.case.best)))
        for run in runs
    ]


def _attempt(case: Case, task: Record) -> Record:
    if task["solver"] == OURS:
        return cases.solve(case, task)

    def one(variant: int) -> Record:
        job = partial(_peer_search, case, Trail(task["time_limit"], variant=variant))
        return in_worker(job, cases.seconds_allowed(task), task["memory_limit"])

    with ThreadPoolExecutor(task["threads"]) as pool:
        records = list(pool.map(one, range(task["threads"])))
    return min(records, key=lambda record: (record["status"] != "failed", record["cost"] or 0))


def _peer_search(case: Case, trail: Trail) -> Record:
    from benchmarks.peers import vrp

    instance = case.load()
    names = [instance.stops[stop].name for stop in vrp.collect_prizes(instance, trail)]
    return {"status": "feasible", "cost": tdtsp.schedule(instance, names).cost, "bound": 0.0}


def _profit(run: Run, key: str = "cost") -> float:
    """What the tour collects, or with "bound" the most that any tour can."""
    forgone = run.record.get(key)
    return 0.0 if forgone is None else all_profit(run.case) - forgone


def _best_profit(case: Case) -> float:
    return all_profit(case) - case.best


def _shortfall(run: Run) -> float:
    return 1 - _profit(run) / _best_profit(run.case)


def _by_solver(runs: list[Run]) -> Record:
    return {
        solver: percent(mean(map(_shortfall, own)))
        for solver, own in grouped(runs, lambda run: run.record["solver"]).items()
    }


def _profit_tables(runs: list[Run], seconds: float) -> Iterator[str]:
    kinds = grouped(runs, lambda run: run.case.kind) | {"all": runs}
    yield table(
        f"Mean shortfall from the best known profit after {seconds:g} s. Target: 1% over all "
        f"files after {PROFIT_SECONDS} s.",
        ({"Files": kind} | _by_solver(group) for kind, group in kinds.items()),
    )
    yield table(
        f"The profit after {seconds:g} s.",
        (
            {"File": Path(file).stem, "Best known": number(_best_profit(group[0].case))}
            | {run.record["solver"]: number(_profit(run)) for run in group}
            for file, group in grouped(runs, lambda run: run.case.file).items()
        ),
    )


def _proof_tables(runs: list[Run], seconds: float) -> Iterator[str]:
    yield table(
        f"Proved within {seconds:g} s: {share(proved(run.record) for run in runs)}. Target: 12 of "
        f"15 within {PROOF_SECONDS} s.",
        (
            {
                "File": Path(run.case.file).stem,
                "Best known": number(_best_profit(run.case)),
                "Profit": number(_profit(run)),
                "At most": number(_profit(run, "bound"), ".1f"),
                "Proof": duration(run.record["seconds"] if proved(run.record) else math.inf),
            }
            for run in runs
        ),
    )


def report(profit: list[Run], proofs: list[Run], conditions: str) -> str:
    tables = (
        text
        for runs, tabulate in ((profit, _profit_tables), (proofs, _proof_tables))
        for seconds, group in grouped(
            _with_best(runs), lambda run: run.record["time_limit"]
        ).items()
        for text in tabulate(group, seconds)
    )
    return page(conditions, *tables)


def _parser() -> argparse.ArgumentParser:
    parser = arguments.new_parser("orienteering", __doc__, folders=["orienteering"])
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="profit or proofs (default: both)")
    add("--no-peer", action="store_true", help=f"leave {PEER} out")
    arguments.add_limits(parser, f"{PROFIT_SECONDS} for profit, {PROOF_SECONDS} for proofs")
    return parser


def main() -> int:
    parser = _parser()
    given = parser.parse_args()
    parts = arguments.parts(parser, given.parts, ("profit", "proofs"))
    files, conditions = list(_cases(given.data)), f"Threads: {given.threads}."
    profit, proofs, solvers = [], [], [OURS]
    if "profit" in parts:
        if not given.no_peer:
            conditions += f" Peer: {arguments.installed(parser, ['pyvrp'])}."
            solvers.append(PEER)
        profit = cases.run(given, files, [PROFIT_SECONDS], lambda case: solvers, _attempt)
    if "proofs" in parts:
        short = (case for case in files if case.kind in SHORT_DAYS)
        proofs = cases.run(given, short, [PROOF_SECONDS])
    return cases.finish(profit + proofs, partial(report, profit, proofs, conditions))


if __name__ == "__main__":
    sys.exit(main())
