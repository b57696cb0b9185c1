"""What to minimise."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from tdtsp.problem import scalars
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.records import Record


@dataclass(frozen=True)
class Objective(Record):
    """The non-negative weight of each term in the sum to minimise.

    Parameters
    ----------
    cost
        Arc costs, plus each stop's waiting, early and late costs.
    travel_time
        Time spent driving.
    makespan
        The finish time.
    duration
        The finish time minus the departure from the start.
    latency
        The sum of service starts over all stops but the start.
    """

    cost: float = 0.0
    travel_time: float = 0.0
    makespan: float = 0.0
    duration: float = 0.0
    latency: float = 0.0

    def __post_init__(self) -> None:
        for term, weight in list(vars(self).items()):
            checked = scalars.non_negative(weight, f"The objective's weight for {term}")
            scalars.assign(self, **{term: checked})
        super().__post_init__()

    @classmethod
    def parse(cls, given: "str | Mapping[str, float] | Objective") -> "Objective":
        """Read the name of one term, or a mapping from names to weights."""
        if isinstance(given, Objective):
            return given
        weights = {given: 1.0} if isinstance(given, str) else given
        if not isinstance(weights, Mapping) or not weights:
            raise InputError(
                f"The objective is {quote(given)}, but must be a name such as 'duration', "
                "or weights such as {'cost': 1, 'duration': 0.5}."
            )
        terms = [term.name for term in fields(cls)]
        return cls(
            **{scalars.choice(term, "The objective", terms): weights[term] for term in weights}
        )

    def to_dict(self) -> dict[str, float]:
        """Return the weights of the terms in use, as `parse` takes them."""
        return {term: weight for term, weight in vars(self).items() if weight} or {"cost": 0.0}

    def __str__(self) -> str:
        return " + ".join(
            term if weight == 1 else f"{weight:g} x {term}"
            for term, weight in self.to_dict().items()
        )
