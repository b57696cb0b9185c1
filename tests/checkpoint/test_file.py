"""Files that are damaged or foreign, a full disk, and kill -9."""

import errno
import hashlib
import json
import os
import pickle
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import tdtsp
from tdtsp.checkpoint import keeper
from tests.support.commands import hard_instance, started, wait_until
from tests.support.judge import assert_right, solve_quietly
from tests.support.short_runs import AfterLooks
from tests.support.unaided import FORCED, using

# An open search of this day, in the first format. Every later release must go on from it.
SAMPLES = Path(__file__).with_name("samples")
DAY, OPTIONS = tdtsp.read(SAMPLES / "day.json"), {"objective": "duration"}


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(SAMPLES / "first_format.json", tmp_path / "kept"))


def refusal(path, instance=DAY, **options):
    before = path.read_bytes()
    with pytest.raises(tdtsp.InputError) as caught:
        tdtsp.solve(instance, checkpoint=path, **OPTIONS | options)
    message = str(caught.value)
    assert (message.startswith(f"{path}: "), "\n" in message) == (True, False)
    assert path.read_bytes() == before
    return message


def rewritten(path, change):
    """As another program might write it, with a true checksum."""
    document = json.loads(path.read_text())
    change(document["content"])
    text = json.dumps(document["content"], separators=(",", ":"))
    document["sha256"] = hashlib.sha256(text.encode()).hexdigest()
    path.write_text(json.dumps(document, indent=1))


def test_the_first_format_is_gone_on_from(path):
    kept = json.loads(path.read_text())["content"]
    assert min(len(kept["snapshot"][key]) for key in ("parts", "hints", "decisions")) > 0
    with using(FORCED["narrow beams"]):
        result = solve_quietly(DAY, checkpoint=path, **OPTIONS)
    assert result.history[0][1:] == pytest.approx((kept["cost"], kept["bound"]))
    assert_right(DAY, result, solve_quietly(DAY, **OPTIONS).cost)


@pytest.mark.parametrize(
    "changed",
    [
        {"objective": "makespan"},
        {"wait": False},
        {"fixed_start": True},
        {"time_step": 1},
        {"buffer": 2},
    ],
    ids=str,
)
def test_one_for_other_options_is_refused(path, changed):
    assert f"is for {next(iter(changed))}=" in refusal(path, **changed)


def test_one_for_another_instance_is_refused(path):
    first, *others = DAY.stops
    changed = replace(DAY, stops=[replace(first, service=first.service + 1e-9), *others])
    assert "for another instance" in refusal(path, changed)


def test_other_files_are_refused(path):
    text = path.read_text()
    path.write_text(text.replace("checkpoint/1", "checkpoint/2"))
    assert "the release that wrote it" in refusal(path)
    for content in b"", pickle.dumps(DAY), (SAMPLES / "day.json").read_bytes(), b"[" * 9999:
        path.write_bytes(content)
        assert "no checkpoint" in refusal(path)


def test_any_damage_is_refused(path):
    good, draw = path.read_bytes(), random.Random(0)
    for _ in range(60):
        place = draw.randrange(len(good) - 2)
        flipped = good[:place] + bytes([good[place] ^ 1 << draw.randrange(8)]) + good[place + 1 :]
        path.write_bytes(good[:place] if draw.random() < 0.3 else flipped)
        assert "left as it is" in refusal(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content.pop("bound"),
        lambda content: content["tours"][0].append("nowhere"),
        lambda content: content["snapshot"]["parts"][0].update(arcs="AAAA"),
        lambda content: content["snapshot"]["decisions"].append([None, "ready", 99, 0, 1]),
    ],
)
def test_content_that_no_solve_wrote_is_refused(path, change):
    rewritten(path, change)
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content["snapshot"]["frame"].update(unit=7.0),
        lambda content: [hint.pop("memories") for hint in content["snapshot"]["hints"]],
        lambda content: [h.update(idle=h["price_of_times"]) for h in content["snapshot"]["hints"]],
    ],
)
def test_nodes_or_hints_that_another_release_counts_differently_are_passed_over(path, change):
    rewritten(path, change)
    result = solve_quietly(DAY, checkpoint=path, **OPTIONS)
    assert_right(DAY, result, solve_quietly(DAY, **OPTIONS).cost)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"reject": lambda tour: None}, "cannot be used with reject"),
        ({"lazy": lambda flow: []}, "cannot be used with lazy"),
        ({"on_time": 0.9}, "cannot be used with on_time"),
        ({"checkpoint": "both.lp", "write_model": "./both.lp"}, "are both both.lp"),
        ({"checkpoint": "absent/kept"}, "no folder"),
        ({"checkpoint": "."}, "is a folder"),
        ({"checkpoint": 3}, "the name of a file"),
    ],
)
def test_keywords_that_will_not_do_are_refused(keywords, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.solve(DAY, **{"checkpoint": "kept"} | keywords)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_costs_neither_the_last_checkpoint_nor_the_result(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    good = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr(keeper, "FIRST_PAUSE", 0.001)
    with pytest.warns(UserWarning, match="could not be written .No space") as caught:
        result = solve_quietly(DAY, checkpoint=path, **OPTIONS)
    assert (result.status, len(caught)) == ("optimal", 1)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (good, [path])


def test_a_solve_that_is_cancelled_beforehand_or_raises_loses_nothing(path):
    def fail(progress):
        raise ZeroDivisionError

    kept = json.loads(path.read_text())["content"]
    solve_quietly(DAY, checkpoint=path, cancel=AfterLooks(0), **OPTIONS)
    with pytest.raises(ZeroDivisionError):
        solve_quietly(DAY, checkpoint=path, progress=fail, **OPTIONS)
    after = json.loads(path.read_text())["content"]
    assert (after["tours"], after["bound"]) == (kept["tours"], kept["bound"])
    for new, old in zip(after["snapshot"]["parts"], kept["snapshot"]["parts"], strict=True):
        assert (new["bound"], new["arcs"]) == (old["bound"], old["arcs"])


def test_kill_9_leaves_a_tour_and_a_bound_to_go_on_from(tmp_path):
    day, path = tmp_path / "day.json", tmp_path / "kept"
    tdtsp.write(hard_instance(), day)
    with started("solve", day, "--checkpoint", path, "--threads", 1, "--quiet"):
        wait_until(lambda: path.exists() and json.loads(path.read_text())["content"]["tours"])
    kept = json.loads(path.read_text())["content"]
    result = tdtsp.solve(tdtsp.read(day), checkpoint=path, time_limit=0)
    assert (result.cost, result.bound) == pytest.approx((kept["cost"], kept["bound"]))


def test_a_batchs_checkpoints_travel_with_the_jobs_of_an_executor(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        keywords = {"executor": executor, "output": tmp_path / "rows.jsonl"}
        (first,) = tdtsp.solve_many([DAY], time_limit=0, initial_tour=tdtsp.solve(DAY), **keywords)
        (kept,) = (tmp_path / "rows.jsonl.checkpoints").iterdir()
        (second,) = tdtsp.solve_many([DAY], time_limit=1e-9, **keywords)
        assert (second.status, second.tour) == ("feasible", first.tour)

        good = kept.read_bytes()
        kept.write_bytes(good[:-9])
        (failure,) = tdtsp.solve_many([DAY], **keywords)
        assert failure.error.startswith(f"{kept}: The checkpoint is damaged")

        kept.write_bytes(good)
        assert tdtsp.solve_many([DAY], **keywords)[0].status == "optimal"
    assert not kept.parent.exists()
