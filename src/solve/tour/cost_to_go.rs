//! How well the rest of a tour can go on from an assist or a flyby, by dynamic programming backwards over the seeds.
//!
//! The measure is the speed by which the best chain of conics fails to join at its stops and to meet the arrival. It
//! knows no engine, and only ranks the partial tours of the search.

use super::order::Order;
use super::seeds::{Seed, seeds};
use crate::mission::calendar::{ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::stop::Visit;
use crate::numerics::order::Sort;
use crate::numerics::vector::{dot, norm, scale};
use crate::watch::Watch;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// No mismatch counts for more than this, so that it stays finite where no conic goes on.
const MAX_MISMATCH: f64 = 2.0;

/// A conic that leaves a stop.
struct Onward {
    direction: [f64; 3],
    speed: f64,
    end: f64,
    /// The mismatch from its end on.
    rest: f64,
}

/// The conics that leave one stop, for each date of an order's grid, least mismatch first.
struct Table {
    order: usize,
    first_cell: i64,
    conics: Vec<Vec<Onward>>,
}

/// A table for each leg and each body that it can end at. Orders that differ only before that share it.
pub struct CostToGo<'a> {
    orders: &'a [Order<'a>],
    tables: BTreeMap<(usize, usize), Table>,
}

impl<'a> CostToGo<'a> {
    pub fn new(orders: &'a [Order<'a>], watch: &Watch) -> Self {
        let mut all = Self { orders, tables: BTreeMap::new() };
        // Longer orders come later, so every table finds those of the next stops made.
        for (index, order) in orders.iter().enumerate().rev() {
            for (leg, stop) in order.legs.tour.stops.iter().enumerate().skip(order.shared).rev() {
                if stop.visit != Visit::Rendezvous && !all.tables.contains_key(&(leg, order.body)) && !watch.is_late() {
                    let range = order.calendar().range(ORIGIN, end_of(leg));
                    let conics = order
                        .dates(end_of(leg), range)
                        .into_par_iter()
                        .map(|start| all.onward(index, leg + 1, start))
                        .collect();
                    all.tables.insert(
                        (leg, order.body),
                        Table { order: index, first_cell: order.cell(end_of(leg), range[0]), conics },
                    );
                }
            }
        }
        all
    }

    /// The conics of a leg that starts at a time, in an order and in the longer ones.
    fn onward(&self, order: usize, leg: usize, start: f64) -> Vec<Onward> {
        let mut conics = Vec::new();
        for &index in [order].iter().chain(&self.orders[order].longer) {
            let [dates, lengths] =
                [ORIGIN, start_of(leg)].map(|from| self.orders[index].calendar().range(from, end_of(leg)));
            let latest = dates[1].min(start + lengths[1]);
            let onward = |Seed { excess, times, mismatch, .. }| {
                let speed = norm(&excess[DEPARTURE]).max(f64::MIN_POSITIVE);
                let rest = mismatch + self.at(index, leg, times[ARRIVAL], &excess[ARRIVAL], f64::INFINITY);
                Onward { direction: scale(&excess[DEPARTURE], speed.recip()), speed, end: times[ARRIVAL], rest }
            };
            let range = [dates[0].max(start + lengths[0]).min(latest), latest];
            conics.extend(
                seeds(&self.orders[index], leg, None, start, range)
                    .into_iter()
                    .map(onward)
                    .filter(|own| own.rest < MAX_MISMATCH),
            );
        }
        conics.order_by(|a, b| a.rest.total_cmp(&b.rest));
        conics
    }

    /// For a leg that ends at a time with an excess velocity, in the body's local axes, by conics that end by a deadline.
    pub fn at(&self, order: usize, leg: usize, time: f64, excess: &[f64; 3], deadline: f64) -> f64 {
        let order = &self.orders[order];
        let Some((stop, table)) = order.legs.tour.stops.get(leg).zip(self.tables.get(&(leg, order.body))) else {
            return 0.0;
        };
        let cell = (self.orders[table.order].cell(end_of(leg), time) - table.first_cell)
            .clamp(0, table.conics.len() as i64 - 1);
        let chord =
            if let Visit::GravityAssist(assist) = stop.visit { assist.chord(assist.min_radius, excess) } else { 0.0 };
        let (speed, mut least) = (norm(excess), MAX_MISMATCH);
        for conic in table.conics[cell as usize].iter().filter(|conic| conic.end <= deadline) {
            let mismatch = conic.rest + (conic.speed - speed).abs();
            if conic.rest >= least {
                break;
            } else if mismatch < least {
                let turn = (2.0 * speed * (speed - dot(&conic.direction, excess))).max(0.0).sqrt();
                least = least.min(mismatch + (turn - chord).max(0.0));
            }
        }
        least
    }
}
