"""`solve_async`: a solve on a thread of its own, which ends when its task is cancelled."""

import contextvars
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, ParamSpec

from tdtsp.problem import Options, Result
from tdtsp.solve.api import solve
from tdtsp.solve.side_solves import OwnOrCallers

_P = ParamSpec("_P")


def _awaitable(blocking: Callable[_P, Result]) -> Callable[_P, Coroutine[Any, Any, Result]]:
    """Made so, the function has the typed signature of `solve` without a copy of it."""

    async def solve_async(*arguments: _P.args, **keywords: _P.kwargs) -> Result:
        """Do what `solve` does, off the event loop. It takes the same arguments.

        Cancelling the task ends the solve, and raises `asyncio.CancelledError` once it has ended.
        To get the best tour so far instead, give `time_limit` or set `cancel`. `progress`,
        `reject` and `lazy` are called on the solve's thread.
        """
        import asyncio  # slow to import, and a caller has it already

        given: dict[str, Any] = keywords
        cancel = given["cancel"] = OwnOrCallers(Options(cancel=given.get("cancel")).cancel)
        job = partial(blocking, *arguments, **keywords)
        # In the loop's own few threads, long solves would hold up each other and its name look-ups.
        thread = ThreadPoolExecutor(1, thread_name_prefix="tdtsp-solve")
        solving = asyncio.wrap_future(thread.submit(contextvars.copy_context().run, job))
        thread.shutdown(wait=False)
        try:
            return await asyncio.shield(solving)
        except asyncio.CancelledError:
            cancel.set()
            with suppress(Exception):
                await solving  # so that a limit on the tasks is one on the solves
            raise
        finally:
            cancel.set()  # also if the coroutine is merely closed

    solve_async.__qualname__ = solve_async.__name__
    return solve_async


solve_async = _awaitable(solve)
