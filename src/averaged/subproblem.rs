//! The convex subproblem of the averaged transfer, with one function for each family of constraints.
//!
//! A control is a variable times the new flight time over the old. The dynamics and the thrust bound are then linear in
//! the flight time, which is why the minimum time converges as fast as the minimum fuel.

use super::iterate::{Phasing, SEGMENTS, State, Step};
use super::limits::{CONTROL, Limit, PARAMETERS};
use super::model::Model;
use super::rates::{LOG_MASS, POINTS, SIZE};
use crate::dynamics::ANGLE;
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::cone_program::{ConeProgram, Row, Unsolved};
use crate::numerics::real::part;
use crate::numerics::vector::dot;

/// The price of virtual control and of a broken limit. Scaled multipliers are of order one, or some tens near the
/// minimum time.
const PENALTY: f64 = 100.0;
/// The most that an angle or an element of an end moves in one step.
const MAX_PARAMETER_STEP: f64 = 0.8;
/// The most that one step takes off the flight time and adds to it, as shares of it.
const MAX_STRETCH: [f64; 2] = [-0.5, 2.0];
/// The share of the step weight that falls on a parameter, besides the curvature that its end has.
const PARAMETER_SHARE: f64 = 0.1;
/// A node is watched once its periapsis is within this many minimum radii.
const WATCHED_RADII: f64 = 1.5;

/// The units of the subproblem's variables, and its cost.
#[derive(Clone, Copy)]
pub struct Scaling {
    /// The rough delta-v. The elements change by about this much.
    pub delta_v: f64,
    pub states: State,
    pub per_log_mass: f64,
    pub per_time: f64,
}

pub struct Proposal {
    pub step: Step,
    pub cost_change: f64,
    /// The defect that is left at arrival.
    pub left: State,
    /// What the limits are still broken by.
    pub violation: f64,
    /// The multiplier of each of the model's limits.
    pub prices: Vec<f64>,
    /// The derivative of the optimal cost by the state at each node.
    pub costates: Vec<State>,
}

pub struct Subproblem<'a> {
    formulation: &'a Formulation<'a>,
    model: &'a Model,
    scaling: &'a Scaling,
    program: ConeProgram,
    /// The first variable of each kind.
    states: usize,
    controls: usize,
    parameters: usize,
    virtual_control: usize,
    slack: usize,
    /// The change of the goal's cost.
    goal: Option<usize>,
    dynamics: Vec<[Row; 7]>,
    bounds: Vec<Row>,
    /// Those of the user's relations.
    limits: Vec<Row>,
}

impl<'a> Subproblem<'a> {
    /// `costates` are those of the last subproblem.
    pub fn new(
        formulation: &'a Formulation,
        model: &'a Model,
        scaling: &'a Scaling,
        weight: f64,
        costates: &[State],
    ) -> Self {
        let mut program = ConeProgram::default();
        let [controls, states, parameters, virtual_control, slack] =
            [4 * POINTS * SEGMENTS, 7 * (SEGMENTS + 1), model.ends.len(), 12, 1].map(|count| program.variables(count));
        let (goal, dynamics, bounds, limits) =
            (model.goal.as_ref().map(|_| program.variables(1)), Vec::new(), Vec::new(), Vec::new());
        let mut subproblem = Self {
            formulation,
            model,
            scaling,
            program,
            states,
            controls,
            parameters,
            virtual_control,
            slack,
            goal,
            dynamics,
            bounds,
            limits,
        };
        subproblem.add_cost();
        subproblem.add_ends();
        subproblem.add_dynamics();
        subproblem.add_thrust();
        subproblem.add_limits();
        subproblem.add_formulas();
        subproblem.add_parameter_ranges();
        subproblem.add_step_penalty(weight, costates);
        subproblem
    }

    fn state(&self, node: usize, row: usize) -> usize {
        self.states + 7 * node + row
    }

    fn control(&self, segment: usize, point: usize) -> usize {
        self.controls + 4 * (POINTS * segment + point)
    }

    /// The terms of the change of the flight time, times a factor.
    fn lengthening(&self, factor: f64) -> Vec<(usize, f64)> {
        (self.parameters..)
            .zip(&self.model.ends)
            .map(|(at, ends)| (at, factor * (ends[ARRIVAL].time - ends[DEPARTURE].time)))
            .collect()
    }

    fn cost_terms(&self) -> Vec<(usize, f64)> {
        let fuel = (self.state(SEGMENTS, LOG_MASS), self.scaling.per_log_mass * self.scaling.states[LOG_MASS]);
        [self.lengthening(self.scaling.per_time), vec![fuel], Vec::from_iter(self.goal.map(|change| (change, 1.0)))]
            .concat()
    }

    fn add_cost(&mut self) {
        self.cost_terms().into_iter().for_each(|(variable, cost)| self.program.add_cost(variable, cost));
        for variable in self.virtual_control..=self.slack {
            self.program.add_cost(variable, PENALTY);
            self.program.at_most([(variable, -1.0)], 0.0);
        }
    }

