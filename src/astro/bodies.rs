//! The constants of the bodies that a problem can name.

/// A body's gravitational parameter and equatorial radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub name: &'static str,
    /// Its number in SPK kernels.
    pub naif: i32,
    pub gm_km3_s2: f64,
    pub radius_km: f64,
}

const fn body(name: &'static str, naif: i32, gm_km3_s2: f64, radius_km: f64) -> Body {
    Body { name, naif, gm_km3_s2, radius_km }
}

pub const SUN: Body = body("sun", 10, 132_712_440_018.0, 695_700.0);

pub const BODIES: [Body; 11] = [
    SUN,
    body("mercury", 199, 22_031.868_551, 2_440.53),
    body("venus", 299, 324_858.592, 6_051.8),
    body("earth", 399, 398_600.441_8, 6_378.137),
    body("moon", 301, 4_902.800_118, 1_737.4),
    body("mars", 499, 42_828.375_816, 3_396.19),
    body("jupiter", 599, 126_686_531.9, 71_492.0),
    body("saturn", 699, 37_931_206.2, 60_268.0),
    body("uranus", 799, 5_793_951.3, 25_559.0),
    body("neptune", 899, 6_835_100.0, 24_764.0),
    body("pluto", 999, 869.6, 1_188.3),
];

/// The body of this name, in any letter case.
pub fn named(name: &str) -> Option<&'static Body> {
    BODIES.iter().find(|body| body.name.eq_ignore_ascii_case(name.trim()))
}
