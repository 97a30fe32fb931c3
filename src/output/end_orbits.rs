//! The ends that are not about the problem's centre, in words, with what was left free as it is flown.

use super::phases::body_name;
use super::table::significant;
use crate::astro::kepler::Elements;
use crate::dynamics::origin::Origin;
use crate::mission::circle::Circle;
use crate::mission::end::BoundaryCondition;
use crate::mission::named_orbit::NamedOrbit;
use crate::mission::units::Units;
use crate::solve::solution::Solution;
use std::cell::LazyCell;
use std::f64::consts::TAU;

/// A line for each end that is a periodic orbit or an orbit about a primary or a planet, with its label.
pub fn end_orbits(solution: &Solution) -> Vec<(&'static str, String)> {
    let (mission, path) = (&solution.problem.mission, LazyCell::new(|| solution.path().ok()));
    let flown = |side: usize| {
        let path = path.as_ref()?;
        let end = path.nearest(side as f64 * path.duration_s());
        Some((mission.units.canonical(&end.state()), path.mission_time(end.time_s)))
    };
    let line = |side: usize| match (&mission.named_orbits[side], &mission.ends[side].condition) {
        (Some(named), _) => Some(periodic(named, &mission.units, flown(side).map(|end| end.0))),
        (_, BoundaryCondition::Around { origin, .. }) => Some(osculating(origin, &mission.units, flown(side)?)),
        (_, BoundaryCondition::Circle(circle)) => Some(circular(circle, &mission.units)),
        _ => None,
    };
    ["from", "to"].into_iter().enumerate().filter_map(|(side, label)| Some((label, line(side)?))).collect()
}

/// An angle as a part of `whole`, to so many decimals. One that rounds to a full turn is zero.
fn part_of_turn(angle: f64, whole: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    format!("{:.decimals$}", (angle.rem_euclid(TAU).abs() / TAU * whole * scale).round() / scale % whole)
}

fn periodic(NamedOrbit { name, orbit }: &NamedOrbit, units: &Units, flown: Option<[f64; 6]>) -> String {
    let phase = flown.map(|state| format!(", phase {}", part_of_turn(orbit.phase_of(&state), 1.0, 6)));
    let (days, jacobi) = (significant(units.days(orbit.period), 7), orbit.jacobi_constant());
    format!("{name}, period {days} days, Jacobi constant {jacobi:.7}{}", phase.unwrap_or_default())
}

fn circular(circle: &Circle, units: &Units) -> String {
    // The larger primary lies on the negative side of the barycentre.
    let primary = if circle.centre < 0.0 { "larger" } else { "smaller" };
    let sense = if circle.is_retrograde { "retrograde" } else { "prograde" };
    format!(
        "about the {primary} primary, circular and {sense}, a {} km",
        significant(circle.radius * units.length_km, 6)
    )
}

fn osculating(origin: &Origin, units: &Units, (flown, time): ([f64; 6], f64)) -> String {
    let Elements { semi_latus, eccentricity, inclination, node, .. } = Elements::of(&origin.of_problem(&flown, time));
    let size_km = significant(semi_latus / (1.0 - eccentricity * eccentricity) * origin.length * units.length_km, 6);
    let [inclination, node] = [inclination, node].map(|angle| part_of_turn(angle, 360.0, 2));
    format!("about {}, a {size_km} km, e {eccentricity:.4}, i {inclination} deg, node {node} deg", body_name(origin))
}
