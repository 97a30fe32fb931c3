//! One order of bodies as the search sees it: its legs, its links, and the grid of its dates.

use super::task::Task;
use crate::astro::frame::Frame;
use crate::astro::kepler::orbit_size;
use crate::formulation::legs::Legs;
use crate::formulation::link::Link;
use crate::mission::bounds::Bounds;
use crate::mission::calendar::{Calendar, ORIGIN};
use crate::mission::{ANY_ORBIT, Mission};
use crate::numerics::order::Sort;

use std::f64::consts::TAU;

/// The steps of an event's grid in the period of its body; but over its range at least and at most so many.
const STEPS_PER_PERIOD: f64 = 16.0;
const STEPS: [f64; 2] = [6.0, 70.0];

pub struct Order<'a> {
    pub legs: &'a Legs,
    pub tasks: Vec<Task<'a>>,
    bounds: Vec<Vec<Bounds>>,
    /// The links, each after the last leg that it depends on, in the order of those.
    pub links: Vec<(usize, Link)>,
    /// Of the grid of each event.
    steps: Vec<f64>,
    /// The legs that it shares with a shorter order, and which of the bodies that may be chosen comes after them.
    pub shared: usize,
    pub body: usize,
    /// The orders that have one more assist after its last.
    pub longer: Vec<usize>,
}

/// The period of an orbit, or of the circle through the state if it is open.
pub fn period(state: &[f64; 6]) -> f64 {
    TAU * orbit_size(state).powf(1.5)
}

impl<'a> Order<'a> {
    pub fn new(legs: &'a Legs, frame: Frame) -> Self {
        let task = |(mission, ends): (&'a Mission, &[_; 2])| Task {
            mission,
            frame,
            ends: ends.clone(),
            zonals: mission.centre.canonical_zonals(&mission.units),
        };
        let leg_of = |index: usize| (0..legs.missions.len()).find(|&leg| legs.range(leg).contains(&index)).unwrap_or(0);
        let last_leg = |link: &Link| link.parameters().into_iter().map(leg_of).max().unwrap_or(0);
        let mut links =
            Vec::from_iter(legs.links.iter().cloned().chain(legs.end_links()).map(|link| (last_leg(&link), link)));
        links.order_by(|a, b| a.0.cmp(&b.0));
        let step = |event: usize| {
            let [[first, last], [least, most]] = [ORIGIN, event - 1].map(|from| legs.tour.calendar.range(from, event));
            let period = period(&legs.missions[(event - 1) / 2].ends[(event - 1) % 2].resting(&ANY_ORBIT, first));
            let range = Some(most - least).filter(|&own| own > 0.0).map_or(last - first, |own| own.min(last - first));
            let step = (period / STEPS_PER_PERIOD).min(range / STEPS[0]).max(range / STEPS[1]);
            if step > 0.0 { step } else { period }
        };
        Self {
            legs,
            tasks: legs.missions.iter().zip(&legs.ends).map(task).collect(),
            bounds: legs.missions.iter().map(Mission::bounds).collect(),
            links,
            steps: [1.0].into_iter().chain((1..=legs.tour.calendar.arrival()).map(step)).collect(),
            shared: 0,
            body: 0,
            longer: Vec::new(),
        }
    }

    pub fn calendar(&self) -> &Calendar {
        &self.legs.tour.calendar
    }

    /// Moves the parameters of so many legs to the nearest that keep their ranges and links.
    pub fn restore(&self, parameters: &mut [f64], count: usize) {
        (0..count).for_each(|leg| Bounds::project(&self.bounds[leg], &mut parameters[self.legs.range(leg)]));

        self.legs.restore(parameters, count);
    }

    /// The latest arrival that events at these times allow.
    pub fn deadline(&self, times: &[f64]) -> f64 {
        let latest = |(event, time): (usize, &f64)| time + self.calendar().range(event, self.calendar().arrival())[1];
        times.iter().enumerate().map(latest).fold(f64::INFINITY, f64::min)
    }

    /// The number of the cell of an event's grid that a time lies in.
    pub fn cell(&self, event: usize, time: f64) -> i64 {
        (time / self.steps[event]).floor() as i64
    }

    pub fn span(&self, event: usize, cell: i64) -> [f64; 2] {
        [cell, cell + 1].map(|edge| edge as f64 * self.steps[event])
    }

    /// A date for each cell of an event's grid within a range.
    pub fn dates(&self, event: usize, [least, most]: [f64; 2]) -> Vec<f64> {
        if most - least < 0.5 * self.steps[event] {
            return vec![least.midpoint(most)];
        }
        let spans = (self.cell(event, least)..=self.cell(event, most)).map(|cell| self.span(event, cell));
        spans.map(|[from, to]| from.max(least).midpoint(to.min(most))).collect()
    }
}
