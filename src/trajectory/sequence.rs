//! A first sequence of burns that keeps the mission's rules, and does to the orbit what a free trajectory does.
//!
//! A thrust has an *effect*: what it adds to the angular momentum and to the eccentricity vector. The *lag* is the effect
//! of the free trajectory so far, less that of the burns. A beam search through time keeps the integral of its square
//! low, so that burns which are too short are gathered and those which are too long are spread, each where it does the
//! same.

use super::burns::IDLE;
use super::initial_guess::Waypoint;
use crate::astro::frame::orbit_axes;
use crate::formulation::Formulation;
use crate::mission::burn_rules::{BurnRules, HeldIn};
use crate::numerics::real::part;
use crate::numerics::vector::{add, along, cross, join, norm, resolve, scale, split, sub, unit};
use nalgebra::{Vector3, Vector6};
use std::f64::consts::TAU;

/// The price of a burn, against that of lagging for a radian by the mean effect of one. It keeps slivers out.
const BURN_PRICE: f64 = 0.1;
/// The beam has so many plans with each number of burns, and so many numbers.
const PLANS_PER_COUNT: usize = 2;
const COUNTS: usize = 6;
/// Where the burns are counted, a plan may have so many more than its share so far.
const AHEAD: f64 = 2.0;
/// The lengths that are tried grow by this factor, so many times.
const LENGTH_FACTOR: f64 = 1.5;
const LENGTHS: i32 = 8;

/// A burn of a sequence.
#[derive(Clone, Copy, Debug)]
pub struct Planned {
    pub times: [f64; 2],
    /// Its mean direction, in the axes in which the mission holds it.
    pub direction: [f64; 3],
}

pub struct Sequence {
    pub burns: Vec<Planned>,
    /// The time for which its engine is on, as a share of what gives the impulse of the free trajectory.
    pub share: f64,
}

/// The waypoints at full thrust: in their own direction, or where they coast in that of the nearest burn.
pub fn at_full_thrust(formulation: &Formulation, points: &[Waypoint]) -> Vec<Waypoint> {
    let burning = Vec::from_iter(points.iter().filter(|point| throttle(formulation, point) > IDLE));
    let full = |point: &Waypoint| {
        let next = burning.partition_point(|own| own.time < point.time);
        let sides = [next.wrapping_sub(1), next].into_iter().filter_map(|side| burning.get(side));
        let nearest = sides.min_by(|a, b| (a.time - point.time).abs().total_cmp(&(b.time - point.time).abs()));
        let local = nearest.map_or([0.0, 1.0, 0.0], |own| unit(&resolve(&orbit_axes(&own.state), &own.acceleration)));
        let acceleration = scale(&along(&orbit_axes(&point.state), &local), greatest(formulation, point));
        Waypoint { acceleration, ..*point }
    };
    points.iter().map(full).collect()
}

fn greatest(formulation: &Formulation, point: &Waypoint) -> f64 {
    formulation.mission.engine.thrust(norm(&part(&point.state, 0)), point.mass) / point.mass
}

fn throttle(formulation: &Formulation, point: &Waypoint) -> f64 {
    norm(&point.acceleration) / greatest(formulation, point)
}

/// The rate of a waypoint's effect. Both halves are as large as a transverse acceleration on a circle.
fn effect(point: &Waypoint) -> Vector6<f64> {
    let ((position, velocity), push) = (split(&point.state), &point.acceleration);
    let torque = cross(&position, push);
    let shape = add(&cross(push, &cross(&position, &velocity)), &cross(&velocity, &torque));
    Vector6::from(join(&torque, &scale(&shape, 0.5 / norm(&velocity)))) / norm(&position)
}

/// The free trajectory at one time, with integrals from the departure.
#[derive(Clone, Copy, Default)]
struct Row {
    time: f64,
    /// Of its effect, of that of an engine which is always on, of the direction in the held axes, and of the throttle.
    wanted: Vector6<f64>,
    possible: Vector6<f64>,
    pointing: Vector3<f64>,
    on_time: f64,
    /// The time up to which a burn that starts here may go on, and that at which the next free burn ends.
    open_until: f64,
    free_until: f64,
}

/// A sequence up to the time at which its next burn may start.
#[derive(Clone, Copy)]
struct Plan {
    ready: f64,
    effect: Vector6<f64>,
    count: usize,
    /// The cost up to its row, and that with what its lag will add.
    cost: f64,
    outlook: f64,
    /// Its last burn, and the index of the one before among those that were kept.
    last: Option<([f64; 2], Option<usize>)>,
}

