//! A rough trajectory that one method hands to another. It is never reported.

use crate::formulation::{BoundaryParameters, Formulation};
use crate::numerics::real::part;
use crate::numerics::vector::{resolve, scale};

/// The spacecraft at one point, in the working frame and canonical units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Waypoint {
    pub time: f64,
    /// The true longitude, not wrapped.
    pub longitude: f64,
    pub state: [f64; 6],
    pub mass: f64,
    pub acceleration: [f64; 3],
    /// The derivatives of the objective (the propellant or the time still to spend) by the state and by the mass.
    pub costates: [f64; 7],
}

#[derive(Clone, Debug, PartialEq)]
pub struct InitialGuess {
    pub boundary: BoundaryParameters,
    pub waypoints: Vec<Waypoint>,
}

impl InitialGuess {
    /// The initial guess of rows like those of `trajectory.csv`, from a transfer that may differ somewhat from the formulation's.
    /// It has no costates, and a mass may be NaN for unknown. Gives nothing unless the rows go forward in time and make a path.
    pub fn of_rows(formulation: &Formulation, rows: &[[f64; 11]]) -> Option<Self> {
        let (mission, first) = (formulation.mission, rows.first()?);
        let (units, mut longitude) = (&mission.units, 0.0);
        let waypoint = |row: &[f64; 11]| {
            let state = formulation.frame.state_from_parent(&units.canonical(&part(row, 1)));
            let mass_kg = |row: &[f64; 11]| if row[7].is_nan() { units.mass_kg } else { row[7] };
            let push = scale(&part(row, 8), 1.0 / (mass_kg(row) * units.acceleration_m_s2()));
            longitude = formulation.longitude_after(&state, longitude);
            let (time, acceleration) = ((row[0] - first[0]) / units.time_s, resolve(&formulation.frame.0, &push));
            Waypoint { time, longitude, state, mass: mass_kg(row) / mass_kg(first), acceleration, costates: [0.0; 7] }
        };
        let waypoints: Vec<_> = rows.iter().map(waypoint).collect();
        let (start, end) = (waypoints[0], waypoints[waypoints.len() - 1]);
        let is_sound = |waypoint: &Waypoint| {
            waypoint.mass > 0.0
                && waypoint
                    .state
                    .iter()
                    .chain(&waypoint.acceleration)
                    .chain([&waypoint.longitude])
                    .all(|x| x.is_finite())
        };
        let boundary = BoundaryParameters {
            parameters: mission.first_parameters([0.0, end.time]),
            longitudes: [start.longitude, end.longitude],
        };
        (end.time > 0.0 && waypoints.is_sorted_by(|a, b| a.time <= b.time) && waypoints.iter().all(is_sound))
            .then_some(Self { boundary, waypoints })
    }

    /// The initial guess along these waypoints, with each end as near to its own as the mission allows.
    pub fn through(formulation: &Formulation, waypoints: Vec<Waypoint>) -> Self {
        let (mission, ends) = (formulation.mission, [waypoints[0], waypoints[waypoints.len() - 1]]);
        let [first, last] = ends.map(|end| formulation.frame.state_to_parent(&end.state));
        let parameters = mission.parameters_like(ends.map(|end| end.time), [&first, &last]);
        Self { boundary: formulation.place(parameters, ends.map(|end| end.longitude)), waypoints }
    }

    pub fn duration(&self) -> f64 {
        self.waypoints[self.waypoints.len() - 1].time - self.waypoints[0].time
    }
}
