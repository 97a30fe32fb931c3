//! The shooting equations, over one arc or many.
//!
//! The unknowns are the seven costates at departure, the free parameters, and those of each joint between arcs. The
//! equations are the boundary conditions, and those of each joint.

use super::burns::{SwitchSprings, spring_term};
use super::conditions::{Conditions, Outcome};
use super::edges::arrive_at_edge;
use super::hamiltonian::{COSTATES, Point};
use super::joint::{Joint, PLACE};
use super::propagate::{Propagator, Shot};
use super::sensitivity::{Change, DATES, end_rates, transition};
use super::springs::Spring;
use super::starts::Unknowns;
use super::throttle::{Law, Throttle};
use crate::formulation::options::Differentiation;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dogleg::Equations;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Accuracy;
use crate::numerics::matrix::Matrix;
use crate::numerics::real::{Real, constants, part};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::ops::Range;

/// The step of a finite difference, near the square root of the integration's error.
const DIFFERENCE_STEP: f64 = 1e-7;
/// A difference quotient magnifies the integration's error, which therefore stays below this.
const DIFFERENCE_TOLERANCE: f64 = 1e-12;
/// Up to so many revolutions, the transition matrix is that of all forces.
const EXACT_REVOLUTIONS: f64 = 25.0;
/// Fewer arcs than this are not worth another thread.
const ARCS_PER_TASK: usize = 4;
/// The steps that a shot may take for each radian, and the radians that a short one is allowed besides. They bound the
/// time that a diverging start can cost.
const STEPS_PER_RADIAN: f64 = 60.0;
const SPARE_RADIANS: f64 = 10.0;

#[derive(Clone)]
pub struct Shooting<'a> {
    pub conditions: Conditions<'a>,
    pub law: Law,
    pub switch_springs: Option<SwitchSprings>,
    /// The unknowns at which the `tethers` are at rest, if there are any.
    pub tether_rests: Option<DVector<f64>>,
    pub joints: Vec<Joint>,
    /// The arcs into which fixed joints would cut the whole, if none gave way to one that moves.
    pub fixed_arcs: usize,
    /// How the first seven unknowns stand for the costates.
    pub unknowns: Unknowns,
    /// For the minimum time: a covector on the first six unknowns that must give one. It takes the place of the condition
    /// on the flight time, which only scales the costates, and makes them huge where the last thrust does little.
    pub normal: Option<[f64; 6]>,
    /// The size of each component of a point, by which its unknowns and residuals are divided.
    pub sizes: Point<f64>,
    /// Of the integration.
    pub tolerance: f64,
    /// The steepness below which a pass only grazes the shadow.
    pub grazing: f64,
    pub differentiation: Differentiation,
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub span: [f64; 2],
    pub start: Point<f64>,
    pub law: Law,
}

