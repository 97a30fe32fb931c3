//! The places at which a path from the departure and one from the arrival come nearest to each other.
//!
//! A pair is priced by what both have spent, and by the delta-v that would close the gap between them within a radian of
//! the local orbit. That only ranks the pairs: SCvx closes the gap, as one defect among its others.

use super::paths::{MASS, Point, SWEPT, Side, Step, Trunk, at};
use crate::astro::frame::unwrap_near;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::spiral::Spiral;
use crate::mission::{Mission, Objective};
use crate::numerics::order::Sort;
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use crate::trajectory::initial_guess::Waypoint;
use rayon::prelude::*;

/// The paths from each end, and the points that are drawn on each.
const PATHS: usize = 1536;
const POINTS: usize = 16;
/// The revolutions of all the trunks of an end, and the fewest and the most trunks whatever that is.
const TRUNK_REVOLUTIONS: f64 = 4000.0;
const TRUNKS: [f64; 2] = [16.0, 128.0];
/// The points of the other side that a point is compared with: those nearest along the primaries' line.
const NEIGHBOURS: usize = 1500;
/// The time that a path goes on beyond a spiral's edge, or where the flight time is open. That is two weeks for the Moon.
const HORIZON: f64 = 3.0;
/// The share of that which is left for the passage when the spirals are slowed to fill a flight time.
const PASSAGE_SHARE: f64 = 0.6;
/// The steps by which their duty is fitted to it.
const DUTY_STEPS: usize = 6;
/// The share of its time by which a spiral can be early or late at next to no cost.
const SPIRAL_GIVE: f64 = 0.05;
/// The price of the delta-v that closes a gap, which must be spent where the gap is and not where it does most.
const GAP_PRICE: f64 = 2.0;
/// Meetings are of one family if their angles and phases differ by less than this, and their times by less than this share.
const FAMILY_ANGLE: f64 = 1.5;
const FAMILY_TIME: f64 = 0.2;
/// The meetings that are taken of one family.
const FAMILY_SIZE: usize = 2;

/// The meetings that SCvx starts from, times their revolutions; and the fewest and the most whatever those are.
const START_REVOLUTIONS: f64 = 600.0;
const STARTS: [f64; 2] = [4.0, 16.0];

/// A point on a path.
#[derive(Clone, Copy)]
struct Visit {
    path: usize,
    /// Since its end, and the part of that which is spent in the spiral.
    time: f64,
    opening: f64,
    phase: f64,
    point: Point,
    delta_v: f64,
    /// Of the local orbit, against the frame.
    rate: f64,
}

pub struct Meetings<'a> {
    sides: [Side<'a>; 2],
    seed: u64,
    /// The least and the most flight time.
    durations: [f64; 2],
    horizon: f64,
}

impl<'a> Meetings<'a> {
    pub fn new(mission: &'a Mission, spirals: &'a [Option<Spiral>; 2], seed: u64) -> Self {
        let is_planar = mission.typical_states().iter().all(|state| state[2].hypot(state[5]) < f64::EPSILON.sqrt());
        let side =
            |side: usize| Side { mission, side, spiral: spirals[side].as_ref(), mass: 1.0, duty: 1.0, is_planar };
        let durations = mission.schedule.durations(mission.schedule.departure[0]);
        let is_open = durations[1].is_infinite() || spirals.iter().any(Option::is_some);
        let horizon = if is_open { HORIZON.min(durations[1]) } else { durations[1] };
        let mut meetings = Self { sides: [DEPARTURE, ARRIVAL].map(side), seed, durations, horizon };
        meetings.fit_spirals();
        meetings
    }

    /// Sets the mass at arrival and the duty, with which the spirals take the time that they have.
    fn fit_spirals(&mut self) {
        let is_hurried = self.sides[0].mission.objective == Objective::MinTime;
        let allowed = self.durations[usize::from(!is_hurried)];
        let wanted = allowed - (PASSAGE_SHARE * HORIZON).min(0.5 * allowed);
        for _ in 0..DUTY_STEPS {
            let [(out, kept), (back, gained)] = [DEPARTURE, ARRIVAL].map(|side| {
                let trunk = self.trunk(side, 0).filter(|trunk| trunk.opening > 0.0);
                trunk.map_or((0.0, 1.0), |Trunk { steps, opening, .. }| {
                    (opening, at(&steps, opening).inside.state(opening)[MASS] / self.sides[side].mass)
                })
            });
            self.sides[ARRIVAL].mass = kept / gained;
            let duty = if out + back > 0.0 { (self.sides[0].duty * (out + back) / wanted).min(1.0) } else { 1.0 };
            self.sides.iter_mut().for_each(|side| side.duty = duty);
        }
    }