struct Search {
    rules: BurnRules,
    rows: Vec<Row>,
    burn_price: f64,
    /// The time for which a lag is expected to last.
    horizon: f64,
    /// The plans that become ready before each row.
    beams: Vec<Vec<Plan>>,
    kept: Vec<([f64; 2], Option<usize>)>,
}

/// The sequence for a free trajectory. Where burns are held, none spans a turn of its thrust by more than an angle.
pub fn sequence(formulation: &Formulation, rules: BurnRules, points: &[Waypoint], max_turn: f64) -> Sequence {
    let rows = tabulate(formulation, rules, points, max_turn);
    let (first, last) = (rows[0], rows[rows.len() - 1]);
    let (duration, sweep) = (last.time - first.time, (points[points.len() - 1].longitude - points[0].longitude).abs());
    let (radian, push) = (duration / sweep.max(TAU), formulation.mission.engine.rating * last.on_time / duration);
    let expected = (last.on_time / rules.min_length).min(duration / rules.min_gap).min(rules.max_count as f64);
    let mut search = Search {
        rules,
        burn_price: BURN_PRICE * push * push * radian.powi(3),
        horizon: (duration / expected.max(1.0)).max(0.5 * TAU * radian),
        beams: vec![Vec::new(); rows.len()],
        rows,
        kept: Vec::new(),
    };
    search.add(0, Plan { ready: first.time, effect: Vector6::zeros(), count: 0, cost: 0.0, outlook: 0.0, last: None });
    for row in 0..search.rows.len() - 1 {
        std::mem::take(&mut search.beams[row]).into_iter().for_each(|plan| search.expand(row, plan));
    }
    let best = search.beams[search.rows.len() - 1].iter().min_by(|a, b| a.outlook.total_cmp(&b.outlook));
    let chain = std::iter::successors(best.and_then(|plan| plan.last), |burn| burn.1.map(|index| search.kept[index]));
    let mut burns = Vec::from_iter(chain.map(|(times, _)| {
        let direction = (search.at(times[1]).pointing - search.at(times[0]).pointing).try_normalize(0.0);
        Planned { times, direction: direction.unwrap_or(Vector3::y()).into() }
    }));
    burns.reverse();
    Sequence { share: burns.iter().map(|burn| burn.times[1] - burn.times[0]).sum::<f64>() / last.on_time, burns }
}

fn tabulate(formulation: &Formulation, rules: BurnRules, points: &[Waypoint], max_turn: f64) -> Vec<Row> {
    let (full, ends) = (at_full_thrust(formulation, points), [points[0].time, points[points.len() - 1].time]);
    let directions = Vec::from_iter(full.iter().map(|point| match rules.hold {
        Some(HeldIn::Inertial) => unit(&point.acceleration),
        _ => unit(&resolve(&orbit_axes(&point.state), &point.acceleration)),
    }));
    let throttles = Vec::from_iter(points.iter().map(|point| throttle(formulation, point)));
    let mut rows = vec![Row { time: ends[0], ..Row::default() }];
    for next in 1..points.len() {
        let (row, half) = (rows[next - 1], 0.5 * (points[next].time - points[next - 1].time));
        rows.push(Row {
            time: points[next].time,
            wanted: row.wanted + (effect(&points[next - 1]) + effect(&points[next])) * half,
            possible: row.possible + (effect(&full[next - 1]) + effect(&full[next])) * half,
            pointing: row.pointing + Vector3::from(add(&directions[next - 1], &directions[next])) * half,
            on_time: row.on_time + (throttles[next - 1] + throttles[next]) * half,
            ..row
        });
    }
    let lights = Vec::from_iter(points.iter().map(|point| {
        let position = formulation.frame.vector_to_parent(&part(&point.state, 0));
        formulation.mission.forced_coasts.margin(point.time, &position, ends)
    }));
    let (mut light_until, mut free_until) = (ends[1], ends[1]);
    for index in (0..rows.len()).rev() {
        let (time, next) = (rows[index].time, (index + 1).min(rows.len() - 1));
        if lights[index] < 0.0 {
            light_until = time;
        } else if lights[next] < 0.0 {
            light_until = time + (rows[next].time - time) * lights[index] / (lights[index] - lights[next]);
        }
        if throttles[index] > IDLE && throttles[next] <= IDLE {
            free_until = time;
        }
        // A direction that holds for a whole revolution is taken to hold on.
        let ahead = (index..rows.len())
            .take_while(|&own| rules.hold.is_some() && points[own].longitude < points[index].longitude + TAU);
        let mut turned = ahead.filter(|&own| norm(&sub(&directions[index], &directions[own])) > max_turn);
        let held_until = turned.next().map_or(ends[1], |own| rows[own].time.max(time + rules.min_length));
        (rows[index].open_until, rows[index].free_until) = (light_until.min(held_until), free_until);
    }
    rows
}

