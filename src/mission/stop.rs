//! A body that a tour visits on its way, and what may happen there.

use super::track::Track;
use crate::numerics::real::Real;
use crate::numerics::vector::{add, angle_between, cross, dot, norm, scale, split, sub, unit};

/// Two descriptions of one body agree to this, in canonical units.
pub const SAME_PLACE: f64 = 1e-3;

/// An instant and unpowered gravity assist: it turns the excess velocity, and keeps its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assist {
    pub gm: f64,
    pub min_radius: f64,
    /// That of its sphere of influence, beyond which a turn on the spot is no model of a pass. It may be infinite.
    pub max_radius: f64,
    /// The body's own, if it is known.
    pub radius: Option<f64>,
}

impl Assist {
    /// The sine of half the turn, for the radius of the periapsis and the square of the excess speed.
    fn half_turn_sine<T: Real>(&self, radius: f64, square: T) -> T {
        if radius.is_finite() { (square * (radius / self.gm) + 1.0).recip() } else { T::constant(0.0) }
    }

    /// The change of velocity that a pass at this radius gives.
    pub fn chord<T: Real>(&self, radius: f64, incoming: &[T; 3]) -> T {
        norm(incoming) * self.half_turn_sine(radius, dot(incoming, incoming)) * 2.0
    }

    /// The radius of the periapsis that makes a turn.
    pub fn periapsis(&self, speed: f64, turn: f64) -> f64 {
        self.gm / (speed * speed) * ((0.5 * turn).sin().recip() - 1.0)
    }

    /// The excess velocity nearest to `wanted` into which `incoming` can be turned.
    pub fn nearest(&self, incoming: &[f64; 3], wanted: &[f64; 3]) -> [f64; 3] {
        let turn = |radius: f64| 2.0 * self.half_turn_sine(radius, dot(incoming, incoming)).asin();
        let (sin, cos) =
            angle_between(incoming, wanted).min(turn(self.min_radius)).max(turn(self.max_radius)).sin_cos();
        // Straight ahead or straight back, any plane will do.
        let axes = [*wanted, [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]].map(|toward| cross(incoming, &toward));
        let Some(axis) = axes.iter().find(|axis| norm(axis) > 0.0) else { return *incoming };
        add(&scale(incoming, cos), &scale(&cross(&unit(axis), incoming), sin))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visit {
    /// The spacecraft matches the body's velocity, and may stay.
    Rendezvous,
    /// It passes with its velocity unchanged.
    Flyby,
    GravityAssist(Assist),
}

#[derive(Clone, Debug)]
pub struct Stop {
    /// The body's name, if the problem gives one.
    pub name: Option<String>,
    pub track: Track,
    pub visit: Visit,
    /// The greatest speed against the body: zero for a rendezvous.
    pub excess_speed: f64,
    pub mass_change: f64,
    /// The times before it and after it in which the engine must be off.
    pub coasts: [f64; 2],
}

impl Stop {
    /// Whether its body is where a state is at a time.
    pub fn is_at(&self, state: &[f64; 6], time: f64) -> bool {
        norm(&sub(&split(&self.track.at(time)).0, &split(state).0)) < SAME_PLACE
    }

    /// The excess velocity nearest to `wanted` with which a spacecraft that comes with `incoming` can leave.
    pub fn outgoing(&self, incoming: &[f64; 3], wanted: &[f64; 3]) -> [f64; 3] {
        match self.visit {
            Visit::Rendezvous => [0.0; 3],
            Visit::Flyby => *incoming,
            Visit::GravityAssist(assist) => assist.nearest(incoming, wanted),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn at_the_circular_speed_of_its_periapsis_an_assist_turns_by_60_degrees() {
        let assist = Assist { gm: 8.0, min_radius: 2.0, max_radius: 18.0, radius: None };
        let turned = assist.nearest(&[2.0, 0.0, 0.0], &[-1.0, 5.0, 0.0]);
        assert_abs_diff_eq!(&turned[..], &[1.0, 3f64.sqrt(), 0.0][..], epsilon = 1e-14);
        assert_abs_diff_eq!(assist.periapsis(2.0, 60f64.to_radians()), 2.0, epsilon = 1e-14);
        let least = assist.nearest(&[2.0, 0.0, 0.0], &[1.0, 1e-3, 0.0]);
        assert_abs_diff_eq!(assist.periapsis(2.0, least[1].atan2(least[0])), 18.0, epsilon = 1e-12);
        let gentle = assist.nearest(&[2.0, 0.0, 0.0], &[4.0, 0.0, 3.0]);
        assert_abs_diff_eq!(&gentle[..], &[1.6, 0.0, 1.2][..], epsilon = 1e-14);
    }
}
