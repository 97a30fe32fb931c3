//! The constants of the bodies that a problem can name.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub name: &'static str,
    /// Its number in SPK kernels.
    pub naif: i32,
    pub gm_km3_s2: f64,
    /// At the equator.
    pub radius_km: f64,
    /// The right ascension and the declination of its north pole, each at J2000 and with its change in a century.
    pub pole_deg: [[f64; 2]; 2],
}

const fn body(name: &'static str, naif: i32, gm_km3_s2: f64, radius_km: f64, pole_deg: [[f64; 2]; 2]) -> Body {
    Body { name, naif, gm_km3_s2, radius_km, pole_deg }
}

pub const SUN: Body = body("sun", 10, 132_712_440_018.0, 695_700.0, [[286.13, 0.0], [63.87, 0.0]]);
pub const MARS: Body = body("mars", 499, 42_828.375_816, 3_396.19, [[317.681_43, -0.1061], [52.886_5, -0.0609]]);

pub const BODIES: [Body; 11] = [
    SUN,
    body("mercury", 199, 22_031.868_551, 2_440.53, [[281.0103, -0.0328], [61.4155, -0.0049]]),
    body("venus", 299, 324_858.592, 6_051.8, [[272.76, 0.0], [67.16, 0.0]]),
    body("earth", 399, 398_600.441_8, 6_378.137, [[0.0, -0.641], [90.0, -0.557]]),
    body("moon", 301, 4_902.800_118, 1_737.4, [[269.9949, 0.0031], [66.5392, 0.0130]]),
    MARS,
    body("jupiter", 599, 126_686_531.9, 71_492.0, [[268.056_595, -0.006_499], [64.495_303, 0.002_413]]),
    body("saturn", 699, 37_931_206.2, 60_268.0, [[40.589, -0.036], [83.537, -0.004]]),
    body("uranus", 799, 5_793_951.3, 25_559.0, [[257.311, 0.0], [-15.175, 0.0]]),
    body("neptune", 899, 6_835_100.0, 24_764.0, [[299.36, 0.0], [43.46, 0.0]]),
    body("pluto", 999, 869.6, 1_188.3, [[132.993, 0.0], [-6.163, 0.0]]),
];

/// The body of this name, in any letter case.
pub fn named(name: &str) -> Option<&'static Body> {
    BODIES.iter().find(|body| body.name.eq_ignore_ascii_case(name.trim()))
}
