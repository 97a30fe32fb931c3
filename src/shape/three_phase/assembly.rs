//! The designs of the outer search, made into shapes: two spirals flown exactly, and the arc that joins them.

use super::estimate::{revolutions, throttle};
use super::leg::{Drive, Leg, MASS, Point};
use super::search::{Design, Search};
use crate::dynamics::coast::Coast;
use crate::dynamics::engine::Engine;
use crate::formulation::options::ShapeOptions;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::schedule::Schedule;
use crate::numerics::evolution::evolve;
use crate::numerics::order::Sort;
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::{ease, norm};
use crate::shape::arc::Task;
use crate::shape::curve::{Phase, Piece, Shape, ShapeReport};
use crate::shape::optimize::{Optimizer, Survey};
use crate::shape::{cylinder, first_fit};
use crate::watch::Watch;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The searches that run apart from each other, their length, and how many of their designs become shapes.
const SEARCHES: u64 = 16;
const GENERATIONS: usize = 150;
const DESIGNS: usize = 4;
/// Designs whose costs are this close are the same.
const SAME_COST: f64 = 2e-4;
/// The searches of the first pass, which only bounds the mass.
const FIRST_SEARCHES: u64 = 4;
/// Enough harmonics for an arc that bends sharply near both primaries.
const ARC_TERMS: f64 = 24.0;
/// The delta-v that sets the scale of the arc's thrust.
const ROUGH_ARC_DELTA_V: f64 = 0.02;
/// The share of the first search's delta-v that the second is sure to spend.
const LEAST_SHARE: f64 = 0.97;
/// The points at which the arc's polar angle is followed, to count its revolutions.
const ANGLE_POINTS: usize = 200;

/// The shapes of the best designs that the outer search finds.
pub fn find(formulation: &Formulation, options: &ShapeOptions, seed: u64, watch: &Watch) -> Vec<Shape> {
    let (mission, revolutions) = (formulation.mission, revolutions(formulation.mission));
    let throttle = throttle(mission);
    let search_with = |final_mass: f64, searches: u64| {
        let drives =
            [Drive::new(mission, DEPARTURE, throttle, 1.0), Drive::new(mission, ARRIVAL, throttle, final_mass)];
        let search = Search::new(mission, drives);
        let run = |stream: u64| {
            let mut random = Random::new(seed, stream);
            let origins = [0, 1].map(|_| random.uniform(0.0, TAU));
            let (x, cost) = watch
                .proceed("shape", revolutions, stream as usize)
                .then(|| evolve(|x| search.cost(&search.design(x, origins)), GENERATIONS, &mut random))?;
            cost.is_finite().then(|| (search.design(&x, origins), cost))
        };
        let mut designs: Vec<_> = (0..searches).into_par_iter().filter_map(run).collect();
        designs.order_by(|a, b| a.1.total_cmp(&b.1));
        designs.dedup_by(|design, better| design.1 < better.1 * (1.0 + SAME_COST));
        designs.truncate(DESIGNS);
        let shape =
            |(design, _): &(Design, f64)| assemble(formulation, options, drives, design).filter(|_| !watch.is_over());
        designs.par_iter().filter_map(shape).collect::<Vec<_>>()
    };
    // The capture is flown backward, from a mass that is not known yet. Its acceleration keeps a limit on thrust if
    // that mass is no less than the true one, so a first search with no mass spent gives a bound.
    let spent = |delta_v: f64| (-delta_v / mission.engine.exhaust_speed).exp();
    if mission.engine.is_constant() && mission.ends[ARRIVAL].circle().is_some() {
        let least = search_with(1.0, FIRST_SEARCHES).iter().map(|shape| shape.survey.delta_v).reduce(f64::min);
        return search_with(spent(LEAST_SHARE * least.unwrap_or(0.0)), SEARCHES);
    }
    search_with(1.0, SEARCHES)
}

