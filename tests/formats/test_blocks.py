"""A long table is read in blocks of columns, which must give what its rows give one by one."""

import numpy as np
import pytest

import tdtsp
from tdtsp.formats.source import opened
from tdtsp.formats.tables.blocks import blocks
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Sheet
from tests.formats.files import refusal

SIZE = 40  # So that the table has many blocks.
TIMES = np.random.default_rng(0).integers(1000, 99_999, (SIZE, SIZE)) / 1000 * (1 - np.eye(SIZE))
HEADER = "from;to;minutes;"
LINES = [f"s{i};s{j};{value:.3f};" for (i, j), value in np.ndenumerate(TIMES)]


def with_line(line):
    """Return the table with one more line, in row 702."""
    return "\n".join([HEADER, *LINES[:700], line, *LINES[700:]])


@pytest.mark.parametrize(
    "line",
    ["", ";;;", " ; ; ;", "# Remark;;;", HEADER, " a ;b\u00a0c;1;", "a;b", "a;b;1;x", "a;b;1;;;"],
)
def test_blocks_hold_the_rows_of_the_table(save, line):
    with opened(save(with_line(line))) as source:
        whole, in_blocks = (Table(Sheet(source), ("from", "to")) for _ in range(2))
        rows = [b.row(k) for b in blocks(in_blocks) for k in range(len(b.numbers))]
        expected = [(number, [*cells, "", ""][:4]) for number, cells in whole.rows()]
    assert [(number, cells[:4]) for number, cells in rows] == expected
    assert len(in_blocks.unused()) == len(whole.unused())


@pytest.mark.parametrize("mark", ".,")
def test_one_cell_far_down_shows_the_decimal_mark(save, mark):
    text = f"{with_line('')}\ns1;s1;0.0;".replace(".", mark)
    assert tdtsp.read(save(text)).travel_time.matrices[0].tolist() == TIMES.tolist()


def test_words_among_the_numbers(save):
    text = with_line("").replace(LINES[800 + 1], "s20;s1;-;").replace(LINES[1202], "s30;s2;2 h;")
    expected = TIMES.copy()
    expected[20, 1], expected[30, 2] = np.inf, 120
    assert tdtsp.read(save(text)).travel_time.matrices[0].tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("s1;s2;soon;", "Row 702, column 'minutes': 'soon' is not a duration"),
        ("s1;s2;-4;", "Row 702, column 'minutes': '-4' must not be negative"),
        ("s1;;4;", "Row 702, column 'to' is empty"),
        ("s1;s2;4;;5", "Row 702 has 5 cells"),
        ("s1;s2;4;", "Rows 44 and 702 give different values"),
    ],
)
def test_a_fault_in_a_later_block_is_named(save, line, message):
    assert message in refusal(save(with_line(line)))
