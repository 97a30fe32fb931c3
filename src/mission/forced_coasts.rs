//! Where and when the engine must be off: in the central body's shadow, and in forced coasts.

use super::track::Track;
use crate::numerics::vector::{angle_between, norm, scale, split, sub};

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

/// The time that a coast's span counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Departure,
    Arrival,
    /// The mission's time zero.
    Calendar,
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
    pub fn margin(&self, time: f64, position: &[f64; 3], ends: [f64; 2]) -> f64 {
        let outside = |&(anchor, [from, to]): &(Anchor, [f64; 2])| {
            let since = time - [ends[0], ends[1], 0.0][anchor as usize];
            PER_TIME * (from - since).max(since - to)
        };
        let light = self.shadow.iter().map(|shadow| {
            let to_body = scale(position, -1.0);
            let to_sun = sub(&to_body, &split(&shadow.body.at(time)).0);
            let disc = |radius: f64, toward: &[f64; 3]| (radius / norm(toward)).min(1.0).asin();
            angle_between(&to_sun, &to_body) - disc(shadow.sun_radius, &to_sun) - disc(shadow.body_radius, &to_body)
        });
        self.coasts.iter().map(outside).chain(light).fold(f64::MAX, f64::min)
    }
}