/// The shape of a design: its legs flown exactly, and the arc that joins them.
fn assemble(formulation: &Formulation, options: &ShapeOptions, drives: [Drive; 2], design: &Design) -> Option<Shape> {
    let (mission, Design { phases, durations, arc_duration }) = (formulation.mission, *design);
    let [escape, capture] = [0, 1].map(|side| Leg::whole(mission, side, drives[side], phases[side], durations[side]));
    let legs = [escape?, capture?];
    let joints = [legs[DEPARTURE].at(durations[DEPARTURE])?, legs[ARRIVAL].at(durations[ARRIVAL])?];
    let Shape { report, survey, mut pieces, .. } = join(formulation, options, &joints, arc_duration)?;

    let ends = [DEPARTURE, ARRIVAL].map(|side| mission.ends[side].state(&[phases[side]], 0.0));
    let whole = durations[DEPARTURE] + arc_duration + durations[ARRIVAL];
    let boundary = formulation.place(mission.parameters_like([0.0, whole], ends.each_ref()), [0.0; 2]);
    let (units, [start, end]) = (&mission.units, mission.schedule.times(&boundary.parameters));
    let phase = |time: f64, revolutions: f64, delta_v: f64| Phase {
        days: units.days(time),
        revolutions,
        delta_v_km_s: delta_v * units.speed_km_s(),
    };
    let delta_vs = [0, 1].map(|side| drives[side].delta_v(&joints[side]));
    let [first, last] = [0, 1].map(|side| phase(durations[side], legs[side].revolutions(), delta_vs[side]));
    let phases = [first, phase(arc_duration, report.revolutions.abs(), survey.delta_v), last];

    let delta_v = delta_vs[DEPARTURE] + survey.delta_v + delta_vs[ARRIVAL];
    let pushes = [
        norm(&drives[DEPARTURE].acceleration(&joints[DEPARTURE])),
        norm(&drives[ARRIVAL].acceleration(&legs[ARRIVAL].at(0.0)?)),
    ];
    let limit = |log_mass: f64| mission.engine.rating * mission.engine.thrust_bound(1.0, log_mass);
    let peak_throttle = (pushes[DEPARTURE] / limit(joints[DEPARTURE][MASS].ln()))
        .max(pushes[ARRIVAL] / limit(-delta_v / mission.engine.exhaust_speed))
        .max(survey.peak_throttle);
    let peak_acceleration = pushes.into_iter().fold(survey.peak_acceleration, f64::max);
    let report = ShapeReport {
        delta_v_km_s: delta_v * units.speed_km_s(),
        peak_acceleration_m_s2: peak_acceleration * units.acceleration_m_s2(),
        peak_throttle,
        revolutions: phases.iter().map(|phase| phase.revolutions).sum(),
        phases: Some(phases),
        ..report
    };

    let (Piece { curve, edges }, [escape, capture]) = (pieces.pop()?, legs);
    let delayed = move |tau: f64| {
        let (time, state, acceleration) = curve(tau);
        (start + durations[DEPARTURE] + time, state, acceleration)
    };
    let pieces = vec![escape.into_piece(start), Piece { curve: Box::new(delayed), edges }, capture.into_piece(end)];
    Some(Shape { boundary, report, survey: Survey { delta_v, peak_acceleration, peak_throttle, ..survey }, pieces })
}

/// The arc between two joints, as a transfer of its own. It starts from a blend of the coasts from both.
fn join(formulation: &Formulation, options: &ShapeOptions, joints: &[Point; 2], duration: f64) -> Option<Shape> {
    let (whole, states) = (formulation.mission, joints.map(|joint| part(&joint, 0)));
    let rating = whole.engine.rating * whole.engine.thrust_bound(1.0, joints[DEPARTURE][MASS].ln());
    let mission = Mission {
        ends: states.map(|state| End { condition: BoundaryCondition::State(state), excess_speed: 0.0 }),
        schedule: Schedule::new([0.0; 2], [duration; 2], Schedule::ANY_TIME, 0.0)?,
        engine: Engine { rating, ..whole.engine.clone() },
        ..whole.clone()
    };
    let coasts = [Coast::new(&whole.forces, states[0], duration), Coast::new(&whole.forces, states[1], -duration)];
    let follow = |points: &[f64]| {
        let mut angle = 0.0;
        let coordinates = |&tau: &f64| {
            // Each coast counts only near its own half, since beyond that it may hit a primary.
            let [forward, backward] = [coasts[0].at(tau * duration), coasts[1].at((1.0 - tau) * duration)];
            let state = ease(&forward, &backward, 2.0 * tau - 0.5);
            let coordinates = cylinder::of_cartesian(&state, angle).map(|coordinate| coordinate[0]);
            angle = coordinates[1];
            coordinates
        };
        points.iter().map(coordinates).collect::<Vec<_>>()
    };
    let path = follow(&Vec::from_iter((0..=ANGLE_POINTS).map(|point| point as f64 / ANGLE_POINTS as f64)));
    let boundary = BoundaryParameters { parameters: Vec::new(), longitudes: [path[0][1], path[ANGLE_POINTS][1]] };
    let first = |optimizer: &Optimizer| first_fit::following(optimizer, &follow(&optimizer.grid.points));
    let formulation = Formulation { mission: &mission, ..*formulation };
    Task { formulation: &formulation, boundary: &boundary, options, rough_delta_v: ROUGH_ARC_DELTA_V, first: &first }
        .solve(ARC_TERMS)
}
