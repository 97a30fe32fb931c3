"""Another implementation reads our OEM, and interpolates it to our states."""

import csv
import math

import numpy as np
import pytest
from astropy import units
from astropy.utils import iers
from oem import OrbitEphemerisMessage

iers.conf.auto_download = False


@pytest.mark.parametrize(
    ("problem", "epoch", "centre", "obliquity"),
    [("earth-mars-2033", [], "SUN", 84381.448), ("gto-geo", ["--epoch", "2020-01-01"], "EARTH", 0)],
)
@pytest.mark.parametrize(("version", "scale"), [("2.0", "TDB"), ("1.0", "UTC")])
def test_interpolated_states_agree_with_the_table(ionarc, tmp_path, problem, epoch, centre, obliquity, version, scale):
    ionarc("solve", problem, "--out", ".")
    ionarc("export", ".", "--format", "oem", "--out", ".", "--oem-version", version, "--time-scale", scale, *epoch)
    message = OrbitEphemerisMessage.open(tmp_path / "trajectory.oem")
    first = message.segments[0].metadata
    assert (first["CENTER_NAME"], first["REF_FRAME"], first["TIME_SYSTEM"]) == (centre, "EME2000", scale)
    assert message.version == version
    angle = math.radians(obliquity / 3600)
    rotation = np.array([[1, 0, 0], [0, math.cos(angle), -math.sin(angle)], [0, math.sin(angle), math.cos(angle)]])
    with (tmp_path / "trajectory.csv").open() as file:
        rows = np.array(list(csv.reader(file))[2:-1], dtype=float)
    assert len(rows) > 100
    for row in rows[:: len(rows) // 40]:
        state = message(first["START_TIME"].tdb + row[0] * units.s)
        for theirs, ours in [(state.position, row[1:4]), (state.velocity, row[4:7])]:
            assert np.linalg.norm(theirs - rotation @ ours) < 1e-7 * np.linalg.norm(ours)
