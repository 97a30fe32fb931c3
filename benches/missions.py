"""Draw everyday missions from a seed, solve each on one thread, and print how many are optimal and how soon.

Usage, after `cargo build --release`: python3 benches/missions.py [SEED [COUNT]]

No solver filters the draw. The problem files stay in target/missions.
"""

import json
import math
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

Keys = dict[str, Any]
TARGET = Path(__file__).resolve().parents[1] / "target"
TIME_LIMIT_S = 30
DAY_S = 86400
GEO_KM = 42164.0


class Body(NamedTuple):
    name: str
    gm_km3_s2: float
    radius_km: float

    def speed(self, radius_km: float) -> float:
        return math.sqrt(self.gm_km3_s2 / radius_km)


EARTH, MARS, MOON = Body("earth", 398600.4418, 6378.137), Body("mars", 42828.37, 3396.2), Body("moon", 4902.8, 1737.4)
OBLATE_EARTH = {"name": "earth", "j2": 1.08263e-3}


class Draw(Random):
    def spread(self, least: float, most: float) -> float:
        """Even in the logarithm."""
        return float(least * (most / least) ** self.random())

    def date(self) -> str:
        return f"{self.randint(2027, 2037)}-{self.randint(1, 12):02}-{self.randint(1, 28):02}"

    def start(self, periapsis_km: float, apoapsis_km: float, i_deg: float) -> Keys:
        size = (periapsis_km + apoapsis_km) / 2
        angles = {key: self.uniform(0, 360) for key in ("raan_deg", "argp_deg", "true_anomaly_deg")}
        return {"keplerian": {"a_km": size, "e": 1 - periapsis_km / size, "i_deg": i_deg} | angles}

    def spacecraft(self, acceleration_m_s2: float, isp_s: tuple[float, float] = (1200, 3500)) -> Keys:
        mass_kg = self.spread(50, 4000)
        return {"mass_kg": mass_kg, "thrust_n": mass_kg * acceleration_m_s2, "isp_s": self.uniform(*isp_s)}

    def spiral(self, keys: Keys, acceleration_m_s2: float, delta_v_km_s: float, may_be_dark: bool = False) -> Keys:
        """In the minimum time, or with the minimum fuel in well over the time that this delta-v takes."""
        transfer: Keys = {"eclipses": True} if may_be_dark and self.random() < 0.5 else {}
        keys["departure"]["epoch"] = self.date()
        keys |= {"spacecraft": self.spacecraft(acceleration_m_s2), "transfer": transfer}
        if self.random() < 0.5:
            return keys | {"objective": "min-time"}
        spare = self.uniform(1.4, 2.2) * (1.5 if transfer else 1)
        transfer["time_of_flight_days"] = spare * 1e3 * delta_v_km_s / acceleration_m_s2 / DAY_S
        return keys

    def window(self, arrival: Keys, acceleration_m_s2: float, most_days: float) -> Keys:
        year = self.randint(2028, 2038)
        launch = {"epoch": [f"{year}-01-01", f"{year + 2}-06-01"], "max_excess_speed_km_s": self.uniform(0.5, 3.5)}
        return {
            "central_body": {"name": "sun"},
            "spacecraft": self.spacecraft(acceleration_m_s2, (2000, 4200)),
            "departure": {"body": "earth"} | launch,
            "arrival": arrival,
            "transfer": {"time_of_flight_days": [most_days / 3, most_days]},
        }


def circle(radius_km: float, i_deg: float) -> Keys:
    return {"keplerian": {"a_km": radius_km, "e": 0, "i_deg": i_deg}}


def spiral_delta_v(body: Body, from_km: float, to_km: float, turn_deg: float) -> float:
    """By Edelbaum's formula."""
    first, last, angle = body.speed(from_km), body.speed(to_km), math.pi / 2 * math.radians(turn_deg)
    return math.hypot(first - last * math.cos(angle), last * math.sin(angle))


def low_orbit(draw: Draw) -> Keys:
    """Up to a working height or down from it, with J2."""
    low_km, i_deg = EARTH.radius_km + draw.uniform(330, 550), draw.uniform(30, 99)
    first, last = draw.sample([low_km, low_km + draw.uniform(60, 350)], 2)
    ends = {"departure": draw.start(first, first, i_deg) | {"mean": True}, "arrival": circle(last, i_deg)}
    ends["arrival"]["mean"] = True
    delta_v = spiral_delta_v(EARTH, first, last, 0)
    return draw.spiral({"central_body": OBLATE_EARTH} | ends, draw.spread(1.2e-4, 6e-4), delta_v, True)


