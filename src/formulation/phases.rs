//! A mission with spirals as phases: each spiral in elements about its own body, and the passage between them in the
//! problem's coordinates.
//!
//! Where two phases meet, both ends have the same parameters: the time, and the six elements about the spiral's body.
//! So the link is linear, and the change of centre and coordinates is part of an end, like that of any free orbit.

use super::legs::{Legs, part_of};
use crate::astro::frame::Frame;
use crate::mission::Mission;
use crate::mission::calendar::{Calendar, ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::orbit::Orbit;
use crate::mission::spiral::Spiral;
use crate::mission::tour::Tour;
use std::sync::Arc;

/// The least canonical time of a phase, so that its mesh does not fold.
const LEAST_TIME: f64 = 1e-3;

/// The legs of a mission with these spirals at its ends, unless it has none or no time for them.
pub fn phases(whole: &Mission, spirals: &[Option<Spiral>; 2]) -> Option<Legs> {
    let (count, passage) = (1 + spirals.iter().flatten().count(), usize::from(spirals[DEPARTURE].is_some()));
    let calendar = calendar(whole, count).filter(|_| count > 1)?;
    let free = |spiral: &Spiral| Orbit {
        reference: if spiral.is_retrograde { Frame::PARENT.upside_down() } else { Frame::PARENT },
        ..Orbit::FREE
    };
    let end = |condition| End { condition, excess_speed: 0.0 };
    let inner = |side: usize| match &spirals[side] {
        Some(spiral) => end(BoundaryCondition::Around { origin: spiral.origin.clone(), orbit: free(spiral) }),
        None => whole.ends[side].clone(),
    };
    let spiral = |side: usize| {
        let spiral = spirals[side].as_ref()?;
        let mut ends = [spiral.seen(&whole.ends[side]), end(BoundaryCondition::Orbit(free(spiral)))];
        ends.rotate_left(side);
        Some(spiral.phase(part_of(whole, &calendar, side * (count - 1), ends)))
    };
    let between = part_of(whole, &calendar, passage, [DEPARTURE, ARRIVAL].map(inner));
    let missions = spiral(DEPARTURE).into_iter().chain([between]).chain(spiral(ARRIVAL)).collect();
    let is_retrograde = |&side: &usize| spirals[side].as_ref().is_some_and(|spiral| spiral.is_retrograde);
    let mut legs = Legs::new(Arc::new(Tour { stops: Vec::new(), calendar, launch: None, declination: None }), missions);
    legs.retrograde = (0..2).filter(is_retrograde).map(|side| side * (count - 1)).collect();
    Some(legs)
}

/// The mission's schedule, over so many phases that follow each other at once.
fn calendar(Mission { schedule, .. }: &Mission, count: usize) -> Option<Calendar> {
    let (mut calendar, [first, last]) = (Calendar::new(count), [start_of(0), end_of(count - 1)]);
    let whole =
        [([ORIGIN, first], schedule.departure), ([first, last], schedule.duration), ([ORIGIN, last], schedule.arrival)];
    let own = (0..count).map(|leg| ([start_of(leg), end_of(leg)], [LEAST_TIME, f64::INFINITY]));
    let links = (1..count).map(|leg| ([end_of(leg - 1), start_of(leg)], [0.0; 2]));
    whole
        .into_iter()
        .chain(own)
        .chain(links)
        .try_for_each(|(events, range)| calendar.confine(events, range, 0.0))
        .ok()?;
    Some(calendar)
}
