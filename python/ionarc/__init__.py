"""Minimum-fuel low-thrust trajectories, from the mission alone.

>>> import ionarc
>>> solution = ionarc.solve("earth-mars")
>>> solution.status, round(solution.final_mass_kg, 3)
('optimal', 603.94)

A problem is a path, the name of a bundled problem, a dict with the problem file's keys, or a `Problem`. Whatever
solves also takes these:

changes
    Keys to override, such as ``{"spacecraft.thrust_n": 0.6}``. ``None`` removes a key.
threads
    The threads to use, which never changes an answer. All cores by default; one for each task on an executor.
seed
    The seed of whatever is drawn at random.
time_limit
    The seconds after which each solve gives what it has proven.

Solves release the GIL, and Ctrl-C stops them.
"""

from . import _native
from ._native import Error
from ._problem import Problem, example, examples
from ._rule import Rule, Trial
from ._solution import Alternative, Burn, ConstraintReport, Estimate, Optimality, Solution, States, Stop
from ._solve import solve, solve_many
from ._stored import load
from ._studies import bench_shooting, bench_trust_region, sweep, validate
from ._study import Study

__version__: str = _native.VERSION
__all__ = [
    "Alternative",
    "Burn",
    "ConstraintReport",
    "Error",
    "Estimate",
    "Optimality",
    "Problem",
    "Rule",
    "Solution",
    "States",
    "Stop",
    "Study",
    "Trial",
    "bench_shooting",
    "bench_trust_region",
    "example",
    "examples",
    "load",
    "solve",
    "solve_many",
    "sweep",
    "validate",
]

# Pickles then hold the public names, and not those of the private modules.
_RECORDS = (Alternative, Burn, ConstraintReport, Estimate, Optimality, States, Stop, Trial)
for _kind in (*_RECORDS, Problem, Rule, Solution, Study):
    _kind.__module__ = __name__