    fn add_ends(&mut self) {
        for (side, node, rows) in [(DEPARTURE, 0, 7), (ARRIVAL, SEGMENTS, self.model.iterate.fixed_rows())] {
            for row in 0..rows {
                let slopes = self.model.ends.iter().map(|ends| -ends[side].state[row] / self.scaling.states[row]);
                self.program.equal((self.parameters..).zip(slopes).chain([(self.state(node, row), 1.0)]), 0.0);
            }
        }
    }

    fn add_dynamics(&mut self) {
        let (model, units) = (self.model, &self.scaling.states);
        for (index, (segment, controls)) in model.segments.iter().zip(&model.iterate.controls).enumerate() {
            let rows = std::array::from_fn(|row| {
                let inputs = (0..4 * POINTS).map(|i| (self.control(index, 0) + i, segment.inputs[i / 4][(row, i % 4)]));
                let pushed: f64 =
                    inputs.clone().zip(controls.as_flattened()).map(|(input, control)| input.1 * control).sum();
                let states = (0..7).map(|i| (self.state(index, i), segment.transition[(row, i)] * units[i]));
                let dates = model
                    .ends
                    .iter()
                    .map(|ends| (0..2).map(|side| segment.by_times[side][row] * ends[side].time).sum());
                let known = inputs.chain(states).chain((self.parameters..).zip(dates));
                let mut terms: Vec<_> = known.map(|(variable, slope)| (variable, -slope / units[row])).collect();
                terms.push((self.state(index + 1, row), 1.0));
                if index + 1 == SEGMENTS && row != LOG_MASS {
                    terms.extend([(self.virtual_control + row, 1.0), (self.virtual_control + 6 + row, -1.0)]);
                }
                self.program.equal(terms, (segment.defect[row] - pushed) / units[row])
            });
            self.dynamics.push(rows);
        }
    }

    /// The relaxed cone of each point, and its bound, which is one variable for a whole segment.
    fn add_thrust(&mut self) {
        let duration = self.model.iterate.duration(self.formulation);
        for (index, segment) in self.model.segments.iter().enumerate() {
            let (bound, [thrust_bound, slope]) = (self.program.variables(1), segment.thrust_bound);
            let mass = (self.state(index, LOG_MASS), -slope * self.scaling.states[LOG_MASS]);
            let terms = [self.lengthening(-thrust_bound / duration), vec![mass, (bound, 1.0)]].concat();
            self.bounds.push(self.program.equal(terms, thrust_bound));
            for (point, cones) in segment.cones.iter().enumerate() {
                let control = self.control(index, point);
                cones.iter().for_each(|cone| cone.constrain(&mut self.program, control));
                self.program.cone([SIZE, 0, 1, 2].map(|i| ([(control + i, 1.0)], 0.0)));
                self.program.at_most([(control + SIZE, 1.0), (bound, -1.0)], 0.0);
            }
        }
    }

    /// The minimum radius, as e <= p / r - 1, and the dry mass.
    fn add_limits(&mut self) {
        let (mission, nodes, Scaling { delta_v, states: units, .. }) =
            (self.formulation.mission, &self.model.iterate.nodes, self.scaling);
        for (sphere, index) in
            mission.minimum_radii.iter().flat_map(|sphere| (1..SEGMENTS).map(move |index| (sphere, index)))
        {
            let (node, first) = (&nodes[index], self.state(index, 0));
            let radii = node[0].powi(-2) / sphere.radius;
            if radii < WATCHED_RADII * (1.0 + node[1].hypot(node[2])) {
                let room = (vec![(first, -2.0 * radii / node[0]), (self.slack, 1.0)], (radii - 1.0) / delta_v);
                self.program
                    .cone([room].into_iter().chain([1, 2].map(|i| (vec![(first + i, 1.0)], node[i] / delta_v))));
            }
        }
        // The minimum fuel is sought anyway in the other case, and is then compared with the dry mass.
        if mission.objective != Objective::MinFuel && mission.dry_mass > 0.0 {
            let spare = (nodes[SEGMENTS][LOG_MASS] - mission.dry_mass.ln()) / units[LOG_MASS];
            self.program.at_most([(self.state(SEGMENTS, LOG_MASS), -1.0), (self.slack, -1.0)], spare);
        }
    }

    /// The user's relations share the slack, and the goal is held by the variable of its change.
    fn add_formulas(&mut self) {
        for limit in &self.model.limits {
            let sums = self.sums(limit, self.scaling.delta_v.recip());
            self.limits.push(self.program.bound_by(self.slack, sums));
        }
        if let Some((goal, change)) = self.model.goal.as_ref().zip(self.goal) {
            let mut sums = self.sums(goal, 1.0);
            sums[0].1 -= goal.excess;
            self.program.bound_by(change, sums);
        }
    }

