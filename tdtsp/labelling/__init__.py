"""Proofs by dynamic programming, under bounds from walks."""

from tdtsp.labelling.solver import Labelling, label_plainly

__all__ = ["Labelling", "label_plainly"]
