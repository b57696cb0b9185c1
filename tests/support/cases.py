"""The small instances in ``tests/cases`` and their right answers."""

import json
from pathlib import Path

from tdtsp.problem import Instance

CASES = Path(__file__).resolve().parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
EXPECTED_WITH_RULES = [
    row | {"file": f"rules/{row['file']}"}
    for row in json.loads((CASES / "rules" / "expected.json").read_text())
]


def load_case(name):
    """Build a case's instance without the package's readers."""
    data = json.loads((CASES / name).with_suffix(".json").read_text())
    data.pop("format", None)
    return Instance(**data)


def case_id(row):
    options = [f"{key}={value}" for key, value in row["options"].items()]
    return " ".join([Path(row["file"]).stem, *options])
