//! The coast beside a body at either end of a rendezvous, along which every date costs the same.
//!
//! It is cut off, so that the date is unique.

use super::reference::{Reference, Station};
use crate::numerics::real::part;

use crate::formulation::Formulation;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::forced_coasts::Anchor;

/// Dates that the schedule moves by less than this are ones that it allows.
const SAME_DATE: f64 = 1e-9;

/// The length of the forced coast that adjoins an end.
fn forced(formulation: &Formulation, side: usize) -> f64 {
    let anchor = if side == DEPARTURE { Anchor::Departure } else { Anchor::Arrival };
    let coasts = formulation.mission.forced_coasts.coasts.iter();
    let adjoining = coasts.filter(|coast| coast.0 == anchor && coast.1[side].is_infinite());
    adjoining.map(|coast| coast.1[1 - side].abs()).fold(0.0, f64::max)
}

impl Reference {
    /// The parameters of the dates with one end at a station, if the schedule allows that.
    fn dates_at(&self, formulation: &Formulation, side: usize, station: &Station) -> Option<Vec<f64>> {
        let schedule = &formulation.mission.schedule;
        let mut times = schedule.times(&self.boundary.parameters);
        times[side] = station.time(formulation);
        let dates = schedule.parameters_like(times);
        schedule.times(&dates).iter().zip(times).all(|(a, b)| (a - b).abs() < SAME_DATE).then_some(dates)
    }

    /// Moves an end of the boundary along some stations, to the dates of the last.
    fn move_end(&mut self, formulation: &Formulation, side: usize, along: &[Station], dates: &[f64]) {
        let mut boundary = self.boundary.clone();
        boundary.parameters[..dates.len()].copy_from_slice(dates);
        for station in along {
            let state = formulation.cartesian(station.at, &part(&station.point, 0)).1;
            boundary.longitudes[side] = formulation.in_elements().coordinates_of(&state, boundary.longitudes[side])[5];
        }
        self.boundary = formulation.place(boundary.parameters, boundary.longitudes);
    }

    /// Cuts off the coast at one end, as far as the schedule allows.
    pub fn cut_escort(&mut self, formulation: &Formulation, side: usize) {
        let (mut inward, idle) = (self.stations.clone(), self.idle());
        if side == ARRIVAL {
            inward.reverse();
        }
        let Some(burning) = inward.iter().position(|station| station.throttle > idle) else { return };
        let has_room = |&index: &usize| {
            (inward[index].time(formulation) - inward[burning].time(formulation)).abs() >= forced(formulation, side)
        };
        let allowed = |index: usize| Some((index, self.dates_at(formulation, side, &inward[index])?));
        let Some((count, dates)) = (1..burning).rev().filter(has_room).find_map(allowed) else { return };
        self.stations.drain(if side == DEPARTURE { 0..count } else { inward.len() - count..inward.len() });
        self.move_end(formulation, side, &inward[..=count], &dates);
    }
}
