"""Which methods take part in a search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tdtsp.labelling.solver import WIDEST

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import Formulation, Model


@dataclass(frozen=True)
class Methods:
    """The options turn off only the walks and the labelling; tests and benchmarks use the rest.

    Attributes
    ----------
    plain_labelling
        The first attempt at a node, before there are any walks.
    widest_beam
        Of the labelling under the walks' bounds. With 0 there is none.
    formulation
        Builds the model's columns and rows for time; by default, Z-Agg over intervals.
    is_hasty
        The model joins at once, and the walks branch where they could still sharpen.
    keeps_all
        The model is to be written, so nothing in it may rest on the best tour.
    longest_step
        The most work for a step that is lost if it is cut short, such as a beam for a proof.
    is_paced
        Another run may go on from this one, and is left the steps that the time limit would cut.
    """

    tours: bool = True
    model: bool = True
    walks: bool = True
    plain_labelling: bool = True
    widest_beam: int = WIDEST
    timed_cuts: bool = True
    branching: bool = True
    formulation: "Callable[[Model], Formulation] | None" = None
    is_hasty: bool = False
    keeps_all: bool = False
    longest_step: float = math.inf
    is_paced: bool = False


MODEL_ALONE = Methods(tours=False, walks=False, plain_labelling=False, is_hasty=True)
