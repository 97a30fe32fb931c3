//! SCvx under burn rules. It moves, stretches and turns the burns of one sequence; the duals then say which burn to
//! drop and where to add one, and a change is kept if SCvx gains by it.

use super::algorithm::{Goal, Outcome, Steps};
use super::convergence::Convergence;
use super::export::points_of;
use super::leg::Leg;
use super::mesh::iterate::Iterate;
use super::mesh::trace::light;

use super::run::Scvx;
use super::setup::Setup;
use super::start::guess::{Spacing, from_guess};
use super::transcription::REMESH_ACCURACY;

use crate::formulation::Formulation;
use crate::mission::burn_rules::BurnRules;
use crate::numerics::integrator::Diverged;
use crate::numerics::order::Sort;

use crate::trajectory::initial_guess::InitialGuess;
use crate::trajectory::sequence::{Planned, at_full_thrust};

/// How far each sequence is converged. A change must gain twice this tolerance.
const GOAL: Goal = Goal { tolerance: 1e-4, max_iterations: 10, incumbent: f64::INFINITY };
/// It gets so many rounds of those iterations, unless one leaves more than this share of its virtual control.
const ROUNDS: usize = 4;
const STUCK_SHARE: f64 = 0.5;
/// The sequences that are tried after the first.
const MAX_TRIALS: usize = 16;
/// One trial changes at most this share of the burns.
const CHANGED_SHARE: f64 = 0.25;
/// With no more burns than this, one that is spare is much of the cost.
const FEW_BURNS: usize = 6;
/// A new burn is as near to this many radians long as the rules allow.
const SEED: f64 = 0.05;

#[derive(Clone, Copy)]
enum Change {
    Drop(usize),
    /// A burn between two values of the independent variable.
    Add([f64; 2]),
}

impl<'a> Scvx<'a> {
    /// A run with these burns, along the free trajectory that they stand for.
    pub fn of_sequence(
        setup: Setup<'a>,
        spacing: Spacing,
        free: &InitialGuess,
        burns: &[Planned],
    ) -> Result<Self, Diverged> {
        let formulation = &setup.formulation;
        let full =
            InitialGuess { waypoints: at_full_thrust(formulation, &free.waypoints), boundary: free.boundary.clone() };
        let (mut iterate, points) =
            (from_guess(formulation, &free.boundary, spacing, &full), points_of(formulation, free));
        let place = |time: f64| {
            let next = free.waypoints.partition_point(|point| point.time < time).clamp(1, points.len() - 1);
            let [from, to] = [next - 1, next].map(|index| free.waypoints[index].time);
            let share = (time - from) / (to - from).max(f64::MIN_POSITIVE);
            (points[next - 1].at + share * (points[next].at - points[next - 1].at))
                .clamp(iterate.nodes[0].at, iterate.last().at)
        };
        iterate.switches = Some(burns.iter().flat_map(|burn| burn.times.map(place)).collect());
        iterate.directions =
            burns.iter().filter_map(|burn| formulation.mission.held_in().map(|_| burn.direction)).collect();
        iterate.is_steered = !formulation.mission.pointing.is_empty();
        iterate.nodes.iter_mut().for_each(|node| node.point_along(&node.control.xyz().into()));
        let mut run = Self::new(setup, iterate)?;
        run.transcription.legs[0].update_adjoint()?;
        run.restart_as_proximal(None, Steps::Extending);
        Ok(run)
    }

    /// Converges the sequence at hand roughly, unless it falls behind `incumbent` or is stuck short of its ends.
    fn settle(&mut self, incumbent: f64) -> Outcome {
        for _ in 0..ROUNDS {
            let before = self.algorithm.convergence.virtual_control;
            let outcome = self.converge(Goal { incumbent, ..GOAL });
            if outcome != Outcome::Unfinished
                || !self.is_feasible() && self.algorithm.convergence.virtual_control > STUCK_SHARE * before
            {
                return outcome;
            }
        }
        Outcome::Unfinished
    }

