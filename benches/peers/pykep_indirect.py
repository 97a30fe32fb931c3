"""pykep baseline: single shooting from random costates, with log-barrier continuation.

Usage: pykep_indirect.py PROBLEM [SEED]   (without a seed: the median over seeds 0 to 6)
"""

from __future__ import annotations

import statistics
import sys
import time

import heyoka
import numpy as np
import pykep
from scipy.optimize import root

from problems import PROBLEMS, Problem, report

BUDGET_S = 60.0
MASS_TOLERANCE = 1e-5
SMOOTHING = (0.3, 3e-2, 3e-3, 1e-4, 5e-6)
SHOT_ROWS = [0, 1, 2, 3, 4, 5, 13]  # the six coordinates and the mass costate


class Stop(Exception):
    """Leaves MINPACK early, carrying the root or None."""


class Shooter:
    """Shooting on pykep's integrators; the unknowns are 7 costates and the cost multiplier."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scaled = problem, problem.scaled()
        self.ends = [self.scaled.start, self.scaled.end]
        self.weights = np.ones(8)
        self.spread = np.array([0.2] * 7)
        if problem.revolutions == 0:  # Cartesian is cheaper, but cannot count revolutions
            plain, variational = pykep.ta.get_pc, pykep.ta.get_pc_var
            self.ends = [np.ravel(pykep.mee2ic(list(e), 1.0)) for e in self.ends]
        else:
            plain, variational = pykep.ta.get_peq, pykep.ta.get_peq_var
            self.weights[5], self.spread[5] = 0.1, 0.02  # longitude spans many radians
        kind = pykep.optimality_type.MASS
        self.coarse, self.fine = plain(1e-6, kind), plain(1e-10, kind)
        self.variational = variational(1e-4, kind)
        self.identity = self.variational.state[14:].copy()

    def fly(self, integrator: heyoka.taylor_adaptive_dbl, x: np.ndarray, eps: float) -> bool:
        """Propagate, with a step cap so that wild guesses fail fast."""
        s = self.scaled
        integrator.time = 0.0
        integrator.state[:14] = [*self.ends[0], 1.0, *x[:7]]
        integrator.pars[:] = [1.0, s.thrust, s.exhaust, eps, x[7]]
        cap = (150 if eps == SMOOTHING[0] else 1000) * (self.problem.revolutions + 1)
        ended = heyoka.taylor_outcome.time_limit
        return bool(x[7] > 0 and integrator.propagate_until(s.tof, max_steps=cap)[0] == ended)

    def find_root(self, guess: np.ndarray, eps: float, tight: bool) -> np.ndarray | None:
        """Powell's hybrid method; intermediate stages are solved loosely."""
        integrator, tolerance = (self.fine, 1e-7) if tight else (self.coarse, 1e-3)

        def residual(x: np.ndarray) -> np.ndarray:
            if not self.fly(integrator, x, eps):
                return np.full(8, 1e3)
            miss = np.append(integrator.state[SHOT_ROWS], x @ x - 1)
            miss[:6] -= self.ends[1]
            if np.abs(miss).max() < tolerance:
                raise Stop(x.copy())
            return miss * self.weights

        def jacobian(x: np.ndarray) -> np.ndarray:
            self.variational.state[14:] = self.identity
            if not self.fly(self.variational, x, eps):
                raise Stop(None)
            partials = self.variational.state[14:].reshape(14, 8)[SHOT_ROWS]
            return np.vstack([partials, 2 * x]) * self.weights[:, None]

        options = {"factor": 1.0, "diag": np.ones(8), "maxfev": 100, "xtol": 1e-13}
        try:
            root(residual, guess, jac=jacobian, method="hybr", options=options)
        except Stop as stop:
            return None if stop.args[0] is None else np.asarray(stop.args[0])
        return None

    def solve(self, seed: int) -> tuple[float | None, float, int]:
        """Restart until the known optimum is met; returns mass, seconds and starts."""
        rng, began, attempts = np.random.default_rng(seed), time.perf_counter(), 0
        while time.perf_counter() - began < BUDGET_S:
            attempts += 1
            x = np.append(rng.uniform([-1] * 6 + [0], 1) * self.spread, 1.0)
            x /= np.linalg.norm(x)
            for eps in SMOOTHING:
                tight = eps <= 1e-4
                if (found := self.find_root(x, eps, tight)) is None:
                    break
                x = found
                mass = self.fine.state[6] * self.problem.mass_kg
                if tight and abs(mass / self.problem.optimum_kg - 1) < MASS_TOLERANCE:
                    return mass, time.perf_counter() - began, attempts
        return None, time.perf_counter() - began, attempts


def main() -> None:
    name, began = sys.argv[1], time.perf_counter()
    shooter = Shooter(PROBLEMS[name])
    setup_s = time.perf_counter() - began
    runs = [shooter.solve(seed) for seed in ([int(sys.argv[2])] if len(sys.argv) > 2 else range(7))]
    print("seconds/starts:", *(f"{t:.3f}/{n}" for _, t, n in runs), file=sys.stderr)
    mass, solve_s, _ = sorted(runs, key=lambda run: run[1])[len(runs) // 2]
    report("pykep", name, mass, solve_s, setup_s, statistics.median_low(n for _, _, n in runs))


if __name__ == "__main__":
    main()
