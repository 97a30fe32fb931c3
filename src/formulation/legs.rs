//! A tour or a mission in phases as the methods see it: a plain mission for each leg, and the links between their parameters.
//!
//! The parameters of a tour are those of each leg in turn, and then the mass at departure.

use super::link::Link;
use super::{Formulation, IndependentVariable};
use crate::astro::frame::Frame;
use crate::mission::Mission;
use crate::mission::bounds::Bounds;
use crate::mission::calendar::{Calendar, ORIGIN, Span, end_of, start_of};
use crate::mission::constraint;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::forced_coasts::Anchor;
use crate::mission::schedule::Schedule;
use crate::mission::stop::{Stop, Visit};
use crate::mission::tour::{Declination, Tour};
use crate::numerics::dual::Jet;
use crate::numerics::real::part;
use crate::numerics::vector::dot;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// A range of times that is narrower than this is one time, but for rounding.
const FIXED: f64 = 1e-11;

#[derive(Clone, Debug)]
pub struct Legs {
    pub tour: Arc<Tour>,
    pub missions: Vec<Mission>,
    /// The index of each leg's first parameter, and then that of the mass.
    offsets: Vec<usize>,
    /// Where the parameters of each end lie among those of its leg.
    pub ends: Vec<[Range<usize>; 2]>,
    pub links: Vec<Link>,
    /// The legs that go round the other way, as an assist can make them.
    pub retrograde: Vec<usize>,
}

impl Legs {
    /// Those of a mission that is a tour.
    pub fn of(whole: &Mission) -> Option<Self> {
        let tour = whole.tour.as_ref()?;
        Some(Self::new(tour.clone(), (0..=tour.stops.len()).map(|leg| mission_of(whole, tour, leg)).collect()))
    }

    /// Legs that meet at the tour's stops or, if it has none, go on from each other in the same state.
    pub(super) fn new(tour: Arc<Tour>, missions: Vec<Mission>) -> Self {
        let mut offsets = vec![0];
        missions.iter().for_each(|leg| offsets.push(offsets[offsets.len() - 1] + leg.parameters_of(ARRIVAL).end));
        let ends = missions.iter().map(|leg| [DEPARTURE, ARRIVAL].map(|side| leg.parameters_of(side))).collect();
        let mut legs = Self { tour: tour.clone(), missions, offsets, ends, links: Vec::new(), retrograde: Vec::new() };
        let dates = tour.calendar.spans.iter().flat_map(|span| legs.date_links(span));
        let visits = (0..tour.stops.len()).flat_map(|stop| legs.visit_links(stop));
        let same = legs.shared().flat_map(|[from, to]| within(vec![(to, 1.0), (from, -1.0)], [0.0; 2]));
        legs.links =
            dates.chain(visits).chain(same).chain(legs.launch_links()).chain(legs.declination_links()).collect();
        legs
    }

    /// The pairs of parameters that are the same, because they are those of one state between two phases.
    fn shared(&self) -> impl Iterator<Item = [usize; 2]> {
        let own =
            move |leg: usize, side: usize| self.ends[leg][side].clone().map(move |index| self.offsets[leg] + index);
        let pairs = move |leg: usize| own(leg - 1, ARRIVAL).zip(own(leg, DEPARTURE)).map(<[usize; 2]>::from);
        (self.tour.stops.len() + 1..self.missions.len()).flat_map(pairs)
    }

    /// What the mass changes by after a leg.
    pub fn mass_change(&self, leg: usize) -> f64 {
        self.tour.stops.get(leg).map_or(0.0, |stop| stop.mass_change)
    }

