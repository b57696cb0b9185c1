"""Opening and decoding, which all formats share."""

import codecs
import gzip

import pytest

import tdtsp
from tests.formats.files import SAMPLES, SQUARE, refusal, sample

SAVED_AS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows line ends": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: f"\n\n{text}\n\n",
    "code fence": lambda text: f"```text\n{text}```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", ["square.csv", "matrix.txt", "tsplib.txt", "vroom.json"])
@pytest.mark.parametrize("way", SAVED_AS)
def test_the_way_of_saving_changes_nothing(save, name, way):
    assert tdtsp.read(save(SAVED_AS[way](sample(name)))) == tdtsp.read(SAMPLES / name)


def test_a_code_page_is_taken_for_windows_1252_aloud(save):
    with pytest.warns(UserWarning, match="Windows-1252: line 1 .*Bäckerei.*--encoding"):
        assert tdtsp.read(save(sample("square.csv").encode("cp1252"))) == tdtsp.read(SQUARE)


def test_a_code_page_can_be_named(save):
    path = save(",Łódź,Brno\nŁódź,0,1\nBrno,2,0".encode("cp1250"))
    assert tdtsp.read(path, encoding="cp1250").start == "Łódź"
    assert "no encoding 'klingon'" in refusal(path, encoding="klingon")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 100)), "not a text file"),
        (b"\xd0\xcf\x11\xe0 and so on", "xls"),
        (gzip.compress(b"3 0 1 2")[:-9], "cannot be read"),
        ("Bäckerei Süd,Köln\n".encode() + b"\xe4", "Line 2 is not utf-8"),
        ('{"stops": [{"name": "a', "cut short"),
        ('{"stops": [1,\n]}', "Remove the comma"),
        ('// Monday\n{"stops": []}', "Remove the comment"),
        ('{"stops": [], "stops": []}', "'stops' stands twice"),
        ('{"stops": ' + "9" * 5000 + "}", "thousands of digits"),
        ("Dear all\nSee you soon\n", "no known format"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_names_the_file_and_the_cause(save, content, message):
    path = save(content)
    assert refusal(path).startswith(f"{path}: ")
    assert message in refusal(path)


def test_what_is_no_file_is_refused(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.json")
    assert "cannot be read" in refusal(tmp_path)
    assert "path of a file" in refusal(17)
