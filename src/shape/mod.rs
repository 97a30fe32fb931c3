//! Finite Fourier series shapes (Taheri 2014).
//!
//! The cylindrical coordinates are series in time that meet both ends by construction, and the thrust is whatever
//! that motion needs. So a shape always arrives; what it can fail is the engine's limit.

mod arc;
mod collocation;
mod cylinder;
mod first_fit;
mod on_off;
mod optimize;
mod series;
pub mod three_phase;

use crate::dynamics::Coordinates;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::numerics::vector::norm;
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::recorder::Recorder;
use optimize::Survey;
use serde::{Deserialize, Serialize};

/// A shape's own figures. They are estimates, and hold for a trajectory only if the result has one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShapeReport {
    /// The velocity change.
    pub delta_v_km_s: f64,
    /// The greatest acceleration.
    pub peak_acceleration_m_s2: f64,
    /// The greatest thrust over the engine's limit.
    pub peak_throttle: f64,
    /// The turns.
    pub revolutions: f64,
    /// The highest harmonic of the series.
    pub terms: usize,
    /// Between two primaries: the escape, the intermediate arc and the capture.
    pub phases: Option<[Phase; 3]>,
}

/// One of the three parts of a shape between two primaries.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase {
    /// The time that it takes.
    pub days: f64,
    /// The turns in the rotating frame: of a spiral about its primary, and otherwise about the barycentre.
    pub revolutions: f64,
    /// The velocity change.
    pub delta_v_km_s: f64,
}

/// The time, the Cartesian state and the acceleration, in the working frame.
type Reading = (f64, [f64; 6], [f64; 3]);

/// A stretch of a shape along which the thrust is smooth.
struct Piece {
    curve: Box<dyn Fn(f64) -> Reading + Send + Sync>,
    /// The values of the curve's argument that cut it into arcs of a fraction of a turn, in the order of time.
    edges: Vec<f64>,
}

pub struct Shape {
    pub boundary: BoundaryParameters,
    pub report: ShapeReport,
    survey: Survey,
    pieces: Vec<Piece>,
}

/// Whether both ends lie in the working frame's plane, and move in it.
pub fn is_planar(formulation: &Formulation) -> bool {
    formulation
        .mission
        .typical_states()
        .iter()
        .map(|state| formulation.frame.state_from_parent(state))
        .all(|state| state[2].abs().max(state[5].abs()) < 1e-12)
}

fn in_cartesian<'a>(formulation: &Formulation<'a>) -> Formulation<'a> {
    Formulation { coordinates: Coordinates::Cartesian, independent: IndependentVariable::Time, ..*formulation }
}

impl Shape {
    /// Whether it keeps the engine's limit and the minimum radius, between the collocation points too.
    pub fn holds(&self) -> bool {
        self.survey.peak_throttle <= 1.0 && self.survey.depth <= 1.0
    }

    /// The canonical delta-v, made worse by what the shape breaks its limit by.
    pub fn objective(&self) -> f64 {
        self.survey.delta_v * self.survey.peak_throttle.max(1.0)
    }

    pub fn trajectory(&self, formulation: &Formulation) -> Trajectory {
        let mut recorder = Recorder::new(&in_cartesian(formulation), &self.boundary);
        for Piece { curve, edges } in &self.pieces {
            for span in edges.windows(2) {
                match [span[0], span[1]].map(curve) {
                    [(_, _, [0.0, 0.0, 0.0]), (until, _, [0.0, 0.0, 0.0])] => recorder.coast(until),
                    _ => recorder.burn(Drive::Acceleration, [span[0], span[1]], curve),
                }
            }
        }
        recorder.finish(formulation.mission.schedule.times(&self.boundary.parameters)[1])
    }

    /// The shape at so many points of each arc.
    pub fn as_guess(&self, formulation: &Formulation, points: usize) -> InitialGuess {
        let readings = self.pieces.iter().flat_map(|Piece { curve, edges }| {
            let inner = edges.windows(2).flat_map(|span| {
                (0..points).map(move |point| span[0] + (span[1] - span[0]) * point as f64 / points as f64)
            });
            inner.chain(edges.last().copied()).map(curve)
        });
        let (mut waypoints, mut longitude) = (Vec::<Waypoint>::new(), self.boundary.longitudes[0] - 1.0);
        for (time, state, acceleration) in readings {
            longitude = formulation.longitude_after(&state, longitude);
            let mass = waypoints.last().map_or(1.0, |last| {
                let delta_v = norm(&last.acceleration).midpoint(norm(&acceleration)) * (time - last.time);
                last.mass * (-delta_v / formulation.mission.engine.exhaust_speed).exp()
            });
            waypoints.push(Waypoint { time, longitude, state, mass, acceleration, costates: [0.0; 7] });
        }
        InitialGuess { boundary: self.boundary.clone(), waypoints }
    }
}
