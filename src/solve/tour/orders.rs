//! The orders of bodies that a problem allows: its own, and with `[assists]` a tree of longer ones.

use super::order::Order;
use crate::problem::Problem;

pub struct Orders {
    /// Shorter ones first.
    pub problems: Vec<Problem>,
    /// For each, the order that lacks its last assist, and the bodies that it has chosen.
    choices: Vec<(Option<usize>, Vec<usize>)>,
}

impl Orders {
    /// An order that the dates leave no time for is left out, with all that begin like it.
    pub fn of(problem: &Problem) -> Self {
        let (mut orders, mut next) = (Self { problems: vec![problem.clone()], choices: vec![(None, Vec::new())] }, 0);
        let Some(assists) = &problem.assists else { return orders };
        while let Some((_, chosen)) = orders.choices.get(next).cloned().filter(|own| own.1.len() < assists.max_count) {
            for bodies in (0..assists.stops.len()).map(|body| [&chosen[..], &[body]].concat()) {
                if let Ok(longer) =
                    problem.by_way_of(&Vec::from_iter(bodies.iter().map(|&body| assists.stops[body].clone())))
                {
                    orders.problems.push(longer);
                    orders.choices.push((Some(next), bodies));
                }
            }
            next += 1;
        }
        orders
    }

    /// Each as the search sees it.
    pub fn for_search(&self) -> Vec<Order<'_>> {
        let frame = self.problems[0].formulation().frame;
        let mut orders =
            Vec::from_iter(self.problems.iter().flat_map(|problem| &problem.legs).map(|legs| Order::new(legs, frame)));
        for (index, (shorter, bodies)) in self.choices.iter().enumerate() {
            if let Some((shorter, &body)) = shorter.zip(bodies.last()) {
                (orders[index].shared, orders[index].body) = (bodies.len() - 1, body);
                orders[shorter].longer.push(index);
            }
        }
        orders
    }
}
