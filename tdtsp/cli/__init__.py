"""The `tdtsp` command. Each subcommand is a module with `configure`, `run` and `EXAMPLES`."""

import argparse
import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from typing import NoReturn

from tdtsp import __version__, startup
from tdtsp.cli import (
    batch,
    check,
    convert,
    demo,
    generate,
    replan,
    schedule,
    simulate,
    slots,
    solve,
)
from tdtsp.cli.console import Exit, say, show_warning
from tdtsp.cli.signals import hearing_sigterm
from tdtsp.problem import InputError

COMMANDS = {
    "solve": solve,
    "schedule": schedule,
    "replan": replan,
    "slots": slots,
    "simulate": simulate,
    "check": check,
    "convert": convert,
    "generate": generate,
    "batch": batch,
    "demo": demo,
}

DESCRIPTION = """\
Find the best order and timing for one vehicle's stops, with time windows and
with travel times and costs that change through the day, and prove it best."""

EXAMPLES = """\
  tdtsp demo
  tdtsp solve day.json --time-limit 60 --output plan.json
  tdtsp solve stops.csv --travel-times times.csv --export plan.html
  tdtsp solve stops.csv --trips history.csv --weekday mon --on-time 90%
  tdtsp replan day.json --plan plan.json --now 10:40 --after mill
  tdtsp batch instances/*.json --output results.jsonl
  tdtsp solve --help
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Leave out the usage, which is long enough to bury the message."""
        raise InputError(f"{message}. See '{self.prog} --help'.")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    layout = partial(argparse.RawDescriptionHelpFormatter, max_help_position=28)
    parser = _Parser(
        prog="tdtsp",
        description=DESCRIPTION,
        epilog=f"examples:\n{EXAMPLES}",
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"tdtsp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name, command in COMMANDS.items():
        description = command.__doc__ or ""
        command.configure(
            commands.add_parser(
                name,
                help=description.partition("\n")[0],
                description=description,
                epilog=f"examples:\n{command.EXAMPLES}",
                formatter_class=layout,
                allow_abbrev=False,
            )
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code."""
    startup.hand_over(signal.SIGTERM)
    return hearing_sigterm(partial(_run_and_explain, argv))


def _run_and_explain(argv: Sequence[str] | None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name the terminal cannot spell
    try:
        startup.hand_over(signal.SIGINT)
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            return _run(argv)
    except InputError as error:
        say(f"tdtsp: error: {error}")
        return Exit.BAD_INPUT
    except BrokenPipeError:
        # The reader has left, as `head` does. Python flushes again at exit, so send that nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.CLOSED_PIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"tdtsp: error: {place}{error.strerror or error}")
        return Exit.BAD_INPUT
    except MemoryError:
        say("tdtsp: error: The machine ran out of memory.")
        return Exit.NO_TOUR
    except KeyboardInterrupt:
        say(startup.MESSAGE)
        return Exit.INTERRUPTED


def _run(argv: Sequence[str] | None) -> Exit:
    parser = build_parser()
    arguments, unknown = parser.parse_known_args(argv)
    if unknown:
        raise InputError(_about_unknown(unknown[0], arguments.command))
    if arguments.command is None:
        say(parser.format_help().rstrip())
        return Exit.BAD_INPUT
    code: Exit = COMMANDS[arguments.command].run(arguments)
    sys.stdout.flush()
    return code


def _about_unknown(word: str, command: str | None) -> str:
    """Name the nearest flag, or say that a file needs one."""
    if command is None:
        return f"There is no flag {word}. See 'tdtsp --help'."
    parser = _Parser()
    COMMANDS[command].configure(parser)
    flags = re.findall(r"--[a-z-]+", parser.format_help())
    see = f"See 'tdtsp {command} --help'."
    if not word.startswith("-"):
        offered = " or ".join(flag for flag in ("--travel-times", "--output") if flag in flags)
        return f"{word!r} is one argument too many. Does it need a flag, such as {offered}? {see}"
    flag = word.partition("=")[0]
    nearest = "".join(f"Did you mean {near}? " for near in get_close_matches(flag, flags, n=1))
    return f"{command} has no flag {flag}. {nearest}{see}"
