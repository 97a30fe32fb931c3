"""Fly one spiral by Petropoulos's Q-law, with pyqlaw, and print a line of JSON.

Q-law is a feedback law and no optimizer. It stops near the target, and its flight time is above the least.
"""

import json
import math
import statistics
import sys
import time

import numpy as np
import pyqlaw
from spirals import SPIRALS, Orbit, Spiral

MU_EARTH = 398600.4418  # km^3/s^2
G0 = 9.80665  # m/s^2
LENGTH_KM = 42164.0
DAYS_PER_UNIT = math.sqrt(LENGTH_KM**3 / MU_EARTH) / 86400
# Q-law is singular on a circle and in the equator, so these stand for zero.
LEAST_ECCENTRICITY = 1e-4
LEAST_INCLINATION_DEG = 0.01
SMALL_ANGLE = 1e-3
LOWEST_PERIAPSIS_KM = 6400
STEP_RADIANS = 0.3
MOST_DAYS = 500
REPEATS = 3


def equinoctial(orbit: Orbit) -> np.ndarray:
    tilt = math.radians(max(orbit.i_deg, LEAST_INCLINATION_DEG))
    classical = [orbit.a_km / LENGTH_KM, max(orbit.e, LEAST_ECCENTRICITY), tilt, SMALL_ANGLE, SMALL_ANGLE, 0.0]
    return np.asarray(pyqlaw.kep2mee_with_a(np.array(classical)))


def fly(spiral: Spiral, days: float) -> tuple[float, float | None]:
    """The seconds that it takes to compute, and the days of the flight if it arrives."""
    unit_s = DAYS_PER_UNIT * 86400
    per_mass = spiral.thrust_n / spiral.mass_kg
    law = pyqlaw.QLaw(rpmin=LOWEST_PERIAPSIS_KM / LENGTH_KM, verbosity=0, use_sundman=True)
    ends = equinoctial(spiral.departure), equinoctial(spiral.arrival)[:5]
    engine = per_mass * unit_s**2 / (1e3 * LENGTH_KM), per_mass * unit_s / (spiral.isp_s * G0)
    law.set_problem(*ends, 1.0, *engine, days / DAYS_PER_UNIT, STEP_RADIANS)
    start = time.perf_counter()
    law.solve()
    return time.perf_counter() - start, law.times[-1] * DAYS_PER_UNIT if law.converge else None


if __name__ == "__main__":
    chosen = SPIRALS[sys.argv[1]]
    fly(chosen, 0.1)  # Its compilation is not counted.
    runs = [fly(chosen, MOST_DAYS) for _ in range(REPEATS)]
    print(json.dumps({"days": runs[0][1], "solve_s": statistics.median(run[0] for run in runs)}))
