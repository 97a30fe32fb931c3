"""SciPy flies a mission between orbits about two planets, all of it about the Sun, and meets the exported states."""

import cmath
import csv
import json
from datetime import datetime
from itertools import groupby, pairwise

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.polynomial import Polynomial
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

AU_KM = 149_597_870.7
CENTURY_S = 36_525 * 86_400
GM = {"SUN": 132_712_440_018.0, "EARTH": 398_600.4418, "MARS": 42_828.375816}
# JPL's approximate elements and their rates: a, e, i, and the longitudes of the planet, its perihelion and its node.
ELEMENTS = {
    "EARTH": [
        [1.00000261, 0.01671123, -0.00001531, 100.46457166, 102.93768193, 0.0],
        [0.00000562, -0.00004392, -0.01294668, 35999.37244981, 0.32327364, 0.0],
    ],
    "MARS": [
        [1.52371034, 0.09339410, 1.84969142, -4.55343205, -23.94362959, 49.55953891],
        [0.00001847, 0.00007882, -0.00813131, 19140.30268499, 0.44441088, -0.29257343],
    ],
}
TO_ECLIPTIC = Rotation.from_euler("x", -84_381.448 / 3600, degrees=True)
THRUST_N, EXHAUST_M_S, ORBIT_KM = 1.0, 3000 * 9.80665, {"EARTH": 66_378.137, "MARS": 28_396.19}
PROBLEM = {
    "objective": "min-time",
    "central_body": {"name": "sun"},
    "spacecraft": {"mass_kg": 1000, "thrust_n": THRUST_N, "isp_s": 3000},
    "departure": {"body": "earth", "orbit": {"a_km": ORBIT_KM["EARTH"], "e": 0}, "epoch": ["2028-06-01", "2029-03-01"]},
    "arrival": {"body": "mars", "orbit": {"a_km": ORBIT_KM["MARS"], "e": 0, "i_deg": 60}},
    "transfer": {"time_of_flight_days": [0, 900]},
}
# An engine that takes all the power, even inside 1 au.
ARRAYS = {"solar_electric": True, "array_power_w": 10_000, "max_engine_power_w": 20_000}


def body_state(name, epoch):
    """About the Sun, in the ecliptic frame. The velocity is the rate of the position, by a complex step."""
    if name == "SUN":
        return np.zeros(6)
    step = 1e-3
    centuries = (epoch + 1j * step) / CENTURY_S
    a, e, *angles = (start + rate * centuries for start, rate in zip(*ELEMENTS[name], strict=True))
    inclination, longitude, perihelion, node = (angle * cmath.pi / 180 for angle in angles)
    anomaly = mean = longitude - perihelion
    for _ in range(5):
        anomaly -= (anomaly - e * cmath.sin(anomaly) - mean) / (1 - e * cmath.cos(anomaly))
    x, y = turned(cmath.cos(anomaly) - e, cmath.sqrt(1 - e * e) * cmath.sin(anomaly), perihelion - node)
    y, z = turned(y, 0, inclination)
    position = a * AU_KM * np.array([*turned(x, y, node), z])
    return np.concatenate([position.real, position.imag / step])


def turned(x, y, angle):
    return x * cmath.cos(angle) - y * cmath.sin(angle), x * cmath.sin(angle) + y * cmath.cos(angle)


def fly(arcs, centre, epoch, state, limit_n):
    """The state and the mass after these arcs, whose vectors are radial, transverse and normal about `centre`."""

    def rates(time, state, drive, control):
        position, mass, bodies = state[:3], state[6], {name: body_state(name, epoch + time) for name in GM}
        gravity = -GM["SUN"] * position / norm(position) ** 3
        for name in ELEMENTS:
            place = bodies[name][:3]
            gravity += GM[name] * ((place - position) / norm(place - position) ** 3 - place / norm(place) ** 3)
        offset = state[:6] - bodies[centre]
        radial, normal = offset[:3], np.cross(offset[:3], offset[3:])
        axes = np.array([axis / norm(axis) for axis in (radial, np.cross(normal, radial), normal)])
        push = np.array([part(time) for part in control]) @ axes
        if drive == "full-thrust":
            push *= limit_n(position) / mass / norm(push)
        return [*state[3:6], *(gravity + push / 1000), -mass * norm(push) / EXHAUST_M_S]

    for arc in arcs:
        times = arc["time_s"]
        vectors = np.array(arc.get("vectors", np.zeros((len(times), 3))))
        control = [Polynomial.fit(times, part, len(times) - 1) for part in vectors.T]
        span, arguments = (times[0], times[-1]), (arc["drive"], control)
        state = solve_ivp(rates, span, state, "DOP853", args=arguments, rtol=1e-12, atol=1e-11).y[:, -1]
    return state


