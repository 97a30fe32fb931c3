//! What a picture of a trajectory shows, in three dimensions: its arcs, the thrust, and the orbits of both ends.

use super::orbit_plane::{axes_along, seen_in};
use super::phases::Phase;
use crate::astro::AU_KM;
use crate::astro::frame::Frame;
use crate::astro::kepler::Elements;
use crate::astro::time::{self, Scale};
use crate::dynamics::coast::Coast;
use crate::dynamics::rotating::{libration_points, primaries, reach};
use crate::error::printable;
use crate::mission::Mission;
use crate::mission::end::BoundaryCondition;
use crate::mission::named_orbit::NamedOrbit;
use crate::mission::stop::Stop;
use crate::numerics::real::largest;
use crate::numerics::vector::{add, join, norm, scale, split, sub};
use crate::trajectory::control::Stopover;
use crate::trajectory::control::Trajectory;
use crate::trajectory::path::Sample;
use crate::trajectory::stops::stopovers;
use std::f64::consts::{PI, TAU};

/// The most arrows, and the least length of burn between two of them as a share of the trajectory's reach.
const ARROWS: f64 = 70.0;
const ARROW_SPACING: f64 = 0.09;
/// A lower throttle would give an arrow that is all head.
const LEAST_ARROW_THROTTLE: f64 = 0.05;
/// The length of the arrow of full thrust, as a share of the trajectory's reach.
const ARROW_LENGTH: f64 = 0.13;
/// The least distance between the tails of two arrows, likewise.
const ARROW_ROOM: f64 = 0.06;
/// A close-up of a spiral shows so many times the apoapsis of its end.
const CLOSE_UP_RADII: f64 = 8.0;
/// A spiral that is drawn about its own body gets a close-up of so many apoapses, in which the surface shows, if that
/// magnifies it by the second number.
const PHASE_CLOSE_UP_RADII: f64 = 3.0;
const LEAST_ZOOM: f64 = 3.0;
/// Primaries and libration points are drawn out to this many times the trajectory's reach.
const LANDMARK_REACH: f64 = 1.5;
const ORBIT_POINTS: usize = 180;
/// A periodic orbit turns by about a radian at most in one step of its series.
const POINTS_PER_STEP: usize = 16;
/// An end's orbit is drawn out to this many times the trajectory's reach.
const ORBIT_REACH: f64 = 2.0;
/// A coast has come back to its start when it is within this share of its last step.
const RETURN_SHARE: f64 = 0.7;
/// About the Sun and in a phase the view from above is kept while the orbit leans by less than this, in degrees.
const MAX_TILT_DEG: f64 = 30.0;
/// A body is drawn to scale if its radius is this share of the trajectory's reach. A smaller one hides under its dot.
const LEAST_GLOBE: f64 = 1e-3;
const BREAK: [f64; 3] = [f64::NAN; 3];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// In the problem's frame.
    Inertial,
    Rotating,
    /// In axes that follow the orbit's plane.
    OrbitPlane,
}

#[derive(Clone)]
pub struct Scene {
    /// The name of the unit of length.
    pub unit: &'static str,
    /// Lines, broken by [`BREAK`].
    pub coasts: Vec<[f64; 3]>,
    pub burns: Vec<[f64; 3]>,
    /// Where it goes along with a planet, in a spiral that is too small to see.
    pub spirals: Vec<[f64; 3]>,
    pub orbits: [Vec<[f64; 3]>; 2],
    /// Those of a tour's stops, each once; and where the spacecraft reaches and leaves them.
    pub stop_orbits: Vec<[f64; 3]>,
    pub stops: Vec<[f64; 3]>,
    /// The body and the date of each, at the place where it is reached.
    pub labels: Vec<([f64; 3], String)>,
    /// Tails and heads in turn.
    pub arrows: Vec<[f64; 3]>,
    pub ends: [[f64; 3]; 2],
    /// The central body, or the primaries; and the libration points. Only those near the trajectory.
    pub bodies: Vec<[f64; 3]>,
    pub libration_points: Vec<[f64; 3]>,
    /// The centre and the radius of those bodies whose size shows.
    pub globes: Vec<([f64; 3], f64)>,
    /// For each end about a primary, the centre and the radius of a view of its spiral.
    pub close_ups: [Option<([f64; 3], f64)>; 2],
    /// What a turning view turns about.
    pub centre: [f64; 3],
    pub view: View,
}

/// The unit in which lengths of about this size read best, and its kilometres.
pub fn length_unit(size_km: f64) -> (&'static str, f64) {
    match size_km {
        size if size > 0.1 * AU_KM => ("au", AU_KM),
        1e4.. => ("1000 km", 1e3),
        _ => ("km", 1.0),
    }
}

