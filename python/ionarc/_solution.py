"""The outcome of a solve."""

import datetime
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import has_unit, plain
from ._outcome import Outcome
from ._problem import Problem

Array = NDArray[np.float64]
Status = Literal["optimal", "feasible", "not-found", "estimate"]


class Burn(NamedTuple):
    """A stretch in which the engine is on, in days since departure."""

    start_days: float
    end_days: float
    delta_v_km_s: float


class Estimate(NamedTuple):
    """The figures of the orbit-averaged transfer. They have not been flown."""

    delta_v_km_s: float
    time_of_flight_days: float
    revolutions: float


class Alternative(NamedTuple):
    """Another tour. Its figures are estimates that have not been flown; the key `search.tour` solves it in full."""

    number: int
    bodies: list[str | None]
    dates: list[str]
    objective: float
    final_mass_kg: float
    time_of_flight_days: float


class ConstraintReport(NamedTuple):
    """A constraint as it was flown. Its price is the change of the objective for a unit of slack."""

    name: str | None
    formula: str
    margin: float | None
    active_days: list[list[float]]
    price: float | None


class Optimality(NamedTuple):
    """What checked a trajectory's optimality, and the share of its objective that is estimated to be left."""

    by: Literal["shooter", "duals"]
    gap: float


@dataclass(frozen=True, eq=False)
class Stop:
    """A stop of a tour as it was flown. Days count from the departure, and epochs are in TDB."""

    body: str | None
    kind: Literal["rendezvous", "flyby", "gravity-assist"]
    arrival_days: float
    departure_days: float
    arrival_epoch: str
    departure_epoch: str
    arrival_mass_kg: float
    departure_mass_kg: float
    miss: dict[str, float]
    excess_in_km_s: Array
    excess_out_km_s: Array
    turn_deg: float | None
    periapsis_km: float | None
    altitude_km: float | None


@dataclass(frozen=True, eq=False)
class States:
    """The spacecraft at some times, in the problem's frame. Vectors have a last axis of three."""

    time_s: Array
    position_km: Array
    velocity_km_s: Array
    mass_kg: Array
    thrust_n: Array
    throttle: Array


def _states(memory: bytes, shape: tuple[int, ...]) -> States:
    rows = np.frombuffer(memory, dtype=np.float64).reshape(*shape, 12).copy()
    return States(rows[..., 0], rows[..., 1:4], rows[..., 4:7], rows[..., 7], rows[..., 8:11], rows[..., 11])


class Solution(Outcome[_native.Solution]):
    """The outcome of a solve. Its figures are those of the trajectory as flown again, and NaN if none was found.

    `print` gives the command's summary, and a notebook shows the report.
    """

    @cached_property
    def _content(self) -> dict[str, Any]:
        return cast(dict[str, Any], json.loads(self._native.figures()))

    def _figure(self, key: str) -> float:
        return float("nan" if self._content[key] is None else self._content[key])

    @property
    def status(self) -> Status:
        """The verdict: "optimal" flies and is a local optimum, and "feasible" flies.

        "not-found" has no trajectory, and nor has "estimate", which the method "averaged" gives.
        """
        return cast(Status, self._content["status"])

    @property
    def reason(self) -> str | None:
        """Why the status is not "optimal", if it is not."""
        return cast(str | None, self._content["reason"])

    @property
    def optimality(self) -> Optimality | None:
        """How near it is to a local optimum, if anything checked that."""
        figures = self._content.get("optimality")
        return Optimality(figures["by"], figures["gap"]) if figures else None

    @property
    def notes(self) -> list[str]:
        """Sentences that the user should read, though the answer stands."""
        return list(self._content["notes"])

    @property
    def estimate(self) -> Estimate | None:
        """The orbit-averaged figures, if that problem was solved."""
        figures = self._content.get("estimate")
        return Estimate(*(figures[field] for field in Estimate._fields)) if figures else None

    @property
    def problem(self) -> Problem:
        """The problem as it was solved."""
        return Problem._of(self._native.problem())

    @property
    def final_mass_kg(self) -> float:
        """The mass at arrival."""
        return self._figure("final_mass_kg")

    @property
    def propellant_kg(self) -> float:
        """The mass used."""
        return self._figure("propellant_kg")

    @property
    def delta_v_km_s(self) -> float:
        """The velocity change of all burns."""
        return self._figure("delta_v_km_s")

    @property
    def time_of_flight_days(self) -> float:
        """The time from departure to arrival."""
        return self._figure("time_of_flight_days")

    @property
    def objective_value(self) -> float | None:
        """The value of `maximize` or `minimize`, if the problem has one and a trajectory was found."""
        return cast(float | None, self._content.get("objective_value"))

    @property
    def constraints(self) -> list[ConstraintReport]:
        """The problem's constraints, in order."""
        reports = self._content.get("constraints", [])
        return [ConstraintReport(*(report[key] for key in ConstraintReport._fields)) for report in reports]

    @property
    def revolutions(self) -> float:
        """The revolutions about the centre, or in a spiral about a planet about that, with their fraction."""
        return self._figure("revolutions")

    @property
    def burns(self) -> list[Burn]:
        """The burns, in order."""
        return [Burn(*(burn[field] for field in Burn._fields)) for burn in self._content["burns"] or []]

    @property
    def alternatives(self) -> list[Alternative]:
        """The next best tours that differ."""
        tours = self._content.get("alternatives", [])
        return [Alternative(*(tour[key] for key in Alternative._fields)) for tour in tours]

    @property
    def stops(self) -> list[Stop]:
        """The stops of a tour, in order."""
        vectors = ("excess_in_km_s", "excess_out_km_s")
        return [Stop(**stop | {key: np.array(stop[key]) for key in vectors}) for stop in self._content.get("stops", [])]

    @property
    def launch_mass_kg(self) -> float | None:
        """The mass at departure, where a launcher left it to be chosen."""
        mass: float | None = self._content.get("launch_mass_kg")
        return mass

    @cached_property
    def states(self) -> States:
        """The rows of ``trajectory.csv`` as arrays. A switch is two rows with the same time."""
        return _states(self._native.samples(), (-1,))

    def at(self, time_s: ArrayLike) -> States:
        """The states at any seconds since departure, in the shape of `time_s`, to the integrator's accuracy."""
        times = np.asarray(time_s)
        if times.dtype.kind not in "fiu" or has_unit(time_s):
            raise _native.Error("`time_s` must be plain numbers: the seconds since departure")
        return _states(self._native.at(times.ravel().tolist()), times.shape)

    def export(
        self,
        format: Literal["oem", "ocm", "opm", "csv"],
        *,
        step_s: float | None = None,
        epoch: str | datetime.date | None = None,
        oem_version: Literal["1.0", "2.0"] | None = None,
        time_scale: str | None = None,
    ) -> str:
        """A CCSDS message or a thrust plan. `epoch` dates the departure of a problem that has no dates.

        An OEM is of version 2.0 and in TDB by default. GMAT needs ``oem_version="1.0", time_scale="utc"``.
        An OCM holds the burns too, and an OPM only burns that each hold one direction. Both are in UTC by default.
        """
        return self._native.export(format, step_s, [plain(epoch, "epoch"), oem_version, time_scale])

    def __repr__(self) -> str:
        return f"<ionarc.Solution {self.problem.name!r}: {self.status}, {self.final_mass_kg:.9g} kg>"
