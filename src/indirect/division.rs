//! Divides a reference trajectory into arcs, which gives the joints of the shooting equations and their first unknowns.

use super::hamiltonian::{COSTATES, Point};
use super::joint::{Joint, MULTIPLIER};
use super::propagate::{Propagator, Stride};
use super::reference::{Reference, Station};
use super::shooting::Shooting;
use super::surface::Surface;
use super::throttle::Law;
use crate::formulation::Formulation;
use crate::mission::model::Route;
use crate::numerics::integrator::Interpolant;
use crate::numerics::order::Sort;
use crate::numerics::real::part;
use crate::numerics::root::minimum;
use nalgebra::DVector;

/// The passes of the search for a lowest point, which find its height to 1e-8 of the dip.
const GOLDEN_PASSES: usize = 20;
/// A fixed joint keeps this share of the usual spacing away from joints that move.
const JOINT_ROOM: f64 = 0.4;
/// A pass is close where an orbit would turn by this angle in the time of one arc.
const CLOSE_PASS: f64 = 3.0;

/// What is known of an extremal beforehand.
#[derive(Clone, Debug)]
pub struct Structure {
    pub arcs: usize,
    /// Where the path touches each minimum radius, and the multiplier there.
    pub touches: Vec<Touch>,
}

#[derive(Clone, Copy, Debug)]
pub struct Touch {
    pub sphere: usize,
    pub at: f64,
    pub multiplier: f64,
}

impl Structure {
    /// That of some equations at their unknowns.
    pub fn of(system: &Shooting, x: &DVector<f64>) -> Self {
        let arcs = system.arcs(x);
        let touches = system.indexed_joints().zip(&arcs).filter_map(|((joint, range), arc)| match joint {
            Joint::Touch(sphere) => Some(Touch { sphere, at: arc.span[1], multiplier: x[range.start + MULTIPLIER] }),
            _ => None,
        });
        Self { arcs: system.fixed_arcs, touches: touches.collect() }
    }
}

/// The places at which a reference comes lower than the share `height` above a minimum radius.
pub fn touches(propagator: &Propagator, reference: &Reference, height: f64) -> Vec<Touch> {
    let (formulation, mut touches) = (propagator.formulation, Vec::new());
    for (sphere, &radius) in formulation.mission.minimum_radii.iter().enumerate() {
        let level = |at: f64, point: &Point<f64>| {
            let (time, x) = formulation.independent.swap(at, &part(point, 0));
            Surface::Sphere(radius).level(formulation, time, &x) / radius.radius
        };
        let levels: Vec<_> = reference.stations.iter().map(|station| level(station.at, &station.point)).collect();
        for (three, stations) in levels.windows(3).zip(reference.stations.windows(3)) {
            // Between stations a path dips by less than it rises to those on both sides.
            if !(three[1] < three[0] && three[1] <= three[2] && 3.0 * three[1] - three[0] - three[2] < height) {
                continue;
            }
            let mut lowest = (stations[1].at, three[1]);
            let mut look = |stride: &Stride, inside: &Interpolant<14>| {
                let here = minimum(|at| level(at, &inside.state(at)), stride.span[0], stride.span[1], GOLDEN_PASSES);
                lowest = if here.1 < lowest.1 { here } else { lowest };
            };
            for pair in stations.windows(2) {
                // What could not be flown is no lower than what could.
                let _ = propagator.shoot([pair[0].at, pair[1].at], pair[0].point, Some(&mut look));
            }
            touches.extend((lowest.1 < height).then_some(Touch { sphere, at: lowest.0, multiplier: 0.0 }));
        }
    }
    touches
}

