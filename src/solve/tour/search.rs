//! The search over a tour's order, dates and revolutions: a beam, one leg after the other.
//!
//! Every partial tour is seeded with all the conics that could come next. The likeliest of those are optimized, with the
//! legs before them, so that an early leg thrusts for the sake of a later assist. The beam keeps the best few in each
//! cell of date and excess velocity, ranked by their cost and by the cost to go.

use super::cost_to_go::CostToGo;
use super::descent::descend;
use super::order::Order;
use super::plan::Plan;
use super::seeds::{BAND, Seed, seeds};
use crate::astro::frame::orbit_axes;
use crate::mission::calendar::{end_of, start_of};
use crate::mission::end::ARRIVAL;
use crate::numerics::order::Sort;
use crate::numerics::real::part;
use crate::numerics::vector::{norm, resolve, split, sub};
use crate::watch::Watch;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The partial tours that go on from each stop of one order. A tour of more legs than the second number shares as many
/// in all, and none has fewer than the third.
const BEAM: [f64; 3] = [240.0, 4.0, 6.0];
/// This bounds the memory, to about a gigabyte.
const MAX_BEAM: f64 = 5000.0;
/// A first pass with this share of the beam finds a tour to measure the others against, and to give if time runs out.
const FIRST_PASS: f64 = 0.1;
/// What a mismatch of speed is expected to cost, in the next leg and in those after it. Thrust at the right place
/// changes an excess speed by several times its delta-v.
const MISMATCH_PRICES: [f64; 2] = [0.35, 0.6];
/// For each place in the beam, the seeds that get the first steps; and for each of those, the factor on the bar above
/// which a seed is given up.
const SEEDS: f64 = 30.0;
const CEILINGS: [f64; 2] = [30.0, 6.0];
/// A partial tour keeps this share of the excess speed that its seed arrives with. Left free, most would sink to the
/// speed that costs least so far, and leave the beam none that a fast later leg can follow.
const KEPT_SPEED: f64 = 0.9;
/// Of the plans that seeds give, so many are kept for a place in the beam, and so many in a cell.
const CHILDREN: (f64, usize) = (12.0, 16);
/// The bar is the best cost so far times the first number, plus the second.
const BAR: [f64; 2] = [1.3, 0.02];
/// Plans get more steps in stages: for each, the plans for a place in the beam, and the steps.
const PARTIAL_STAGE: (f64, usize) = (4.0, 4);
/// Whole tours also get a rising price of an overload, or those that the engine cannot fly would crowd out the rest.
const FINAL_STAGES: [(f64, usize, f64); 3] = [(3.0, 6, 30.0), (0.7, 15, 100.0), (0.2, 60, 300.0)];
/// So many of the best tours for a place in the beam get other beginnings: the nth of them the beam over n at each stop.
const SPLICED: f64 = 0.06;
/// The plans that a cell keeps. One more is kept if it leaves the later legs more time than they do, by this share.
const PER_CELL: usize = 2;
const MORE_TIME: f64 = 0.15;
/// The cost that the square of a plan's unrest counts for, since a long step promises more than it keeps.
const UNREST_PRICE: f64 = 0.02;

pub struct Search<'a> {
    orders: &'a [Order<'a>],
    to_go: CostToGo<'a>,
    watch: &'a Watch,
}

/// A seed, the plan that it is for, and the order that it belongs to.
struct Offer {
    score: f64,
    parent: usize,
    order: usize,
    seed: Seed,
}

