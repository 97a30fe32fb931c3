"""Our reader of SPK kernels against SPICE on kernels that it writes."""

from ctypes import byref, c_double, c_int

import numpy as np
import pytest
import spiceypy as spice
from numpy.polynomial import chebyshev
from spiceypy.utils.libspicehelper import libspice

GM = 132712440018.0
DAY = 86400.0
# From the start of 2033, in unequal steps, past SPICE's directory of a hundred.
START = 12053.5 * DAY
STEP = 4 * DAY
EVEN = START + STEP * np.arange(130)
UNEVEN = EVEN + 0.3 * STEP * np.sin(np.arange(130))
ROCK = 2009999


def orbit(epochs, perihelion_km=1.8e8):
    return np.array([spice.conics([perihelion_km, 0.2, 0.3, 1, 2, 0, START, GM], epoch) for epoch in epochs])


def series(columns, perihelion_km):
    """Chebyshev coefficients of degree 7 for each even step."""
    nodes = np.cos(np.pi * (np.arange(8) + 0.5) / 8)
    pieces = (orbit(start + STEP * (nodes + 1) / 2, perihelion_km)[:, :columns] for start in EVEN[:-1])
    return np.concatenate([chebyshev.chebfit(nodes, states, 7).T.ravel() for states in pieces])


def differences(terms):
    """Records of difference arrays: each starts on the orbit, with seeded differences of every order."""
    random, records = np.random.default_rng(terms), []
    for state, epoch in zip(orbit(UNEVEN[1:]), UNEVEN[1:], strict=True):
        steps = STEP * np.cumsum(random.uniform(0.5, 1.5, terms))
        table = random.normal(0, 1e-10, (3, terms))
        table[:, 0] = -GM * state[:3] / np.linalg.norm(state[:3]) ** 3
        orders = random.integers(2, terms, 3)
        start = state.reshape(2, 3).T.ravel()
        records.append([epoch, *steps, *start, *table.ravel(), orders.max() + 1, *orders])
    return np.array(records)


def write_differences(handle, kind, target, centre, frame):
    # Spiceypy wraps no writer of these types, so the toolkit's own are called.
    records = differences(15 if kind == 1 else 25)
    integers = [byref(c_int(number)) for number in (handle, target, centre)]
    span = [byref(c_double(epoch)) for epoch in (EVEN[0], UNEVEN[-1])]
    sizes = [byref(c_int(size)) for size in records.shape[: 1 if kind == 1 else 2]]
    arrays = [np.ctypeslib.as_ctypes(array) for array in (records.ravel(), UNEVEN[1:].copy())]
    writer = libspice.spkw01_ if kind == 1 else libspice.spkw21_
    writer(*integers, frame.encode(), *span, b"test", *sizes, *arrays, len(frame), 4)
    assert not spice.failed()


def write(handle, kind, target, centre=10, frame="J2000", degree=7, perihelion_km=1.8e8, span=(EVEN[0], EVEN[-2])):
    common = (handle, target, centre, frame, *span, "test")
    if kind in (1, 21):
        write_differences(handle, kind, target, centre, frame)
    elif kind in (2, 3):
        coefficients = series(3 * (kind - 1), perihelion_km)
        getattr(spice, f"spkw0{kind}")(*common, STEP, len(EVEN) - 1, 7, coefficients, START)
    elif kind in (8, 12):
        getattr(spice, f"spkw{kind:02}")(*common, degree, len(EVEN), orbit(EVEN, perihelion_km), START, STEP)
    else:
        getattr(spice, f"spkw{kind:02}")(*common, degree, len(EVEN), orbit(UNEVEN, perihelion_km), UNEVEN)


@pytest.fixture
def compare(read, tmp_path):
    """Writes a kernel for each list of segments, and holds our states of a body against SPICE's."""

    def run(kernels, body, frame="J2000"):
        paths = [str(tmp_path / f"{index}.bsp") for index in range(len(kernels))]
        for path, segments in zip(paths, kernels, strict=True):
            handle = spice.spkopn(path, "test", 0)
            for segment in segments:
                write(handle, **segment)
            spice.spkcls(handle)
            spice.furnsh(path)
        name = {"J2000": "equatorial", "ECLIPJ2000": "ecliptic"}[frame]
        problem = {
            "central_body": {"name": "sun", "kernel": paths, "frame": name},
            "spacecraft": {"mass_kg": 1000, "thrust_n": 0.3, "isp_s": 3000},
            "departure": {"body": "earth", "epoch": "2033-01-01 TDB"},
            "arrival": {"body": body},
            "transfer": {"time_of_flight_days": [0.1, 505]},
        }
        rows = np.array(read(problem)["problem"]["arrival"]["ephemeris"])
        theirs = np.array([spice.spkezr(body, epoch, frame, "NONE", "SUN")[0] for epoch in rows[:, 0]])
        assert len(rows) > 250
        assert np.abs(rows[:, 1:4] - theirs[:, :3]).max() < 1e-5
        assert np.abs(rows[:, 4:] - theirs[:, 3:]).max() < 1e-10

    yield run
    spice.kclear()


@pytest.mark.parametrize(
    ("kind", "degree"),
    [(1, 0), (21, 0), (2, 7), (3, 7), (8, 3), (8, 4), (9, 3), (9, 4), (12, 3), (12, 5), (13, 5), (13, 7)],
)
def test_each_type_is_read_as_spice_reads_it(compare, kind, degree):
    compare([[{"kind": kind, "degree": degree, "target": ROCK}]], str(ROCK))


@pytest.mark.parametrize("frame", ["J2000", "ECLIPJ2000"])
def test_frames_centres_and_overlaps_are_as_in_spice(compare, frame):
    others = [{"kind": 8, "target": 1000 + index} for index in range(30)]
    sun = {"kind": 2, "target": 10, "centre": 0, "perihelion_km": 3e9}
    system = {"kind": 3, "target": 5, "centre": 0, "perihelion_km": 7e8, "frame": "ECLIPJ2000"}
    moon = {"kind": 13, "target": 502, "centre": 5, "perihelion_km": 5e8}
    better = {**moon, "perihelion_km": 5.00001e8, "span": (EVEN[20], EVEN[70])}
    best = {**moon, "perihelion_km": 5.00002e8, "span": (EVEN[50], EVEN[90])}
    compare([[*others, sun, system, moon, better], [best]], "europa", frame)
