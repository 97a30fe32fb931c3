//! The names that a formula may use. Most are themselves formulas, of a few that the problem gives.

use crate::astro::mean_elements::Zonals;
use crate::error::Error;
use crate::numerics::chebyshev::Piecewise;
use std::sync::Arc;

/// Those that are inputs of the tape.
pub const GIVEN: [&str; 5] = ["days", "mass_kg", "position", "velocity", "thrust"];

/// A name that begins with `_` is for these definitions alone.
pub const DEFINED: [(&str, &str); 18] = [
    ("x_km", "dot(position, [1, 0, 0])"),
    ("y_km", "dot(position, [0, 1, 0])"),
    ("z_km", "dot(position, [0, 0, 1])"),
    ("radius_km", "norm(position)"),
    ("altitude_km", "radius_km - _surface_km"),
    ("speed_km_s", "norm(velocity)"),
    ("longitude_deg", "_degrees * atan2(dot(position, cross(_pole, _meridian)), dot(position, _meridian))"),
    ("latitude_deg", "_degrees * atan2(dot(position, _pole), norm(cross(position, _pole)))"),
    ("radial", "unit(position)"),
    ("transverse", "cross(normal, radial)"),
    ("normal", "unit(_momentum)"),
    ("_degrees", "180 / pi"),
    ("_meridian", "_equinox * cos(_rotation) + cross(_pole, _equinox) * sin(_rotation)"),
    ("_momentum", "cross(position, velocity)"),
    ("_semi_latus", "dot(_momentum, _momentum) / _gm"),
    ("_apse", "cross(velocity, _momentum) / _gm - radial"),
    ("_node", "cross([0, 0, 1], normal)"),
    ("_rotation", "_first_rotation + _spin * _time"),
];

/// With [`MEAN_PREFIX`] they are of the mean state. The two angles run from 0 to 360.
pub const ELEMENTS: [(&str, &str); 8] = [
    ("a_km", "-_gm / c3_km2_s2"),
    ("e", "norm(_apse)"),
    ("i_deg", "angle_deg(normal, [0, 0, 1])"),
    ("raan_deg", "180 + _degrees * atan2(-dot(_node, [0, 1, 0]), -dot(_node, [1, 0, 0]))"),
    ("argp_deg", "180 + _degrees * atan2(-dot(_apse, cross(normal, _node)), -dot(_apse, _node))"),
    ("periapsis_km", "_semi_latus / (1 + e)"),
    ("apoapsis_km", "_semi_latus / sqrt(1 - e)^2"),
    ("c3_km2_s2", "dot(velocity, velocity) - 2 * _gm / radius_km"),
];
pub const MEAN_PREFIX: &str = "mean_";

/// What a name of the problem's own stands for.
pub enum Meaning {
    Number(f64),
    Vector([f64; 3]),
    /// A vector that follows the canonical time.
    Curve(Arc<Piecewise>),
    /// The way from the spacecraft to a canonical place, which is fixed or follows the time.
    Point([f64; 3]),
    Body(Arc<Piecewise>),
}

/// The sizes of the canonical units.
#[derive(Clone, Copy)]
pub struct Scales {
    pub days: f64,
    pub length_km: f64,
    pub speed_km_s: f64,
    pub mass_kg: f64,
    /// The engine's rating.
    pub thrust_n: f64,
}

/// What a problem tells its formulas.
pub trait Scene {
    fn scales(&self) -> Scales;
    /// As much of the departure's instant as is fixed.
    fn departure(&self) -> [Option<f64>; 8];
    /// The harmonics that tell mean elements from osculating ones.
    fn zonals(&self) -> Option<Zonals>;
    /// A parameter, a body, or a constant of the definitions; nothing if the name is unknown. An error continues a
    /// sentence that begins with the name which the user wrote.
    fn meaning(&mut self, name: &str) -> Option<Result<Meaning, Error>>;
    /// Its parameters and bodies, for suggestions.
    fn names(&self) -> Vec<String>;
}

/// The names that mean the same in every problem.
pub fn built_in() -> Vec<String> {
    let plain = GIVEN.into_iter().chain(["pi", "au_km"]).chain(DEFINED.iter().chain(&ELEMENTS).map(|own| own.0));
    let mean = ELEMENTS.iter().map(|own| format!("{MEAN_PREFIX}{}", own.0));
    plain.filter(|name| !name.starts_with('_')).map(str::to_owned).chain(mean).collect()
}
