"""Our states from TLEs against Python's sgp4 and skyfield."""

import json

import numpy as np
import pytest
from sgp4 import exporter
from sgp4.api import WGS72, Satrec
from skyfield.api import EarthSatellite, load
from skyfield.sgp4lib import TEME

# Made-up satellites: revolutions a day, eccentricity, inclination in degrees, and the drag term.
ORBITS = {
    "low": (15.5, 0.0004, 51.6, 3e-4),
    "polar": (14.2, 0.001, 98.7, -2e-5),
    "transfer": (2.27, 0.73, 7.0, 1e-4),
    "molniya": (2.006, 0.7, 63.4, 0),
    "stationary": (1.0027, 0.0002, 0.05, 0),
}


def two_lines(motion, eccentricity, inclination, drag):
    satellite = Satrec()
    angles = np.radians([100, inclination, 200])
    satellite.sgp4init(WGS72, "i", 90001, 27100.3, drag, 0, 0, eccentricity, *angles, motion * np.pi / 720, 1.0)
    satellite.intldesg = "24001A"
    return exporter.export_tle(satellite)


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize(("kind", "day"), [("tle", 12), ("tle", 30), ("omm", 2)])
def test_a_satellite_is_where_skyfield_puts_it(ionarc, tmp_path, orbit, kind, day):
    lines, scale = two_lines(*ORBITS[orbit]), load.timescale(builtin=True)
    satellite, date = EarthSatellite(*lines, ts=scale), scale.utc(2024, 3, day, 6)
    omm = exporter.export_omm(satellite.model, "SAMPLE")
    (tmp_path / "satellite").write_text("\n".join(lines) if kind == "tle" else json.dumps(omm))
    problem = {
        "central_body": {"name": "earth"},
        "spacecraft": {"mass_kg": 100, "thrust_n": 5, "isp_s": 2000},
        "departure": {"file": "satellite", "epoch": date.utc_iso()},
        "arrival": {"keplerian": {"a_km": satellite.model.a * 6378.135 + 5}},
        "transfer": {"time_of_flight_hours": 3},
    }
    (tmp_path / "problem.json").write_text(json.dumps(problem))
    ours, theirs = json.loads(ionarc("solve", "problem.json", "--json"))["trajectory"], satellite.at(date)
    # Skyfield has the IAU's precession and nutation of 2006, and TEME here those of 1976 and 1980: 0.1 arcseconds.
    assert np.linalg.norm(ours["position_km"] - theirs.position.km) < 5e-7 * theirs.distance().km
    assert np.linalg.norm(ours["velocity_km_s"] - theirs.velocity.km_per_s) < 5e-7 * theirs.speed().km_per_s
    # The distance does not depend on the frame, so it is SGP4's own.
    assert np.linalg.norm(ours["position_km"]) == pytest.approx(np.linalg.norm(theirs.frame_xyz(TEME).km), abs=1e-4)
