//! What a first solution shows that the averaged model leaves out. Held fixed, it puts the count right to a fraction of
//! a revolution, which the minimum time needs: there the count and the flight time can hardly change apart.

use crate::dynamics::ANGLE;
use crate::numerics::real::Real;

/// The harmonics of the short-period variation. More would only follow the steps between the points' controls.
const HARMONICS: usize = 4;

/// The short-periodic terms that the thrust gives to the five slow elements at an end, by its mean longitude.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortPeriodTerms([[[f64; 2]; HARMONICS]; ANGLE]);

impl ShortPeriodTerms {
    /// From the mean longitude of each point with its share of the mean rates, on an orbit of this mean motion.
    pub fn new(points: &[(f64, [f64; 7])], motion: f64) -> Self {
        let term = |row: usize, order: f64| {
            points.iter().fold([0.0; 2], |[by_sin, by_cos], (longitude, rates)| {
                let ((sin, cos), size) = ((order * longitude).sin_cos(), 2.0 * rates[row] / (order * motion));
                [by_sin + size * cos, by_cos - size * sin]
            })
        };
        Self(std::array::from_fn(|row| std::array::from_fn(|harmonic| term(row, (harmonic + 1) as f64))))
    }

    pub fn at<T: Real>(&self, longitude: T) -> [T; ANGLE] {
        let waves: [_; HARMONICS] = std::array::from_fn(|harmonic| (longitude * (harmonic + 1) as f64).sin_cos());
        self.0.map(|terms| {
            terms
                .iter()
                .zip(waves)
                .fold(T::constant(0.0), |sum, (term, (sin, cos))| sum + sin * term[0] + cos * term[1])
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Corrections {
    pub short_periods: [ShortPeriodTerms; 2],
    /// For each segment, what the thrust does all around a revolution over what it does at the points. None is one.
    pub efficiencies: Vec<f64>,
}
