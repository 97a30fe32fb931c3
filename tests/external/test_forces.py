"""SciPy flies an exported thrust plan under all forces, with DE421 for the Sun and the Moon."""

import csv
import io
import json
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
import skyfield_data
from jplephem.spk import SPK
from numpy.polynomial.legendre import Legendre
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

DE421 = Path(skyfield_data.__file__).parent / "data" / "de421.bsp"
GM, RADIUS, SPIN = 398600.4418, 6378.137, 7.292115e-5
OTHERS = {"sun": 132712440018.0, "moon": 4902.800118}
ZONALS = {2: 1.08262668e-3, 3: -2.53266e-6, 4: -1.61962e-6}
JULIAN_DATE, HOURS, AREA, ISP = 2461120.5, 30, 20, 1500
AIR = {"density_kg_m3": 7e-11, "altitude_km": 250, "scale_height_km": 45}
START = {"position_km": [5000, 3500, 2600], "velocity_km_s": [-6.3, 6.9, 2.8]}
TARGET = {"a_km": 15600, "e": 0.55, "i_deg": 29}


def places():
    """The Sun and the Moon about the Earth, over the seconds of the flight."""
    seconds = np.linspace(0, 3600 * HOURS, 40)
    with SPK.open(DE421) as kernel:
        pairs = [(0, 10), (0, 3), (3, 399), (3, 301)]
        at = {pair: kernel[pair].compute(JULIAN_DATE, seconds / 86400) for pair in pairs}
    about_earth = {"sun": at[0, 10] - at[0, 3] - at[3, 399], "moon": at[3, 301] - at[3, 399]}
    return {name: CubicSpline(seconds, path.T) for name, path in about_earth.items()}


def forces(paths):
    """Each force by its name, as a function of the time, the position, the velocity and the mass."""

    def zonal(degree):
        shape, slope = Legendre.basis(degree), Legendre.basis(degree).deriv()

        def pull(_, r, __, ___):
            size = np.linalg.norm(r)
            sine, strength = r[2] / size, GM * ZONALS[degree] * RADIUS**degree / size ** (degree + 2)
            return strength * ((degree + 1) * shape(sine) * r / size - slope(sine) * ([0, 0, 1] - sine * r / size))

        return pull

    def third(name):
        def pull(time, r, _, __):
            place = paths[name](time)
            return OTHERS[name] * ((place - r) / np.linalg.norm(place - r) ** 3 - place / np.linalg.norm(place) ** 3)

        return pull

    def drag(_, r, v, mass):
        wind, above = v - np.cross([0, 0, SPIN], r), np.linalg.norm(r) - RADIUS - AIR["altitude_km"]
        density = AIR["density_kg_m3"] * np.exp(-above / AIR["scale_height_km"])
        return -500 * density * 2.2 * AREA / mass * np.linalg.norm(wind) * wind

    harmonics = {f"j{degree}": zonal(degree) for degree in ZONALS}
    return {**harmonics, **{name: third(name) for name in OTHERS}, "drag": drag}


def fly(plan, pulls):
    def rates(time, state, thrust):
        r, v, mass = state[:3], state[3:6], state[6]
        push = thrust(time)
        gravity = -GM * r / np.linalg.norm(r) ** 3 + sum(pull(time, r, v, mass) for pull in pulls)
        return [*v, *(gravity + 1e-3 * push / mass), -np.linalg.norm(push) / (9.80665 * ISP)]

    def arc(state, span, thrust=lambda _: np.zeros(3)):
        return solve_ivp(rates, span, state, "DOP853", args=(thrust,), rtol=1e-12, atol=1e-12).y[:, -1]

    state, now = [*START["position_km"], *START["velocity_km_s"], 500], 0
    for _, burn in groupby(csv.DictReader(io.StringIO(plan)), lambda row: row["burn"]):
        keys = ["time_s", "thrust_n", "direction_x", "direction_y", "direction_z"]
        rows = np.array([[row[key] for key in keys] for row in burn], dtype=float)
        thrust = CubicSpline(rows[:, 0], rows[:, 1:2] * rows[:, 2:])
        state = arc(arc(state, (now, rows[0, 0])), rows[[0, -1], 0], thrust)
        now = rows[-1, 0]
    return arc(state, (now, 3600 * HOURS))


@pytest.mark.parametrize(("source", "allowed_km"), [({"kernel": str(DE421)}, 0.005), ({}, 0.02)])
def test_a_thrust_plan_reaches_its_target_under_all_forces(ionarc, tmp_path, source, allowed_km):
    harmonics = {f"j{degree}": True for degree in ZONALS}
    problem = {
        "central_body": {"name": "earth", **harmonics, "third_bodies": list(OTHERS), "atmosphere": AIR, **source},
        "spacecraft": {"mass_kg": 500, "thrust_n": 3, "isp_s": ISP, "drag_area_m2": AREA},
        "departure": {**START, "epoch": f"JD {JULIAN_DATE} TDB"},
        "arrival": {"keplerian": TARGET},
        "transfer": {"time_of_flight_hours": HOURS},
    }
    (tmp_path / "problem.json").write_text(json.dumps(problem))
    ionarc("solve", "problem.json", "--out", ".")
    plan, pulls = ionarc("export", ".", "--format", "csv", "--step", "2"), forces(places())
    ours = np.loadtxt(tmp_path / "trajectory.csv", delimiter=",", skiprows=1)[-1, 1:8]
    theirs = fly(plan, pulls.values())
    r, v = theirs[:3], theirs[3:6]
    normal = np.cross(r, v)
    assert 1 / (2 / np.linalg.norm(r) - v @ v / GM) == pytest.approx(TARGET["a_km"], abs=allowed_km)
    assert np.linalg.norm(np.cross(v, normal) / GM - r / np.linalg.norm(r)) == pytest.approx(TARGET["e"], abs=1e-6)
    assert np.degrees(np.arccos(normal[2] / np.linalg.norm(normal))) == pytest.approx(TARGET["i_deg"], abs=1e-4)
    assert np.linalg.norm(r - ours[:3]) < allowed_km and theirs[6] == pytest.approx(ours[6], abs=1e-5)
    # The test would notice any one force that is missing.
    for name in pulls if source else []:
        without = fly(plan, [pull for other, pull in pulls.items() if other != name])
        assert np.linalg.norm(without[:3] - ours[:3]) > 10 * allowed_km, name
