//! What is known of the spirals before they are flown: their throttle, their delta-v and their revolutions.

use crate::mission::Mission;
use crate::mission::circle::Circle;
use crate::mission::end::{BoundaryCondition, End};
use std::f64::consts::PI;

/// Perkins's constant; and the share of the circular speed that even an impulse needs to escape.
const PERKINS: f64 = 0.809;
const IMPULSIVE_SHARE: f64 = 0.4;
/// The delta-v hardly depends on the throttle, so a few substitutions settle both.
const SUBSTITUTIONS: usize = 4;
/// The share of the limit that a spiral uses, so that rounding does not break it.
const FULL_THROTTLE: f64 = 1.0 - 1e-6;
/// The greatest acceleration of a spiral, as a share of the gravity on its circle.
const STRONGEST: f64 = 0.2;
/// The time that is left for the arc when the spirals are slowed to fill a long flight.
const USUAL_ARC_TIME: f64 = 1.3;

/// The delta-v of a tangential spiral from a circle to escape (Perkins; 5.35), which holds for a low acceleration.
fn escape_delta_v(circle: &Circle, acceleration: f64) -> f64 {
    let gravity = circle.mass / circle.radius.powi(2);
    circle.speed() * (1.0 - PERKINS * (acceleration / gravity).powf(0.25)).max(IMPULSIVE_SHARE)
}

fn circles(mission: &Mission) -> impl Iterator<Item = Circle> {
    mission.ends.iter().filter_map(End::circle)
}

/// Whether an end is a circle in the primaries' plane, and the other one that or a state.
pub fn applies(mission: &Mission) -> bool {
    let is_known = |end: &End| end.circle().is_some() || matches!(end.condition, BoundaryCondition::State(_));
    circles(mission).next().is_some() && mission.ends.iter().all(is_known)
}

fn spiral_delta_v(mission: &Mission, throttle: f64) -> f64 {
    circles(mission).map(|circle| escape_delta_v(&circle, throttle * mission.engine.rating)).sum()
}

/// The throttle of the spirals: full, unless they would then be no spirals, or end long before the least flight time.
pub fn throttle(mission: &Mission) -> f64 {
    let time = mission.schedule.durations(mission.schedule.departure[0])[0] - USUAL_ARC_TIME;
    let filling = |throttle| mission.engine.burn_time(spiral_delta_v(mission, throttle)) / time.max(0.0);
    let gentle = |circle: Circle| STRONGEST * circle.mass / circle.radius.powi(2) / mission.engine.rating;
    let most = circles(mission).map(gentle).fold(FULL_THROTTLE, f64::min);
    (0..SUBSTITUTIONS).fold(most, |throttle, _| filling(throttle).min(most))
}

/// About how many revolutions the spirals make.
pub fn revolutions(mission: &Mission) -> f64 {
    let acceleration = throttle(mission) * mission.engine.rating;
    circles(mission).map(|circle| circle.mass / circle.radius.powi(2) / (8.0 * PI * acceleration)).sum()
}
