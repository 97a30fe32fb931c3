"""Ranks the bodies of an SBDB export by the mass that a solar-electric spacecraft delivers to them.

    python rank_asteroids.py CATALOGUE.csv [--scheduler ADDRESS]

The export needs the columns full_name, e, a, i, om, w, ma and epoch. The bodies in catalogue.csv are made up.
"""

import argparse
import csv
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import ionarc


def mission(catalogue: Path, body: str, window: list[str], most_days: float) -> dict[str, Any]:
    return {
        "name": body,
        "central_body": {"name": "sun"},
        "spacecraft": {"mass_kg": 1000, "thrust_n": 0.3, "isp_s": 3000, "solar_electric": True},
        "departure": {"body": "earth", "epoch": window, "max_excess_speed_km_s": 1.0},
        "arrival": {"file": catalogue, "body": body},
        "transfer": {"time_of_flight_days": [most_days / 3, most_days]},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Rank asteroids by delivered mass.")
    parser.add_argument("catalogue", type=Path)
    parser.add_argument("--window", nargs=2, default=["2033-01-01", "2034-01-01"], metavar=("FIRST", "LAST"))
    parser.add_argument("--most-days", type=float, default=900)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler; by default this machine's threads")
    arguments = parser.parse_args()

    try:
        with arguments.catalogue.open(encoding="utf-8-sig", newline="") as file:
            bodies = [row["full_name"].strip() for row in csv.DictReader(file)]
    except (OSError, UnicodeError, KeyError) as error:
        parser.error(f"{arguments.catalogue} is no CSV file in UTF-8 with a column full_name: {error}")
    problems = []
    for body in bodies:
        try:
            problems.append(ionarc.Problem(mission(arguments.catalogue, body, arguments.window, arguments.most_days)))
        except ionarc.Error as error:
            print(f"left out {body!r}: {error}", file=sys.stderr)
    if not problems:
        parser.error("the catalogue has no body that can be used")

    if arguments.scheduler:
        from distributed import Client
    with Client(arguments.scheduler) if arguments.scheduler else nullcontext() as executor:
        solutions = ionarc.solve_many(problems, executor=executor)

    found = [solution for solution in solutions if solution.status != "not-found"]
    print(f"{'body':<32} {'mass (kg)':>9} {'days':>5}  departure   status")
    for solution in sorted(found, key=lambda solution: -solution.final_mass_kg):
        figures = f"{solution.final_mass_kg:9.1f} {solution.time_of_flight_days:5.0f}"
        date = solution.to_dict()["reference"]["departure_epoch"][:10]
        print(f"{solution.problem.name:<32} {figures}  {date}  {solution.status}")
    for solution in solutions:
        if solution.status == "not-found":
            print(f"{solution.problem.name:<32} {solution.reason}")


if __name__ == "__main__":
    main()
