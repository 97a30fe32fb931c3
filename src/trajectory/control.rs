//! A trajectory as it is stored: where it starts, and what the engine does at each time. It holds no later state,
//! so the only way to learn where it goes is to fly it.

use crate::error::Error;
use crate::mission::burn_rules::HeldIn;
use serde::{Deserialize, Serialize};

/// The most points that one arc's polynomial may pass through.
const MAX_POINTS: usize = 16;

/// The axes that the vectors of a control refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Axes {
    /// Radial, transverse and normal to the orbit being flown.
    Rtn,
    /// Those of the problem's frame.
    Frame,
}

impl From<HeldIn> for Axes {
    fn from(held: HeldIn) -> Self {
        if held == HeldIn::Local { Self::Rtn } else { Self::Frame }
    }
}

/// What the engine does along an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Drive {
    Coast,
    /// It gives the vector as an acceleration in m/s^2.
    Acceleration,
    /// It gives all that it can, in the vector's direction.
    FullThrust,
}

/// A stretch of time in which the control is the polynomial through some points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arc {
    pub drive: Drive,
    /// Times since departure, from the start of the arc to its end.
    pub time_s: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vectors: Vec<[f64; 3]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trajectory {
    /// The time of departure, after the earliest that the problem allows.
    pub delay_s: f64,
    pub position_km: [f64; 3],
    pub velocity_km_s: [f64; 3],
    pub axes: Axes,
    pub arcs: Vec<Arc>,
    /// The mass at departure, where a launcher leaves it to be chosen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub launch_mass_kg: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stops: Vec<Stopover>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<Phase>,
}

/// A stretch that is flown about a body of its own. Its vectors are radial, transverse and normal to the orbit about that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Phase {
    pub centre: String,
    /// Since departure. Each is the start or the end of an arc.
    pub span_s: [f64; 2],
}

/// When a trajectory is at a stop, in seconds since departure, and the velocity with which it goes on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stopover {
    pub arrival_s: f64,
    pub departure_s: f64,
    pub velocity_km_s: [f64; 3],
}

impl Trajectory {
    pub fn duration_s(&self) -> f64 {
        self.arcs.last().and_then(|arc| arc.time_s.last()).copied().unwrap_or(0.0)
    }

    /// Checks that the arcs follow each other from time zero, each with a polynomial that can be formed.
    pub fn check_form(&self) -> Result<(), Error> {
        let mut reached = 0.0;
        for (index, arc) in self.arcs.iter().enumerate() {
            let points = if arc.drive == Drive::Coast { 0 } else { arc.time_s.len() };
            let fault = if !(2..=MAX_POINTS).contains(&arc.time_s.len()) || arc.vectors.len() != points {
                "has the wrong number of times or vectors"
            } else if arc.time_s[0] != reached || !arc.time_s.is_sorted_by(|a, b| a < b) {
                "has times that do not go on from the arc before it"
            } else {
                reached = arc.time_s[arc.time_s.len() - 1];
                continue;
            };
            return Err(Error::new(format!("arc {index} of the trajectory {fault}")));
        }
        if self.arcs.is_empty() { Err(Error::new("the trajectory has no arcs")) } else { Ok(()) }
    }
}