    /// The terms of a limit times a factor, each as variables and a constant.
    fn sums(&self, limit: &Limit, factor: f64) -> Vec<(Vec<(usize, f64)>, f64)> {
        let sum = |(value, slopes): &(f64, Vec<f64>)| {
            let states = (0..CONTROL).map(|row| (self.state(limit.node, row), slopes[row] * self.scaling.states[row]));
            let (mut terms, mut value) =
                (Vec::from_iter(states.chain((self.parameters..).zip(slopes[PARAMETERS..].iter().copied()))), *value);
            if let Some(point) = limit.point {
                let held = dot(&part(slopes, CONTROL), &part(&self.model.iterate.controls[limit.node][point], 0));
                terms.extend((self.control(limit.node, point)..).zip(slopes[CONTROL..PARAMETERS].iter().copied()));
                terms.extend(self.lengthening(-held / self.model.iterate.duration(self.formulation)));
                value -= held;
            }
            (terms.into_iter().map(|(variable, slope)| (variable, slope * factor)).collect(), value * factor)
        };
        limit.terms.iter().map(sum).collect()
    }

    fn add_parameter_ranges(&mut self) {
        let (mission, iterate) = (self.formulation.mission, &self.model.iterate);
        Bounds::constrain(&mission.bounds(), &iterate.boundary.parameters, &mut self.program, self.parameters);
        self.program.within(
            &self.lengthening(iterate.duration(self.formulation).recip()),
            MAX_STRETCH[0],
            MAX_STRETCH[1],
        );
        for index in mission.parameters_of(DEPARTURE).start..self.model.ends.len() {
            self.program.within(&[(self.parameters + index, 1.0)], -MAX_PARAMETER_STEP, MAX_PARAMETER_STEP);
        }
        if iterate.phasing == Phasing::Held {
            self.program.equal([(self.state(SEGMENTS, ANGLE), 1.0), (self.state(0, ANGLE), -1.0)], 0.0);
        }
    }

    fn add_step_penalty(&mut self, weight: f64, costates: &[State]) {
        let (mission, duration) = (self.formulation.mission, self.model.iterate.duration(self.formulation));
        for variable in (0..=SEGMENTS).flat_map(|node| (0..ANGLE).map(move |row| 7 * node + row)) {
            self.program.add_square(self.states + variable, weight * self.scaling.delta_v / SEGMENTS as f64, 0.0);
        }
        for (index, ends) in self.model.ends.iter().enumerate() {
            let bend = |row: usize| {
                costates[0][row] * ends[DEPARTURE].curvature[row]
                    - costates[SEGMENTS][row] * ends[ARRIVAL].curvature[row]
            };
            let curvature = (0..LOG_MASS).map(bend).sum::<f64>().max(0.0);
            let size = if index < mission.parameters_of(DEPARTURE).start { duration } else { 1.0 };
            self.program.add_square(
                self.parameters + index,
                PARAMETER_SHARE * weight / (size * size) + 0.5 * curvature,
                0.0,
            );
        }
    }

    pub fn solve(&self, precision: f64, seconds: f64) -> Result<Proposal, Unsolved> {
        let (answer, units) = (self.program.solve(precision, seconds)?, &self.scaling.states);
        let x = &answer.variables;
        let impulses =
            |segment| std::array::from_fn(|point| std::array::from_fn(|i| x[self.control(segment, point) + i]));
        let step = Step {
            states: (0..=SEGMENTS).map(|node| State::from_fn(|row, _| x[self.state(node, row)] * units[row])).collect(),
            impulses: (0..SEGMENTS).map(impulses).collect(),
            parameters: x[self.parameters..][..self.model.ends.len()].to_vec(),
            longitudes: [0, 1].map(|side| {
                self.model.ends.iter().zip(&x[self.parameters..]).map(|(ends, dx)| ends[side].state[ANGLE] * dx).sum()
            }),
        };
        let mut costates: Vec<_> = self
            .dynamics
            .iter()
            .map(|rows| State::from_fn(|row, _| answer.sensitivity(rows[row]) / units[row]))
            .collect();
        let mut first = self.model.segments[0].transition.tr_mul(&costates[0]);
        first[LOG_MASS] += answer.sensitivity(self.bounds[0]) * self.model.segments[0].thrust_bound[1];
        costates.insert(0, first);
        let left = |row: usize| {
            if row == LOG_MASS { 0.0 } else { x[self.virtual_control + row] - x[self.virtual_control + 6 + row] }
        };
        Ok(Proposal {
            step,
            cost_change: self.cost_terms().iter().map(|&(variable, cost)| cost * x[variable]).sum(),
            left: State::from_fn(|row, _| left(row) * units[row]),
            violation: x[self.slack].max(0.0),
            prices: self.limits.iter().map(|&row| -answer.sensitivity(row)).collect(),
            costates,
        })
    }
}
