import os
import re
import shlex
import subprocess
import sys

import pytest

import tdtsp
from tdtsp import cli
from tests.support.commands import ENVIRONMENT, started


def test_version_and_help_load_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "tdtsp", "--version"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout == f"tdtsp {tdtsp.__version__}\n"
    assert "tdtsp.cli.batch" in imported
    assert not imported & {
        "mip",
        "matplotlib",
        "dask",
        "distributed",
        "openpyxl",
        "jinja2",
        "xlsxwriter",
    }


@pytest.mark.parametrize("command", ["", *cli.COMMANDS])
def test_every_example_in_the_help_parses(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*command.split(), "--help"])
    examples = capsys.readouterr().out.partition("examples:\n")[2].splitlines()
    assert examples
    for example in examples:
        if "--help" not in example:
            assert cli.build_parser().parse_args(shlex.split(example)[1:]).command


def test_no_command_shows_the_help(run):
    code, out, err = run("")
    assert (code, out) == (2, "")
    assert "tdtsp demo" in err


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("slove day.json", "slove"),
        ("solve", "FILE"),
        ("--verbose", "no flag --verbose"),
        ("solve day.json --timelimit=1", "no flag --timelimit. Did you mean --time-limit?"),
        ("solve stops.csv times.csv", "such as --travel-times"),
        ("generate 5 out.json", "such as --output? See 'tdtsp generate --help'"),
    ],
)
def test_bad_usage_gets_one_line(line, word, run):
    assert run(line).is_refusal(word)


@pytest.mark.parametrize(
    "line",
    ["solve day.json -q -o plan.json --export plan.html --plot plan.svg", "convert day.json"],
)
def test_a_closed_pipe_is_no_error_to_report(line, folder):
    reading, writing = os.pipe()
    os.close(reading)
    unbuffered = ENVIRONMENT | {
        "PYTHONUNBUFFERED": "1"
    }  # or a short answer would fail only at exit
    with started(*line.split(), stdout=writing, env=unbuffered) as process:
        os.close(writing)
        assert process.communicate(timeout=60)[1] == ""
        assert process.returncode == 141
    assert {path.name for path in folder.glob("plan.*")} == set(re.findall(r"plan\.\w+", line))


def test_a_name_that_the_terminal_cannot_spell_is_escaped():
    arguments = ["solve", "stops.csv", "--travel-times", "times.csv", "--unit", "min"]
    with started(*arguments, env=ENVIRONMENT | {"PYTHONIOENCODING": "ascii"}) as process:
        assert r"B\xe4ckerei" in process.communicate(timeout=60)[0]
        assert process.returncode == 0