    fn trunks(&self, side: usize) -> usize {
        let Side { spiral, duty, .. } = self.sides[side];
        spiral.map_or(PATHS, |spiral| {
            (TRUNK_REVOLUTIONS * duty / spiral.revolutions).clamp(TRUNKS[0], TRUNKS[1]) as usize
        })
    }

    /// A stream of its own for each trunk and branch, so that any can be flown again.
    fn random(&self, side: usize, index: usize, is_branch: bool) -> Random {
        Random::new(self.seed, (4 * index + 2 * usize::from(is_branch) + side) as u64)
    }

    fn trunk(&self, side: usize, index: usize) -> Option<Trunk> {
        self.sides[side].trunk(&mut self.random(side, index, false))
    }

    /// The points of the branches of a trunk that lie beyond its spiral.
    fn visits(&self, side: usize, index: usize) -> Vec<Visit> {
        let (own, mut visits) = (&self.sides[side], Vec::new());
        let Some(trunk) = self.trunk(side, index) else { return visits };
        for path in (index..PATHS).step_by(self.trunks(side)) {
            let mut random = self.random(side, path, true);
            let steps = own.branch(&trunk, self.horizon, &mut random);
            let is_out = |step: &&Step| {
                own.spiral.is_none_or(|spiral| spiral.is_beyond(&part(&step.inside.state(step.inside.start), 0), 0.0))
            };
            let Some((first, last)) = steps.iter().find(is_out).zip(steps.last()) else { continue };
            visits.extend((0..POINTS).map(|_| {
                let time = random.uniform(first.inside.start, last.inside.end);
                let point = at(&steps, time).inside.state(time);
                let delta_v = own.mission.engine.exhaust_speed * (point[MASS] / own.mass).ln().abs();
                let rate = 1.0 + own.mission.model.orbital_rate(&part(&point, 0));
                Visit { path, time, opening: trunk.opening, phase: trunk.phase, point, delta_v, rate }
            }));
        }
        visits
    }

    /// The cost of a pair, whose states are this far apart in speed.
    fn cost(&self, out: &Visit, back: &Visit, apart: f64) -> f64 {
        let (time, mission) = (out.time + back.time, self.sides[0].mission);
        let late =
            (self.durations[0] - time).max(time - self.durations[1]) - SPIRAL_GIVE * (out.opening + back.opening);
        let gap = apart + late.max(0.0) * norm(&part(&out.point, 3));
        // A gap that the engine needs long to close is far more than one defect.
        let burn_time = gap * out.point[MASS] / mission.engine.rating;
        let delta_v = gap * (GAP_PRICE + burn_time);
        match mission.objective {
            Objective::MinTime => time + delta_v * out.point[MASS] / mission.engine.rating,
            Objective::MinFuel | Objective::Formula => out.delta_v + back.delta_v + delta_v,
        }
    }

    /// The gap beyond which no pair with this outward point costs less than so much.
    fn widest_gap(&self, out: &Visit, cost: f64) -> f64 {
        let mission = self.sides[0].mission;
        let acceleration = mission.engine.rating / out.point[MASS];
        let delta_v =
            if mission.objective == Objective::MinTime { (cost - out.time) * acceleration } else { cost - out.delta_v };
        (delta_v / GAP_PRICE).min((delta_v * acceleration).sqrt())
    }

