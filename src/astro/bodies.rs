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
    /// Its rotation about that pole, which is negative for Venus and Uranus.
    pub spin_deg_day: f64,
    /// J2, J3 and J4 for that radius, as far as they are well known.
    pub zonals: &'static [f64],
}

const fn body(
    (name, naif, gm_km3_s2, radius_km): (&'static str, i32, f64, f64),
    pole_deg: [[f64; 2]; 2],
    spin_deg_day: f64,
    zonals: &'static [f64],
) -> Body {
    Body { name, naif, gm_km3_s2, radius_km, pole_deg, spin_deg_day, zonals }
}

pub const SUN: Body = BODIES[0];
pub const EARTH: Body = BODIES[3];
pub const MOON: Body = BODIES[4];
pub const MARS: Body = BODIES[5];
pub const JUPITER: Body = BODIES[6];

#[rustfmt::skip]
pub const BODIES: [Body; 11] = [
    body(("sun", 10, 132_712_440_018.0, 695_700.0), [[286.13, 0.0], [63.87, 0.0]], 14.1844, &[2.2e-7]),
    body(("mercury", 199, 22_031.868_551, 2_440.53), [[281.0103, -0.0328], [61.4155, -0.0049]], 6.138_510_8,
        &[5.03e-5]),
    body(("venus", 299, 324_858.592, 6_051.8), [[272.76, 0.0], [67.16, 0.0]], -1.481_368_8,
        &[4.404e-6, -2.109e-6, -2.147e-6]),
    body(("earth", 399, 398_600.441_8, 6_378.137), [[0.0, -0.641], [90.0, -0.557]], 360.985_612_3,
        &[1.082_626_68e-3, -2.532_66e-6, -1.619_62e-6]),
    body(("moon", 301, 4_902.800_118, 1_737.4), [[269.9949, 0.0031], [66.5392, 0.0130]], 13.176_358_15,
        &[2.0336e-4, 8.47e-6, -9.72e-6]),
    body(("mars", 499, 42_828.375_816, 3_396.19), [[317.681_43, -0.1061], [52.886_5, -0.0609]], 350.891_982_26,
        &[1.9564e-3, 3.147e-5, -1.538e-5]),
    body(("jupiter", 599, 126_686_531.9, 71_492.0), [[268.056_595, -0.006_499], [64.495_303, 0.002_413]], 870.536,
        &[1.469_65e-2, -4e-8, -5.866e-4]),
    body(("saturn", 699, 37_931_206.2, 60_268.0), [[40.589, -0.036], [83.537, -0.004]], 810.793_902_4,
        &[1.632_41e-2, 6e-8, -9.392e-4]),
    body(("uranus", 799, 5_793_951.3, 25_559.0), [[257.311, 0.0], [-15.175, 0.0]], -501.160_092_8,
        &[3.511e-3, 0.0, -3.4e-5]),
    body(("neptune", 899, 6_835_100.0, 24_764.0), [[299.36, 0.0], [43.46, 0.0]], 541.139_775_7,
        &[3.536e-3, 0.0, -3.6e-5]),
    body(("pluto", 999, 869.6, 1_188.3), [[132.993, 0.0], [-6.163, 0.0]], 56.362_522_5, &[]),
];

/// The body of this name, in any letter case.
pub fn named(name: &str) -> Option<&'static Body> {
    BODIES.iter().find(|body| body.name.eq_ignore_ascii_case(name.trim()))
}
