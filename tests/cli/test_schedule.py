import json

import pytest

TABLES = "stops.csv --travel-times times.csv --unit min"


@pytest.fixture
def schedule(run, folder):
    def timed(order, flags=""):
        (folder / "order.txt").write_text(order.replace(" ", "\n"), "utf-8")
        return run(f"schedule {TABLES} --tour order.txt {flags}")

    return timed


@pytest.mark.parametrize(
    "order",
    ["Yard Bäckerei Mill Yard", "Yard Bäckerei Mill", "Bäckerei Mill", "Bäckerei Mill Yard"],
)
def test_an_order_is_timed_with_or_without_its_ends(order, schedule):
    code, out, _ = schedule(order)
    assert code == 0
    assert "best timetable of the order given" in out
    assert "Cost: 63 min (driving)   Time" in out


def test_a_named_end_may_be_left_out(schedule):
    assert json.loads(schedule("Bäckerei", "--end Mill --json").out)["cost"] == 32


def test_the_table_of_stops_is_an_order_too(run, folder):
    assert run(f"schedule {TABLES} --tour stops.csv --export plan.html").code == 0
    assert "Bäckerei" in (folder / "plan.html").read_text("utf-8")


def test_the_flags_reach_the_timing(schedule):
    flags = "--objective duration --no-wait --fixed-start --time-step 5 --json"
    result = json.loads(schedule("Bäckerei Mill", flags).out)
    assert (result["cost"], result["options"]["wait"]) == (105, False)


def test_a_late_order_says_where_and_by_how_much(schedule):
    code, out, _ = schedule("Mill Bäckerei")
    assert code == 3
    assert out == (
        "Status: infeasible. This order cannot be driven.\n"
        "Even if it leaves at 08:00 and loses no time, this order is 25 min late at 'Bäckerei' "
        "(09:25, but it closes at 09:00).\n"
    )


@pytest.mark.parametrize(
    ("order", "flags", "words"),
    [
        ("Mill", "", "order.txt: Stop 'Bäckerei' is missing"),
        ("Mil Bäckerei", "", "'Mil'"),
        ("Bäckerei Mill", "--output order.txt", "is an input"),
        ("Bäckerei Mill", "--time-limit 1", "no flag --time-limit"),
    ],
)
def test_bad_input_is_refused(order, flags, words, schedule):
    assert schedule(order, flags).is_refusal(words)


@pytest.mark.parametrize(
    ("table", "order", "tour"),
    [
        ("Nr;Kunde\n7;Hof\n8;Spar\n9;Spar", None, ["Spar (8)", "Spar (9)"]),
        ("name;window\nHof;\nSpar;1-2\nSpar;5-9\nMühle;", None, ["Spar", "Mühle"]),
        ("Nr;Kunde\n7;Hof\n8;Spar\n9;Spar", "9\n8", ["Spar (9)", "Spar (8)"]),
        ("name\nHof\nSpar\nMühle", "Kunde;Notiz\nMühle;\nSpar;hinten", ["Mühle", "Spar"]),
    ],
)
def test_an_order_names_stops_as_their_table_does(table, order, tour, run, folder):
    files = {"day.csv": table, "order.csv": order or "", "ones.csv": "0,1,1\n1,0,1\n1,1,0"}
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    given = "order.csv" if order else "day.csv"
    out = run(f"schedule day.csv --travel-times ones.csv --tour {given} --json").out
    assert json.loads(out)["tour"] == ["Hof", *tour, "Hof"]
