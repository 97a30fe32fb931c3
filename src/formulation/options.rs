//! The options of the methods: what `[scvx]`, `[indirect]`, `[search]` and `[shape]` may state, and the defaults.

use super::IndependentVariable;
use crate::astro::{AU_KM, DAY_S};
use crate::dynamics::Coordinates;
use crate::mission::Mission;
use serde::Deserialize;
use std::f64::consts::TAU;

/// The built-in ways to limit a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Variant {
    Proximal,
    ProximalIndex,
    Fixed,
    Ratio,
    TensorIndex,
    SampledIndex,
    RelativeIndex,
    Penalized,
    AugmentedLagrangian,
}

/// The first trajectory of SCvx.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Guess {
    /// Every state straight in the independent variable.
    Line,
    /// The line, bent until it takes the flight time.
    TimedLine,
    Shape,
}

/// What places the nodes of the first mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MeshDensity {
    /// The distance from the centre, or from the primaries.
    Geometry,
    Index,
}

/// The cost that a step's predicted and actual gains are measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RatioBaseline {
    Reference,
    /// That of the last trial, kept or not.
    LastTrial,
}

/// What the state transition matrix is the derivative of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Linearization {
    Exact,
    /// The rates with no thrust, along the powered path.
    DriftOnly,
}

/// The units in which the penalty, the radii and the tolerance are stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StatedUnits {
    /// Those in which the transfer is of order one, with a relative tolerance.
    Scaled,
    /// The astronomical unit and a year of 365 days, as in the thesis's text.
    AuYear,
    /// The astronomical unit and that year over 2 pi, as in its author's code.
    AuRadian,
}

impl StatedUnits {
    pub fn of(self, mission: &Mission) -> Option<ThesisUnits> {
        let time_s = 365.0 * DAY_S / if self == Self::AuRadian { TAU } else { 1.0 };
        let (length, speed) = (AU_KM / mission.units.length_km, AU_KM / time_s / mission.units.speed_km_s());
        (self != Self::Scaled).then_some(ThesisUnits { length, speed })
    }
}

/// A unit of length and one of speed, in canonical units. A tolerance that is stated in them is absolute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ThesisUnits {
    pub length: f64,
    pub speed: f64,
}

/// The constants of the ratio rule, Tafazzol's Algorithm 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RatioRule {
    /// rho_0, rho_1 and rho_2.
    pub thresholds: [f64; 3],
    /// alpha.
    pub shrink: f64,
    /// beta.
    pub grow: f64,
    pub least_radius: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ScvxOptions {
    pub coordinates: Coordinates,
    pub independent: IndependentVariable,
    pub nodes: Option<usize>,
    pub refine: bool,
    pub mesh_tolerance: Option<f64>,
    pub variant: Variant,
    pub tolerance: Option<f64>,
    pub max_iterations: usize,
    pub penalty: Option<f64>,
    pub radius: [f64; 6],
    pub step_weight: Option<f64>,
    pub ratio: RatioRule,
    pub index_scale: f64,
    pub index_clip: Option<[f64; 2]>,
    pub guess: Option<Guess>,
    pub thesis_units: Option<ThesisUnits>,
    pub mesh: MeshDensity,
    /// The final mass of the guess over its first, with the logarithm on a line between.
    pub guess_mass_ratio: Option<f64>,
    pub keeps_first_step: bool,
    pub baseline: RatioBaseline,
    pub linearization: Linearization,
}

impl ScvxOptions {
    /// The settings of a problem that states none.
    pub fn usual(mission: &Mission) -> Self {
        let coordinates = mission.model.coordinates()[0];
        Self {
            coordinates,
            independent: if coordinates.has_angle() {
                IndependentVariable::Longitude
            } else {
                IndependentVariable::Time
            },
            nodes: None,
            refine: true,
            mesh_tolerance: None,
            variant: Variant::Proximal,
            tolerance: None,
            max_iterations: 100,
            penalty: None,
            radius: [0.3; 6],
            step_weight: None,
            ratio: RatioRule { thresholds: [0.04, 0.2, 0.7], shrink: 2.0, grow: 2.0, least_radius: 1e-7 },
            index_scale: 1.0 / 30.0,
            index_clip: None,
            guess: None,
            thesis_units: None,
            mesh: MeshDensity::Geometry,
            guess_mass_ratio: None,
            keeps_first_step: false,
            baseline: RatioBaseline::Reference,
            linearization: Linearization::Exact,
        }
    }

    /// Tafazzol's Tables 4.2 and 4.5, which differ in these three numbers, with the loop of his public code.
    pub fn thesis(mission: &Mission, penalty: f64, tolerance: f64, guess_mass_ratio: f64) -> Self {
        let usual = Self::usual(mission);
        Self {
            independent: IndependentVariable::Time,
            guess: Some(Guess::Line),
            guess_mass_ratio: Some(guess_mass_ratio),
            thesis_units: StatedUnits::AuRadian.of(mission),
            keeps_first_step: true,
            baseline: RatioBaseline::LastTrial,
            linearization: Linearization::DriftOnly,
            nodes: Some(1000),
            variant: Variant::TensorIndex,
            tolerance: Some(tolerance),
            penalty: Some(penalty),
            radius: [10.0, 0.1, 10.0, 1.0, 1.0, 10.0],
            ratio: RatioRule { shrink: 1.5, grow: 1.5, least_radius: 1e-3, ..usual.ratio },
            ..usual
        }
    }
}

/// The smooth stand-ins for the bang-bang throttle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Smoothing {
    L2,
    Tanh,
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Differentiation {
    Stm,
    FiniteDifference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shooting {
    Single,
    Multiple,
}

/// Where the shooter's first costates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    Duals,
    Random,
    FixedMassCostate,
    Hypersphere,
    Act,
    Mact,
}

/// The ranges from which a source draws its first costates, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedRanges {
    /// Of each costate of a coordinate, or of the primer, in kilograms for each unit.
    pub costates: [f64; 2],
    pub mass_costate: [f64; 2],
    /// The unit of length, unless it is ours.
    pub length_km: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct IndirectOptions {
    pub coordinates: Coordinates,
    pub independent: IndependentVariable,
    pub smoothing: Smoothing,
    pub first_smoothing: Option<f64>,
    pub last_smoothing: f64,
    pub jacobian: Differentiation,
    pub shooting: Option<Shooting>,
    pub start: Option<Start>,
    pub start_scale: f64,
    pub stated_ranges: Option<StatedRanges>,
    pub starts: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SearchOptions {
    /// The factor on the work of a tour's search.
    pub effort: f64,
    /// The rank of the tour that is to be finished, from 1, in place of the best.
    pub tour: Option<usize>,
}

/// Where a shape's thrust may point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    Free,
    Tangential,
    OnOff,
}

/// What a shape's first coefficients are fitted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fit {
    Line,
    Cubic,
    Tanh,
    TwoCubics,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ShapeOptions {
    pub form: Form,
    pub terms: Option<usize>,
    pub fit: Option<Fit>,
    pub intervals: Option<usize>,
    pub is_limited: bool,
}
