//! What a picture of a trajectory shows, in three dimensions: its arcs, the thrust, and the orbits of both ends.

use crate::astro::AU_KM;
use crate::astro::kepler::Elements;
use crate::dynamics::coast::Coast;
use crate::dynamics::rotating::{libration_points, primaries, reach};
use crate::mission::Mission;
use crate::mission::circle::Circle;
use crate::numerics::vector::{add, join, norm, scale, split, sub};
use crate::trajectory::control::Trajectory;
use crate::trajectory::path::Sample;
use crate::trajectory::stops::stopovers;
use std::f64::consts::{PI, TAU};

const ARROWS: f64 = 70.0;
/// The length of the arrow of full thrust, as a share of the trajectory's reach.
const ARROW_LENGTH: f64 = 0.13;
/// The least distance between the tails of two arrows, likewise.
const ARROW_ROOM: f64 = 0.06;
/// A close-up of a spiral shows so many radii of its circle.
const CLOSE_UP_RADII: f64 = 8.0;
/// Primaries and libration points are drawn out to this many times the trajectory's reach.
const LANDMARK_REACH: f64 = 1.5;
const ORBIT_POINTS: usize = 180;
/// An end's orbit is drawn out to this many times the trajectory's reach.
const ORBIT_REACH: f64 = 2.0;
const BREAK: [f64; 3] = [f64::NAN; 3];

