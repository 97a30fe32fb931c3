//! The first guesses of a leg between two dates: Lambert's arcs for each count of revolutions, and resonant returns.
//!
//! A seed only names a family. Its excess velocities are cut to what the ends allow, and the engine makes up the rest.

use super::order::{Order, period};
use super::plan::Plan;
use super::rough_leg::RoughLeg;
use crate::astro::conic_arc::{Conic, lambert};
use crate::astro::frame::orbit_axes;
use crate::mission::calendar::end_of;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::stop::{SAME_PLACE, Stop, Visit};
use crate::mission::{ANY_ORBIT, Mission};

use crate::numerics::vector::{add, along, cross, dot, join, norm, resolve, scale, split, sub, unit};
use std::f64::consts::{PI, TAU};

/// The places at which an end with a free phase is tried.
const PHASES: usize = 6;
/// The counts that are tried on each side of the likeliest.
const COUNTS: i64 = 3;
/// Those below it, where an excess speed can make the orbit far larger than those of the ends.
const FEWER_COUNTS: i64 = 12;
/// A count is left out if the logarithm of the time of its roundest conic is above that of the leg by this much.
const MAX_LATENESS: f64 = 0.8;
/// Two positions that are in line to about this angle no longer give their own plane.
const IN_LINE: f64 = 0.1;
/// A leg is tried the other way round if its start can change the velocity by this share of the body's own.
const REVERSING_SHARE: f64 = 0.8;
/// A path leaves its conic for so many times as long as the engine needs to make up the mismatch.
const RAMP: f64 = 3.0;
/// Returns are tried after up to so many half periods, and where the range of dates misses one by up to this share.
const MAX_HALVES: usize = 24;
const NEAR_HALF: f64 = 0.1;
/// The width of a band of excess speeds, as a share of the body's speed. Where any speed will do, returns are tried in
/// so many bands.
pub const BAND: f64 = 0.05;
const RETURN_BANDS: usize = 12;

/// A guess of a plan's next leg. It is light, since most are never optimized.
#[derive(Clone, Copy)]
pub struct Seed {
    pub times: [f64; 2],
    /// Which of the phases that are tried, where an end has a free one.
    phase: usize,
    sweep: f64,
    is_retrograde: bool,
    /// What the conic asks for at each end, in the radial, transverse and normal axes of that.
    pub excess: [[f64; 3]; 2],
    /// The speed by which the ends do not allow that.
    pub mismatch: f64,
}

impl Seed {
    /// The plan, which is [`Plan::continued`], with this leg.
    pub fn planted(&self, order: &Order, mut plan: Plan) -> Plan {
        let (leg, legs) = (plan.legs.len(), order.legs);
        plan.parameters[legs.range(leg)]
            .copy_from_slice(&resting_parameters(&legs.missions[leg], self.times)[self.phase]);
        let resting = [0, 1].map(|side| order.tasks[leg].state(side, &plan.parameters[legs.range(leg)]));
        for (side, first) in [0, 1].into_iter().filter_map(|side| Some((side, legs.excess(leg, side)?))) {
            plan.parameters[first..first + 3].copy_from_slice(&along(&orbit_axes(&resting[side]), &self.excess[side]));
        }
        order.restore(&mut plan.parameters, leg + 1);
        let (task, (position, motion)) = (&order.tasks[leg], split(&resting[DEPARTURE]));
        let conic = join(&position, &add(&motion, &along(&orbit_axes(&resting[DEPARTURE]), &self.excess[DEPARTURE])));
        let farthest = norm(&position).max(norm(&split(&resting[ARRIVAL]).0));
        let capacity = task.mission.engine.thrust(farthest, 1.0) * (self.times[ARRIVAL] - self.times[DEPARTURE]);
        let ramp = if self.excess == [[0.0; 3]; 2] { 1.0 } else { RAMP * self.mismatch / capacity };
        plan.legs.push(
            RoughLeg::along(task, &plan.parameters[legs.range(leg)], self.sweep, self.is_retrograde, &conic, ramp)
                .into(),
        );
        plan
    }
}

/// The seeds of a leg that starts at a time and ends within a range: on each date of the grid, and on those of the
/// resonances. Without an `incoming` excess velocity it may leave in any way that its own end allows.
pub fn seeds(order: &Order, leg: usize, incoming: Option<[f64; 3]>, start: f64, [least, most]: [f64; 2]) -> Vec<Seed> {
    let (mut seeds, mut period) = (Vec::new(), None);
    for ends in order
        .dates(end_of(leg), [least, most])
        .into_iter()
        .flat_map(|end| Ends::new(order, leg, incoming, [start, end]))
    {
        ends.add_arcs(&mut seeds);
        period.get_or_insert_with(|| ends.return_period());
    }
    let Some(half) = period.flatten().map(|period| 0.5 * period) else { return seeds };
    let [first, last] = [((least - start) / half - NEAR_HALF).ceil().max(1.0), (most - start) / half + NEAR_HALF];
    for halves in first as usize..=(last as usize).min(MAX_HALVES) {
        let times = [start, (start + half * halves as f64).max(least).min(most)];
        for ends in Ends::new(order, leg, incoming, times) {
            let bands = (1..=RETURN_BANDS).map(|band| BAND * band as f64 * norm(&split(&ends.states[DEPARTURE]).1));
            let speeds = if ends.speed.is_finite() { vec![ends.speed] } else { bands.collect() };
            speeds.into_iter().for_each(|speed| ends.add_returns(speed, halves, &mut seeds));
        }
    }
    seeds
}

