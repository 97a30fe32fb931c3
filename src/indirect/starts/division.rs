//! Divides a reference trajectory into arcs, which gives the nodes of the shooting equations and their first unknowns.

use super::reference::{Reference, Sample};
use crate::formulation::Formulation;
use crate::indirect::equations::hamiltonian::{COSTATES, Point};
use crate::indirect::equations::node::{MULTIPLIER, ShootingNode};
use crate::indirect::equations::propagate::{Propagator, Step};
use crate::indirect::equations::shooting::Shooting;
use crate::indirect::equations::surface::Surface;
use crate::indirect::equations::throttle::Law;
use crate::mission::model::Route;
use crate::numerics::integrator::Interpolant;
use crate::numerics::order::Sort;
use crate::numerics::real::part;
use crate::numerics::root::minimum;
use nalgebra::DVector;

/// The passes of the search for a lowest point, which find its height to 1e-8 of the dip.
const GOLDEN_PASSES: usize = 20;
/// A fixed node keeps this share of the usual spacing away from nodes that move.
const NODE_ROOM: f64 = 0.4;
/// A pass is close where an orbit would turn by this angle in the time of one arc.
const CLOSE_PASS: f64 = 3.0;

/// What is known of an extremal beforehand.
#[derive(Clone, Debug)]
pub struct Structure {
    pub arcs: usize,
    /// Where the path touches each minimum radius, and the multiplier there.
    pub contacts: Vec<Contact>,
}

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub sphere: usize,
    pub at: f64,
    pub multiplier: f64,
}

impl Structure {
    /// That of some equations at their unknowns.
    pub fn of(system: &Shooting, x: &DVector<f64>) -> Self {
        let arcs = system.arcs(x);
        let contacts = system.indexed_nodes().zip(&arcs).filter_map(|((node, range), arc)| match node {
            ShootingNode::Contact(sphere) => {
                Some(Contact { sphere, at: arc.span[1], multiplier: x[range.start + MULTIPLIER] })
            }
            _ => None,
        });
        Self { arcs: system.fixed_arcs, contacts: contacts.collect() }
    }
}

/// The places at which a reference comes lower than the share `height` above a minimum radius.
pub fn contacts(propagator: &Propagator, reference: &Reference, height: f64) -> Vec<Contact> {
    let (formulation, mut contacts) = (propagator.formulation, Vec::new());
    for (sphere, radius) in formulation.mission.minimum_radii.iter().enumerate() {
        let level = |at: f64, point: &Point<f64>| {
            let (time, x) = formulation.independent.swap(at, &part(point, 0));
            Surface::Sphere(sphere).level(formulation, time, &x) / radius.radius
        };
        let levels: Vec<_> = reference.samples.iter().map(|sample| level(sample.at, &sample.point)).collect();
        for (three, samples) in levels.windows(3).zip(reference.samples.windows(3)) {
            // Between samples a path dips by less than it rises to those on both sides.
            if !(three[1] < three[0] && three[1] <= three[2] && 3.0 * three[1] - three[0] - three[2] < height) {
                continue;
            }
            let mut lowest = (samples[1].at, three[1]);
            let mut look = |step: &Step, inside: &Interpolant<14>| {
                let here = minimum(|at| level(at, &inside.state(at)), step.span[0], step.span[1], GOLDEN_PASSES);
                lowest = if here.1 < lowest.1 { here } else { lowest };
            };
            for pair in samples.windows(2) {
                // What could not be flown is no lower than what could.
                let _ = propagator.shoot([pair[0].at, pair[1].at], pair[0].point, Some(&mut look));
            }
            contacts.extend((lowest.1 < height).then_some(Contact { sphere, at: lowest.0, multiplier: 0.0 }));
        }
    }
    contacts
}

