"""Work handed to a `concurrent.futures` executor or to a Dask client."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from dataclasses import replace
from itertools import islice
from typing import Any, Protocol, TypeVar

from ._arguments import Run

# More than a cluster has cores, so that none idles, and few enough that a large grid does not swamp its scheduler.
MAX_PENDING = 4096
# A wait with no end is deaf to Ctrl-C on some systems.
WAIT_S = 0.5

Result = TypeVar("Result")


class Client(Protocol):
    """A `distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


def task_run(run: Run) -> Run:
    """An executor has a worker for each core already, so a task takes one thread unless more are asked for."""
    return replace(run, threads=1) if run.threads is None else run


def for_each(
    executor: Executor | Client,
    work: Callable[..., Result],
    calls: Iterable[tuple[Any, ...]],
    keep: Callable[[int, Result], None],
) -> None:
    """Calls `work` with each tuple, and `keep` with its number and result as it ends. An error cancels the rest."""
    pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    waiting = enumerate(calls)
    pending: dict[Future[Result], int] = {}
    try:
        while True:
            for number, arguments in islice(waiting, MAX_PENDING - len(pending)):
                pending[pool.submit(work, *arguments)] = number
            if not pending:
                return
            for future in wait(pending, WAIT_S, FIRST_COMPLETED).done:
                keep(pending.pop(future), future.result())
            # An executor that is shut down cancels its futures without waking those who wait for them.
            if any(future.cancelled() for future in pending):
                raise CancelledError("the executor cancelled its tasks")
    finally:
        for future in pending:
            future.cancel()