def transfer_orbit_to_geo(draw: Draw) -> Keys:
    i_deg = draw.uniform(3, 29)
    start = draw.start(EARTH.radius_km + draw.uniform(250, 800), draw.uniform(30000, 75000), i_deg)
    start["keplerian"]["argp_deg"] = draw.choice([0, 180]) + draw.uniform(0, 4)
    keys = {"central_body": OBLATE_EARTH, "departure": start, "arrival": circle(GEO_KM, 0)}
    return draw.spiral(keys, draw.spread(1.5e-4, 6e-4), 2.0 + i_deg / 35, True)


def tug(draw: Draw) -> Keys:
    """From a low circle to a high one in another plane."""
    first, last, i_deg = EARTH.radius_km + draw.uniform(500, 1200), draw.uniform(18000, 60000), draw.uniform(20, 55)
    turn_deg = draw.uniform(0, 20)
    ends = {"departure": draw.start(first, 1.02 * first, i_deg), "arrival": circle(last, i_deg - turn_deg)}
    delta_v = spiral_delta_v(EARTH, first, last, turn_deg)
    return draw.spiral({"central_body": {"name": "earth"}} | ends, draw.spread(7e-4, 1e-2), delta_v)


def descent(draw: Draw) -> Keys:
    """From a capture orbit at Mars or the Moon to a low circle."""
    body, i_deg, turn_deg = draw.choice([MARS, MOON]), draw.uniform(20, 88), draw.uniform(-6, 6)
    low_km, last = body.radius_km * draw.uniform(1.3, 2.2), body.radius_km * draw.uniform(1.1, 1.8)
    high_km = low_km * draw.uniform(1.5, 5)
    ends = {"departure": draw.start(low_km, high_km, i_deg), "arrival": circle(last, i_deg + turn_deg)}
    delta_v = spiral_delta_v(body, high_km, last, turn_deg)
    return draw.spiral({"central_body": {"name": body.name}} | ends, draw.spread(3e-4, 1.2e-3), delta_v)


def relocation(draw: Draw) -> Keys:
    """Along the geostationary orbit, by up to half of what the engine could do in the time."""
    seconds, acceleration_m_s2 = draw.uniform(7, 35) * DAY_S, draw.spread(5e-5, 2e-4)
    reach = min(0.75e-3 * acceleration_m_s2 * seconds**2 / GEO_KM, 1.0)
    angle = EARTH.speed(GEO_KM) / GEO_KM * seconds + reach * draw.uniform(-0.5, 0.5)
    ends = [circle(GEO_KM, 0), circle(GEO_KM, 0)]
    for end, longitude in zip(ends, [0, math.degrees(angle) % 360], strict=True):
        end["keplerian"] |= {"raan_deg": 0, "argp_deg": 0, "true_anomaly_deg": longitude}
    keys = {"central_body": {"name": "earth"}, "spacecraft": draw.spacecraft(acceleration_m_s2)}
    return keys | {"departure": ends[0], "arrival": ends[1], "transfer": {"time_of_flight_s": seconds}}


def kick_stage(draw: Draw) -> Keys:
    first, last, i_deg = EARTH.radius_km + draw.uniform(250, 700), draw.spread(7500, GEO_KM), draw.uniform(20, 55)
    half_period_s = math.pi * (first + last) / 2 / EARTH.speed((first + last) / 2)
    return {
        "central_body": {"name": "earth"},
        "spacecraft": draw.spacecraft(draw.spread(0.3, 3), (290, 460)),
        "departure": draw.start(first, first, i_deg),
        "arrival": circle(last, i_deg - draw.uniform(0, 20) * last / GEO_KM),
        "transfer": {"time_of_flight_s": half_period_s * draw.uniform(2.5, 6)},
    }


def planet(draw: Draw) -> Keys:
    name, most_days = draw.choice([("venus", 750), ("mars", 1000), ("jupiter", 2900), ("mercury", 1600)])
    return draw.window({"body": name, "flyby": draw.random() < 0.25}, draw.spread(1.6e-4, 3.5e-4), most_days)