impl Scene {
    /// The scene of a flight's samples, of which there are at least two. It leaves out what the pictures of the
    /// spirals among its `phases` show better.
    pub fn new(mission: &Mission, samples: &[Sample], trajectory: &Trajectory, phases: &[Phase]) -> Self {
        let viewport = Viewport::new(mission, samples);
        let ends = [&samples[0], &samples[samples.len() - 1]];
        let cruise = phases.iter().find(|phase| phase.side.is_none() && mission.orbits_a_planet());
        let cruise = cruise.map_or(samples, |phase| &phase.samples);
        let ([coasts, burns], span_s) = (viewport.arcs(cruise), cruise[0].time_s..=cruise[cruise.len() - 1].time_s);
        let outside = samples.chunk_by(|a, b| span_s.contains(&a.time_s) == span_s.contains(&b.time_s));
        let spirals = outside.filter(|part| !span_s.contains(&part[0].time_s));
        let spirals = spirals.flat_map(|part| part.iter().map(|own| viewport.place(&own.position_km)).chain([BREAK]));
        let has_no_phase = |side: usize| phases.iter().all(|phase| phase.side != Some(side));
        let [stop_orbits, stops] = viewport.stops(trajectory);
        let label = |(index, ((stop, stopover), place)): (usize, ((&Stop, &Stopover), &[f64; 3]))| {
            let (name, epoch) = (
                stop.name.as_deref().map_or("stop".into(), printable),
                stop.track.origin + trajectory.delay_s + stopover.arrival_s,
            );
            (
                *place,
                format!(
                    "{}: {name} {}",
                    index + 1,
                    time::format(epoch, Scale::Tdb, 0).split('T').next().unwrap_or_default()
                ),
            )
        };
        let [bodies, libration_points] = viewport.landmarks();
        let orbits = [0, 1].map(|side| viewport.end_orbit(side, ends[side], trajectory.delay_s));
        Self {
            unit: viewport.unit,
            coasts,
            burns,
            spirals: spirals.collect(),
            labels: stopovers(mission, trajectory).zip(stops.iter().step_by(2)).enumerate().map(label).collect(),
            stop_orbits,
            stops,
            arrows: viewport.arrows(cruise),
            ends: ends.map(|end| viewport.place(&end.position_km)),
            globes: viewport.globes(&bodies),
            bodies,
            libration_points,
            close_ups: [0, 1].map(|side| viewport.close_up(side, &orbits[side]).filter(|_| has_no_phase(side))),
            orbits,
            centre: viewport.place(&viewport.centre_km),
            view: if mission.model.has_elements() { View::Inertial } else { View::Rotating },
        }
    }

    /// The scene of a spiral about its own body, with the orbit of the end on this side.
    pub fn of_spiral(phase: &Phase, side: usize, trajectory: &Trajectory) -> Self {
        let (mission, samples) = (&phase.mission, &phase.samples);
        let own = Self::new(mission, samples, trajectory, &[]);
        let mut scene = own.seen_from_its_pole(mission, samples).unwrap_or(own);
        scene.orbits[1 - side].clear();
        let farthest = |line: &[[f64; 3]]| line.iter().map(norm).fold(0.0, f64::max);
        let radius = PHASE_CLOSE_UP_RADII * farthest(&scene.orbits[side]);
        let is_small = LEAST_ZOOM * radius < farthest(&scene.burns).max(farthest(&scene.coasts));
        scene.close_ups[side] = is_small.then_some((scene.centre, radius));
        scene
    }

    /// The same scene in the plane of the orbit, unless it has many bodies or its frame shows it as well.
    pub fn seen_from_its_pole(&self, mission: &Mission, samples: &[Sample]) -> Option<Self> {
        let axes = axes_along(samples);
        let is_level = |axes: &Frame| axes.0[2][2] > MAX_TILT_DEG.to_radians().cos();
        if self.view == View::Rotating
            || !self.stops.is_empty()
            || mission.orbits_a_planet()
            || (mission.centre.is("sun") || mission.about.is_some()) && axes.iter().all(is_level)
        {
            return None;
        }
        let seen = Vec::from_iter(samples.iter().zip(&axes).map(seen_in));
        let (viewport, at_ends) = (Viewport::new(mission, &seen), [axes[0], axes[axes.len() - 1]]);
        let [coasts, burns] = viewport.arcs(&seen);
        let orbit =
            |side: usize| self.orbits[side].iter().map(|point| at_ends[side].vector_from_parent(point)).collect();
        Some(Self {
            coasts,
            burns,
            orbits: [0, 1].map(orbit),
            arrows: viewport.arrows(&seen),
            ends: [0, 1].map(|side| at_ends[side].vector_from_parent(&self.ends[side])),
            view: View::OrbitPlane,
            ..self.clone()
        })
    }
}

