"""The Markdown summary of the contests."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.markdown import duration, grouped, number, page, share, table
from benchmarks.measure import OURS, charged_seconds, proved
from benchmarks.peers.contests import AT_EQUAL_TIME, CONTESTS, PEERS, TO_A_PROOF
from benchmarks.public import Known
from benchmarks.worker import Record


class Match(NamedTuple):
    """Our attempt at a file and a peer's."""

    ours: Record
    theirs: Record

    @property
    def label(self) -> Record:
        theirs = self.theirs
        return {"Contest": theirs["contest"], "Peer": theirs["solver"], "File": theirs["file"]}

    @property
    def speed_up(self) -> float:
        return charged_seconds(self.theirs) / charged_seconds(self.ours)

    @property
    def disagrees(self) -> bool:
        """Whether the peer's tour or proof contradicts our cost or bound."""
        if self.ours["status"] == "failed" or (
            self.theirs["cost"] is None and not proved(self.theirs)
        ):
            return False
        known = Known(self.theirs["cost"], exact=proved(self.theirs))
        return known.contradicts(self.ours["cost"], self.ours["bound"])


def matches(records: list[Record]) -> list[Match]:
    ours = {(each["contest"], each["file"]): each for each in records if each["solver"] == OURS}
    theirs = (each for each in records if each["solver"] != OURS)
    return [Match(ours[each["contest"], each["file"]], each) for each in theirs]


def report(records: list[Record], best_known: dict[str, Known]) -> str:
    every = matches(records)
    races = [match for match in every if match.ours["contest"] in TO_A_PROOF]
    tours = [match for match in every if match.ours["contest"] in AT_EQUAL_TIME]
    return page(
        table(
            "Time to a proof, set-up included, as geometric means. A solve without a proof counts "
            "as its time limit, so where the peer has such solves the speed-up is understated.",
            _races(races),
        ),
        table("Where a peer is faster.", (_both(match) for match in races if match.speed_up < 1)),
        table(
            "Tours at equal time, and how far each is above the best known.",
            (_tours(match, best_known.get(match.ours["file"])) for match in tours),
        ),
        table(
            "Faults: answers that cannot both be true.", (_both(m) for m in every if m.disagrees)
        ),
        table(
            "Solves that failed, or met a hard cap.",
            (
                {field.title(): record[field] for field in ("contest", "solver", "file", "error")}
                for record in records
                if record["status"] == "failed"
            ),
        ),
    )


def _races(races: list[Match]) -> Iterator[Record]:
    for contest, peer in dict.fromkeys((m.theirs["contest"], m.theirs["solver"]) for m in races):
        own = [m for m in races if (m.theirs["contest"], m.theirs["solver"]) == (contest, peer)]
        by_folder = grouped(own, lambda match: PurePosixPath(match.ours["file"]).parent.name)
        for folder, group in ((by_folder if len(by_folder) > 1 else {}) | {"all": own}).items():
            ours, theirs = zip(*group, strict=True)
            yield {
                "Contest": CONTESTS[contest].title,
                "Peer": peer,
                "Files": folder,
                "Threads": ours[0]["threads"],
                "We proved": share(map(proved, ours)),
                "Peer proved": share(map(proved, theirs)),
                "Equal optima": share(not m.disagrees for m in group if all(map(proved, m))),
                "Our time": duration(geometric_mean(map(charged_seconds, ours))),
                "Peer's time": duration(geometric_mean(map(charged_seconds, theirs))),
                "Less its set-up": duration(geometric_mean(map(_search_seconds, theirs))),
                "Speed-up": f"{geometric_mean(match.speed_up for match in group):,.1f}x",
                "Target": PEERS[peer].target if group is own else "",
            }


def _search_seconds(record: Record) -> float:
    return record["search_seconds"] if proved(record) else record["time_limit"]


def _both(match: Match) -> Record:
    return match.label | {"Ours": _outcome(match.ours), "Peer's": _outcome(match.theirs)}


def _outcome(record: Record) -> str:
    return f"{record['status']}, {number(record['cost'])}, {duration(charged_seconds(record))}"


def _tours(match: Match, known: Known | None) -> Record:
    found = (record["cost"] for record in match if record["cost"] is not None)
    best = min(found, default=None) if known is None else known.cost
    row = {"File": match.ours["file"], "Best known": number(best)}
    for record in match:
        cost = record["cost"]
        cell = "no tour" if cost is None else f"{cost:.2f} ({cost / best - 1:+z.2%})"
        proof = f", proved in {duration(record['seconds'])}" if proved(record) else ""
        row[record["solver"]] = cell + proof
    return row
