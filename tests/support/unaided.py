"""Solves in which the exact methods get no help.

On small instances the tour search finds the optimum at once. No bound is reported above a tour's
cost, so a wrong bound or a wrong pruning would then go unseen.
"""

from contextlib import contextmanager
from dataclasses import replace

from tdtsp.solve.methods import METHODS
from tdtsp.tree import Methods, Tree
from tdtsp.tree.methods import MODEL_ALONE

# No tour search and no plain labelling; the model joins at once, and the walks split at once.
UNAIDED = Methods(tours=False, plain_labelling=False, is_hasty=True)
_WALKS = replace(UNAIDED, model=False)

# With narrow beams or none, even a small problem is left to cuts, fixing and splits.
FORCED = {
    "walks alone": replace(_WALKS, widest_beam=0),
    "narrow beams": replace(_WALKS, widest_beam=2),
    "sharpening": replace(_WALKS, widest_beam=1, is_hasty=False),
    "subtour rows": replace(_WALKS, widest_beam=0, timed_cuts=False),
    "with the model": replace(UNAIDED, widest_beam=1),
}


@contextmanager
def using(methods):
    token = METHODS.set(methods)
    try:
        yield
    finally:
        METHODS.reset(token)


def unaided(**changes):
    return using(replace(UNAIDED, **changes))


def model_alone(search, **changes):
    """A tree in which the model does all the work."""
    return Tree(search, replace(MODEL_ALONE, **changes))
