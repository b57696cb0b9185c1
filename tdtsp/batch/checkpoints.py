"""A checkpoint for each unfinished instance of a batch, in a folder beside its file."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tdtsp.checkpoint import WhileUnfinished, subject_of
from tdtsp.output.writing import replace_file
from tdtsp.problem import InputError, Instance, Options, Result
from tdtsp.solve import solve


@dataclass(frozen=True)
class Travelling:
    """A checkpoint that goes with its job, and comes back with it, since workers need no disk."""

    home: Path
    content: bytes | None

    def solve(self, instance: Instance, keywords: Mapping[str, Any]) -> tuple[Result, "Travelling"]:
        """On the worker."""
        with TemporaryDirectory(prefix="tdtsp-") as folder:
            path = Path(folder, self.home.name)
            if self.content is not None:
                path.write_bytes(self.content)
            try:
                result = solve(instance, **{**keywords, "checkpoint": WhileUnfinished(path)})
            except InputError as error:
                raise InputError(str(error).replace(str(path), str(self.home))) from None
            return result, Travelling(self.home, _content_of(path))

    def store(self) -> list[str]:
        """Back at home. Returns a warning if that fails."""
        try:
            if self.content is None:
                self.home.unlink(missing_ok=True)
            else:
                self.home.parent.mkdir(exist_ok=True)
                replace_file(self.home, [self.content])
        except OSError as error:
            return [f"{self.home}: The checkpoint could not be written ({error.strerror})."]
        return []


class Checkpoints:
    """There are none without an output, or with keywords that a checkpoint does not go with."""

    def __init__(
        self, output: str | os.PathLike[str] | None, options: Options, are_workers_local: bool
    ) -> None:
        is_possible = output is not None and not (options.reject or options.lazy or options.on_time)
        self._folder = Path(f"{os.fspath(output or '')}.checkpoints") if is_possible else None
        self._options, self._are_workers_local = options, are_workers_local

    def for_job(self, instance: Instance) -> WhileUnfinished | Travelling | None:
        """Runs that compare methods or seeds must not help each other, so each has its own."""
        if self._folder is None:
            return None
        options = self._options
        how = options.method, options.formulation, options.labelling, options.seed
        key = json.dumps([subject_of(instance, options), how], sort_keys=True)
        path = self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json"
        if self._are_workers_local:
            return WhileUnfinished(path.absolute())
        return Travelling(path, _content_of(path))

    def tidy(self) -> None:
        """Remove the folder if it is empty."""
        if self._folder is not None:
            with suppress(OSError):
                self._folder.rmdir()


def _content_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
