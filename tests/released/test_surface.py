"""Programs written against a release keep working: its names, parameters, defaults and flags."""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import pytest

from tdtsp.cli import main

SURFACES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*/surface.json"))
}
UNSTATED = "..."  # no default, or one that has no plain spelling


def released(part):
    return [
        pytest.param(name, entry, id=f"{release}-{name}")
        for release, surface in SURFACES.items()
        for name, entry in surface[part].items()
    ]


def test_the_releases_are_there():
    assert {"572654b", "48a4aa3"} <= SURFACES.keys()


@pytest.mark.parametrize(("name", "parameters"), released("names"))
def test_a_name_takes_what_it_took(name, parameters):
    found = pkgutil.resolve_name(":".join(name.rsplit(".", 1)))
    assert found is not None
    if not parameters:
        return
    now = inspect.signature(found).parameters
    for position, (parameter, kind, default) in enumerate(parameters):
        assert now[parameter].kind.name == kind
        if kind.startswith("POSITIONAL"):
            assert list(now)[position] == parameter
        if default != UNSTATED:
            assert repr(now[parameter].default) == default
    for added in now.keys() - {parameter for parameter, *_ in parameters}:
        assert now[added].default is not inspect.Parameter.empty, f"{added} has become required"


@pytest.mark.parametrize(("command", "flags"), released("flags"))
def test_a_command_has_the_flags_that_it_had(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    options = capsys.readouterr().out.partition("examples:")[0]
    headings = " ".join(re.findall(r"^  (-.*?)(?:  |$)", options, re.MULTILINE))
    assert set(flags) <= set(re.findall(r"--?[a-z][a-z-]*", headings))
