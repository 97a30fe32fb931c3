//! What makes a mission more than one leg from a known mass: its stops, their dates, and the limits of its launch.

use super::calendar::Calendar;
use super::stop::Stop;
use crate::astro::frame::Frame;
use crate::numerics::polynomial::power_series;
use crate::numerics::real::Real;
use crate::numerics::vector::{add, dot, norm, scale};

/// The mass that a launcher lifts.
#[derive(Clone, Debug)]
pub struct Launch {
    /// The coefficients of the rising powers of the squared excess speed.
    pub capacity: Vec<f64>,
    /// The most that the spacecraft can be, whatever the launcher lifts.
    pub cap: f64,
}

impl Launch {
    pub fn capacity<T: Real>(&self, square: T) -> T {
        power_series(&self.capacity, square)
    }

    /// The greatest mass at departure, for the square of the excess speed.
    pub fn most(&self, square: f64) -> f64 {
        self.capacity(square).min(self.cap)
    }
}

/// How far from the equator of its body the excess velocity at departure may point.
#[derive(Clone, Copy, Debug)]
pub struct Declination {
    pub pole: [f64; 3],
    /// Of the greatest angle, to the north or to the south.
    pub sine: f64,
}

impl Declination {
    /// The allowed velocity of the same speed that is nearest to this one.
    pub fn nearest(&self, excess: &[f64; 3]) -> [f64; 3] {
        let (speed, north) = (norm(excess), dot(excess, &self.pole));
        if north.abs() <= self.sine * speed {
            return *excess;
        }
        let [level, _, pole] = Frame::with_pole(&self.pole, excess).0;
        let cosine = (1.0 - self.sine * self.sine).sqrt();
        add(&scale(&level, speed * cosine), &scale(&pole, (speed * self.sine).copysign(north)))
    }
}

#[derive(Clone, Debug)]
pub struct Tour {
    pub stops: Vec<Stop>,
    pub calendar: Calendar,
    pub launch: Option<Launch>,
    pub declination: Option<Declination>,
}

impl Tour {
    /// The final mass if the engine were never used and nothing limited the launch.
    pub fn unspent_mass(&self) -> f64 {
        1.0 + self.stops.iter().map(|stop| stop.mass_change).sum::<f64>()
    }

    /// How to speak of a leg, counted from 0, in a message.
    pub fn leg_name(&self, leg: usize) -> String {
        let stop = |index: usize| match &self.stops[index].name {
            Some(name) => format!("stop {} ({name})", index + 1),
            None => format!("stop {}", index + 1),
        };
        let from = leg.checked_sub(1).map_or("the departure".into(), stop);
        let to = if leg < self.stops.len() { stop(leg) } else { "the arrival".into() };
        format!("leg {}, from {from} to {to}", leg + 1)
    }
}
