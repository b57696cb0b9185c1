"""An existing Dask cluster as an executor."""

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager

from tdtsp.problem import InputError

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Connect to the scheduler at `address`, and leave its cluster running afterwards."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A cluster needs Dask, which is not installed. "
            "Install tdtsp's extra 'dask', or run: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). "
            "Give the address that 'dask scheduler' printed, such as tcp://127.0.0.1:8786."
        ) from None
    with ExitStack() as stack:
        # Dask would log a traceback for each of its parts that misses the scheduler.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        stack.enter_context(client)
        if not client.nthreads():
            warnings.warn(f"The cluster at {address} has no workers yet. Waiting.", stacklevel=3)
        yield client.get_executor(pure=False)
