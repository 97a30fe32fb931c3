//! A finished shape: its curve in pieces and its figures, as a trajectory to fly or as an initial guess.

use super::optimize::Survey;
use crate::dynamics::Coordinates;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::numerics::vector::norm;
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::recorder::Recorder;
use serde::{Deserialize, Serialize};

/// An end that is nearer than this to the plane lies in it, but for the rounding of the frame.
const OUT_OF_PLANE: f64 = 1e-12;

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
    /// The revolutions.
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
    /// The revolutions in the rotating frame: of a spiral about its primary, and otherwise about the barycentre.
    pub revolutions: f64,
    /// The velocity change.
    pub delta_v_km_s: f64,
}

/// The time, the Cartesian state and the acceleration, in the working frame.
type Reading = (f64, [f64; 6], [f64; 3]);

/// A stretch of a shape along which the thrust is smooth.
pub struct Piece {
    pub curve: Box<dyn Fn(f64) -> Reading + Send + Sync>,
    /// The values of the curve's argument that cut it into arcs of a fraction of a revolution, in the order of time.
    pub edges: Vec<f64>,
}

pub struct Shape {
    pub boundary: BoundaryParameters,
    pub report: ShapeReport,
    pub(super) survey: Survey,
    pub(super) pieces: Vec<Piece>,
}

/// Whether both ends lie in the working frame's plane, and move in it.
pub fn is_planar(formulation: &Formulation) -> bool {
    formulation
        .mission
        .typical_states()
        .iter()
        .map(|state| formulation.frame.state_from_parent(state))
        .all(|state| state[2].abs().max(state[5].abs()) < OUT_OF_PLANE)
}

pub fn in_cartesian<'a>(formulation: &Formulation<'a>) -> Formulation<'a> {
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
