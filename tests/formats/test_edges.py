"""Each reader takes what is at a limit, refuses one more, and does not go on working past it.

The limits are lowered to seeded values. Work is counted in calls, so that no test rests on a clock.
"""

import gzip
import random
import re
import sys
import warnings

import pytest

import tdtsp
from tdtsp.formats import memory, source
from tdtsp.formats.tables.workbook import layout
from tests.formats.edges import EDGES, write_workbook
from tests.formats.files import refusal, sample

FAR = 500
WIDER_WITH_COUNT = ("measures: table", "stops: square")  # Even their first rows grow.
CALLS_TO_PARSE_AN_OBJECT = 2  # JSON is parsed whole before anything in it is counted.


@pytest.fixture(autouse=True)
def _doubts_are_beside_the_point(_no_unexpected_warnings):
    warnings.simplefilter("ignore", UserWarning)


@pytest.fixture
def lower(monkeypatch):
    def lowered(limit, value):
        modules = [module for name, module in sys.modules.items() if name.startswith("tdtsp.")]
        holders = [module for module in modules if limit in vars(module)]
        assert holders
        for module in holders:
            monkeypatch.setattr(module, limit, value)

    return lowered


@pytest.fixture
def files(save):
    def saved(name, count):
        made = EDGES[name].make(count).items()
        return {k: save(v, k) if isinstance(v, str) and k != "speed" else v for k, v in made}

    return saved


def calls_in(function, **keywords):
    calls, earlier = [], sys.getprofile()
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(None))
    try:
        function(**keywords)
    finally:
        sys.setprofile(earlier)
    return len(calls)


@pytest.mark.parametrize("name", EDGES)
def test_at_a_limit_and_past_it(lower, files, name):
    limit = random.Random(name).randrange(11, 40, 2)  # Odd, for a depot and pairs.
    lower(EDGES[name].limit, limit)
    tdtsp.read(**files(name, limit))
    for count in limit + 1, 3 * limit:
        past = files(name, count)
        assert re.search(rf"limit (is|of) {limit}\b", refusal(**past)), count


@pytest.mark.parametrize("name", [name for name in EDGES if name not in WIDER_WITH_COUNT])
def test_what_lies_past_a_limit_is_not_worked_through(lower, files, name):
    lower(EDGES[name].limit, 20)
    near, far = (calls_in(refusal, **files(name, count)) for count in (100, 100 + FAR))
    is_json = files(name, 1)["path"].read_text().startswith("{")
    assert far - near <= FAR * (CALLS_TO_PARSE_AN_OBJECT * is_json + 0.5)


@pytest.mark.parametrize("name", [name for name in EDGES if name not in WIDER_WITH_COUNT])
def test_within_a_limit_the_work_grows_no_faster_than_the_file(files, name):
    small, large = (21, 801) if name == "stops: namesakes" else (21, 99)
    few, many = (calls_in(tdtsp.read, **files(name, count)) for count in (small, large))
    assert many / few < 1.25 * large / small


def test_a_square_table_is_refused_by_its_first_rows(save, lower):
    row = "1," * 99 + "1\n"
    lower("MAX_STOPS", 50)
    near, far = (calls_in(refusal, path=save(row * count)) for count in (50, 100))
    assert far <= near


@pytest.mark.parametrize("name", ["stops: table", "stops: square", "stops: long table"])
def test_the_memory_that_a_reader_asks_for_is_enough(files, monkeypatch, name):
    monkeypatch.setattr(memory, "_ALWAYS_GRANTED_MIB", 0)
    given = files(name, 190)  # 1.1 MiB, which the nearest whole number would cut short.
    needed = re.search(r"about (\d+) MiB", refusal(**given, memory_limit=0.5))[1]
    assert len(tdtsp.read(**given, memory_limit=int(needed)).stops) == 190


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_the_size_of_a_file(save, lower, pack):
    text = sample("matrix.txt").encode().ljust(2**20)
    lower("MAX_FILE_BYTES", 2**20)
    assert len(tdtsp.read(save(pack(text))).stops) == 3
    assert "limit of 1 MiB" in refusal(save(pack(text + b" ")))


def test_the_nesting_of_json(save):
    def nested(depth):
        return sample("speed_zones.json", "{", '{"x": ' + "[" * depth + "]" * depth + ",")

    assert len(tdtsp.read(save(nested(source.MAX_NESTING - 1))).stops) == 3
    assert "limit of 64 levels" in refusal(save(nested(source.MAX_NESTING)))


def test_the_length_of_a_cell(plan):
    assert len(plan(f"name,note\na,{'x' * 131_072}\nb,").stops) == 2
    with pytest.raises(tdtsp.InputError, match="more than 131,072 characters"):
        plan(f"name,note\na,{'x' * 131_073}\nb,")


def rows_of_ones(height, width):
    return ["<row>" + "<c><v>1</v></c>" * width + "</row>"] * height


@pytest.fixture
def book(tmp_path):
    pytest.importorskip("openpyxl", reason="needs the xlsx extra")
    return lambda *sheets: write_workbook(tmp_path / "plan.xlsx", *sheets)


def test_the_cells_of_a_sheet(book, lower):
    side = random.Random(0).randrange(10, 30)
    lower("MAX_CELLS", side**2)
    assert len(tdtsp.read(book(rows_of_ones(side, side))).stops) == side
    for height, width in (side + 1, side), (side, side + 1):
        assert f"limit of {side**2}," in refusal(book(rows_of_ones(height, width)))


@pytest.mark.parametrize("sheets", [1, 2])
def test_too_many_cells_are_refused_before_any_is_parsed(book, lower, monkeypatch, sheets):
    lower("MAX_CELLS", 1000)
    monkeypatch.setattr("openpyxl.load_workbook", lambda *_, **__: pytest.fail("opened"))
    assert "more cells than the limit" in refusal(book(*[rows_of_ones(40, 40)] * sheets))


def test_a_sheet_that_states_its_size_is_counted_only_if_it_is_read(tmp_path, lower, monkeypatch):
    workbook = pytest.importorskip("openpyxl", reason="needs the xlsx extra").Workbook()
    for title, height, width in ("Small", 3, 3), ("Large", 1000, 2):
        sheet = workbook.create_sheet(title)
        for _ in range(height):
            sheet.append([1] * width)
    workbook.save(path := tmp_path / "plan.xlsx")
    lower("MAX_CELLS", 1000)
    assert len(tdtsp.read(f"{path}#Small").stops) == 3
    monkeypatch.setattr(layout, "scan", lambda _: pytest.fail("parsed"))
    assert "more cells than the limit" in refusal(f"{path}#Large")


@pytest.mark.parametrize(
    "rows",
    [
        [f'<row r="{k}"><c r="XFD{k}"><v>1</v></c></row>' for k in range(1, 2000)],
        [*rows_of_ones(1, 1), '<row r="900000000"><c><v>1</v></c></row>'],
    ],
    ids=["wide", "tall"],
)
def test_a_few_cells_far_apart_count_with_the_empty_ones_between(book, rows):
    assert "limit of 20,000,000" in refusal(book(rows))
