"""Work over many solves: validation, sweeps and benchmarks."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from . import _native
from ._arguments import Changes, PathLike, Run, count, names, plain
from ._executor import Client, for_each, task_run
from ._problem import Problem, Source, several
from ._solve import Method
from ._study import Study

Names = str | Iterable[str] | None


def validate(
    problem: Source,
    changes: Changes = None,
    *,
    tolerance: float = 1e-4,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Study:
    """Compares SCvx at full accuracy with the indirect optimum. It has `passed` if they agree within `tolerance`."""
    return Study(_native.validate(Problem(problem, changes)._native, tolerance, Run("auto", threads, seed, time_limit)))


def sweep(
    problem: Source,
    changes: Changes = None,
    *,
    vary: Mapping[str, tuple[Any, Any, int]] | str | Iterable[str],
    independent: bool = False,
    out: PathLike | None = None,
    executor: Executor | Client | None = None,
    method: Method = "auto",
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Study:
    """Solves over a grid of one or two keys: a Pareto front, or a porkchop.

    `vary` gives each key its ``(first, last, count)``, or is written as ``"KEY=FROM..TO:COUNT"``. A single flight time
    may start at "min". Each point starts from its neighbour unless `independent`. With the folder `out`, each point
    is recorded as it ends, the same call goes on from there after a stop, and the study is saved.

    The points run on this machine's threads, or on `executor`: one of `concurrent.futures`, or a Dask client. The
    table is the same either way.
    """
    native, run = Problem(problem, changes)._native, Run(method, threads, seed, time_limit)
    axes = [_axis(key, span) for key, span in vary.items()] if isinstance(vary, Mapping) else names(vary) or []
    plan = (axes, independent, out)
    if executor is None:
        study = Study(_native.sweep(native, plan, run))
    else:
        with closing(_native.Sweep(native, plan, run)) as state:
            while isinstance(stage := state.stage(), list):
                calls = ((native, task, task_run(run)) for task in stage)
                for_each(executor, _native.perform, calls, lambda _, points: state.record(points))
        study = Study(stage)
    if out is not None:
        study.save(out)
    return study


def _axis(key: str, span: tuple[Any, Any, int]) -> str:
    # A list of three would be read as a range where three values were meant.
    if not isinstance(span, tuple) or len(span) != 3:
        raise _native.Error(f"`vary` needs a tuple (first, last, count) for `{key}`")
    first, last, points = plain(span, key)
    return f"{key}={first}..{last}:{points}"


def bench_trust_region(
    problems: Source | Iterable[Source],
    changes: Changes = None,
    *,
    variants: Names = None,
    nodes: Iterable[int] = (),
    independent_variable: Names = None,
    perturbations: int = 0,
    perturbation_size: float = 0.05,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Study:
    """Compares trust-region variants by convergence, iterations, time and the gap to the indirect mass.

    `variants`, `nodes` and `independent_variable` hold values of ``scvx.trust_region``, ``scvx.nodes`` and
    ``scvx.independent_variable``. By default all variants run, on each problem's own first mesh. `perturbations`
    seeded changes of the guess are run besides the guess itself.
    """
    lists, meshes = [names(variants), names(independent_variable)], [count("nodes", mesh) for mesh in nodes]
    changed_guesses = (count("perturbations", perturbations), perturbation_size)
    run = Run("auto", threads, seed, time_limit)
    return Study(_native.bench_trust_region(several(problems, changes), lists, meshes, changed_guesses, run))


def bench_shooting(
    problems: Source | Iterable[Source],
    changes: Changes = None,
    *,
    coordinates: Names = None,
    smoothing: Names = None,
    jacobian: Names = None,
    start: Names = None,
    runs: int = 20,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Study:
    """Compares the shooter's settings by the share of `runs` seeded starts that converge.

    Each list holds values of the key of that name in ``[indirect]``. By default every start runs, in equinoctial and
    h-e coordinates.
    """
    lists = [names(given) for given in (coordinates, smoothing, jacobian, start)]
    run = Run("auto", threads, seed, time_limit)
    return Study(_native.bench_shooting(several(problems, changes), lists, count("runs", runs), run))
