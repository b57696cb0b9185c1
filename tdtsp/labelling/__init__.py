"""Proofs by dynamic programming, under bounds from walks."""

from tdtsp.labelling.solver import Labelling, label_plainly
from tdtsp.labelling.walks import Walks

__all__ = ["Labelling", "Walks", "label_plainly"]
