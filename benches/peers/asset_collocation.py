"""ASSET baseline: LGL5 collocation in equinoctial elements, solved by PSIOPT.

True longitude is the independent variable, so the states are p, f, g, h, k, time, mass.
Usage: asset_collocation.py PROBLEM [SEGMENTS]
"""

from __future__ import annotations

import sys
import time
from typing import Any

import asset_asrl as asset
import numpy as np

from problems import PROBLEMS, Scaled, gauss_rates, report

vf, oc, Flags = asset.VectorFunctions, asset.OptimalControl, asset.Solvers.ConvergenceFlags

SEGMENTS = {"earth-mars": 24, "earth-dionysus": 119, "earth-67p": 68, "gto-geo": 40}


def dynamics(s: Scaled) -> Any:
    """State rates per radian; the controls are the thrust vector and the throttle."""
    # Composing small functions keeps ASSET from re-evaluating shared terms.
    b, r = vf.Arguments(10).tolist(), vf.Arguments(7)
    per_time = vf.stack([*gauss_rates(b[:6], b[6:9], vf), b[9]])
    per_radian = vf.stack(r.head(5) / r[5], 1.0 / r[5], r[6] / r[5])
    args = oc.ODEArguments(7, 4)
    x, u = args.XVec(), args.UVec()
    inputs = vf.stack(x.head(5), args.TVar(), u.head(3) * s.thrust / x[6], -s.thrust / s.exhaust * u[3])
    return oc.ODEBase(per_radian(per_time)(inputs), 7, 4)


def transcribe(s: Scaled, n: int) -> Any:
    """Build the phase; its columns are 7 states, longitude and 4 controls."""
    first, last = np.r_[s.start[:5], 0, 1, s.start[5]], np.r_[s.end[:5], s.tof, 1, s.end[5]]
    guess = [np.r_[row, 0, 0.25, 0, 0.5] for row in np.linspace(first, last, 100)]
    phase = dynamics(s).phase("LGL5", guess, n)
    phase.setControlMode("NoSpline")
    fixed, u = [0, 1, 2, 3, 4, 5, 7], vf.Arguments(4)
    phase.addBoundaryValue("Front", range(8), first)
    phase.addBoundaryValue("Back", fixed, last[fixed])
    phase.addLUVarBound("Path", 11, 0.0, 1.0)
    phase.addInequalCon("Path", u.head(3).squared_norm() - u[3] ** 2, [8, 9, 10, 11])
    phase.addValueObjective("Back", 6, -1.0)
    phase.setThreads(1, 1)
    solver = phase.optimizer
    solver.set_PrintLevel(3)
    solver.set_QPOrderingMode("MINDEG")
    solver.set_OptLSMode("AUGLANG")
    solver.set_MaxIters(300)
    # The thrust cone is degenerate on coasts and the KKT error stalls there, so also
    # accept a few consecutive iterates that are feasible and complementary.
    solver.set_AccEContol(1e-6)
    solver.set_AccIContol(1e-6)
    solver.set_AccBartol(1e-6)
    solver.set_MaxAccIters(5)
    return phase


def solve(name: str, n: int) -> tuple[float | None, float, float]:
    """One cold solve; returns mass, solve seconds and setup seconds."""
    began = time.perf_counter()
    phase = transcribe(PROBLEMS[name].scaled(), n)
    built = time.perf_counter()
    converged = phase.optimize() in (Flags.CONVERGED, Flags.ACCEPTABLE)
    solve_s = time.perf_counter() - built
    mass = phase.returnTraj()[-1][6] * PROBLEMS[name].mass_kg if converged else None
    return mass, solve_s, built - began


def main() -> None:
    name = sys.argv[1]
    n = int(sys.argv[2]) if len(sys.argv) > 2 else SEGMENTS[name]
    median = sorted((solve(name, n) for _ in range(3)), key=lambda run: run[1])[1]
    report("asset", name, *median, 1)


if __name__ == "__main__":
    main()
