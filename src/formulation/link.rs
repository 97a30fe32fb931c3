//! The conditions that tie the free parameters of a tour's legs to each other.

use crate::mission::stop::Assist;
use crate::mission::tour::Launch;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{dot, norm, sub};

/// A function of some parameters that must be zero or at most zero. An excess velocity is named by the index of its
/// first component.
#[derive(Clone, Debug)]
pub enum Link {
    /// A sum of terms and a constant: for dates, for a flyby, and for the range of one parameter.
    Linear { terms: Vec<(usize, f64)>, constant: f64, is_equality: bool },
    /// Some parameters in a row lie within a radius.
    Ball { first: usize, dimensions: usize, radius: f64 },
    /// A gravity assist keeps the excess speed,
    Speed { incoming: usize, outgoing: usize },
    /// changes the velocity by no more than the chord of its greatest turn,
    Turn { incoming: usize, outgoing: usize, assist: Assist },
    /// and by no less than at the edge of its sphere of influence.
    LeastTurn { incoming: usize, outgoing: usize, assist: Assist },
    /// An excess velocity leans towards a pole by no more than the angle of this sine.
    Declination { excess: usize, pole: [f64; 3], sine: f64 },
    /// The six parameters of a wholly free orbit put it no further out than a radius, or with the other sign no further in.
    Radius { first: usize, radius: f64, sign: f64 },
    /// The launcher lifts the mass.
    Lift { mass: usize, excess: Option<usize>, launch: Launch },
}

impl Link {
    pub fn is_equality(&self) -> bool {
        matches!(self, Self::Linear { is_equality: true, .. } | Self::Speed { .. })
    }

    /// The parameters that it depends on.
    pub fn parameters(&self) -> Vec<usize> {
        match *self {
            Self::Linear { ref terms, .. } => terms.iter().map(|term| term.0).collect(),
            Self::Ball { first, dimensions, .. } => (first..first + dimensions).collect(),
            Self::Speed { incoming, outgoing }
            | Self::Turn { incoming, outgoing, .. }
            | Self::LeastTurn { incoming, outgoing, .. } => {
                (incoming..incoming + 3).chain(outgoing..outgoing + 3).collect()
            }
            Self::Radius { first, .. } => (first + 2..first + 6).collect(),
            Self::Declination { excess, .. } => (excess..excess + 3).collect(),
            Self::Lift { mass, excess, .. } => {
                excess.into_iter().flat_map(|first| first..first + 3).chain([mass]).collect()
            }
        }
    }

    fn value_of<T: Real>(&self, x: impl Fn(usize) -> T) -> T {
        let vector = |first: usize| [x(first), x(first + 1), x(first + 2)];
        match *self {
            Self::Linear { ref terms, constant, .. } => {
                terms.iter().fold(T::constant(constant), |sum, &(index, factor)| sum + x(index) * factor)
            }
            Self::Ball { first, dimensions, radius } => {
                (first..first + dimensions).fold(T::constant(-radius * radius), |sum, i| sum + x(i) * x(i))
                    * (0.5 / radius)
            }
            Self::Speed { incoming, outgoing } => norm(&vector(outgoing)) - norm(&vector(incoming)),
            Self::Turn { incoming, outgoing, assist } => {
                norm(&sub(&vector(outgoing), &vector(incoming))) - assist.chord(assist.min_radius, &vector(incoming))
            }
            Self::LeastTurn { incoming, outgoing, assist } => {
                assist.chord(assist.max_radius, &vector(incoming)) - norm(&sub(&vector(outgoing), &vector(incoming)))
            }
            Self::Declination { excess, pole, sine } => {
                dot(&vector(excess), &constants(&pole)) - norm(&vector(excess)) * sine
            }
            Self::Radius { first, radius, sign } => {
                let (sin, cos) = x(first + 5).sin_cos();
                ((x(first + 4) - radius.ln()).exp() - x(first + 2) * cos - x(first + 3) * sin - 1.0) * sign
            }
            Self::Lift { mass, excess, ref launch } => {
                x(mass) - launch.capacity(excess.map_or(T::constant(0.0), |first| dot(&vector(first), &vector(first))))
            }
        }
    }

    pub fn value(&self, parameters: &[f64]) -> f64 {
        self.value_of(|index| parameters[index])
    }

    /// The derivative by each parameter that it depends on. At the tip of a cone, zero.
    pub fn gradient(&self, parameters: &[f64]) -> Vec<(usize, f64)> {
        let slope = |moved: usize| {
            let seeded = |index: usize| Jet::<f64, 1>::variable(0.0, 0) * f64::from(index == moved) + parameters[index];
            Some(self.value_of(seeded).slope[0]).filter(|slope| slope.is_finite()).unwrap_or(0.0)
        };
        self.parameters().into_iter().map(|index| (index, slope(index))).collect()
    }
}