/// The ends, and between them the places of the joints that would give so many arcs.
fn fixed_places(formulation: &Formulation, reference: &Reference, arcs: usize) -> Vec<f64> {
    let (stations, [first, last]) = (&reference.stations, reference.span());
    let (segments, arcs) = (stations.len() - 1, arcs.min(stations.len() - 1));
    let is_passage = formulation.mission.model.route() == Route::Passage;
    // A revolution far out takes more time, and the engine changes the orbit more in it.
    let time = |station: &Station| station.time(formulation);
    let (departure, duration) = (time(&stations[0]), time(&stations[segments]) - time(&stations[0]));
    let share = |(index, station): (usize, &Station)| {
        let by_time = (time(station) - departure) / duration;
        if is_passage { by_time } else { by_time.midpoint(index as f64 / segments as f64) }
    };
    let shares = Vec::from_iter(stations.iter().enumerate().map(share));
    let start = |arc: usize| shares.partition_point(|&share| share < arc as f64 / arcs as f64);
    let rate = |index: usize| formulation.mission.model.orbital_rate(&part(&stations[index].point, 0));
    let inner = (1..arcs).filter_map(|arc| {
        let mut room = (start(arc).max(1)..start(arc).midpoint(start(arc + 1)).min(segments))
            .filter(|&index| reference.is_plain(index));
        match is_passage {
            // In a close pass, a state at a fixed time is far from linear in anything that makes the pass earlier.
            true => room
                .min_by(|&a, &b| rate(a).total_cmp(&rate(b)))
                .filter(|&index| rate(index) * (last - first) < CLOSE_PASS * arcs as f64),
            false => room.next().or(Some(start(arc))),
        }
    });
    let mut places = Vec::from_iter([first].into_iter().chain(inner.map(|index| stations[index].at)).chain([last]));
    places.dedup();
    places
}

/// Equations like `model` for a reference with this structure, and their first unknowns.
pub fn divide<'a>(
    model: &Shooting<'a>,
    reference: &Reference,
    structure: &Structure,
) -> Option<(Shooting<'a>, DVector<f64>)> {
    let stations = &reference.stations;
    let mut system = Shooting { joints: Vec::new(), fixed_arcs: structure.arcs, ..model.clone() };
    system.conditions.longitudes = reference.boundary.longitudes;
    let costates = (COSTATES..14).map(|i| stations[0].point[i] / system.sizes[i]);
    let mut x: Vec<_> = costates.chain(reference.boundary.parameters.iter().copied()).collect();
    let mut joints =
        Vec::from_iter(structure.touches.iter().map(|touch| (touch.at, Joint::Touch(touch.sphere), touch.multiplier)));
    let springs = model.switch_springs.iter().filter(|springs| springs.are_joints);
    joints.extend(springs.flat_map(|springs| {
        springs.places().enumerate().map(|(index, (rest, turns_on))| (rest, Joint::Switch { turns_on, index }, 0.0))
    }));
    let (moving, places) = (joints.len(), fixed_places(model.conditions.formulation, reference, structure.arcs));
    for three in places.windows(3) {
        let room = JOINT_ROOM * (three[2] - three[1]).min(three[1] - three[0]);
        if room > 0.0 && joints[..moving].iter().all(|joint| (joint.0 - three[1]).abs() > room) {
            joints.push((three[1], Joint::Fixed(three[1]), 0.0));
        }
    }
    joints.order_by(|a, b| a.0.total_cmp(&b.0));
    let propagator = model.propagator(&reference.boundary.parameters);
    let (mut law, mut known, idle) = (model.first_law(), (stations[0].at, stations[0].point), reference.idle());
    for (at, joint, multiplier) in joints {
        // A rough solver smears a short burn over its nodes, so only those that agree with a held arc are flown from.
        let agrees = |station: &&Station| match law {
            Law::Held(false) => station.throttle <= idle,
            Law::Held(true) => station.throttle >= 1.0 - idle,
            _ => true,
        };
        let [since, until] = [known.0, at].map(|place| stations.partition_point(|station| station.at <= place));
        let nearest = stations.get(since..until)?.iter().rev().find(agrees);
        let (from, start) = nearest.map_or(known, |station| (station.at, station.point));
        let point =
            if from < at { Propagator { law, ..propagator }.shoot([from, at], start, None).ok()?.end } else { start };
        (law, known) = (joint.law_after(law), (at, point));
        x.extend((0..14).map(|i| point[i] / system.sizes[i]).chain([at, multiplier]).take(joint.unknowns()));
        system.joints.push(joint);
    }
    let x = DVector::from_vec(x);
    system.tether_rests = system.tether_rests.map(|_| x.clone());
    Some((system, x))
}
