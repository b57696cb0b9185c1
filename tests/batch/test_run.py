import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest

import tdtsp
from tests.support.commands import ENVIRONMENT, hard_instance, wait_until


def test_local_workers_give_checked_results_in_order(instances, files, costs):
    seen = []
    results = tdtsp.solve_many([*instances[:2], *files[2:]], workers=2, progress=seen.append)
    assert [result.cost for result in results] == costs
    assert sorted(row.position for row in seen) == [0, 1, 2, 3]
    for instance, result in zip(instances, results, strict=True):
        assert result.instance == instance
        tdtsp.check(instance, result)


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, get_context("spawn"))]
)
def test_any_executor_serves_and_is_left_running(pool, instances, costs):
    with pool(2) as executor:
        assert [result.cost for result in tdtsp.solve_many(instances, executor=executor)] == costs
        assert executor.submit(abs, -1).result() == 1


def test_each_row_keeps_its_own_warnings_on_threads(instances, overtaking):
    rows = []
    with ThreadPoolExecutor(2) as executor, pytest.warns(UserWarning, match=r"instances\[1\]: "):
        tdtsp.solve_many([instances[0], overtaking], executor=executor, progress=rows.append)
    assert {row.position: len(row.warnings) for row in rows} == {0: 0, 1: 1}


def test_workers_share_the_cores_and_the_memory(instances):
    alone, _ = tdtsp.solve_many(instances[:2], workers=1, objective="duration")
    shared, _ = tdtsp.solve_many(instances[:2], workers=2, threads=2)
    assert (alone.options.threads, shared.options.threads) == (1, 2)
    assert alone.options.memory_limit == 2 * shared.options.memory_limit
    assert alone.objective.duration == 1


def test_a_bad_file_costs_one_row(files, tmp_path):
    files[1].write_text('{"stops": [')
    results = tdtsp.solve_many([*files, tmp_path / "absent.json", 7], workers=1)
    statuses = [result.status for result in results]
    assert statuses == ["optimal", "error", "optimal", "optimal", "error", "error"]
    assert "day1.json" in results[1].error
    assert "absent.json" in results[4].error


def test_a_killed_worker_costs_one_row(instances):
    def die_on_six_stops(tour):
        if len(set(tour)) == 6:
            os.kill(os.getpid(), signal.SIGKILL)

    results = tdtsp.solve_many(instances, workers=2, reject=die_on_six_stops)
    assert [result.status for result in results] == ["optimal", "error", "optimal", "optimal"]
    assert "killed by signal 9" in results[1].error


def test_an_error_in_a_solve_costs_one_row(instances):
    tour = tdtsp.solve(instances[0]).tour
    fits, misfits = tdtsp.solve_many(instances[:2], workers=1, initial_tour=tour)
    assert (fits.status, misfits.status) == ("optimal", "error")
    assert "c5" in misfits.error


def test_a_workers_warning_reaches_the_caller():
    overtaking = tdtsp.Slices([0, 5], [[[0, 30], [30, 0]], [[0, 1], [1, 0]]])
    instance = tdtsp.Instance([tdtsp.Stop("a"), tdtsp.Stop("b")], overtaking)
    with pytest.warns(UserWarning, match=r"instances\[0\]: .*'a'"):
        tdtsp.solve_many([instance])


def test_nothing_to_do():
    assert tdtsp.solve_many([]) == []


@pytest.mark.parametrize("keywords", [{"workers": 0}, {"gap": -1}, {"timelimit": 3}])
def test_a_bad_keyword_is_refused_for_the_whole_batch(keywords, instances):
    with pytest.raises(tdtsp.InputError):
        tdtsp.solve_many(instances, **keywords)


def test_a_single_path_is_not_taken_for_a_list():
    with pytest.raises(tdtsp.InputError, match="list"):
        tdtsp.solve_many("day.json")


def test_an_interrupted_solve_stops_the_batch(instances):
    class Interrupted(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            def job():
                result, *rest = function(*arguments)
                return replace(result, stopped_by="interrupt"), *rest

            return super().submit(job)

    with Interrupted() as executor:
        results = tdtsp.solve_many(instances, executor=executor, workers=1)
    assert results[0].tour
    assert [result.status for result in results[1:]] == ["cancelled"] * 3


def test_ctrl_c_keeps_the_best_tour_of_what_was_running(tmp_path):
    """The script has no guard for `__main__`, which the standard process pool would need."""
    tdtsp.write(hard_instance(), tmp_path / "hard.json")
    (tmp_path / "script.py").write_text(
        "import pathlib, tdtsp\n"
        "tours = []\n"
        "def note(tour):\n"
        "    tours.append(tour)\n"
        "    if len(tours) == 2: pathlib.Path('solving').touch()\n"
        "for result in tdtsp.solve_many(['hard.json'] * 3, workers=1, reject=note):\n"
        "    print(result.status)\n"
    )
    with subprocess.Popen(
        [sys.executable, "script.py"], cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE
    ) as script:
        try:
            wait_until((tmp_path / "solving").exists)
            script.send_signal(signal.SIGINT)
            assert script.communicate(timeout=60)[0].split() == [b"feasible", *[b"cancelled"] * 2]
        finally:
            script.kill()
