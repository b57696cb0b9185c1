"""What a batch says about each instance."""

from dataclasses import dataclass
from typing import Any, ClassVar

from tdtsp.problem import Result


@dataclass(frozen=True)
class Failure:
    """Stands in for the `Result` of an instance that has none.

    Attributes
    ----------
    status
        ``"error"``, or ``"cancelled"`` if the batch was interrupted or lost its cluster first.
    error
        The reason.
    cost, tour
        None, as in a result without a tour.
    """

    cost: ClassVar[None] = None
    tour: ClassVar[None] = None

    status: str
    error: str

    def __str__(self) -> str:
        return f"Status: {self.status}. {self.error}"

    def to_dict(self) -> dict[str, Any]:
        """Return the failure as it stands in the batch's file."""
        return {"status": self.status, "error": self.error}


CANCELLED = Failure("cancelled", "The batch was interrupted before this instance was solved.")
LOST = Failure(
    "cancelled",
    "The cluster's scheduler was lost, or dropped its jobs, before the batch was done. "
    "Once it is back, run the batch again with the same output file to carry on.",
)


@dataclass(frozen=True)
class Row:
    """One instance's part of a batch.

    Attributes
    ----------
    position
        In the list of instances.
    name
        The file's path, or ``instances[position]`` for an `Instance`.
    outcome
        Its result, or why there is none.
    key
        The digest of the instance and options; None if there is none.
    warnings
        Those of reading and solving it.
    skipped
        Whether the result is an earlier run's.
    """

    position: int
    name: str
    outcome: Result | Failure = CANCELLED
    key: str | None = None
    warnings: tuple[str, ...] = ()
    skipped: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the row as it stands in the batch's file."""
        notes = {"warnings": list(self.warnings), "key": self.key}
        return {"file": self.name} | self.outcome.to_dict() | notes
