"""The file of `write_model`."""

from pathlib import Path

from tdtsp.output.writing import check_replaceable, save
from tdtsp.problem import InputError
from tdtsp.problem.errors import warn
from tdtsp.problem.options import File
from tdtsp.tree.model_turns import ModelTurns


class ModelFile:
    """Refuses at once a name that will not do, and is written when the search has ended."""

    def __init__(self, path: File) -> None:
        self._path = Path(path)
        self._format = self._path.suffix.lower()
        if self._format not in (".lp", ".mps"):
            raise InputError(f"{self._path}: A model is written as .lp or .mps. End the name so.")
        check_replaceable(self._path)
        self.model: ModelTurns | None = None

    def write(self, is_infeasible: bool) -> None:
        """A failure is only a warning, since it must not cost the caller the result."""
        if self.model is None or (program := self.model.program) is None:
            reason = "there is plainly no tour" if is_infeasible else "the solve ended first"
            warn(f"{self._path} was not written. No model was built, since {reason}.")
            return
        lines = program.lp_lines() if self._format == ".lp" else program.mps_lines()
        try:
            save(self._path, (f"{line}\n" for line in lines))
        except InputError as error:
            warn(f"The model was not saved. {error}")