def exported_phases(path):
    """The centre of each run of segments, with its first and its last state in the ecliptic frame."""
    segments = OrbitEphemerisMessage.open(path).segments
    assert all(segment.metadata["REF_FRAME"] == "EME2000" for segment in segments)
    assert all(a.metadata["STOP_TIME"] == b.metadata["START_TIME"] for a, b in pairwise(segments))
    for centre, run in groupby(segments, lambda segment: segment.metadata["CENTER_NAME"]):
        states = [state for segment in run for state in segment.states]
        yield centre, [TO_ECLIPTIC.apply([end.position, end.velocity]).ravel() for end in (states[0], states[-1])]


def assert_near(state, other, km, km_s):
    assert norm(state[:3] - other[:3]) < km
    assert norm(state[3:6] - other[3:6]) < km_s


def assert_on_its_circle(centre, state, share):
    position, velocity = state[:3], state[3:6]
    assert norm(position) == pytest.approx(ORBIT_KM[centre], rel=share)
    assert norm(np.cross(velocity, np.cross(position, velocity)) / GM[centre] - position / norm(position)) < share


@pytest.mark.parametrize("is_solar", [False, True])
def test_the_phases_join_and_end_in_the_asked_orbit(ionarc, tmp_path, is_solar):
    def limit_n(position):
        return THRUST_N * (AU_KM / norm(position)) ** (2 if is_solar else 0)

    spacecraft = PROBLEM["spacecraft"] | (ARRAYS if is_solar else {})
    (tmp_path / "problem.json").write_text(json.dumps(PROBLEM | {"spacecraft": spacecraft}))
    ionarc("solve", "problem.json", "--out=.", "--method=scvx", "--threads=1")
    for kind in ("oem", "csv"):
        ionarc("export", ".", "--format", kind, "--out=.")
    result = json.loads((tmp_path / "result.json").read_text())
    trajectory, date = result["trajectory"], result["reference"]["departure_epoch"].split()[0]
    epoch = (datetime.fromisoformat(date) - datetime.fromisoformat("2000-01-01T12:00")).total_seconds()
    edges = [time for phase in trajectory["phases"] for time in phase["span_s"]]
    phases = list(exported_phases(tmp_path / "trajectory.oem"))
    assert [centre for centre, _ in phases] == ["EARTH", "SUN", "MARS"]
    assert trajectory["axes"] == "rtn"
    assert_on_its_circle("EARTH", phases[0][1][0], 1e-8)

    # An error in the escape would grow through the cruise, so each phase starts from its own exported state.
    reached, mass = np.array(trajectory["position_km"] + trajectory["velocity_km_s"]), 1000
    for (centre, ends), span in zip(phases, pairwise(edges), strict=True):
        first, last = (end + body_state(centre, epoch + time) for end, time in zip(ends, span, strict=True))
        assert_near(first, reached, 1e-3, 1e-9)
        arcs = [arc for arc in trajectory["arcs"] if span[0] <= arc["time_s"][0] < span[1]]
        flown = fly(arcs, centre, epoch, [*first, mass], limit_n)
        assert_near(flown, last, 0.5, 1e-6)
        reached, mass = last, flown[6]
    assert mass == pytest.approx(result["final_mass_kg"], rel=1e-9)
    arrival = flown[:6] - body_state("MARS", epoch + edges[-1])
    assert_on_its_circle("MARS", arrival, 1e-5)
    # The IAU's pole of Mars, which moves by 0.03 degrees from J2000 to these dates.
    pole = TO_ECLIPTIC.apply(Rotation.from_euler("yz", [90 - 52.8865, 317.68143], degrees=True).apply([0, 0, 1]))
    normal = np.cross(arrival[:3], arrival[3:])
    assert np.degrees(np.arccos(pole @ normal / norm(normal))) == pytest.approx(60, abs=0.03)

    # The least time takes all the thrust that there is at the planet's distance from the Sun.
    with (tmp_path / "thrust-plan.csv").open() as file:
        plan = list(csv.DictReader(file))
    for planet in ELEMENTS:
        rows = [row for row in plan if row["centre"] == planet.lower()]
        places = [body_state(planet, epoch + float(row["time_s"]))[:3] for row in rows]
        shares = [float(row["thrust_n"]) / limit_n(place) for row, place in zip(rows, places, strict=True)]
        assert len(shares) > 100
        assert np.median(shares) == pytest.approx(1, abs=2e-3)
        assert max(shares) < 1.02
