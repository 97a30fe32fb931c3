//! Where and when the engine must be off: in the central body's shadow, and in forced coasts.

use super::track::Track;
use crate::numerics::real::Real;
use crate::numerics::vector::{add, cross, dot, norm, split};

/// A margin in time counts this many times as much as one in angle, so that one guard band suits both.
const PER_TIME: f64 = 100.0;

/// The cone in which any part of the Sun is hidden.
#[derive(Clone, Debug)]
pub struct Shadow {
    /// The central body about the Sun.
    pub body: Track,
    pub body_radius: f64,
    pub sun_radius: f64,
}

impl Shadow {
    /// The cone at one time, which also serves for times close to it.
    pub fn cone(&self, time: f64) -> Cone {
        Cone { time, body: self.body.at(time), body_radius: self.body_radius, sun_radius: self.sun_radius }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Cone {
    time: f64,
    body: [f64; 6],
    body_radius: f64,
    sun_radius: f64,
}

impl Cone {
    /// The angle between the discs of the body and of the Sun, seen from a position in the problem's frame.
    pub fn margin<T: Real>(&self, time: T, position: &[T; 3]) -> T {
        let (place, velocity) = split(&self.body);
        let from_sun = add(position, &std::array::from_fn(|i| (time - self.time) * velocity[i] + place[i]));
        let disc = |radius: f64, from: &[T; 3]| match dot(from, from) - radius * radius {
            square if square.value() > 0.0 => T::constant(radius).atan2(square.sqrt()),
            _ => T::constant(std::f64::consts::FRAC_PI_2),
        };
        let between = norm(&cross(&from_sun, position)).atan2(dot(&from_sun, position));
        between - disc(self.sun_radius, &from_sun) - disc(self.body_radius, position)
    }
}

/// The time that a coast's span counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Departure,
    Arrival,
    /// The mission's time zero.
    Calendar,
}

impl Anchor {
    /// Its time, for these times of departure and arrival.
    pub fn time(self, ends: [f64; 2]) -> f64 {
        self.side().map_or(0.0, |side| ends[side])
    }

    /// The end that it is, if it is one.
    pub fn side(self) -> Option<usize> {
        (self != Self::Calendar).then_some(self as usize)
    }
}

#[derive(Clone, Debug, Default)]
pub struct ForcedCoasts {
    pub shadow: Option<Shadow>,
    pub coasts: Vec<(Anchor, [f64; 2])>,
}

impl ForcedCoasts {
    pub fn is_empty(&self) -> bool {
        self.shadow.is_none() && self.coasts.is_empty()
    }

    /// Above zero where the engine may be on. `ends` are the times of departure and arrival, and the position is in
    /// the problem's frame. It changes by about one in a radian of orbit, or faster.
    pub fn margin<T: Real>(&self, time: T, position: &[T; 3], ends: [T; 2]) -> T {
        let outside = |&(anchor, [from, to]): &(Anchor, [f64; 2])| {
            let since = time - anchor.side().map_or(T::constant(0.0), |side| ends[side]);
            (if from - since.value() > since.value() - to { -since + from } else { since - to }) * PER_TIME
        };
        let light = self.shadow.iter().map(|shadow| shadow.cone(time.value()).margin(time, position));
        let least = |a: T, b: T| if b.value() < a.value() { b } else { a };
        self.coasts.iter().map(outside).chain(light).fold(T::constant(f64::MAX), least)
    }
}
