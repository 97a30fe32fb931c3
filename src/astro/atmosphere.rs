//! The density of the air, as a spline of its logarithm over the altitude. It has two derivatives, as the shooter needs.

use crate::numerics::real::Real;
use std::sync::Arc;

const ROWS: usize = 23;
/// The U.S. Standard Atmosphere of 1976: kilometres, and kg/m^3.
#[rustfmt::skip]
const STANDARD: [(f64, f64); ROWS] = [
    (0.0, 1.225), (25.0, 4.008e-2), (50.0, 1.027e-3), (75.0, 3.992e-5), (100.0, 5.604e-7), (110.0, 9.708e-8),
    (120.0, 2.222e-8), (130.0, 8.152e-9), (140.0, 3.831e-9), (150.0, 2.076e-9), (180.0, 5.194e-10), (200.0, 2.541e-10),
    (250.0, 6.073e-11), (300.0, 1.916e-11), (350.0, 7.014e-12), (400.0, 2.803e-12), (450.0, 1.184e-12),
    (500.0, 5.215e-13), (600.0, 1.137e-13), (700.0, 3.070e-14), (800.0, 1.136e-14), (900.0, 5.759e-15),
    (1000.0, 3.561e-15),
];
/// Each sweep of Gauss-Seidel at least halves the error of a spline's curvatures.
const SWEEPS: usize = 60;

/// Each piece has its lowest altitude and the cubic above it. The last is straight, and the first goes on straight
/// below its altitude.
#[derive(Clone, Debug)]
pub struct Atmosphere(Arc<[(f64, [f64; 4])]>);

impl Atmosphere {
    pub fn exponential(density_kg_m3: f64, altitude_km: f64, scale_height_km: f64) -> Self {
        Self([(altitude_km, [density_kg_m3.ln(), -scale_height_km.recip(), 0.0, 0.0])].into())
    }

    pub fn standard() -> Self {
        Self::through(STANDARD)
    }

    /// Through another density, at the altitudes of the standard's table.
    pub fn sampled(density_kg_m3: impl Fn(f64) -> f64) -> Self {
        Self::through(STANDARD.map(|(altitude_km, _)| (altitude_km, density_kg_m3(altitude_km))))
    }

    /// The natural spline through a table.
    fn through(table: [(f64, f64); ROWS]) -> Self {
        let last = ROWS - 1;
        let width = |i: usize| table[i + 1].0 - table[i].0;
        let chord = |i: usize| (table[i + 1].1 / table[i].1).ln() / width(i);
        let mut halves = [0.0; ROWS];
        for i in (0..SWEEPS).flat_map(|_| 1..last) {
            let neighbours = width(i - 1) * halves[i - 1] + width(i) * halves[i + 1];
            halves[i] = (3.0 * (chord(i) - chord(i - 1)) - neighbours) / (2.0 * (width(i - 1) + width(i)));
        }
        let piece = |(i, &(altitude_km, density)): (usize, &(f64, f64))| {
            if i == last {
                return (altitude_km, [density.ln(), chord(i - 1) + width(i - 1) * halves[i - 1] / 3.0, 0.0, 0.0]);
            }
            let slope = chord(i) - width(i) * (2.0 * halves[i] + halves[i + 1]) / 3.0;
            (altitude_km, [density.ln(), slope, halves[i], (halves[i + 1] - halves[i]) / (3.0 * width(i))])
        };
        Self(table.iter().enumerate().map(piece).collect())
    }

    #[inline(always)]
    pub fn density_kg_m3<T: Real>(&self, altitude_km: T) -> T {
        let (base_km, terms) = self.0[self.0.partition_point(|piece| piece.0 <= altitude_km.value()).saturating_sub(1)];
        let above = altitude_km - base_km;
        let cube = if above.value() < 0.0 { 0.0 } else { terms[3] };
        (above * (above * (above * cube + terms[2]) + terms[1]) + terms[0]).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_standard_atmosphere_holds_between_its_rows() {
        for (altitude_km, density) in [(160.0, 1.233e-9), (220.0, 1.367e-10), (280.0, 2.971e-11), (550.0, 2.384e-13)] {
            assert_relative_eq!(Atmosphere::standard().density_kg_m3(altitude_km) / density, 1.0, epsilon = 0.01);
        }
    }
}