    /// Converges roughly, and changes the sequence for as long as that gains.
    pub fn search_sequence(&mut self, rules: BurnRules) {
        self.settle(f64::INFINITY);
        let (mut size, mut refused) = (usize::MAX, 0);
        for _ in 0..MAX_TRIALS {
            let (leg, convergence): (&Leg, Convergence) = (&self.transcription.legs[0], self.algorithm.convergence);
            let least = 2.0 * GOAL.tolerance * self.cost();
            let (burns, changes) =
                (leg.iterate().switches.as_ref().map_or(0, Vec::len) / 2, changes(leg, rules, self.is_feasible()));
            let changes = &changes[refused.min(changes.len())..];
            size = size.min((CHANGED_SHARE * burns as f64).max(1.0) as usize).min(changes.len());
            let promise: f64 = changes[..size].iter().map(|change| change.0).sum();
            if promise < least || self.transcription.is_late() {
                break;
            }
            let (before, trial) =
                ((leg.model.clone(), leg.costates.clone(), leg.adjoint.clone()), changed(leg, &changes[..size]));
            let (region, was_feasible) = (self.algorithm.region, self.is_feasible());
            self.algorithm.convergence.expect(f64::INFINITY);
            self.algorithm.region.step_weight = region.step_weight.min(1.0);
            let is_flown = self.transcription.relinearize(vec![trial], REMESH_ACCURACY).is_ok();
            let is_better = is_flown
                && self.settle(self.objective()) != Outcome::Pruned
                && (self.is_feasible() || !was_feasible)
                && self.algorithm.convergence.merit + self.algorithm.convergence.gain_left.min(least)
                    < convergence.merit - least;
            if !is_better {
                let leg = &mut self.transcription.legs[0];
                leg.adopt(before.0);
                (leg.costates, leg.adjoint) = (before.1, before.2);
                (self.algorithm.convergence, self.algorithm.region) = (convergence, region);
            }
            // Among burns of the least length the duals cannot tell which is spare, so each of a few gets its trial.
            (size, refused) = match size {
                _ if is_better => (size, 0),
                1 if burns <= FEW_BURNS => (1, refused + 1),
                _ => (size / 2, refused),
            };
        }
        // The swings of the first steps have taught a curvature that would hold a free phase in its valley.
        self.transcription.legs[0].parameter_weights.weights.fill(0.0);
        self.algorithm.convergence.expect(f64::INFINITY);
    }
}

/// The changes that the switching function asks for, each with its gain to first order, best first.
fn changes(leg: &Leg, rules: BurnRules, is_feasible: bool) -> Vec<(f64, Change)> {
    let (Leg { formulation, adjoint, .. }, iterate) = (leg, leg.iterate());
    let switches = iterate.switches.as_deref().unwrap_or_default();
    let gain = |[from, to]: [f64; 2]| {
        let [start, middle, end] =
            [from, from.midpoint(to), to].map(|at| adjoint.at(at)).map(|own| own.flow * own.switching);
        (to - from) * (start + 4.0 * middle + end) / 6.0
    };
    let drop = |(index, burn): (usize, &[f64])| (-gain([burn[0], burn[1]]), Change::Drop(index));
    let drops = switches.chunks(2).enumerate().map(drop);
    // The independent variable's change in a unit of time.
    let pace = |at: f64| {
        let pair = &iterate.nodes[iterate.locate(at).0..];
        (pair[1].at - pair[0].at) / (pair[1].time(formulation) - pair[0].time(formulation))
    };
    let edges = [&[iterate.nodes[0].at], switches, &[iterate.last().at]].concat();
    let add = |(index, coast): (usize, &[f64])| {
        let gap = |side: usize| f64::from(index != [0, switches.len() / 2][side]) * rules.min_gap * pace(coast[side]);
        // Where the ends are not met, a burn may also push its neighbours aside.
        let [from, to] = if is_feasible { [coast[0] + gap(0), coast[1] - gap(1)] } else { [coast[0], coast[1]] };
        let [first, last] = [from, to].map(|edge| adjoint.samples.partition_point(|own| own.at < edge));
        let burn_at = |at: f64| {
            let radian = iterate.nodes[iterate.locate(at).0].radian(formulation);
            let length = (SEED * radian).clamp(rules.min_length * pace(at), rules.max_length * pace(at));
            let start = (at - 0.5 * length).min(to - length).max(from);
            let burn = [start, start + length];
            (burn[1] <= to && burn.into_iter().all(|at| is_lit(formulation, iterate, at))).then(|| (gain(burn), burn))
        };
        let wanted = adjoint.samples[first..last.max(first)].iter().filter(|own| own.switching > 0.0);
        let best = wanted.filter_map(|own| burn_at(own.at)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(gain, burn)| (gain, Change::Add(burn)))
    };
    let mut changes =
        Vec::from_iter(drops.chain(edges.chunks(2).enumerate().filter_map(add)).filter(|own| own.0 > 0.0));
    changes.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut room = rules.max_count - switches.len() / 2;
    changes.retain(|own| matches!(own.1, Change::Drop(_)) || room.checked_sub(1).map(|left| room = left).is_some());
    changes
}

fn is_lit(formulation: &Formulation, iterate: &Iterate, at: f64) -> bool {
    light(formulation, at, &iterate.node_at(at).orbit(), iterate.dates(formulation)) > 0.0
}

fn changed(leg: &Leg, changes: &[(f64, Change)]) -> Iterate {
    let (Leg { formulation, adjoint, .. }, mut iterate) = (leg, leg.iterate().clone());
    iterate.retain_burns(|burn| !changes.iter().any(|own| matches!(own.1, Change::Drop(index) if index == burn)));
    for &(_, change) in changes {
        let Change::Add([start, end]) = change else { continue };
        let middle = start.midpoint(end);
        let switches = iterate.switches.get_or_insert_default();
        let burn = switches.partition_point(|&at| at < middle) / 2;
        switches.splice(2 * burn..2 * burn, [start, end]);
        if formulation.mission.held_in().is_some() {
            iterate.directions.insert(burn, adjoint.aim(formulation, leg.iterate(), middle));
        }
    }
    iterate
}