    /// That of one leg. A retrograde one has the frame upside down, since the elements are singular for it.
    pub fn formulation<'a>(&'a self, leg: usize, whole: &Formulation) -> Formulation<'a> {
        let own = Formulation { mission: &self.missions[leg], ..*whole };
        let own = match own.mission.about {
            Some(_) => {
                Formulation { frame: Frame::PARENT, independent: IndependentVariable::Longitude, ..own.in_elements() }
            }
            None => own,
        };
        Formulation { frame: if self.retrograde.contains(&leg) { own.frame.upside_down() } else { own.frame }, ..own }
    }

    /// Where the parameters of a leg lie among those of the tour.
    pub fn range(&self, leg: usize) -> Range<usize> {
        self.offsets[leg]..self.offsets[leg + 1]
    }

    /// The index of the mass at departure.
    pub fn mass(&self) -> usize {
        self.offsets[self.missions.len()]
    }

    /// The index of the excess velocity at one end of a leg, if it has one.
    pub fn excess(&self, leg: usize, side: usize) -> Option<usize> {
        (self.missions[leg].ends[side].excess_speed > 0.0).then(|| self.offsets[leg] + self.ends[leg][side].start)
    }

    /// The index of a leg's time, if that is free.
    pub fn duration(&self, leg: usize) -> Option<usize> {
        let schedule = &self.missions[leg].schedule;
        (schedule.duration[0] < schedule.duration[1]).then(|| self.offsets[leg] + usize::from(schedule.has_window()))
    }

    /// The time of the origin, and of each event of the first `count` legs.
    pub fn times(&self, parameters: &[f64], count: usize) -> Vec<f64> {
        let own = self.missions[..count]
            .iter()
            .enumerate()
            .flat_map(|(leg, own)| own.schedule.times(&parameters[self.range(leg)]));
        [0.0].into_iter().chain(own).collect()
    }

    /// The time from one event to another, as terms in the parameters and a constant.
    pub fn time_between(&self, events: [usize; 2]) -> (Vec<(usize, f64)>, f64) {
        let (mut terms, mut constant) = (BTreeMap::new(), 0.0);
        for (event, sign) in events.into_iter().zip([-1.0, 1.0]).filter(|&(event, _)| event != ORIGIN) {
            let (leg, side) = ((event - 1) / 2, (event - 1) % 2);
            let time = self.missions[leg].schedule.times(&[0, 1].map(|lane| Jet::<f64, 2>::variable(0.0, lane)))[side];
            constant += sign * time.value;
            (0..2).for_each(|lane| *terms.entry(self.offsets[leg] + lane).or_insert(0.0) += sign * time.slope[lane]);
        }
        (terms.into_iter().filter(|term| term.1 != 0.0).collect(), constant)
    }

    fn date_links(&self, span: &Span) -> Vec<Link> {
        let (terms, constant) = self.time_between(span.events);
        if terms.is_empty() { Vec::new() } else { within(terms, span.range.map(|time| time - constant)) }
    }

    fn visit_links(&self, stop: usize) -> Vec<Link> {
        let Some((incoming, outgoing)) = self.excess(stop, ARRIVAL).zip(self.excess(stop + 1, DEPARTURE)) else {
            return Vec::new();
        };
        match self.tour.stops[stop].visit {
            Visit::GravityAssist(assist) => {
                let least = assist.max_radius.is_finite().then_some(Link::LeastTurn { incoming, outgoing, assist });
                [Link::Speed { incoming, outgoing }, Link::Turn { incoming, outgoing, assist }]
                    .into_iter()
                    .chain(least)
                    .collect()
            }
            _ => (0..3).flat_map(|i| within(vec![(outgoing + i, 1.0), (incoming + i, -1.0)], [0.0; 2])).collect(),
        }
    }

    fn launch_links(&self) -> Vec<Link> {
        let (mass, excess) = (self.mass(), self.excess(0, DEPARTURE));
        let Some(launch) = self.tour.launch.clone() else { return within(vec![(mass, 1.0)], [1.0; 2]) };
        let cap = within(vec![(mass, 1.0)], [f64::NEG_INFINITY, launch.cap]);
        [Link::Lift { mass, excess, launch }].into_iter().chain(cap).collect()
    }

    fn declination_links(&self) -> Vec<Link> {
        let Some((excess, Declination { pole, sine })) = self.excess(0, DEPARTURE).zip(self.tour.declination) else {
            return Vec::new();
        };
        [pole, pole.map(|part| -part)].map(|pole| Link::Declination { excess, pole, sine }).into()
    }

    /// The ranges that the ends of the legs put on their own parameters, as links.
    pub fn end_links(&self) -> Vec<Link> {
        let of_end = |(leg, side): (usize, usize)| {
            let (mission, mut links) = (&self.missions[leg], Vec::new());
            for (index, range) in Bounds::indexed(&mission.ends[side].bounds()) {
                let first = self.offsets[leg] + mission.parameters_of(side).start + index;
                match range {
                    Bounds::Interval(least, most) => links.extend(within(vec![(first, 1.0)], [least, most])),
                    Bounds::Ball { dimensions, radius } => links.push(Link::Ball { first, dimensions, radius }),
                }
            }
            links
        };
        (0..self.missions.len()).flat_map(|leg| [(leg, DEPARTURE), (leg, ARRIVAL)]).flat_map(of_end).collect()
    }

    /// Moves the parameters of the first `count` legs, which nearly keep the links, so that they do: the dates in turn,
    /// each outgoing excess velocity, and the mass.
    pub fn restore(&self, parameters: &mut [f64], count: usize) {
        let times = self.tour.calendar.nearest(&self.times(parameters, count));
        for (leg, mission) in self.missions[..count].iter().enumerate() {
            let own = mission.schedule.parameters_like([times[start_of(leg)], times[end_of(leg)]]);
            parameters[self.offsets[leg]..][..own.len()].copy_from_slice(&own);
        }
        self.shared().for_each(|[from, to]| parameters[to] = parameters[from]);
        for (index, stop) in self.tour.stops.iter().enumerate().take(count - 1) {
            if let Some((incoming, outgoing)) = self.excess(index, ARRIVAL).zip(self.excess(index + 1, DEPARTURE)) {
                let allowed = stop.outgoing(&part(parameters, incoming), &part(parameters, outgoing));
                parameters[outgoing..outgoing + 3].copy_from_slice(&allowed);
            }
        }
        if let Some((first, declination)) = self.excess(0, DEPARTURE).zip(self.tour.declination) {
            let allowed = declination.nearest(&part(parameters, first));
            parameters[first..first + 3].copy_from_slice(&allowed);
        }
        let excess = self.excess(0, DEPARTURE).map_or([0.0; 3], |first| part(parameters, first));
        let mass = &mut parameters[self.mass()];
        *mass = self.tour.launch.as_ref().map_or(1.0, |launch| launch.most(dot(&excess, &excess)).min(*mass));
    }
}

