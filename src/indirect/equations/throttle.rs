//! The throttle as a function of the switching function S: bang-bang, or one of three smooth laws.

use crate::formulation::options::Smoothing;
use crate::numerics::real::{Real, soft_ramp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Throttle {
    Off,
    Full,
    /// A smooth law with its parameter, rho or epsilon.
    Smooth(Smoothing, f64),
}

/// The rule that gives the throttle along an arc, wherever the engine may be on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    BangBang,
    Smooth(Smoothing, f64),
    /// For the minimum time, where the switching function is never negative.
    Full,
    /// On or off, between switches whose places are unknowns.
    Held(bool),
}

impl Law {
    /// The throttle at a point with this value of the switching function.
    pub fn throttle(self, switching: f64) -> Throttle {
        match self {
            Self::Smooth(law, parameter) => Throttle::Smooth(law, parameter),
            Self::BangBang if switching > 0.0 => Throttle::Full,
            Self::Full | Self::Held(true) => Throttle::Full,
            Self::BangBang | Self::Held(false) => Throttle::Off,
        }
    }

    pub fn smoothing(self) -> f64 {
        if let Self::Smooth(_, parameter) = self { parameter } else { 0.0 }
    }
}

/// The width w for which a law is the logistic function of S / w.
///
/// The extended logarithm is printed with base 10 (Taheri 2016, 18), which makes it a tanh of another width.
fn logistic_width(law: Smoothing, parameter: f64) -> f64 {
    if law == Smoothing::Tanh { 0.5 * parameter } else { parameter / std::f64::consts::LN_10 }
}

impl Throttle {
    /// The share of the greatest thrust: delta.
    #[inline(always)]
    pub fn setting<T: Real>(self, switching: T) -> T {
        match self {
            Self::Off => T::constant(0.0),
            Self::Full => T::constant(1.0),
            Self::Smooth(Smoothing::L2, rho) => switching / (switching * switching + rho * rho).sqrt() * 0.5 + 0.5,
            Self::Smooth(law, parameter) => {
                // The exponent is kept negative, so that nothing overflows.
                let sign = 1f64.copysign(switching.value());
                let tail = (switching * (-sign / logistic_width(law, parameter))).exp();
                (tail + 1.0).recip() * sign + (0.5 - 0.5 * sign)
            }
        }
    }

    /// What a unit of thrust takes off the Hamiltonian. Its derivative by S is the setting.
    #[inline(always)]
    pub fn gain<T: Real>(self, switching: T) -> T {
        match self {
            Self::Off => T::constant(0.0),
            Self::Full => switching,
            Self::Smooth(Smoothing::L2, rho) => (switching + (switching * switching + rho * rho).sqrt()) * 0.5,
            Self::Smooth(law, parameter) => soft_ramp(switching, logistic_width(law, parameter)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::dual::Jet;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_laws_are_those_of_the_papers_and_the_slopes_of_their_gains() {
        for s in [-900.0, -0.3, 0.0, 0.05, 900.0f64] {
            let laws = [
                (Smoothing::Tanh, 0.5 + 0.5 * (s / 0.2).tanh()),
                (Smoothing::L2, 0.5 + 0.5 * s / s.hypot(0.2)),
                (Smoothing::Log, 1.0 / (1.0 + 10f64.powf(-s / 0.2))),
            ];
            for (law, expected) in laws {
                let throttle = Throttle::Smooth(law, 0.2);
                assert_abs_diff_eq!(throttle.setting(s), expected, epsilon = 1e-14);
                assert_abs_diff_eq!(throttle.gain(Jet::<f64, 1>::variable(s, 0)).slope[0], expected, epsilon = 1e-14);
            }
        }
    }
}