impl<'a> Search<'a> {
    /// The first order is the shortest, and none comes before one that is shorter.
    pub fn new(orders: &'a [Order<'a>], watch: &'a Watch) -> Self {
        Self { orders, to_go: CostToGo::new(orders, watch), watch }
    }

    /// The best tours that differ, best first; or the leg for which no seed gave a path.
    pub fn best_plans(&self, effort: f64) -> Result<Vec<Plan>, usize> {
        let (legs, [usual, shared, least]) = (self.orders[self.orders.len() - 1].tasks.len(), BEAM);
        let beam = usual * (self.orders.len() as f64).sqrt() * (shared / legs as f64).min(1.0);
        let first = self.pass((FIRST_PASS * beam * effort.min(1.0)).max(least), f64::INFINITY);
        let bar = first.iter().flatten().next().map_or(f64::INFINITY, |best| BAR[0] * best.cost + BAR[1]);
        match (first, self.pass((effort * beam).clamp(least, MAX_BEAM), bar)) {
            (Ok(first), second) => Ok(self.distinct([first, second.unwrap_or_default()].concat(), f64::INFINITY)),
            (Err(_), second) => second,
        }
    }

    fn pass(&self, beam: f64, bar: f64) -> Result<Vec<Plan>, usize> {
        let (mut plans, mut whole, mut beginnings, mut leg) = (vec![Plan::origin()], Vec::new(), Vec::new(), 0);
        while !plans.is_empty() {
            leg = plans[0].legs.len();
            let [partial, ended] = self.children(&plans, beam, bar);
            whole.extend(ended);
            beginnings.extend_from_slice(&partial);
            plans = self.improved(self.thinned(partial, 2 * PER_CELL, PARTIAL_STAGE.0 * beam), PARTIAL_STAGE.1);
            plans.retain(|plan| plan.cost < bar);
            plans = self.thinned(plans, PER_CELL, beam);
        }
        whole = self.finished(whole, beam);
        let best = whole.par_iter().take((SPLICED * beam).ceil() as usize).enumerate();
        let spliced = best.flat_map_iter(|(rank, own)| self.splices(own, &beginnings, beam / (rank + 1) as f64));
        whole.extend(self.finished(self.improved(spliced.collect(), CEILINGS.len()), 0.5 * beam));
        if whole.is_empty() { Err(leg) } else { Ok(self.distinct(whole, f64::INFINITY)) }
    }

    /// The best of some whole tours, optimized to the end, best first.
    fn finished(&self, mut whole: Vec<Plan>, beam: f64) -> Vec<Plan> {
        for (share, steps, overload_price) in FINAL_STAGES {
            whole.iter_mut().for_each(|plan| plan.overload_price = overload_price);
            whole = self.improved(self.distinct(whole, (share * beam).max(BEAM[2])), steps);
        }
        whole.iter_mut().for_each(|plan| plan.cost += UNREST_PRICE * plan.unrest().powi(2));
        self.distinct(whole, f64::INFINITY)
    }

    /// A whole tour with other beginnings that reach one of its stops at about its date. The beam may have dropped one
    /// that is dearer by itself, and cheaper to bend to what the rest of this tour needs.
    fn splices(&self, whole: &Plan, beginnings: &[Plan], count: f64) -> Vec<Plan> {
        let (order, mut splices) = (&self.orders[whole.order], Vec::new());
        let (times, stops) = (whole.times(order), &order.legs.tour.stops);
        for leg in 0..stops.len() {
            let (cell, excess) = (order.cell(end_of(leg), times[end_of(leg)]), order.legs.excess(leg, ARRIVAL));
            let score = |plan: &Plan| {
                let gap = |first: usize| norm(&sub(&part(&plan.parameters, first), &part(&whole.parameters, first)));
                plan.cost + MISMATCH_PRICES[0] * excess.map_or(0.0, gap)
            };
            let fits = |plan: &&Plan| {
                let own = self.orders[plan.order].legs.tour.stops.iter();
                plan.legs.len() == leg + 1
                    && plan.cell.is_some_and(|own| (own - cell).abs() <= 1)
                    && own.zip(stops).all(|(a, b)| a.name == b.name)
            };
            let near = beginnings.iter().filter(fits).map(|plan| Plan { cost: score(plan), ..plan.clone() });
            splices.extend(self.distinct(near.collect(), count).iter().map(|plan| plan.spliced(whole, order)));
        }
        splices
    }

    /// Whether there is time to search on, and then still to make a tour fly.
    fn proceed(&self, plan: &Plan) -> bool {
        self.watch.proceed(
            "search",
            plan.sweep() / std::f64::consts::TAU,
            plan.legs.len().min(self.orders[plan.order].tasks.len() - 1),
        ) && !self.watch.is_late()
    }

    fn improved(&self, plans: Vec<Plan>, steps: usize) -> Vec<Plan> {
        let improved = |plan: Plan| match self.proceed(&plan) {
            true => descend(&self.orders[plan.order], plan, 0, steps, |_| f64::INFINITY),
            false => Some(plan),
        };
        plans.into_par_iter().filter_map(improved).collect()
    }

    /// The seeds of a plan's next leg, in its own order and in those that have one more assist.
    fn offers(&self, parent: usize, plan: &Plan) -> Vec<Offer> {
        let (leg, mut offers) = (plan.legs.len(), Vec::new());
        for &index in [plan.order].iter().chain(&self.orders[plan.order].longer).filter(|_| self.proceed(plan)) {
            let (order, continued) = (&self.orders[index], plan.continued(index, &self.orders[index]));
            let before = continued.times(order);
            for start in order.dates(start_of(leg), order.calendar().next_range(&before)) {
                let times = [&before[..], &[start]].concat();
                let (range, deadline) = (order.calendar().next_range(&times), order.deadline(&times));
                offers.extend(seeds(order, leg, continued.excess(order), start, range).into_iter().map(|seed| {
                    let to_go = self.to_go.at(index, leg, seed.times[ARRIVAL], &seed.excess[ARRIVAL], deadline);
                    let score = plan.cost + MISMATCH_PRICES[0] * seed.mismatch + MISMATCH_PRICES[1] * to_go;
                    Offer { score, parent, order: index, seed }
                }));
            }
        }
        offers.retain(|offer| offer.score.is_finite());
        offers
    }

    /// The partial and the whole tours with one more leg, from the likeliest seeds. The steps move that leg and the one before.
    fn children(&self, plans: &[Plan], beam: f64, bar: f64) -> [Vec<Plan>; 2] {
        let (leg, mut offers) = (plans[0].legs.len(), Vec::new());
        // A batch at a time, so that the memory goes with the seeds that are kept.
        for (batch, own) in plans.chunks(BEAM[0] as usize).enumerate() {
            let first = batch * BEAM[0] as usize;
            offers
                .par_extend(own.par_iter().enumerate().flat_map_iter(|(index, plan)| self.offers(first + index, plan)));
            offers.order_by(|a, b| a.score.total_cmp(&b.score));
            offers.truncate((SEEDS * beam) as usize);
        }
        let child = |offer: &Offer| {
            let (order, parent) =
                (&self.orders[offer.order], Some(&plans[offer.parent]).filter(|plan| self.proceed(plan))?);
            let cell = (leg + 1 < order.tasks.len()).then(|| order.cell(end_of(leg), offer.seed.times[ARRIVAL]));
            let speed = norm(&offer.seed.excess[ARRIVAL]).min(order.tasks[leg].mission.ends[ARRIVAL].excess_speed);
            let plan = Plan {
                cell,
                least_speed: KEPT_SPEED * speed,
                ..offer.seed.planted(order, parent.continued(offer.order, order))
            };
            descend(order, plan, leg.saturating_sub(1), CEILINGS.len(), |step| CEILINGS[step] * bar)
        };
        let (mut partial, mut ended) = (Vec::new(), Vec::new());
        for batch in offers.chunks((SEEDS * BEAM[0]) as usize) {
            for plan in batch.par_iter().filter_map(child).collect::<Vec<_>>() {
                if plan.cell.is_some() { partial.push(plan) } else { ended.push(plan) }
            }
            partial = self.thinned(partial, CHILDREN.1, CHILDREN.0 * beam);
            ended.order_by(|a: &Plan, b| a.cost.total_cmp(&b.cost));
            ended.truncate((CHILDREN.0 * beam) as usize);
        }
        [partial, ended]
    }

    /// The best `count` of the plans that are among the best few of their cell.
    fn thinned(&self, plans: Vec<Plan>, per_cell: usize, count: f64) -> Vec<Plan> {
        let placed = |plan: Plan| {
            let (order, leg) = (&self.orders[plan.order], plan.legs.len() - 1);
            let times = plan.times(order);
            let (time, deadline) = (times[end_of(leg)], order.deadline(&times));
            let body = order.legs.tour.stops[leg].track.at(time);
            let excess = resolve(&orbit_axes(&body), &plan.excess(order).unwrap_or_default());
            let band = (norm(&excess) / (BAND * norm(&split(&body).1))) as i64;
            let score = plan.cost + MISMATCH_PRICES[1] * self.to_go.at(plan.order, leg, time, &excess, deadline);
            (score, (plan.order, plan.cell, band, excess[0] > 0.0), [time, deadline], plan)
        };
        let mut placed: Vec<_> = plans.into_par_iter().map(placed).collect();
        placed.order_by(|a, b| a.0.total_cmp(&b.0));
        let (mut cells, mut kept) = (BTreeMap::<_, Vec<(f64, usize)>>::new(), Vec::<Plan>::new());
        for (_, cell, [time, deadline], plan) in placed {
            let rivals = cells.entry(cell).or_default();
            let is_new = !rivals.iter().any(|rival| kept[rival.1].is_like(&plan, &self.orders[plan.order]));
            let better = rivals.iter().filter(|rival| deadline - rival.0 <= MORE_TIME * (deadline - time)).count();
            if is_new && better < per_cell && (kept.len() as f64) < count {
                rivals.push((deadline, kept.len()));
                kept.push(plan);
            }
        }
        kept
    }

    /// The best plan of each family, up to so many.
    fn distinct(&self, mut plans: Vec<Plan>, count: f64) -> Vec<Plan> {
        plans.order_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut kept = Vec::<Plan>::new();
        for plan in plans {
            if (kept.len() as f64) < count && !kept.iter().any(|other| other.is_like(&plan, &self.orders[plan.order])) {
                kept.push(plan);
            }
        }
        kept
    }
}
