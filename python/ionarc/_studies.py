"""Work over many solves: validation, sweeps and benchmarks."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from . import _native
from ._arguments import Changes, PathLike, Run, count, names, overrides, plain
from ._executor import Client, for_each, task_run
from ._problem import Problem, Source, several
from ._rule import OwnRule, calls
from ._solve import Method
from ._study import Study

Names = str | Iterable[str] | None

PERTURBATION_SIZE = 0.05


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
            base = state.base()
            while isinstance(stage := state.stage(), list):
                tasks = ((base, task, task_run(run)) for task in stage)
                for_each(executor, _native.perform, tasks, lambda _, points: state.record(points))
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
    problems: Source | Iterable[Source] | None = None,
    changes: Changes = None,
    *,
    variants: Names = None,
    trust_region: OwnRule = None,
    nodes: Iterable[int] = (),
    independent_variable: Names = None,
    perturbations: int | None = None,
    perturbation_size: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Study:
    """Compares trust-region variants by convergence, iterations, time and the gap to the indirect mass.

    `variants`, `nodes` and `independent_variable` hold values of ``scvx.trust_region``, ``scvx.nodes`` and
    ``scvx.independent_variable``. By default all variants run, on each problem's own first mesh. `perturbations`
    seeded changes of the guess are run besides the guess itself: none unless asked for, and of size 0.05.

    With no `problems`, it runs the bundled suite, with one perturbation of size 0.2. A `trust_region` of your own, as
    for `solve`, runs under the name "own".
    """
    lists, meshes = [names(variants), names(independent_variable)], [count("nodes", mesh) for mesh in nodes]
    if problems is None:
        suite, draws, size = _native.suite()
        natives = [native.changed(overrides(changes)) for native in suite]
    else:
        natives, draws, size = several(problems, changes), 0, PERTURBATION_SIZE
    draws = draws if perturbations is None else count("perturbations", perturbations)
    changed_guesses = (draws, size if perturbation_size is None else perturbation_size)
    run = Run("auto", threads, seed, time_limit, calls(trust_region))
    return Study(_native.bench_trust_region(natives, lists, meshes, changed_guesses, run))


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