pub struct Scene {
    /// The name of the unit of length.
    pub unit: &'static str,
    /// Lines, broken by [`BREAK`].
    pub coasts: Vec<[f64; 3]>,
    pub burns: Vec<[f64; 3]>,
    pub orbits: [Vec<[f64; 3]>; 2],
    /// Those of a tour's stops, each once; and where the spacecraft reaches and leaves them.
    pub stop_orbits: Vec<[f64; 3]>,
    pub stops: Vec<[f64; 3]>,
    /// Tails and heads in turn.
    pub arrows: Vec<[f64; 3]>,
    pub ends: [[f64; 3]; 2],
    /// The central body, or the primaries; and the libration points. Only those near the trajectory.
    pub bodies: Vec<[f64; 3]>,
    pub libration_points: Vec<[f64; 3]>,
    /// For each end that circles a primary, the centre and the radius of a view of its spiral.
    pub close_ups: [Option<([f64; 3], f64)>; 2],
    /// What a turning view turns about.
    pub centre: [f64; 3],
    pub is_rotating: bool,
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
    /// The scene of a flight's samples, of which there are at least two.
    pub fn new(mission: &Mission, samples: &[Sample], trajectory: &Trajectory) -> Self {
        let delay_s = trajectory.delay_s;
        let middle = |axis: usize| {
            let places = samples.iter().map(|sample| sample.position_km[axis]);
            places.clone().fold(f64::INFINITY, f64::min).midpoint(places.fold(f64::NEG_INFINITY, f64::max))
        };
        let centre_km = if !mission.model.has_elements() { [0, 1, 2].map(middle) } else { [0.0; 3] };
        let reach_km = samples.iter().map(|sample| norm(&sub(&sample.position_km, &centre_km))).fold(0.0, f64::max);
        let (unit, unit_km) = length_unit(reach_km);
        let place = |position_km: &[f64; 3]| scale(position_km, 1.0 / unit_km);
        let (mut lines, mut arrows) = ([Vec::new(), Vec::new()], Vec::new());
        let is_burn = |pair: &[Sample]| pair[0].throttle + pair[1].throttle > 0.0;
        let length = |pair: &[Sample]| norm(&sub(&pair[1].position_km, &pair[0].position_km));
        let spacing =
            (samples.windows(2).filter(|pair| is_burn(pair)).map(length).sum::<f64>() / ARROWS).max(0.09 * reach_km);
        let mut travelled = spacing;
        for pair in samples.windows(2) {
            let (line, from) = (&mut lines[usize::from(is_burn(pair))], place(&pair[0].position_km));
            if line.last() != Some(&from) {
                line.extend([BREAK, from]);
            }
            line.push(place(&pair[1].position_km));
            travelled += if is_burn(pair) { length(pair) } else { 0.0 };
            let has_room = |tail: &[f64; 3]| norm(&sub(tail, &from)) > ARROW_ROOM * reach_km / unit_km;
            if travelled >= spacing && pair[0].throttle > 0.05 && arrows.iter().step_by(2).all(has_room) {
                let arrow = scale(
                    &pair[0].thrust_n,
                    ARROW_LENGTH * reach_km / unit_km * pair[0].throttle / norm(&pair[0].thrust_n),
                );
                arrows.extend([from, add(&from, &arrow)]);
                travelled = 0.0;
            }
        }
        let (ends, units) = ([&samples[0], &samples[samples.len() - 1]], &mission.units);
        let orbit = |state: &[f64; 6]| -> Vec<[f64; 3]> {
            let elements = Elements::of(state);
            let point = |index: usize| {
                let true_anomaly = TAU * index as f64 / ORBIT_POINTS as f64 - PI;
                let position_km = split(&units.physical(&Elements { true_anomaly, ..elements }.state())).0;
                let is_shown =
                    elements.eccentricity * true_anomaly.cos() > -1.0 && norm(&position_km) < ORBIT_REACH * reach_km;
                if is_shown { place(&position_km) } else { BREAK }
            };
            (0..=ORBIT_POINTS).map(point).collect()
        };
        let orbits = [0, 1].map(|side| {
            let flown = units.canonical(&join(&ends[side].position_km, &ends[side].velocity_km_s));
            if !mission.model.has_elements() {
                let around = |circle: Circle| {
                    let phases = (0..=ORBIT_POINTS).map(|index| TAU * index as f64 / ORBIT_POINTS as f64);
                    phases.map(|phase| split(&circle.state(phase)).0).collect()
                };
                return mission.ends[side]
                    .circle()
                    .map_or_else(|| closing_coast(mission, flown), around)
                    .iter()
                    .map(|position| place(&scale(position, units.length_km)))
                    .collect();
            }
            orbit(&mission.ends[side].resting(&flown, (delay_s + ends[side].time_s) / units.time_s))
        });
        let (mut stop_orbits, mut stops, mut drawn) = (Vec::new(), Vec::new(), Vec::new());
        for (stop, stopover) in stopovers(mission, trajectory) {
            let states =
                [stopover.arrival_s, stopover.departure_s].map(|own| stop.track.at((delay_s + own) / units.time_s));
            stops.extend(states.map(|state| place(&split(&units.physical(&state)).0)));
            if stop.name.is_none() || !drawn.contains(&&stop.name) {
                stop_orbits.extend(orbit(&states[0]).into_iter().chain([BREAK]));
                drawn.push(&stop.name);
            }
        }
        let [coasts, burns] = lines;
        let nearby = |points: &[[f64; 3]]| {
            let points_km = points.iter().map(|point| scale(point, units.length_km));
            points_km
                .filter(|point_km| norm(&sub(point_km, &centre_km)) < LANDMARK_REACH * reach_km)
                .map(|point_km| place(&point_km))
                .collect()
        };
        let (bodies, libration_points) = match mission.forces.mass_ratio() {
            Some(mass_ratio) => (
                nearby(&primaries(mass_ratio).map(|(place, _)| [place, 0.0, 0.0])),
                nearby(&libration_points(mass_ratio)),
            ),
            None => (vec![[0.0; 3]], Vec::new()),
        };
        let (ends, centre, is_rotating) =
            (ends.map(|end| place(&end.position_km)), place(&centre_km), !mission.model.has_elements());
        let close_up = |circle: Circle| {
            let radius = (CLOSE_UP_RADII * circle.radius).min(reach(circle.mass));
            (place(&[circle.centre * units.length_km, 0.0, 0.0]), radius * units.length_km / unit_km)
        };
        let close_ups = [0, 1].map(|side| mission.ends[side].circle().map(close_up));
        Self {
            unit,
            coasts,
            burns,
            orbits,
            stop_orbits,
            stops,
            arrows,
            ends,
            bodies,
            libration_points,
            close_ups,
            centre,
            is_rotating,
        }
    }
}

/// The positions of a coast between two primaries, until it has come back to its start or for half their period.
fn closing_coast(mission: &Mission, start: [f64; 6]) -> Vec<[f64; 3]> {
    let coast = Coast::new(&mission.forces, start, TAU);
    let points: Vec<_> = (0..=4 * ORBIT_POINTS)
        .map(|index| split(&coast.at(TAU * index as f64 / (4 * ORBIT_POINTS) as f64)).0)
        .collect();
    let is_back =
        |&index: &usize| norm(&sub(&points[index], &points[0])) < 0.7 * norm(&sub(&points[index], &points[index - 1]));
    points[..=(3..points.len()).find(is_back).unwrap_or(2 * ORBIT_POINTS)].to_vec()
}
