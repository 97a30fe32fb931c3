//! A mission with spirals as phases: each spiral in elements about its own body, and the passage between them in the
//! problem's coordinates.
//!
//! Where two phases meet, both ends have the same parameters: the time, and the six elements about the spiral's body.
//! So the link is linear, and the change of centre and coordinates is part of an end, like that of any free orbit.

use super::legs::{Legs, part_of};
use super::link::Link;
use crate::astro::frame::Frame;
use crate::mission::Mission;
use crate::mission::calendar::{Calendar, end_of, start_of};
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::orbit::Orbit;
use crate::mission::spiral::Spiral;
use crate::mission::tour::Tour;
use std::sync::Arc;

/// The legs of a mission with these spirals at its ends, unless it has none or no time for them.
pub fn phases(whole: &Mission, spirals: &[Option<Spiral>; 2]) -> Option<Legs> {
    let (count, passage) = (1 + spirals.iter().flatten().count(), usize::from(spirals[DEPARTURE].is_some()));
    let mut calendar = Calendar::of_phases(&whole.schedule, count).filter(|_| count > 1)?;
    let legs_of_spirals =
        || spirals.iter().enumerate().filter_map(|(side, own)| Some((side, side * (count - 1), own.as_ref()?)));
    for (_, leg, spiral) in legs_of_spirals().filter(|own| own.2.longest.is_finite()) {
        calendar.confine([start_of(leg), end_of(leg)], [f64::NEG_INFINITY, spiral.longest], 0.0).ok()?;
    }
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
    let (launch, declination) =
        whole.tour.as_ref().map_or((None, None), |tour| (tour.launch.clone(), tour.declination));
    let mut legs = Legs::new(Arc::new(Tour { stops: Vec::new(), calendar, launch, declination }), missions);
    for (side, leg, spiral) in legs_of_spirals() {
        legs.retrograde.extend(spiral.is_retrograde.then_some(leg));
        let first = legs.range(leg).start + legs.ends[leg][1 - side].start;
        let bound = |(radius, sign)| Link::Radius { first, radius, sign };
        legs.links.extend(spiral.link_radii.into_iter().zip([-1.0, 1.0]).map(bound));
    }
    Some(legs)
}
