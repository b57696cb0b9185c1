"""The checkpoint's file: one JSON document, with a checksum, that names the problem it is for.

Later releases must read it, so keys are only ever added. Times and costs are the network's.
"""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

from tdtsp._version import VERSION
from tdtsp.checkpoint import snapshots
from tdtsp.checkpoint.plain import FAULTS, plain
from tdtsp.formats.source import blaming
from tdtsp.problem import InputError, Instance, Options
from tdtsp.problem.digest import digest_of
from tdtsp.problem.errors import quote
from tdtsp.problem.words import Credit
from tdtsp.tree.snapshot import Snapshot

FORMAT = "tdtsp-checkpoint/1"

_FAMILY = FORMAT.partition("/")[0]
_OPTIONS = ("objective", "wait", "fixed_start", "time_step", "buffer")  # that change the problem
_LOOK_AHEAD = 4096  # bytes; a file that does not name the format by then is not read on
_LEFT = "It was left as it is."


class Checkpoint(NamedTuple):
    """What one solve hands to the next.

    Attributes
    ----------
    tours
        The search's best last. Another comes before it if that is better at the true prices.
    cost, bound
        Under the cap on steep prices, and with the overcharge. The bound holds whatever the gap.
    snapshot
        None before there is a tree, and once the optimum is proved.
    """

    runs: int
    tours: list[list[str]]
    cost: float
    bound: float
    price_cap: float
    overcharge: float
    found_by: Credit | None
    proved_by: Credit | None
    root_bound: float
    has_branched: bool
    snapshot: Snapshot | None


def subject_of(instance: Instance, options: Options) -> dict[str, Any]:
    """All that a checkpoint has to agree in."""
    given = {"buffer": 0.0} | options.to_dict()
    return {"instance": digest_of(instance)} | {key: given[key] for key in _OPTIONS}


def text_of(checkpoint: Checkpoint, subject: dict[str, Any]) -> Iterator[str]:
    snapshot = checkpoint.snapshot
    content: dict[str, Any] = {"version": VERSION, "subject": subject}
    content |= {key: plain(value) for key, value in checkpoint._asdict().items()}
    content["snapshot"] = None if snapshot is None else snapshots.encode(snapshot)
    text = _compact(content)
    yield f'{{"format": "{FORMAT}", "sha256": "{_checksum(text)}", "content":\n'
    yield text
    yield "}\n"


def read(path: Path, instance: Instance, subject: dict[str, Any]) -> Checkpoint | None:
    """None if there is no such file; InputError if it is damaged or for another problem."""
    with blaming(path):
        try:
            with path.open("rb") as file:
                if _FAMILY.encode() not in (opening := file.read(_LOOK_AHEAD)):
                    raise InputError(
                        f"This is no checkpoint, or a damaged one. {_LEFT} Name another file, or "
                        "remove it to start afresh."
                    )
                content = _content(json.loads(opening + file.read()))
            _check_subject(content["subject"], subject)
            return _checkpoint(content, instance)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"The checkpoint cannot be read ({error.strerror}).") from None
        except InputError:
            raise
        except (*FAULTS, RecursionError) as error:
            raise InputError(
                f"The checkpoint is damaged: {_damage(error)}. {_LEFT} Put back a good copy, or "
                "remove it to start afresh."
            ) from None


def _compact(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _content(document: Any) -> Any:
    if document["format"] != FORMAT:
        raise InputError(
            f"The checkpoint has the format {quote(document['format'])}, and tdtsp {VERSION} reads "
            f"{FORMAT!r}. {_LEFT} Go on with the release that wrote it, or name another file."
        )
    if _checksum(_compact(document["content"])) != document["sha256"]:
        raise ValueError("its content does not match its checksum")
    return document["content"]


def _check_subject(theirs: Any, ours: dict[str, Any]) -> None:
    for key, value in ours.items():
        if theirs[key] != value:
            which = f"{key}={quote(theirs[key])}, and this solve has {quote(value)}"
            raise InputError(
                f"The checkpoint is for {'another instance' if key == 'instance' else which}. "
                f"{_LEFT} Name another file, or solve with the same {key} as then."
            )


def _checkpoint(content: Any, instance: Instance) -> Checkpoint:
    tours, snapshot = [list(tour) for tour in content["tours"]], content["snapshot"]
    try:
        for tour in tours:
            instance.order(tour, "a tour")
    except InputError:
        raise ValueError("its tour is none of this instance") from None
    found_by, proved_by = (
        content[key] if content[key] in get_args(Credit) else None
        for key in ("found_by", "proved_by")
    )
    return Checkpoint(
        runs=int(content["runs"]),
        tours=tours,
        cost=float(content["cost"]),
        bound=float(content["bound"]),
        price_cap=float(content["price_cap"]),
        overcharge=float(content["overcharge"]),
        found_by=found_by,
        proved_by=proved_by,
        root_bound=float(content["root_bound"]),
        has_branched=bool(content["has_branched"]),
        snapshot=None if snapshot is None else snapshots.decode(snapshot, len(instance.stops) + 1),
    )


def _damage(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"it is cut short or garbled, at character {error.pos:,}"
    if isinstance(error, KeyError):
        return f"it lacks {quote(error.args[0])}"
    return str(error) if type(error) is ValueError else "it holds what no checkpoint does"
