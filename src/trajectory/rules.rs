//! Whether the burns of a flight keep the mission's rules for them.

use super::control::{Arc, Drive, Trajectory};
use super::log::Burn;
use crate::mission::Mission;
use crate::numerics::real::exceeds;
use crate::numerics::vector::angle_between;

/// The canonical time by which rounding may carry a length or a gap over its rule: about a millisecond at GEO.
const TIME_TOLERANCE: f64 = 1e-7;
/// The angle by which rounding may turn a held burn.
const TURN_TOLERANCE: f64 = 1e-9;

/// A time in days, in the unit that suits it.
pub fn span(days: f64) -> String {
    let units = [(1.0 / 86400.0, "s"), (1.0 / 1440.0, "min"), (1.0 / 24.0, "h"), (1.0, "days")];
    let (size, name) = units.into_iter().rfind(|(size, _)| days >= 3.0 * size).unwrap_or(units[0]);
    format!("{} {name}", crate::error::to_digits(days / size, 4))
}

/// A fault for each rule that is broken, with its worst instance.
pub fn broken_rules(mission: &Mission, trajectory: &Trajectory, burns: &[Burn]) -> Vec<String> {
    let Some(rules) = mission.burn_rules else { return Vec::new() };
    let lengths = burns.iter().map(|burn| burn.end_days - burn.start_days);
    let gaps = burns.windows(2).map(|pair| pair[1].start_days - pair[0].end_days);
    let times = [
        ("a burn", lengths.clone().reduce(f64::min), -1.0, "min_length", rules.min_length),
        ("a burn", lengths.reduce(f64::max), 1.0, "max_length", rules.max_length),
        ("a gap", gaps.reduce(f64::min), -1.0, "min_gap", rules.min_gap),
    ];
    let mut faults = Vec::from_iter(times.into_iter().filter_map(|(what, worst, sign, rule, bound)| {
        let worst = worst
            .filter(|own| exceeds(sign * (own - mission.units.days(bound)), mission.units.days(TIME_TOLERANCE)))?;
        Some(format!("it breaks `burns.{rule}` with {what} of {}", span(worst)))
    }));
    if burns.len() > rules.max_count {
        faults.push(format!("it breaks `burns.max_count` with {} burns", burns.len()));
    }
    if trajectory.arcs.iter().any(|arc| arc.drive == Drive::Acceleration) {
        faults.push("it breaks `burns` with a part throttle".into());
    }
    let is_steady = |arcs: &[Arc]| {
        let mut vectors = arcs.iter().flat_map(|arc| &arc.vectors);
        vectors.next().is_none_or(|first| vectors.all(|own| angle_between(first, own) <= TURN_TOLERANCE))
    };
    let mut stretches = trajectory.arcs.chunk_by(|a, b| a.drive != Drive::Coast && b.drive != Drive::Coast);
    if rules.hold.is_some_and(|held| !burns.is_empty() && (trajectory.axes != held.into() || !stretches.all(is_steady)))
    {
        faults.push("it breaks `burns.hold` with a burn that turns".into());
    }
    faults
}