    /// The waypoints of the best meetings, of which no two share a path, and few are of one family.
    pub fn best(&self) -> Vec<Vec<Waypoint>> {
        let revolutions: f64 = self.sides.iter().filter_map(|side| Some(side.spiral?.revolutions / side.duty)).sum();
        let count = (START_REVOLUTIONS / revolutions.abs()).clamp(STARTS[0], STARTS[1]) as usize;
        let [outward, mut backward] = [DEPARTURE, ARRIVAL].map(|side| {
            (0..self.trunks(side)).into_par_iter().flat_map_iter(|index| self.visits(side, index)).collect::<Vec<_>>()
        });
        backward.order_by(|a, b| a.point[0].total_cmp(&b.point[0]));
        let states = Vec::from_iter(backward.iter().map(|back| part::<_, 6>(&back.point, 0)));
        let nearest = |out: &Visit| {
            let first = states.partition_point(|back| back[0] < out.point[0]).saturating_sub(NEIGHBOURS / 2);
            let (mut best, mut widest) = (None, f64::INFINITY);
            for (state, back) in states.iter().zip(&backward).skip(first).take(NEIGHBOURS) {
                let square = |first: usize| (first..first + 3).map(|i| (state[i] - out.point[i]).powi(2)).sum::<f64>();
                let apart = square(0) * out.rate * out.rate + square(3);
                if apart < widest * widest {
                    let cost = self.cost(out, back, apart.sqrt());
                    if best.is_none_or(|(least, _)| cost < least) && cost.is_finite() {
                        (best, widest) = (Some((cost, back)), self.widest_gap(out, cost));
                    }
                }
            }
            best.map(|(cost, back)| (cost, [*out, *back]))
        };
        let mut pairs: Vec<_> = outward.par_iter().filter_map(nearest).collect();
        pairs.order_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = Vec::<[Visit; 2]>::new();
        for (_, pair) in pairs {
            let shares = |other: &[Visit; 2]| (0..2).any(|side| pair[side].path == other[side].path);
            let relatives = || best.iter().filter(|other| is_related(&pair, other)).count();
            if best.len() < count && !best.iter().any(shares) && relatives() < FAMILY_SIZE {
                best.push(pair);
            }
        }
        best.iter().filter_map(|pair| self.waypoints(pair)).collect()
    }

    /// Both paths as one, stretched to an allowed flight time.
    fn waypoints(&self, pair: &[Visit; 2]) -> Option<Vec<Waypoint>> {
        let [mut outward, mut backward] =
            [DEPARTURE, ARRIVAL].map(|side| self.follow(side, &pair[side]).unwrap_or_default());
        let (time, schedule) = (pair[0].time + pair[1].time, &self.sides[0].mission.schedule);
        for waypoint in &mut backward {
            (waypoint.time, waypoint.mass) =
                (time - waypoint.time, waypoint.mass * pair[0].point[MASS] / pair[1].point[MASS]);
        }
        outward.extend(backward.into_iter().rev());
        let stretch = time.max(self.durations[0]).min(self.durations[1]) / time;
        outward.iter_mut().for_each(|waypoint| waypoint.time = schedule.departure[0] + waypoint.time * stretch);
        Some(outward).filter(|waypoints| waypoints.len() > 1)
    }

    /// The path up to a visit, in its own time.
    fn follow(&self, side: usize, visit: &Visit) -> Option<Vec<Waypoint>> {
        let (own, trunk) = (&self.sides[side], self.trunk(side, visit.path % self.trunks(side))?);
        let branch = own.branch(&trunk, self.horizon, &mut self.random(side, visit.path, true));
        let fork = branch.first()?.inside.start;
        Some([own.waypoints(&trunk.steps, fork), own.waypoints(&branch, visit.time)].concat())
    }
}

fn is_related(pair: &[Visit; 2], other: &[Visit; 2]) -> bool {
    let change = |of: &dyn Fn(&Visit) -> f64| of(&pair[0]) + of(&pair[1]) - of(&other[0]) - of(&other[1]);
    let swept = [0, 1].map(|primary| change(&|visit| visit.point[SWEPT + primary]));
    let phases = [0, 1].map(|side| unwrap_near(pair[side].phase - other[side].phase, 0.0));
    let passage = pair.iter().map(|visit| visit.time - visit.opening).sum::<f64>().max(1.0);
    swept.iter().chain(&phases).all(|angle| angle.abs() < FAMILY_ANGLE)
        && change(&|visit| visit.time).abs() < FAMILY_TIME * passage
}