def asteroid(draw: Draw) -> Keys:
    """Near the Earth or in the belt, on solar power and after a month of checks."""
    a_au = draw.spread(0.9, 3.1)
    angles = {key: draw.uniform(0, 360) for key in ("raan_deg", "argp_deg", "mean_anomaly_deg")}
    orbit = {"a_au": a_au, "e": draw.uniform(0.05, 0.4), "i_deg": draw.uniform(1, 12), "epoch": "2032-01-01"} | angles
    keys = draw.window({"keplerian": orbit}, a_au * draw.spread(2e-4, 3.5e-4), 400 + 800 * a_au)
    keys["spacecraft"]["solar_electric"] = True
    keys["transfer"]["coast_after_departure_days"] = 30
    return keys


def cislunar(draw: Draw) -> Keys:
    """From a transfer orbit or a libration orbit to another libration orbit, or from that down to the Moon."""
    halo = {"family": "halo", "point": "L2", "branch": "south", "period_days": draw.uniform(6.5, 14.5)}
    others = [
        {"family": "halo", "point": "L1", "branch": "north", "amplitude_km": draw.uniform(10e3, 40e3)},
        {"family": "lyapunov", "point": "L1", "amplitude_km": draw.uniform(10e3, 40e3)},
        {"family": "dro", "period_days": draw.uniform(8, 16)},
    ]
    other, route, apsides = {"periodic": draw.choice(others)}, draw.randrange(3), (draw.uniform(250, 800), 35786)
    gto = {"periapsis_altitude_km": apsides[0], "apoapsis_altitude_km": apsides[1], "i_deg": draw.uniform(0, 28)}
    lunar = {"altitude_km": draw.uniform(200, 3000), "e": 0, "i_deg": draw.uniform(30, 90)}
    departure, arrival, acceleration_m_s2, delta_v_km_s = [
        ({"periodic": halo}, other, draw.spread(3e-4, 1e-3), 0.3),
        ({"body": "earth", "keplerian": gto}, draw.choice([other, {"periodic": halo}]), draw.spread(8e-4, 5e-3), 4.0),
        ({"periodic": halo}, {"body": "moon", "keplerian": lunar}, draw.spread(6e-4, 3e-3), 1.5),
    ][route]
    keys: Keys = {"three_body": {"name": "earth-moon"}, "spacecraft": draw.spacecraft(acceleration_m_s2)}
    keys |= {"departure": departure, "arrival": arrival}
    if draw.random() < 0.5:
        return keys | {"objective": "min-time"}
    days = draw.uniform(1.1, 1.4) * 1e3 * delta_v_km_s / acceleration_m_s2 / DAY_S + draw.uniform(8, 14)
    return keys | {"transfer": {"time_of_flight_days": days}}


KINDS: list[Callable[[Draw], Keys]] = [
    low_orbit, transfer_orbit_to_geo, tug, descent, relocation, kick_stage, planet, asteroid, cislunar,
]  # fmt: skip


def solve(file: Path) -> tuple[str, float]:
    command = [str(TARGET / "release" / "ionarc"), "solve", str(file), "--json", "--threads=1"]
    output = subprocess.run([*command, f"--time-limit={TIME_LIMIT_S}"], capture_output=True, text=True, check=False)
    if not output.stdout:
        sys.exit(output.stderr)
    result = json.loads(output.stdout)
    if result["status"] != "optimal":
        print(f"{file.name} is {result['status']}: {result['reason']}", file=sys.stderr)
    return result["status"], result["timing_s"]["total"]


def print_row(name: str, outcomes: list[tuple[str, float]]) -> None:
    statuses, seconds = [outcome[0] for outcome in outcomes], sorted(outcome[1] for outcome in outcomes)
    counts = [len(outcomes), len(outcomes) - statuses.count("not-found"), statuses.count("optimal")]
    times = [statistics.median(seconds), seconds[math.ceil(0.9 * len(seconds)) - 1]]
    print(f"| {name} |", " | ".join([*map(str, counts), *(f"{time:.2g}" for time in times)]), "|", flush=True)


def main(seed: int = 1, count: int = 8) -> None:
    (folder := TARGET / "missions").mkdir(parents=True, exist_ok=True)
    print("| Kind | Drawn | Fly | Optimal | Median (s) | Nine in ten (s) |\n|---|--:|--:|--:|--:|--:|")
    everything = []
    for kind in KINDS:
        draw, outcomes = Draw(f"{seed} {kind.__name__}"), []
        for index in range(count):
            (file := folder / f"{kind.__name__}-{index + 1}.json").write_text(json.dumps(kind(draw), indent=1))
            outcomes.append(solve(file))
        print_row(kind.__name__.replace("_", " "), outcomes)
        everything += outcomes
    print_row("all", everything)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