/// The space that a trajectory fills, and the unit in which it is drawn.
struct Viewport<'a> {
    mission: &'a Mission,
    centre_km: [f64; 3],
    /// The greatest distance from that centre.
    reach_km: f64,
    unit: &'static str,
    unit_km: f64,
}

fn is_burn(pair: &[Sample]) -> bool {
    pair[0].throttle + pair[1].throttle > 0.0
}

impl<'a> Viewport<'a> {
    fn new(mission: &'a Mission, samples: &[Sample]) -> Self {
        let middle = |axis: usize| {
            let places = samples.iter().map(|sample| sample.position_km[axis]);
            places.clone().fold(f64::INFINITY, f64::min).midpoint(places.fold(f64::NEG_INFINITY, f64::max))
        };
        let centre_km = if mission.model.has_elements() { [0.0; 3] } else { [0, 1, 2].map(middle) };
        let reach_km = samples.iter().map(|sample| norm(&sub(&sample.position_km, &centre_km))).fold(0.0, f64::max);
        let (unit, unit_km) = length_unit(reach_km);
        Self { mission, centre_km, reach_km, unit, unit_km }
    }

    fn place(&self, position_km: &[f64; 3]) -> [f64; 3] {
        scale(position_km, 1.0 / self.unit_km)
    }

    fn kilometres(&self, position: &[f64; 3]) -> [f64; 3] {
        scale(position, self.mission.units.length_km)
    }

    /// The line of the coasts, and that of the burns.
    fn arcs(&self, samples: &[Sample]) -> [Vec<[f64; 3]>; 2] {
        let mut lines = [Vec::new(), Vec::new()];
        for pair in samples.windows(2) {
            let (line, from) = (&mut lines[usize::from(is_burn(pair))], self.place(&pair[0].position_km));
            if line.last() != Some(&from) {
                line.extend([BREAK, from]);
            }
            line.push(self.place(&pair[1].position_km));
        }
        lines
    }

    fn arrows(&self, samples: &[Sample]) -> Vec<[f64; 3]> {
        let burns = || samples.windows(2).filter(|pair| is_burn(pair));
        let length = |pair: &[Sample]| norm(&sub(&pair[1].position_km, &pair[0].position_km));
        let spacing = (burns().map(length).sum::<f64>() / ARROWS).max(ARROW_SPACING * self.reach_km);
        let (mut arrows, mut travelled, reach) = (Vec::new(), spacing, self.reach_km / self.unit_km);
        for pair in burns() {
            let (Sample { thrust_n, throttle, .. }, from) = (pair[0], self.place(&pair[0].position_km));
            travelled += length(pair);
            let has_room = |tail: &[f64; 3]| norm(&sub(tail, &from)) > ARROW_ROOM * reach;
            if travelled >= spacing && throttle > LEAST_ARROW_THROTTLE && arrows.iter().step_by(2).all(has_room) {
                let arrow = scale(&thrust_n, ARROW_LENGTH * reach * throttle / norm(&thrust_n));
                arrows.extend([from, add(&from, &arrow)]);
                travelled = 0.0;
            }
        }
        arrows
    }

    /// The conic through a canonical state, as far as it is near the trajectory.
    fn conic(&self, state: &[f64; 6]) -> Vec<[f64; 3]> {
        let elements = Elements::of(state);
        let point = |index: usize| {
            let true_anomaly = TAU * index as f64 / ORBIT_POINTS as f64 - PI;
            let position_km = self.kilometres(&split(&Elements { true_anomaly, ..elements }.state()).0);
            let is_on_branch = elements.eccentricity * true_anomaly.cos() > -1.0;
            if is_on_branch && norm(&position_km) < ORBIT_REACH * self.reach_km {
                self.place(&position_km)
            } else {
                BREAK
            }
        };
        (0..=ORBIT_POINTS).map(point).collect()
    }

    /// The orbit of the end at which the flight has this sample.
    fn end_orbit(&self, side: usize, sample: &Sample, delay_s: f64) -> Vec<[f64; 3]> {
        let (end, units) = (&self.mission.ends[side], &self.mission.units);
        let flown = units.canonical(&join(&sample.position_km, &sample.velocity_km_s));
        if self.mission.model.has_elements() {
            let time = (delay_s + sample.time_s) / units.time_s;
            return self.conic(&end.planet().map_or_else(|| end.resting(&flown, time), |planet| planet.state(time)));
        }
        let angles = (0..=ORBIT_POINTS).map(|index| TAU * index as f64 / ORBIT_POINTS as f64);
        let states: Vec<_> = match (&self.mission.named_orbits[side], &end.condition) {
            (Some(NamedOrbit { orbit, .. }), _) => {
                orbit.phases(POINTS_PER_STEP).into_iter().chain([TAU]).map(|phase| orbit.state(phase)).collect()
            }
            (_, BoundaryCondition::Circle(circle)) => angles.map(|phase| circle.state(phase)).collect(),
            (_, BoundaryCondition::Around { origin, .. }) => {
                let elements = Elements::of(&origin.of_problem(&flown, 0.0));
                angles
                    .map(|true_anomaly| origin.to_problem(&Elements { true_anomaly, ..elements }.state(), 0.0))
                    .collect()
            }
            _ => closing_coast(self.mission, flown),
        };
        states.iter().map(|state| self.place(&self.kilometres(&split(state).0))).collect()
    }

