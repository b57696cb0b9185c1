"""--output while the solve runs."""

from dataclasses import replace

import tdtsp
from tdtsp.cli import saving
from tdtsp.formats.results import read_result
from tests.support.commands import hard_instance, started, wait_until


def test_the_last_of_a_burst_of_bounds_is_saved_and_nothing_after_the_close(folder, monkeypatch):
    monkeypatch.setattr(saving, "PAUSE_BY_WRITING", 1e9)
    monkeypatch.setattr(saving, "LONGEST_PAUSE", 0.2)
    result, saver = tdtsp.solve(tdtsp.read("day.json")), saving.Saver(folder / "best.json")

    def offer(bound):
        figures = 0, result.cost, bound, 1, result.tour
        saver.offer(tdtsp.Progress(*figures, lambda: replace(result, bound=bound)), at_once=False)

    for bound in range(4):
        offer(bound)
    wait_until(lambda: read_result("best.json").bound == 3, seconds=20)
    offer(4)
    saver.close()
    (folder / "best.json").unlink()
    saver._save_later()
    assert not (folder / "best.json").exists()


def test_a_killed_run_leaves_the_bound_that_it_last_showed():
    instance = hard_instance()
    tdtsp.write(instance, "hard.json")
    with started("solve", "hard.json", "--threads", 1, "-o", "best.json") as process:
        lines = (line.split() for line in process.stderr if "gap" in line)
        shown = next(bound for words in lines if (bound := float(words[-3])) > 0)
    saved = read_result("best.json")
    assert saved.bound >= shown * (1 - 1e-5)
    tdtsp.check(instance, saved)


def test_a_reply_for_vroom_is_written_also_without_a_tour(run, clash, folder):
    outcome = run("solve clash.json --export reply.vroom.json --export plan.html")
    assert (outcome.code, "plan.html was not written" in outcome.err) == (3, True)
    assert '"unassigned": [{' in (folder / "reply.vroom.json").read_text()
