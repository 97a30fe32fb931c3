//! The built-in engines and launchers. Their figures are the public ones in the hardware libraries of NASA's EMTG.

use super::file::section::Section;
use crate::dynamics::thrusters::Curves;
use crate::error::{Error, excerpt};

/// The name, the range of power in kW, and the rising powers of that in the thrust in mN and in the flow in mg/s.
type Fitted = (&'static str, [f64; 2], [&'static [f64]; 2]);

#[rustfmt::skip]
const POLYNOMIALS: [Fitted; 6] = [
    ("nstar", [0.525, 2.6],
        [&[26.337459, -51.694393, 90.486509, -36.720293, 5.145602], &[2.506, -5.3568, 6.2539, -2.5372, 0.36985]]),
    ("xips-25", [0.436, 5.03],
        [&[-0.3984, 35.3591, 1.4111, -0.4966, 0.0367], &[0.8211, 0.0426, 0.5402, -0.1219, 0.0091]]),
    ("bpt-4000-high-isp", [0.302, 4.839],
        [&[-7.181341, 72.030104, -9.517167, 1.637023, -0.095437], &[1.244345, 3.743362, -0.80279, 0.148511, -0.008432]]),
    ("bpt-4000-high-thrust", [0.302, 4.839],
        [&[-8.597025, 77.342132, -2.118891, -1.15094, 0.17387], &[0.352444, 6.847936, -1.632373, 0.235144, -0.011949]]),
    ("next-c-high-thrust", [0.64, 7.33],
        [&[-13.39446, 58.293, -5.86349, 0.34576], &[0.48699, 1.87664, -0.28947, 0.01796]]),
    ("next-c-high-isp", [0.64, 7.33],
        [&[9.19015, 26.1648, 0.60239, 0.00494], &[2.08805, -0.47568, 0.2355, -0.0139]]),
];

/// The name, and rows of kW, mN and mg/s. Of the PPS-5000's points, those with the most thrust for their power.
#[rustfmt::skip]
const TABLES: [(&str, &[[f64; 3]]); 3] = [
    ("bit-3", &[[0.055, 0.66, 0.056305449], [0.06, 0.78, 0.056104716], [0.065, 0.89, 0.05629074],
        [0.07, 1.0, 0.056148755], [0.075, 1.1, 0.056305449]]),
    ("aeps", &[[2.7, 167.5, 9.70468555], [6.3, 395.5, 20.57641644], [8.3, 479.1, 21.04894604],
        [10.4, 545.7, 21.44351204], [12.5, 612.9, 22.11550131], [13.1, 630.3, 22.18595544]]),
    ("pps-5000", &[[2.5, 150.0, 9.589807646], [3.0, 185.0, 11.43318178], [4.0, 240.0, 14.39599359],
        [4.5, 265.0, 15.61993043], [5.0, 285.0, 16.51245004]]),
];

/// The name, the greatest C3 in km^2/s^2, and the rising powers of C3 in the mass in kg, as of 2024.
const LAUNCHERS: [(&str, f64, &[f64]); 5] = [
    ("falcon-9-drone-ship", 10.0, &[3303.33, -109.0]),
    ("falcon-heavy-recovered", 60.0, &[6628.79, -154.919, 0.840859]),
    ("falcon-heavy-expended", 100.0, &[14964.1, -278.906, 2.0196, -0.00655333]),
    ("vulcan-vc2", 60.0, &[5909.4, -120.483, 0.547153]),
    ("vulcan-vc6", 100.0, &[10832.4, -178.913, 0.994866, -0.00206551]),
];

/// The item that a table's `name` picks.
fn pick<T>(table: &Section, items: Vec<(&str, T)>) -> Result<T, Error> {
    let (given, names): (_, Vec<_>) =
        (table.text("name").unwrap_or_default(), items.iter().map(|item| item.0).collect());
    let name = given.trim().to_lowercase().replace(['_', ' '], "-");
    let unknown =
        || table.invalid("name", &format!("is \"{}\", which is not built in", excerpt(given))).suggest(&name, &names);
    items.into_iter().find(|item| item.0 == name).map(|item| item.1).ok_or_else(unknown)
}

pub fn named_engine(table: &Section) -> Result<Curves, Error> {
    let polynomials = POLYNOMIALS
        .map(|(name, range, terms)| (name, Curves::Polynomials { range, terms: terms.map(<[f64]>::to_vec) }));
    pick(
        table,
        polynomials.into_iter().chain(TABLES.map(|(name, rows)| (name, Curves::Table(rows.to_vec())))).collect(),
    )
}

/// The greatest C3 and the coefficients.
pub fn named_launcher(table: &Section) -> Result<(f64, &'static [f64]), Error> {
    pick(table, LAUNCHERS.map(|(name, c3, terms)| (name, (c3, terms))).to_vec())
}
