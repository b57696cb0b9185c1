"""The closest plan of a day that is too short, and how soon a delayed day has a good new plan.

python -m benchmarks.under_way
python -m benchmarks.under_way --day FILE --max-duration 7h
"""

import argparse
import warnings
from pathlib import Path

import tdtsp
from benchmarks.markdown import page, percent, table
from tdtsp.generate.ordinary import OBJECTIVES

KINDS = ("plain", "slots", "soft", "toll")
STOPS, SERVED, DELAY, WITHIN = 60, 10, 40, 30
SHORT, LONG = 0.3, 3.0  # seconds


def replanned(kind: str, threads: int) -> dict[str, str]:
    day = tdtsp.generate(STOPS, kind=kind, seed=1)
    plan = tdtsp.solve(day, objective=OBJECTIVES[kind], time_limit=1, threads=threads)
    assert plan.schedule is not None
    here = plan.schedule[SERVED]

    def again(seconds: float, within: float | None = None) -> tdtsp.Result:
        now = (here.end or 0) + DELAY
        result = tdtsp.replan(
            day, plan, now=now, after=here.stop, keep_within=within, time_limit=seconds
        )
        return result.closest or result

    def broken(result: tdtsp.Result) -> str:
        assert result.under_way is not None
        return str(STOPS - 1 - SERVED - len(result.under_way.promises))

    quick, slow = again(SHORT), again(LONG)
    assert quick.cost is not None
    assert slow.cost is not None
    return {
        "Kind": kind,
        f"Cost at {SHORT:g} s over that at {LONG:g} s": percent(quick.cost / slow.cost - 1),
        "Seconds taken": f"{quick.seconds:.2f}",
        f"Promises broken at {SHORT:g} s": broken(again(SHORT, WITHIN)),
        f"At {LONG:g} s": broken(again(LONG, WITHIN)),
    }


def closest(day: tdtsp.Instance, seed: int, threads: int) -> dict[str, str]:
    result = tdtsp.solve(day, time_limit=2, seed=seed, threads=threads)
    left_out = "no plan" if result.closest is None else str(len(result.closest.left_out))
    return {"Seed": str(seed), "Left out": left_out, "Cure": result.cure or "-"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--day", type=Path, help="solve this day for 2 s instead")
    parser.add_argument("--max-duration", help="a shift in which that day does not fit")
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    if given.day:
        day = tdtsp.read(given.day, max_duration=given.max_duration)
        print(page(table("In 2 s.", (closest(day, seed, given.threads) for seed in range(4)))))
    else:
        title = f"{STOPS} stops, {DELAY} min late after {SERVED}; promises of {WITHIN} min."
        print(page(table(title, (replanned(kind, given.threads) for kind in KINDS))))


if __name__ == "__main__":
    main()
