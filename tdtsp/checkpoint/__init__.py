"""The open search in a file, from which a later solve goes on."""

from tdtsp.checkpoint.file import subject_of
from tdtsp.checkpoint.keeper import Keeper, WhileUnfinished

__all__ = ["Keeper", "WhileUnfinished", "subject_of"]
