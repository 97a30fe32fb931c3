//! The options of the methods: what `[scvx]`, `[indirect]` and `[shape]` may state, and the defaults.

use super::IndependentVariable;
use crate::astro::{AU_KM, DAY_S};
use crate::dynamics::Coordinates;
use crate::mission::Mission;
use serde::Deserialize;

/// The built-in ways to limit a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Variant {
    Proximal,
    Fixed,
    Ratio,
    TensorIndex,
    SampledIndex,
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

/// The astronomical unit, and that over a year of 365 days, in canonical units. The thesis's penalty, radii and
/// tolerance (which is absolute) are stated in them.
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
    pub index_clip: [f64; 2],
    pub guess: Option<Guess>,
    pub thesis_units: Option<ThesisUnits>,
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
            index_clip: [1.0, 3.0],
            guess: None,
            thesis_units: None,
        }
    }

    /// Tafazzol's Tables 4.2 and 4.5, which differ in the penalty and the tolerance.
    pub fn thesis(mission: &Mission, penalty: f64, tolerance: f64) -> Self {
        let (usual, units) = (Self::usual(mission), &mission.units);
        Self {
            independent: IndependentVariable::Time,
            guess: Some(Guess::Line),
            thesis_units: Some(ThesisUnits {
                length: AU_KM / units.length_km,
                speed: AU_KM / (365.0 * DAY_S) / units.speed_km_s(),
            }),
            nodes: Some(1000),
            variant: Variant::TensorIndex,
            tolerance: Some(tolerance),
            penalty: Some(penalty),
            radius: [10.0, 0.1, 10.0, 1.0, 1.0, 10.0],
            ratio: RatioRule { shrink: 1.5, grow: 1.5, ..usual.ratio },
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
    pub starts: usize,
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
