//! The shooting equations, over one arc or many.
//!
//! The unknowns are the seven costates at departure, the free parameters, and those of each node between arcs. The
//! equations are the boundary conditions, and those of each node.

use super::conditions::{Conditions, Outcome};
use super::events::arrive_at_edge;
use super::hamiltonian::{COSTATES, Point};
use super::node::{PLACE, ShootingNode};
use super::propagate::{Propagator, Shot};
use super::throttle::{Law, Throttle};
use crate::formulation::BoundaryParameters;
use crate::formulation::options::Differentiation;
use crate::indirect::proximal::parameters::ProximalTerm;
use crate::indirect::proximal::switches::{SwitchTerms, proximal_gain};
use crate::indirect::starts::drawn::Unknowns;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::integrator::Accuracy;
use crate::numerics::real::{Real, constants, part};
use nalgebra::DVector;
use std::ops::Range;

/// A difference quotient magnifies the integration's error, which therefore stays below this.
const DIFFERENCE_TOLERANCE: f64 = 1e-12;
/// The steps that a shot may take for each radian, and the radians that a short one is allowed besides. They bound the
/// time that a diverging start can cost.
const STEPS_PER_RADIAN: f64 = 60.0;
const SPARE_RADIANS: f64 = 10.0;

#[derive(Clone)]
pub struct Shooting<'a> {
    pub conditions: Conditions<'a>,
    pub law: Law,
    pub switch_terms: Option<SwitchTerms>,
    /// The unknowns at which the proximal terms of the states are centred, if there are any.
    pub state_centres: Option<DVector<f64>>,
    pub nodes: Vec<ShootingNode>,
    /// The arcs into which fixed nodes would cut the whole, if none gave way to one that moves.
    pub fixed_arcs: usize,
    /// How the first seven unknowns stand for the costates.
    pub unknowns: Unknowns,
    /// For the minimum time: a covector on the first six unknowns that must give one. It takes the place of the
    /// condition on the flight time, which only scales the costates, and makes them huge where the last thrust does
    /// little.
    pub normal: Option<[f64; 6]>,
    /// The size of each component of a point, by which its unknowns and residuals are divided.
    pub sizes: Point<f64>,
    /// Of the integration.
    pub tolerance: f64,
    /// Whether its root is sought to full accuracy.
    pub is_exact: bool,
    /// The steepness below which a pass only grazes the shadow.
    pub grazing: f64,
    pub differentiation: Differentiation,
    /// The steps in which the transition matrix is carried over each of a shot.
    pub derivative_steps: usize,
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub span: [f64; 2],
    pub start: Point<f64>,
    pub law: Law,
}