impl Search {
    /// The first row that is not before a time, or else the last.
    fn row_after(&self, time: f64) -> usize {
        self.rows.partition_point(|row| row.time < time).min(self.rows.len() - 1)
    }

    /// The integrals at a time.
    fn at(&self, time: f64) -> Row {
        let next = self.row_after(time).max(1);
        let (before, after) = (&self.rows[next - 1], &self.rows[next]);
        let share = ((time - before.time) / (after.time - before.time).max(f64::MIN_POSITIVE)).min(1.0);
        Row {
            wanted: before.wanted.lerp(&after.wanted, share),
            possible: before.possible.lerp(&after.possible, share),
            pointing: before.pointing.lerp(&after.pointing, share),
            ..*after
        }
    }

    /// Puts a plan into the beam of a row, in place of a worse one if that is full.
    fn add(&mut self, row: usize, mut plan: Plan) {
        let is_last = row + 1 == self.rows.len();
        let horizon = if is_last { self.rows[row].time - self.rows[0].time } else { self.horizon };
        plan.outlook = plan.cost + horizon * (self.rows[row].wanted - plan.effect).norm_squared();
        let beam = &mut self.beams[row];
        let rivals = beam.iter().filter(|own| own.count == plan.count).count();
        if rivals < PLANS_PER_COUNT && beam.len() < PLANS_PER_COUNT * COUNTS {
            return beam.push(plan);
        }
        let rivals = beam.iter_mut().filter(|own| own.count == plan.count || rivals < PLANS_PER_COUNT);
        if let Some(worst) =
            rivals.max_by(|a, b| a.outlook.total_cmp(&b.outlook)).filter(|own| plan.outlook < own.outlook)
        {
            *worst = plan;
        }
    }

    /// Lets a plan coast to the next row, and start a burn of each length.
    fn expand(&mut self, row: usize, plan: Plan) {
        let (rules, here, next, last) =
            (self.rules, self.rows[row], self.rows[row + 1], self.rows[self.rows.len() - 1]);
        let waiting = (next.time - here.time) * (here.wanted.lerp(&next.wanted, 0.5) - plan.effect).norm_squared();
        self.add(row + 1, Plan { ready: next.time, cost: plan.cost + waiting, ..plan });

        let (start, longest) = (plan.ready, rules.max_length.min(here.open_until - plan.ready));
        let rate = (next.possible - here.possible) / (next.time - here.time);
        let due = (self.at(start + rules.min_length.max(next.time - start)).wanted - plan.effect).dot(&rate)
            / rate.norm_squared();
        let allowed = (rules.max_count as f64 * here.on_time / last.on_time + AHEAD).min(rules.max_count as f64);
        if !(due > 0.0 && longest >= rules.min_length && here.open_until > here.time && (plan.count as f64) < allowed) {
            return;
        }
        let shortest = rules.min_length.max(due.min(longest) / LENGTH_FACTOR);
        let ladder = (0..LENGTHS).map(|step| shortest * LENGTH_FACTOR.powi(step)).take_while(|&own| own < longest);
        let (first, earlier) = (self.at(start), plan.last.map(|_| self.kept.len()));
        self.kept.extend(plan.last);
        for length in ladder.chain([here.free_until - start, longest]) {
            let end = start + length.clamp(rules.min_length, longest);
            let (ready, effect) = (end + rules.min_gap, plan.effect + self.at(end).possible - first.possible);
            let landing = self.row_after(ready).max(row + 1);
            let square = |time: f64| {
                let now = self.at(time);
                (now.wanted - if time < end { plan.effect + now.possible - first.possible } else { effect })
                    .norm_squared()
            };
            let simpson =
                |from: f64, to: f64| (to - from) * (square(from) + 4.0 * square(from.midpoint(to)) + square(to)) / 6.0;
            let lagging = simpson(here.time, end.max(here.time)) + simpson(end.max(here.time), self.rows[landing].time);
            let (cost, last) = (plan.cost + lagging + self.burn_price, Some(([start, end], earlier)));
            if end > start {
                self.add(landing, Plan { ready, effect, count: plan.count + 1, cost, last, ..plan });
            }
        }
    }
}