impl Shooting<'_> {
    /// The number of unknowns before those of the joints.
    fn head(&self) -> usize {
        7 + self.conditions.springs.len()
    }

    /// Each joint, with the range of its unknowns and of its equations.
    pub fn indexed_joints(&self) -> impl Iterator<Item = (Joint, Range<usize>)> {
        self.joints.iter().scan(self.head(), |next, &joint| {
            *next += joint.unknowns();
            Some((joint, *next - joint.unknowns()..*next))
        })
    }

    pub fn parameters<'x>(&self, x: &'x DVector<f64>) -> &'x [f64] {
        &x.as_slice()[7..self.head()]
    }

    pub fn boundary(&self, x: &DVector<f64>) -> BoundaryParameters {
        self.conditions.formulation.place(self.parameters(x).to_vec(), self.conditions.longitudes)
    }

    fn costates<T: Real>(&self, head: &[T]) -> [T; 7] {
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
            switch_springs: self.located_springs(),
            accuracy,
            ends,
            cut,
            grazing: self.grazing,
        }
    }

    fn located_springs(&self) -> Option<&SwitchSprings> {
        self.switch_springs.as_ref().filter(|springs| !springs.are_joints)
    }

    pub fn first_law(&self) -> Law {
        let held = self.switch_springs.as_ref().filter(|springs| springs.are_joints);
        held.map_or(self.law, |springs| Law::Held(springs.starts_on()))
    }

    /// The places of the switches that are joints.
    pub fn switch_places(&self, x: &DVector<f64>) -> Vec<f64> {
        let switches = self.indexed_joints().filter(|(joint, _)| matches!(joint, Joint::Switch { .. }));
        switches.map(|(_, range)| x[range.start + PLACE]).collect()
    }

    pub fn arcs(&self, x: &DVector<f64>) -> Vec<Arc> {
        let (first, start) = self.conditions.start(&self.costates(x.as_slice()), self.parameters(x));
        let last = self.conditions.end(ARRIVAL, self.parameters(x)).0;
        let mut arcs = vec![Arc { span: [first, last], start, law: self.first_law() }];
        for (index, (joint, range)) in self.indexed_joints().enumerate() {
            let (at, start) = joint.locate(&x.as_slice()[range], &self.sizes);
            arcs[index].span[1] = at;
            arcs.push(Arc { span: [at, last], start, law: joint.law_after(arcs[index].law) });
        }
        arcs
    }

    fn outcome<T: Real>(&self, shots: &[Shot]) -> Outcome<T> {
        let (last, ends) = (&shots[shots.len() - 1], [shots[0].first(), shots[shots.len() - 1].last()]);
        let throttles = [DEPARTURE, ARRIVAL].map(|side| match ends[side].throttle {
            Throttle::Off if self.conditions.cut[side] && ends[side].is_clear => Throttle::Full,
            throttle => throttle,
        });
        let prices = [DEPARTURE, ARRIVAL].map(|side| shots.iter().map(|shot| shot.prices[side]).sum());
        let springs = self.located_springs();
        let biases = [(DEPARTURE, ends[DEPARTURE].span[0]), (ARRIVAL, ends[ARRIVAL].span[1])].map(|(side, at)| {
            if ends[side].is_clear && !self.conditions.cut[side] {
                spring_term(springs, throttles[side], at)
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

    fn boundary_residuals<T: Real>(&self, head: &[T], outcome: &Outcome<T>) -> Vec<T> {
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
        for ((joint, range), shot) in self.indexed_joints().zip(shots) {
            residuals.extend(joint.residuals(
                self.conditions.formulation,
                &x.as_slice()[range],
                &self.sizes,
                &shot.end,
            ));
        }
        self.tether_pulls(x).for_each(|(row, pull)| residuals[row] += pull);
        DVector::from_vec(residuals)
    }

    fn duration_row(&self) -> usize {
        7 + self.conditions.formulation.mission.parameters_of(DEPARTURE).start - 1
    }

    /// The factor on the costates at which the condition on the flight time holds. It is negative where the count is too
    /// low for any transfer near this one to be a minimum.
    pub fn normal_factor(&self, x: &DVector<f64>, shots: &[Shot]) -> f64 {
        let mut free = self.clone();
        if free.normal.take().is_none() {
            return 1.0;
        }
        free.conditions.springs.fill(Spring::NONE);
        (1.0 - free.residuals(x, shots)[self.duration_row()] / self.conditions.formulation.mission.engine.rating)
            .recip()
    }

    /// Scales the costates so that the condition on the flight time holds in place of the normal, if any positive
    /// factor does that.
    pub fn release_normal(&mut self, x: &mut DVector<f64>, shots: &[Shot]) {
        let factor = self.normal_factor(x, shots).abs();
        self.normal = None;
        let of_joints = self
            .indexed_joints()
            .flat_map(|(_, range)| range.clone().skip(COSTATES).filter(move |&index| index != range.start + PLACE));
        (0..7).chain(of_joints).for_each(|index| x[index] *= factor);
    }

    /// Whether the band of grazing passes bears on these shots at all.
    pub fn is_grazing(&self, shots: &[Shot]) -> bool {
        let last = &shots[shots.len() - 1];
        let (stride, formulation) = (last.last(), self.conditions.formulation);
        let is_at_edge =
            || arrive_at_edge(formulation, stride.throttle, self.grazing, stride.span[1], &mut last.end.clone()) < 1.0;
        shots.iter().any(|shot| shot.flattest < self.grazing) || stride.throttle != Throttle::Off && is_at_edge()
    }

    fn by_differences(&self, x: &DVector<f64>, residual: &DVector<f64>) -> Option<Matrix> {
        let mut matrix = Matrix::zeros(x.len());
        for column in 0..x.len() {
            let (mut moved, step) = (x.clone(), DIFFERENCE_STEP * x[column].abs().max(1.0));
            moved[column] += step;
            let change = self.residual(&moved)?.0 - residual;
            change.iter().enumerate().for_each(|(row, change)| matrix.add(row, column, change / step));
        }
        Some(matrix)
    }

    /// The derivatives of the boundary residuals by the last point and by the prices.
    fn by_outcome(&self, x: &DVector<f64>, shots: &[Shot]) -> DMatrix<f64> {
        let (head, mut matrix) = (seeded(&x.as_slice()[..self.head()], None), DMatrix::zeros(self.head(), 16));
        let has_prices = !self.conditions.formulation.mission.forced_coasts.coasts.is_empty();
        for column in 0..if has_prices { 16 } else { DATES } {
            let mut outcome = self.outcome::<Jet<f64, 1>>(shots);
            outcome.end.iter_mut().chain(&mut outcome.prices).skip(column).take(1).for_each(|x| x.slope[0] = 1.0);
            let residuals = self.boundary_residuals(&head, &outcome);
            residuals.iter().enumerate().for_each(|(row, residual)| matrix[(row, column)] = residual.slope[0]);
        }
        matrix
    }

    fn by_transition(&self, x: &DVector<f64>, shots: &[Shot]) -> Matrix {
        let (head, last, formulation) = (self.head(), shots.len() - 1, self.conditions.formulation);
        let (propagator, mission) = (self.propagator(self.parameters(x)), formulation.mission);
        let is_fixed = mission.parameters_of(DEPARTURE).end == 0 && !self.conditions.is_linked;
        // Second derivatives of the faint forces would take most of the time, and a long spiral cannot afford that.
        let is_long = self.boundary(x).revolutions() > EXACT_REVOLUTIONS;
        let plain =
            mission.forces.without_faint().filter(|_| is_long).map(|forces| Mission { forces, ..mission.clone() });
        let formulation_of_steps = Formulation { mission: plain.as_ref().unwrap_or(mission), ..*formulation };
        let stepper = Propagator { formulation: &formulation_of_steps, ..propagator };
        let transitions = each_arc(shots, |index, shot| transition(&stepper, shot, index == 0 && is_fixed));
        let rates = |arc: usize| end_rates(&propagator, &shots[arc]);
        let (by_outcome, joints) = (self.by_outcome(x, shots), Vec::from_iter(self.indexed_joints()));
        let mut matrix = Matrix::zeros(x.len());
        self.tethers().for_each(|(column, row, slope)| matrix.add(row, column, slope));
        // Adds what follows from an unknown that moves the end of an arc, and its prices, by `change`.
        let spread = |matrix: &mut Matrix, column: usize, arc: usize, mut change: Change| {
            if let Some((_, rows)) = joints.get(arc) {
                (0..14)
                    .for_each(|i| matrix.add(rows.start + i, column, std::mem::take(&mut change[i]) / self.sizes[i]));
            }
            if change != Change::zeros() {
                (&by_outcome * change).iter().enumerate().for_each(|(row, slope)| matrix.add(row, column, *slope));
            }
        };
        let (outcome, [first_rates, last_rates]) = (self.outcome(shots), [rates(0)[0], rates(last)[1]]);
        for column in 0..head {
            let moved = seeded(&x.as_slice()[..head], Some(column));
            let (at, start) = self.conditions.start(&self.costates(&moved), &moved[7..]);
            let change =
                Change::from_fn(|row, _| start.get(row).map_or(0.0, |x| x.slope[0])) - first_rates * at.slope[0];
            spread(&mut matrix, column, 0, transitions[0] * change);
            if head == 7 {
                continue;
            }
            spread(&mut matrix, column, last, last_rates * self.conditions.end(ARRIVAL, &moved[7..]).0.slope[0]);
            let dates = mission.schedule.times(&moved[7..]).map(|time| time.slope[0]);
            for (arc, transition) in transitions.iter().enumerate().filter(|_| dates != [0.0; 2]) {
                spread(
                    &mut matrix,
                    column,
                    arc,
                    transition.column(DATES) * dates[0] + transition.column(DATES + 1) * dates[1],
                );
            }
            let residuals = self.boundary_residuals(&moved, &outcome);
            residuals.iter().enumerate().for_each(|(row, residual)| matrix.add(row, column, residual.slope[0]));
        }
        for (index, (joint, range)) in joints.iter().enumerate() {
            for (own, column) in range.clone().enumerate() {
                if own < PLACE {
                    spread(&mut matrix, column, index + 1, transitions[index + 1].column(own) * self.sizes[own]);
                } else if own == PLACE {
                    spread(&mut matrix, column, index, rates(index)[1]);
                    spread(&mut matrix, column, index + 1, -transitions[index + 1] * rates(index + 1)[0]);
                }
                if let Joint::Fixed(_) = joint {
                    matrix.add(column, column, -1.0);
                    continue;
                }
                let moved = seeded(&x.as_slice()[range.clone()], Some(own));
                let residuals = joint.residuals(formulation, &moved, &self.sizes, &shots[index].end);
                range.clone().zip(residuals).for_each(|(row, residual)| matrix.add(row, column, residual.slope[0]));
            }
        }
        matrix
    }
}

/// The numbers as duals, with one of them the variable.
fn seeded(numbers: &[f64], variable: Option<usize>) -> Vec<Jet<f64, 1>> {
    let dual = |(index, &x): (usize, &f64)| if Some(index) == variable { Jet::variable(x, 0) } else { Jet::lift(x) };
    numbers.iter().enumerate().map(dual).collect()
}

fn each_arc<A: Sync, R: Send>(arcs: &[A], work: impl Fn(usize, &A) -> R + Send + Sync) -> Vec<R> {
    if arcs.len() < 2 * ARCS_PER_TASK {
        return arcs.iter().enumerate().map(|(index, arc)| work(index, arc)).collect();
    }
    arcs.par_iter().with_min_len(ARCS_PER_TASK).enumerate().map(|(index, arc)| work(index, arc)).collect()
}

impl Equations for Shooting<'_> {
    type Work = Vec<Shot>;

    fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, Vec<Shot>)> {
        let (propagator, arcs) = (self.propagator(self.parameters(x)), self.arcs(x));
        let shots =
            each_arc(&arcs, |_, arc| Propagator { law: arc.law, ..propagator }.shoot(arc.span, arc.start, None).ok());
        let shots: Vec<_> = shots.into_iter().collect::<Option<_>>()?;
        Some((self.residuals(x, &shots), shots))
    }

    fn jacobian(&self, x: &DVector<f64>, residual: &DVector<f64>, shots: &Vec<Shot>) -> Option<Matrix> {
        match self.differentiation {
            Differentiation::Stm => Some(self.by_transition(x, shots)),
            Differentiation::FiniteDifference => self.by_differences(x, residual),
        }
    }
}
