"""The built-in planets against JPL's DE421, and solves that use the kernel."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import skyfield_data
from jplephem.spk import SPK

DE421 = Path(skyfield_data.__file__).parent / "data" / "de421.bsp"
KERNEL = f"--set=central_body.kernel={DE421}"
# JPL's nominal errors for 1800 to 2050: longitude and latitude in arcseconds, distance in 1000 km.
ERRORS = {
    "mercury": (15, 1, 1),
    "venus": (20, 1, 4),
    "earth": (20, 8, 6),
    "mars": (40, 2, 25),
    "jupiter": (400, 10, 600),
    "saturn": (600, 25, 1500),
    "uranus": (50, 2, 1000),
    "neptune": (10, 1, 200),
}


def departure(ionarc, planet, julian_date, *more):
    """Where a planet is, from a short transfer that stays with it."""
    keys = [f"departure.body={planet}", f"departure.epoch=JD {julian_date} TDB", "transfer.time_of_flight_days=10"]
    keys += [f"arrival.body={planet}", "spacecraft.thrust_n=100", "central_body.frame=equatorial"]
    keys += ["transfer.revolutions=0"]
    result = json.loads(ionarc("solve", "earth-mars-2033", "--json", *(f"--set={key}" for key in keys), *more))
    return np.array(result["trajectory"]["position_km"])


def position(number, julian_date):
    """The position of a system's barycentre, or of the Sun (10), by an independent reader."""
    with SPK.open(DE421) as kernel:
        return kernel[0, number].compute(julian_date)


@pytest.mark.parametrize(("number", "planet"), list(enumerate(ERRORS, start=1)))
def test_planets_are_within_the_stated_errors(ionarc, number, planet):
    longitude, latitude, distance = ERRORS[planet]
    gaps = []
    for date in np.linspace(2_417_000.5, 2_469_000.5, 11):
        ours = departure(ionarc, planet, date)
        # No ellipse follows the Sun's own wobble of about 800,000 km, which is above Neptune's stated error.
        origin = 0 if planet == "neptune" else position(10, date)
        gaps.append(ours - (position(number, date) - origin))
    allowed = np.hypot(np.radians(np.hypot(longitude, latitude) / 3600) * np.linalg.norm(ours), 1e3 * distance)
    assert 0 < np.sqrt(np.mean(np.square(np.linalg.norm(gaps, axis=1)))) < allowed


def test_a_kernel_is_read_as_another_reader_reads_it(ionarc):
    date = 2_463_000.5
    assert departure(ionarc, 4, date, KERNEL) == pytest.approx(position(4, date) - position(10, date), abs=1e-2)


def test_a_result_from_a_kernel_flies_again_and_is_near_the_built_in_one(ionarc, tmp_path):
    window = "--set=departure.epoch=['2033-01-01', '2033-02-01']"
    built_in = json.loads(ionarc("solve", "earth-mars-2033", "--json", window))
    ionarc("solve", "earth-mars-2033", KERNEL, window, "--out", ".")
    assert json.loads(ionarc("verify", ".", "--json"))["flies"]
    with (tmp_path / "trajectory.csv").open() as file:
        assert float(list(csv.reader(file))[-1][7]) == pytest.approx(built_in["final_mass_kg"], rel=2e-3)


def test_a_date_outside_the_kernel_is_named(ionarc):
    message = ionarc("solve", "earth-mars-2033", KERNEL, "--set=departure.epoch=2070-01-01", status=2)
    assert "2070-01-01, outside the kernel" in message