/// The ends of a leg, on two dates.
struct Ends<'a> {
    mission: &'a Mission,
    times: [f64; 2],
    phase: usize,
    /// With no excess velocity.
    states: [[f64; 6]; 2],
    axes: [[[f64; 3]; 3]; 2],
    /// The stop that it leaves, and the excess velocity with which it comes there.
    stop: Option<&'a Stop>,
    incoming: Option<[f64; 3]>,
    /// The excess speed with which it leaves, or the most that it may.
    speed: f64,
    /// That of the working frame.
    pole: [f64; 3],
}

impl<'a> Ends<'a> {
    /// One for each phase that is to be tried.
    fn new(
        order: &'a Order<'a>,
        leg: usize,
        incoming: Option<[f64; 3]>,
        times: [f64; 2],
    ) -> impl Iterator<Item = Self> + use<'a> {
        let (legs, mission, pole) = (order.legs, &order.legs.missions[leg], order.tasks[leg].frame.0[2]);
        let speed = incoming.map_or(mission.ends[DEPARTURE].excess_speed, |excess| norm(&excess));
        let stop = leg.checked_sub(1).map(|stop| &legs.tour.stops[stop]);
        resting_parameters(mission, times).into_iter().enumerate().map(move |(phase, resting)| {
            let states =
                [0, 1].map(|side| mission.ends[side].state(&resting[legs.ends[leg][side].clone()], times[side]));
            Self { mission, times, phase, states, axes: states.each_ref().map(orbit_axes), stop, incoming, speed, pole }
        })
    }

    fn duration(&self) -> f64 {
        self.times[ARRIVAL] - self.times[DEPARTURE]
    }

    /// The seed that has these velocities. A conic that is late takes a third of that share of its speed to mend.
    fn seed(&self, velocities: [[f64; 3]; 2], sweep: f64, lateness: f64) -> Seed {
        let excess = [0, 1].map(|side| sub(&velocities[side], &split(&self.states[side]).1));
        let beyond = |side: usize| (norm(&excess[side]) - self.mission.ends[side].excess_speed).max(0.0);
        let leaving = self.stop.zip(self.incoming).map_or(beyond(DEPARTURE), |(stop, incoming)| {
            norm(&sub(&excess[0], &stop.outgoing(&incoming, &excess[0])))
        });
        let is_backward = |side: usize| dot(&cross(&split(&self.states[side]).0, &velocities[side]), &self.pole) < 0.0;
        let mismatch =
            leaving + beyond(ARRIVAL) + lateness.abs() * norm(&velocities[0]).max(norm(&velocities[1])) / 3.0;
        let is_retrograde = is_backward(DEPARTURE) && is_backward(ARRIVAL);
        let excess = [0, 1].map(|side| resolve(&self.axes[side], &excess[side]));
        Seed { times: self.times, phase: self.phase, sweep, is_retrograde, excess, mismatch }
    }

    fn conics(&self, sweep: f64) -> impl Iterator<Item = Conic> + use<> {
        lambert(self.states.each_ref().map(|state| norm(&split(state).0)), sweep, self.duration()).into_iter().flatten()
    }

    fn in_plane(&self, conic: &Conic, sweep: f64, normal: &[f64; 3]) -> Seed {
        let velocity = |side: usize| {
            let (radial, [climb, ahead]) = (unit(&split(&self.states[side]).0), conic.speeds[side]);
            add(&scale(&radial, climb), &scale(&unit(&cross(normal, &radial)), ahead))
        };
        self.seed([velocity(DEPARTURE), velocity(ARRIVAL)], sweep, conic.lateness)
    }

    /// Adds Lambert's arcs for the counts around the likeliest. From rest to rest, a spiral for each count.
    fn add_arcs(&self, seeds: &mut Vec<Seed>) {
        let [(from, leaving), (to, reaching)] = self.states.each_ref().map(split);
        let (pole, [first, last]) = (unit(&cross(&from, &leaving)), self.states.each_ref().map(period));
        let (across, revolutions) = (cross(&unit(&from), &unit(&to)), self.duration() / (first * last).sqrt());
        let has_excess = self.mission.ends.iter().any(|end| end.excess_speed > 0.0);
        let change = match self.stop.map(|stop| stop.visit) {
            Some(Visit::GravityAssist(assist)) if self.speed.is_infinite() => assist.chord(assist.min_radius, &leaving),
            _ => self.speed,
        };
        let can_reverse = change > REVERSING_SHARE * norm(&leaving) && self.mission.ends[ARRIVAL].excess_speed > 0.0;
        for pole in [pole].into_iter().chain(can_reverse.then(|| scale(&pole, -1.0))) {
            let sine = dot(&across, &pole);
            let least = sine.atan2(dot(&unit(&from), &unit(&to))).rem_euclid(TAU);
            let normal = add(&scale(&across, sine), &scale(&pole, IN_LINE * IN_LINE));
            let likeliest = (revolutions - least / TAU).round() as i64;
            for sweep in ((likeliest - if has_excess { FEWER_COUNTS } else { COUNTS }).max(0)..=likeliest + COUNTS)
                .map(|count| least + TAU * count as f64)
            {
                match has_excess {
                    true => seeds.extend(
                        self.conics(sweep)
                            .filter(|conic| conic.lateness < MAX_LATENESS)
                            .map(|conic| self.in_plane(&conic, sweep, &normal)),
                    ),
                    false => seeds.push(self.seed([leaving, reaching], sweep, (sweep / (TAU * revolutions)).ln())),
                }
            }
        }
    }

    /// The period of the body, if the leg leads back to it and may have an excess velocity at both ends.
    fn return_period(&self) -> Option<f64> {
        let arrival = &self.mission.ends[ARRIVAL];
        let gap = sub(&split(&arrival.resting(&ANY_ORBIT, self.times[DEPARTURE])).0, &split(&self.states[DEPARTURE]).0);
        (self.speed > 0.0 && arrival.excess_speed > 0.0 && norm(&gap) < SAME_PLACE)
            .then(|| period(&self.states[DEPARTURE]))
    }

    /// Adds the returns after so many half periods of the body. The two places are then in line, so that Lambert's
    /// problem leaves the plane free, and the excess speed fixes it.
    fn add_returns(&self, speed: f64, halves: usize, seeds: &mut Vec<Seed>) {
        let (axes, (position, motion)) = (self.axes[DEPARTURE], split(&self.states[DEPARTURE]));
        let ([climb, ahead, _], square) = (resolve(&axes, &motion), speed * speed);
        for whole in (1..=halves + 1).map(|revolutions| TAU * revolutions as f64) {
            if halves % 2 == 1 {
                for conic in self.conics(whole - PI) {
                    let [radial, transverse] = conic.speeds[DEPARTURE];
                    let cos = (transverse.powi(2) + ahead.powi(2) + (radial - climb).powi(2) - square)
                        / (2.0 * transverse * ahead);
                    let sines = [1.0, -1.0]
                        .map(|side| side * (1.0 - cos * cos).sqrt())
                        .into_iter()
                        .filter(|sin| sin.is_finite());
                    seeds.extend(sines.map(|sin| self.in_plane(&conic, whole - PI, &along(&axes, &[0.0, sin, cos]))));
                }
                continue;
            }
            // The period fixes the speed, and so the pump angle. The crank angle is free.
            let speed_square = 2.0 / norm(&position) - (whole / self.duration()).powf(2.0 / 3.0);
            let forward = (speed_square - dot(&motion, &motion) - square) / (2.0 * norm(&motion));
            let (aside, heading) = ((square - forward * forward).sqrt(), unit(&motion));
            for sideways in [axes[2], cross(&heading, &axes[2])].into_iter().filter(|_| aside > 0.0) {
                let velocity = |side: f64| add(&motion, &add(&scale(&heading, forward), &scale(&sideways, side)));
                seeds.extend([aside, -aside].map(|side| self.seed([velocity(side); 2], whole, 0.0)));
            }
        }
    }
}

/// The parameters of a leg at these times with no excess velocity, for each phase that is to be tried.
fn resting_parameters(mission: &Mission, times: [f64; 2]) -> Vec<Vec<f64>> {
    let mut first = mission.schedule.parameters_like(times);
    for side in [DEPARTURE, ARRIVAL] {
        // A body has no free element to take from the other end.
        let other = if mission.ends[side].moves() {
            ANY_ORBIT
        } else {
            mission.ends[1 - side].resting(&ANY_ORBIT, times[1 - side])
        };
        first.extend(mission.ends[side].resting_parameters(&other, times[side]));
    }
    let mut all = vec![first];
    for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| mission.ends[side].has_free_phase()) {
        let turned = |(mut parameters, step): (Vec<f64>, usize)| {
            parameters[mission.parameters_of(side).end - 1] += TAU * step as f64 / PHASES as f64;
            parameters
        };
        all = all.iter().flat_map(|own| (0..PHASES).map(move |step| (own.clone(), step))).map(turned).collect();
    }
    all
}