    /// The orbits of a tour's stops, and their places.
    fn stops(&self, trajectory: &Trajectory) -> [Vec<[f64; 3]>; 2] {
        let (mut orbits, mut places, mut drawn) = (Vec::new(), Vec::new(), Vec::new());
        for (stop, stopover) in stopovers(self.mission, trajectory) {
            let state = |time_s: f64| stop.track.at((trajectory.delay_s + time_s) / self.mission.units.time_s);
            let states = [stopover.arrival_s, stopover.departure_s].map(state);
            places.extend(states.map(|state| self.place(&self.kilometres(&split(&state).0))));
            if stop.name.is_none() || !drawn.contains(&&stop.name) {
                orbits.extend(self.conic(&states[0]).into_iter().chain([BREAK]));
                drawn.push(&stop.name);
            }
        }
        [orbits, places]
    }

    /// The bodies, and the libration points.
    fn landmarks(&self) -> [Vec<[f64; 3]>; 2] {
        let Some(mass_ratio) = self.mission.forces.mass_ratio() else { return [vec![[0.0; 3]], Vec::new()] };
        let is_near = |point_km: &[f64; 3]| norm(&sub(point_km, &self.centre_km)) < LANDMARK_REACH * self.reach_km;
        let nearby = |points: &[[f64; 3]]| {
            let points_km = points.iter().map(|point| self.kilometres(point));
            points_km.filter(is_near).map(|point_km| self.place(&point_km)).collect()
        };
        [nearby(&primaries(mass_ratio).map(|(place, _)| [place, 0.0, 0.0])), nearby(&libration_points(mass_ratio))]
    }

    /// Of the bodies at these places. Between two primaries, their surfaces are the minimum radii.
    fn globes(&self, bodies: &[[f64; 3]]) -> Vec<([f64; 3], f64)> {
        let (mission, length_km) = (self.mission, self.mission.units.length_km);
        let primaries = mission.minimum_radii.iter().filter(|_| !mission.model.has_elements());
        let primaries =
            primaries.map(|sphere| (self.place(&self.kilometres(&sphere.centre)), sphere.radius * length_km));
        let all = mission.centre.radius_km.map(|radius_km| ([0.0; 3], radius_km)).into_iter().chain(primaries);
        all.filter(|(centre, radius_km)| bodies.contains(centre) && *radius_km > LEAST_GLOBE * self.reach_km)
            .map(|(centre, radius_km)| (centre, radius_km / self.unit_km))
            .collect()
    }

    /// Of an end that is given about a primary, and has this line as its orbit.
    fn close_up(&self, side: usize, orbit: &[[f64; 3]]) -> Option<([f64; 3], f64)> {
        let place = self.mission.ends[side].primary()?;
        let (_, mass) = primaries(self.mission.forces.mass_ratio()?).into_iter().find(|own| own.0 == place)?;
        let centre = self.place(&self.kilometres(&[place, 0.0, 0.0]));
        let apoapsis = largest(orbit.iter().map(|point| norm(&sub(point, &centre))));
        Some((centre, (CLOSE_UP_RADII * apoapsis).min(reach(mass) * self.mission.units.length_km / self.unit_km)))
    }
}

/// The states of a coast between two primaries, until it has come back to its start or for half their period.
fn closing_coast(mission: &Mission, start: [f64; 6]) -> Vec<[f64; 6]> {
    let coast = Coast::new(&mission.forces, start, TAU);
    let states =
        Vec::from_iter((0..=4 * ORBIT_POINTS).map(|index| coast.at(TAU * index as f64 / (4 * ORBIT_POINTS) as f64)));
    let apart = |a: usize, b: usize| norm(&sub(&split(&states[a]).0, &split(&states[b]).0));
    let is_back = |&index: &usize| apart(index, 0) < RETURN_SHARE * apart(index, index - 1);
    states[..=(3..states.len()).find(is_back).unwrap_or(2 * ORBIT_POINTS)].to_vec()
}