/// The ends, and between them the places of the nodes that would give so many arcs.
fn fixed_places(formulation: &Formulation, reference: &Reference, arcs: usize) -> Vec<f64> {
    let (samples, [first, last]) = (&reference.samples, reference.span());
    let (segments, arcs) = (samples.len() - 1, arcs.min(samples.len() - 1));
    let is_passage = formulation.mission.model.route() == Route::Passage;
    // A revolution far out takes more time, and the engine changes the orbit more in it.
    let time = |sample: &Sample| sample.time(formulation);
    let (departure, duration) = (time(&samples[0]), time(&samples[segments]) - time(&samples[0]));
    let share = |(index, sample): (usize, &Sample)| {
        let by_time = (time(sample) - departure) / duration;
        if is_passage { by_time } else { by_time.midpoint(index as f64 / segments as f64) }
    };
    let shares = Vec::from_iter(samples.iter().enumerate().map(share));
    let start = |arc: usize| shares.partition_point(|&share| share < arc as f64 / arcs as f64);
    let rate = |index: usize| formulation.mission.model.orbital_rate(&part(&samples[index].point, 0));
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
    let mut places = Vec::from_iter([first].into_iter().chain(inner.map(|index| samples[index].at)).chain([last]));
    places.dedup();
    places
}

/// Equations like `model` for a reference with this structure, and their first unknowns.
pub fn divide<'a>(
    model: &Shooting<'a>,
    reference: &Reference,
    structure: &Structure,
) -> Option<(Shooting<'a>, DVector<f64>)> {
    let samples = &reference.samples;
    let mut system = Shooting { nodes: Vec::new(), fixed_arcs: structure.arcs, ..model.clone() };
    system.conditions.longitudes = reference.boundary.longitudes;
    let costates = (COSTATES..14).map(|i| samples[0].point[i] / system.sizes[i]);
    let mut x: Vec<_> = costates.chain(reference.boundary.parameters.iter().copied()).collect();
    let mut nodes = Vec::from_iter(
        structure
            .contacts
            .iter()
            .map(|contact| (contact.at, ShootingNode::Contact(contact.sphere), contact.multiplier)),
    );
    let terms = model.switch_terms.iter().filter(|terms| terms.are_nodes);
    nodes.extend(terms.flat_map(|terms| {
        terms
            .places()
            .enumerate()
            .map(|(index, (rest, turns_on))| (rest, ShootingNode::Switch { turns_on, index }, 0.0))
    }));
    let (moving, places) = (nodes.len(), fixed_places(model.conditions.formulation, reference, structure.arcs));
    for three in places.windows(3) {
        let room = NODE_ROOM * (three[2] - three[1]).min(three[1] - three[0]);
        if room > 0.0 && nodes[..moving].iter().all(|node| (node.0 - three[1]).abs() > room) {
            nodes.push((three[1], ShootingNode::Fixed(three[1]), 0.0));
        }
    }
    nodes.order_by(|a, b| a.0.total_cmp(&b.0));
    let propagator = model.propagator(&reference.boundary.parameters);
    let (mut law, mut known, idle) = (model.first_law(), (samples[0].at, samples[0].point), reference.idle());
    for (at, node, multiplier) in nodes {
        // A rough solver smears a short burn over its nodes, so only those that agree with a held arc are flown from.
        let agrees = |sample: &&Sample| match law {
            Law::Held(false) => sample.throttle <= idle,
            Law::Held(true) => sample.throttle >= 1.0 - idle,
            _ => true,
        };
        let [since, until] = [known.0, at].map(|place| samples.partition_point(|sample| sample.at <= place));
        let nearest = samples.get(since..until)?.iter().rev().find(agrees);
        let (from, start) = nearest.map_or(known, |sample| (sample.at, sample.point));
        let point =
            if from < at { Propagator { law, ..propagator }.shoot([from, at], start, None).ok()?.end } else { start };
        (law, known) = (node.law_after(law), (at, point));
        x.extend((0..14).map(|i| point[i] / system.sizes[i]).chain([at, multiplier]).take(node.unknowns()));
        system.nodes.push(node);
    }
    let x = DVector::from_vec(x);
    system.state_centres = system.state_centres.map(|_| x.clone());
    Some((system, x))
}
