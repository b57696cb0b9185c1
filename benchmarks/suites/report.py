"""The Markdown summary of solved suites."""

import math
from collections.abc import Iterator
from statistics import geometric_mean, mean, median
from typing import NamedTuple

from benchmarks.markdown import duration, number, page, percent, share, table
from benchmarks.measure import FAULTS, charged_seconds, fault, proved, seconds_to
from benchmarks.public import PUBLISHED_ROUNDING, PUBLISHED_SLACK, Known
from benchmarks.suites.catalogue import SUITES
from benchmarks.worker import Record

NEAR = 0.01  # of the best known tour


class Solve(NamedTuple):
    record: Record
    known: Known | None

    @property
    def label(self) -> Record:
        return {"Suite": self.record["suite"], "File": self.record["file"]}

    @property
    def fault(self) -> str | None:
        return fault(self.record, self.known)

    @property
    def seconds_to_known(self) -> float:
        """Where no tour exists, the time to prove that."""
        record, known = self
        if known.cost is None:
            return record["seconds"] if record["status"] == "infeasible" else math.inf
        return seconds_to(record, known.cost + known.slack)

    @property
    def seconds_to_near(self) -> float:
        costs = self.record["cost"], self.known and self.known.cost
        best = min((cost for cost in costs if cost is not None), default=math.inf)
        return seconds_to(self.record, best * (1 + NEAR))


def report(suites: dict[str, list[Solve]], *, each: bool = False) -> str:
    solves = [solve for suite in suites.values() for solve in suite]
    return page(
        table(
            "Proved: optimal or infeasible. Met: no dearer than the known value, with "
            f"{PUBLISHED_SLACK} of slack on a published one. A solve without a proof counts as its "
            "time limit.",
            (_overview(name, suite) for name, suite in suites.items()),
        ),
        table(
            FAULTS,
            (solve.label | {"Fault": solve.fault} for solve in solves if solve.fault),
        ),
        table("Against the times listed for a plain labelling on one thread.", _speed_ups(suites)),
        table(
            f"Not proved. Near: within {NEAR:.0%} of the known value or of our last tour, "
            "whichever is less.",
            (_unproved(solve) for solve in solves if not proved(solve.record)),
        ),
        table("Each proof.", (_proof(s) for s in solves if each and proved(s.record))),
        table(
            "Proved infeasible, where no value is known.",
            (s.label for s in solves if s.record["status"] == "infeasible" and s.known is None),
        ),
        table(f"Below the published value by more than {PUBLISHED_ROUNDING}.", _lower(solves)),
    )


def _overview(name: str, solves: list[Solve]) -> Record:
    records = [solve.record for solve in solves]
    seconds = [charged_seconds(record) for record in records]
    to_known = [solve.seconds_to_known for solve in solves if solve.known]
    gaps = [1.0 if r.get("gap") is None else r["gap"] for r in records if not proved(r)]
    limits = dict.fromkeys(f"{r['threads']} x {r['time_limit']:g} s" for r in records)
    return {
        "Suite": name,
        "Proved": share(map(proved, records)),
        "Gap of the rest": percent(mean(gaps)) if gaps else "-",
        "Met": share(at < math.inf for at in to_known),
        "Median": duration(median(seconds)),
        "Total": duration(sum(seconds)),
        "Peak MiB": f"{max(record.get('peak_mib', 0) for record in records):.0f}",
        "Threads x limit": ", ".join(limits),
        "Target": SUITES[name].target,
    }


def _speed_ups(suites: dict[str, list[Solve]]) -> Iterator[Record]:
    for name, solves in suites.items():
        timed = [solve for solve in solves if solve.known and solve.known.seconds]
        theirs = [solve.known.seconds for solve in timed]
        ours = [charged_seconds(solve.record) for solve in timed]
        if ratios := [their / our for their, our in zip(theirs, ours, strict=True)]:
            yield {
                "Suite": name,
                "Files": len(timed),
                "Listed total": duration(sum(theirs)),
                "Our total": duration(sum(ours)),
                "Speed-up, geometric mean": f"{geometric_mean(ratios):.1f}x",
                "Range": f"{min(ratios):.1f}x to {max(ratios):.1f}x",
            }


def _proof(solve: Solve) -> Record:
    record = solve.record
    return solve.label | {"Cost": number(record["cost"]), "Time": duration(record["seconds"])}


def _unproved(solve: Solve) -> Record:
    record, known = solve
    return solve.label | {
        "Cost": number(record["cost"]),
        "Bound": number(record.get("bound")),
        "Gap": number(record.get("gap"), ".2%"),
        "Known": number(known and known.cost),
        "Near after": duration(solve.seconds_to_near),
        "Stopped by": record.get("stopped_by", "failure"),
    }


def _lower(solves: list[Solve]) -> Iterator[Record]:
    for solve in solves:
        record, known = solve
        if known and known.slack == PUBLISHED_SLACK and record["cost"] is not None:
            saving = known.cost - record["checked_cost"]
            if saving > PUBLISHED_ROUNDING:
                yield solve.label | {
                    "Published": number(known.cost),
                    "Ours, replayed by `tdtsp.check`": number(record["checked_cost"]),
                    "Lower by": f"{saving:.4f}",
                }
