//! What SCvx reports about its work.

use serde::{Deserialize, Serialize};

/// One convex subproblem and what became of its step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The mesh, counted from 0. The last few iterations close the defects on the last mesh, as one more.
    pub mesh: usize,
    /// The nodes of that mesh.
    pub nodes: usize,
    /// The objective with its penalties: delta-v in km/s, or days for the minimum time.
    pub cost: f64,
    /// The final mass of the reference after this iteration.
    pub final_mass_kg: f64,
    /// Its largest gap between the end of a segment and the next node, in units of order one.
    pub defect: f64,
    /// The defects that the subproblem could not remove.
    pub virtual_control: f64,
    /// The actual gain over the predicted one, if the step could be flown.
    pub ratio: Option<f64>,
    /// The radius of the box, if there was one.
    pub radius: Option<f64>,
    /// The weight of the squared step.
    pub step_weight: f64,
    /// The share of the step that was kept: 0 if it was rejected, and above 1 if it was lengthened.
    pub step_taken: f64,
}

/// SCvx's work on the revolution count that was chosen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScvxReport {
    /// The final mass on the last mesh. Where the shooter took over, that is a coarse one.
    pub final_mass_kg: f64,
    /// The nodes of the last mesh.
    pub nodes: usize,
    /// The subproblems solved, on all meshes.
    pub iterations: usize,
    /// The greatest excess of the relaxed thrust over the thrust's norm, as a share of the limit.
    pub relaxation_gap: f64,
    /// The throttle at each node of the last mesh, as (days, share of the limit).
    pub throttle: Vec<[f64; 2]>,
    /// Each iteration.
    pub history: Vec<Iteration>,
    /// What the nonlinearity index did on the first mesh, if the rule reads it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nonlinearity: Option<NonlinearityReport>,
}

/// The nonlinearity index along the flight. Each list has an entry for each segment, and those of six one for each
/// state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NonlinearityReport {
    /// The start and the end of the segment, in days since departure.
    pub days: Vec<[f64; 2]>,
    /// The index in the last iteration.
    pub index: Vec<[f64; 6]>,
    /// The share of the iterations in which a built-in rule clipped its factor.
    pub clipped: Vec<[f64; 6]>,
    /// The share of the iterations in which the step pressed on the box.
    pub binding: Vec<[f64; 6]>,
}

impl NonlinearityReport {
    /// The shares of all factors that were clipped, and of all sides of the box that bound.
    pub(crate) fn shares(&self) -> [f64; 2] {
        [&self.clipped, &self.binding].map(|rows| rows.iter().flatten().sum::<f64>() / (6 * rows.len()) as f64)
    }
}
