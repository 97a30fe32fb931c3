"""One solve, and many."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Literal

from . import _native
from ._arguments import Changes, PathLike, Run
from ._executor import Client, for_each, task_run
from ._problem import Problem, Source, several
from ._rule import OwnRule, calls
from ._solution import Solution

Method = Literal["auto", "scvx", "indirect", "shape", "averaged"]


def solve(
    problem: Source,
    changes: Changes = None,
    *,
    method: Method = "auto",
    guess: Solution | PathLike | None = None,
    trust_region: OwnRule = None,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Solution:
    """Finds the best trajectory, flies it again and checks it for optimality.

    The method "auto" is SCvx and then the indirect check. No `guess` is needed; it may be a solution, a stored one or
    a CSV file. "averaged" gives only the unflown `estimate` of a spiral.
    Bad input raises `Error`, and a transfer that is not found has the status "not-found".
    `trust_region` is a `Rule` of your own, or a callable that gives the next radius from the last one and a `Trial`.
    """
    start = guess._native if isinstance(guess, Solution) else guess
    run = Run(method, threads, seed, time_limit, calls(trust_region))
    return Solution(_native.solve(Problem(problem, changes)._native, start, run))


def solve_many(
    problems: Iterable[Source],
    changes: Changes = None,
    *,
    executor: Executor | Client | None = None,
    method: Method = "auto",
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> list[Solution]:
    """Solves problems side by side, and gives their solutions in the same order.

    They run on this machine's threads, or on `executor`: one of `concurrent.futures`, or a Dask client. All are read
    and checked here first, so the workers need none of their files.
    """
    natives, run = several(problems, changes), Run(method, threads, seed, time_limit)
    for number, native in enumerate(natives):
        try:
            native.check(run)
        except _native.Error as error:
            raise _native.Error(f"problem {number} ({native.name()!r}): {error}") from None
    if executor is None:
        return [Solution(solution) for solution in _native.solve_all(natives, run)]
    solved: dict[int, _native.Solution] = {}
    for_each(executor, _native.solve, ((native, None, task_run(run)) for native in natives), solved.__setitem__)
    return [Solution(solved[number]) for number in range(len(natives))]