impl Shooting<'_> {
    /// The number of unknowns before those of the nodes.
    pub(in crate::indirect) fn head(&self) -> usize {
        7 + self.conditions.terms.len()
    }

    /// Each node, with the range of its unknowns and of its equations.
    pub fn indexed_nodes(&self) -> impl Iterator<Item = (ShootingNode, Range<usize>)> {
        self.nodes.iter().scan(self.head(), |next, &node| {
            *next += node.unknowns();
            Some((node, *next - node.unknowns()..*next))
        })
    }

    pub fn parameters<'x>(&self, x: &'x DVector<f64>) -> &'x [f64] {
        &x.as_slice()[7..self.head()]
    }

    pub fn boundary(&self, x: &DVector<f64>) -> BoundaryParameters {
        self.conditions.formulation.place(self.parameters(x).to_vec(), self.conditions.longitudes)
    }

    pub(in crate::indirect) fn costates<T: Real>(&self, head: &[T]) -> [T; 7] {
        let costates = self.unknowns.costates(&part(head, 0));
        std::array::from_fn(|i| costates[i] * self.sizes[COSTATES + i])
    }

    pub fn propagator(&self, parameters: &[f64]) -> Propagator<'_> {
        let Conditions { formulation, longitudes, cut, .. } = self.conditions;
        let angle = (longitudes[ARRIVAL] - longitudes[DEPARTURE]).abs() / self.fixed_arcs as f64;
        let tolerance = match self.differentiation {
            Differentiation::Stm => self.tolerance,
            Differentiation::FiniteDifference => self.tolerance.min(DIFFERENCE_TOLERANCE),
        };
        let accuracy = Accuracy { tolerance, max_steps: (STEPS_PER_RADIAN * (angle + SPARE_RADIANS)) as usize };
        let ends = formulation.mission.schedule.times(parameters);
        Propagator {
            formulation,
            law: self.law,
            switch_terms: self.located_terms(),
            accuracy,
            ends,
            cut,
            grazing: self.grazing,
        }
    }

    fn located_terms(&self) -> Option<&SwitchTerms> {
        self.switch_terms.as_ref().filter(|terms| !terms.are_nodes)
    }

    pub fn first_law(&self) -> Law {
        let held = self.switch_terms.as_ref().filter(|terms| terms.are_nodes);
        held.map_or(self.law, |terms| Law::Held(terms.starts_on()))
    }

    /// The places of the switches that are nodes.
    pub fn switch_places(&self, x: &DVector<f64>) -> Vec<f64> {
        let switches = self.indexed_nodes().filter(|(node, _)| matches!(node, ShootingNode::Switch { .. }));
        switches.map(|(_, range)| x[range.start + PLACE]).collect()
    }

    pub fn arcs(&self, x: &DVector<f64>) -> Vec<Arc> {
        let (first, start) = self.conditions.start(&self.costates(x.as_slice()), self.parameters(x));
        let last = self.conditions.end(ARRIVAL, self.parameters(x)).0;
        let mut arcs = vec![Arc { span: [first, last], start, law: self.first_law() }];
        for (index, (node, range)) in self.indexed_nodes().enumerate() {
            let (at, start) = node.locate(&x.as_slice()[range], &self.sizes);
            arcs[index].span[1] = at;
            arcs.push(Arc { span: [at, last], start, law: node.law_after(arcs[index].law) });
        }
        arcs
    }

    pub(in crate::indirect) fn outcome<T: Real>(&self, shots: &[Shot]) -> Outcome<T> {
        let (last, ends) = (&shots[shots.len() - 1], [shots[0].first(), shots[shots.len() - 1].last()]);
        let throttles = [DEPARTURE, ARRIVAL].map(|side| match ends[side].throttle {
            Throttle::Off if self.conditions.cut[side] && ends[side].is_clear => Throttle::Full,
            throttle => throttle,
        });
        let prices = [DEPARTURE, ARRIVAL].map(|side| shots.iter().map(|shot| shot.prices[side]).sum());
        let terms = self.located_terms();
        let biases = [(DEPARTURE, ends[DEPARTURE].span[0]), (ARRIVAL, ends[ARRIVAL].span[1])].map(|(side, at)| {
            if ends[side].is_clear && !self.conditions.cut[side] {
                proximal_gain(terms, throttles[side], at)
            } else {
                0.0
            }
        });
        Outcome {
            end: constants(&last.end),
            throttles,
            lit_share: T::constant(1.0),
            biases,
            prices: constants(&prices),
        }
    }

    pub(in crate::indirect) fn boundary_residuals<T: Real>(&self, head: &[T], outcome: &Outcome<T>) -> Vec<T> {
        let (mut outcome, formulation) = (*outcome, self.conditions.formulation);
        if outcome.throttles[ARRIVAL] != Throttle::Off && formulation.mission.forced_coasts.shadow.is_some() {
            let at = self.conditions.end(ARRIVAL, &head[7..]).0;
            outcome.lit_share =
                arrive_at_edge(formulation, outcome.throttles[ARRIVAL], self.grazing, at, &mut outcome.end);
        }
        let mut residuals = self.conditions.residuals(&self.costates(head), &head[7..], &outcome);
        (0..6).for_each(|i| residuals[i] = residuals[i] * self.sizes[i].recip());
        if let Some(normal) = self.normal {
            residuals[self.duration_row()] = (0..6).fold(T::constant(-1.0), |sum, i| sum + head[i] * normal[i]);
        }
        residuals
    }

    /// The residuals that the shots from these unknowns leave.
    pub fn residuals(&self, x: &DVector<f64>, shots: &[Shot]) -> DVector<f64> {
        let mut residuals = self.boundary_residuals(&x.as_slice()[..self.head()], &self.outcome(shots));
        for ((node, range), shot) in self.indexed_nodes().zip(shots) {
            residuals.extend(node.residuals(
                self.conditions.formulation,
                self.switch_terms.as_ref(),
                &x.as_slice()[range],
                &self.sizes,
                &shot.end,
            ));
        }
        self.state_slopes(x).into_iter().for_each(|(row, slope)| residuals[row] += slope);
        DVector::from_vec(residuals)
    }

    fn duration_row(&self) -> usize {
        7 + self.conditions.formulation.mission.parameters_of(DEPARTURE).start - 1
    }

    /// The factor on the costates at which the condition on the flight time holds. It is negative where the count is
    /// too low for any transfer near this one to be a minimum.
    pub fn normal_factor(&self, x: &DVector<f64>, shots: &[Shot]) -> f64 {
        let mut free = self.clone();
        if free.normal.take().is_none() {
            return 1.0;
        }
        free.conditions.terms.fill(ProximalTerm::NONE);
        (1.0 - free.residuals(x, shots)[self.duration_row()] / self.conditions.formulation.mission.engine.rating)
            .recip()
    }

    /// Scales the costates so that the condition on the flight time holds in place of the normal, if any positive
    /// factor does that. Gives the `normal_factor`.
    pub fn release_normal(&mut self, x: &mut DVector<f64>, shots: &[Shot]) -> f64 {
        let factor = self.normal_factor(x, shots);
        self.normal = None;
        let of_nodes = self
            .indexed_nodes()
            .flat_map(|(_, range)| range.clone().skip(COSTATES).filter(move |&index| index != range.start + PLACE));
        (0..7).chain(of_nodes).for_each(|index| x[index] *= factor.abs());
        factor
    }

    /// Whether the band of grazing passes bears on these shots at all.
    pub fn is_grazing(&self, shots: &[Shot]) -> bool {
        let last = &shots[shots.len() - 1];
        let (step, formulation) = (last.last(), self.conditions.formulation);
        let is_at_edge =
            || arrive_at_edge(formulation, step.throttle, self.grazing, step.span[1], &mut last.end.clone()) < 1.0;
        shots.iter().any(|shot| shot.flattest < self.grazing) || step.throttle != Throttle::Off && is_at_edge()
    }
}
