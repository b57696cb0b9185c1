"""The one tree, whose nodes the model, the walks and the labelling each bound."""

from tdtsp.tree.loop import Tree
from tdtsp.tree.methods import Methods

__all__ = ["Methods", "Tree"]