/// The links that keep a sum of terms within a range.
fn within(terms: Vec<(usize, f64)>, [least, most]: [f64; 2]) -> Vec<Link> {
    if most - least < FIXED {
        return vec![Link::Linear { terms, constant: -most, is_equality: true }];
    }
    let side = |(sign, bound): (f64, f64)| Link::Linear {
        terms: terms.iter().map(|&(index, factor)| (index, sign * factor)).collect(),
        constant: -sign * bound,
        is_equality: false,
    };
    [(-1.0, least), (1.0, most)].into_iter().filter(|side| side.1.is_finite()).map(side).collect()
}

/// One leg of a tour as a mission.
fn mission_of(whole: &Mission, tour: &Tour, leg: usize) -> Mission {
    let at =
        |stop: &Stop, excess_speed: f64| End { condition: BoundaryCondition::Body(stop.track.clone()), excess_speed };
    let leaving = |stop: &Stop| at(stop, if stop.visit == Visit::Rendezvous { 0.0 } else { f64::INFINITY });
    let ends = [
        leg.checked_sub(1).map_or(whole.ends[DEPARTURE].clone(), |stop| leaving(&tour.stops[stop])),
        tour.stops.get(leg).map_or(whole.ends[ARRIVAL].clone(), |stop| at(stop, stop.excess_speed)),
    ];
    let mut own = part_of(whole, &tour.calendar, leg, ends);
    let coast =
        |stop: Option<usize>, which: usize| Some(tour.stops.get(stop?)?.coasts[which]).filter(|&time| time > 0.0);
    let coasts = &mut own.forced_coasts.coasts;
    coasts.extend(coast(leg.checked_sub(1), 1).map(|time| (Anchor::Departure, [f64::NEG_INFINITY, time])));
    coasts.extend(coast(Some(leg), 0).map(|time| (Anchor::Arrival, [-time, f64::INFINITY])));
    own
}

/// The part of a mission that is one leg of a calendar, between these ends. A date that is not fixed has more room than
/// the links leave it, so that only they bind.
pub(super) fn part_of(whole: &Mission, calendar: &Calendar, leg: usize, ends: [End; 2]) -> Mission {
    let is_last = end_of(leg) == calendar.arrival();
    let roomy = |[least, most]: [f64; 2], below: f64| {
        if most - least < FIXED { [most; 2] } else { [least - below, most + 1.0] }
    };
    let duration = calendar.range(start_of(leg), end_of(leg));
    let schedule = Schedule {
        departure: roomy(calendar.range(ORIGIN, start_of(leg)), 1.0),
        duration: roomy(duration, 0.5 * duration[0]),
        arrival: Schedule::ANY_TIME,
    };
    let mut forced_coasts = whole.forced_coasts.clone();
    let [first, last] = calendar.range(ORIGIN, start_of(0));
    for coast in forced_coasts.coasts.iter_mut().filter(|coast| coast.0 == Anchor::Departure && last - first < FIXED) {
        *coast = (Anchor::Calendar, coast.1.map(|time| first + time));
    }
    forced_coasts.coasts.retain(|coast| match coast.0 {
        Anchor::Departure => leg == 0,
        Anchor::Arrival => is_last,
        Anchor::Calendar => true,
    });
    let dry_mass = if is_last { whole.dry_mass } else { 0.0 };
    let mut own = Mission { ends, schedule, forced_coasts, dry_mass, tour: None, ..whole.clone() };
    for relation in &mut own.relations {
        relation.span = match relation.span {
            constraint::Span::Stop(stop) if stop == leg => constraint::Span::End(ARRIVAL),
            constraint::Span::End(side) if ![leg == 0, is_last][side] => constraint::Span::Elsewhere,
            constraint::Span::During(since) if last - first < FIXED => {
                constraint::Span::Between(since.map(|since| first + since))
            }
            span => span,
        };
    }
    if !is_last {
        (own.goal, own.aim) = (None, Vec::new());
    }
    own
}
