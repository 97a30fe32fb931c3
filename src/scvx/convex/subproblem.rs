//! The convex subproblem (Tafazzol 3.21), with one function for each family of constraints.
//!
//! States are variables only at *checkpoints*; the segments between two are multiplied out into one block of rows.
//! With every node a checkpoint this is the thesis's form. With a few it is several times smaller, and the thrust
//! bound between checkpoints takes the change of state by interpolation, which is exact once steps vanish.

use super::layout::Layout;
use super::penalty::Penalty;
use super::switching::{Duals, Switching, room_of_end};
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::bounds::Bounds;
use crate::numerics::cone_program::{Answer, ConeProgram, Row};
use crate::numerics::dual::Jet;
use crate::scvx::mesh::discretize::Switch;
use crate::scvx::mesh::iterate::{Control, LOG_MASS, SIZE, State, Step, thrust_bound};
use crate::scvx::mesh::limit_point::{Affine, LimitPoint};
use crate::scvx::mesh::model::{EndSlope, Model};
use crate::scvx::mesh::scaling::Scaling;
use crate::scvx::region::trust_region::Region;
use nalgebra::{SMatrix, Vector3};
use std::f64::consts::TAU;

/// The most that the longitude of an end moves in one step, in radians: its sine is still nearly a line.
const MAX_END_TURN: f64 = 0.8;
/// The most that an end moves in one step, as a share of the mesh that follows it. Both together cannot fold it.
const MAX_END_MOVE: f64 = 0.4;

/// Between checkpoints the change of mass is spread as the mass itself is spent, and this much evenly.
const DRIFT: f64 = 0.1;

/// The share of the step weight that falls on the parameters: of its part up to one, and of all of it. A heavy weight
/// answers the curvature of the states, and would freeze a date.
const PARAMETER_SHARES: [f64; 2] = [0.1, 0.01];

/// In a spiral to or from a link, this share of the step weight is spread by the time, which the last, wide loops take most
/// of, and not by the longitude.
const SPIRAL_TIME_SHARE: f64 = 0.8;
/// A short transfer needs a few blocks to follow its mass.
const LEAST_BLOCKS: usize = 5;
/// A block's rows are dense, so a longer one costs Clarabel more than the states that it saves.
const MAX_BLOCK_SEGMENTS: usize = 20;
/// In unstable dynamics the product of more transition matrices than this is too ill-conditioned.
const UNSTABLE_BLOCK_SEGMENTS: usize = 4;

/// An interior-point method stops short of a bound, so a step beyond this share of the box counts as on it.
const BINDING_SHARE: f64 = 0.99;

/// What shapes a subproblem besides the model.
pub struct Terms<'a> {
    pub penalty: &'a Penalty,
    pub region: Region,
    /// The half-widths of the box at radius one.
    pub radius: [f64; 6],
    /// For each segment, factors on them and divisors of the step weight. Those that are missing are one.
    pub factors: &'a [[f64; 6]],
    /// The curvature that each parameter has shown.
    pub parameter_weights: &'a [f64],
    pub duals: Duals<'a>,
}

impl Terms<'_> {
    fn factor(&self, segment: usize, state: usize) -> f64 {
        self.factors.get(segment).map_or(1.0, |factors| factors[state])
    }
}

/// The solution of a subproblem.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub step: Step,
    /// The change of the cost, penalties aside.
    pub cost_change: f64,
    /// The defects that the model leaves after the step (the virtual control, negated), by segment.
    pub left_defects: Vec<(usize, State)>,
    /// What each limit is still broken by after the step.
    pub left_violations: Vec<f64>,
    /// The derivative of the optimal cost by the defect of each segment.
    pub multipliers: Vec<State>,
    /// The derivative of the optimal cost by the state at each node.
    pub costates: Vec<State>,
    /// The multipliers of the limits that do not follow the phase, and of those that do.
    pub limit_prices: [Norms; 2],
    /// What the cost gains for a unit of slack in each of the mission's constraints.
    pub prices: Vec<f64>,
    /// The node and the state of each side of the box that the step presses on.
    pub binding: Vec<(usize, usize)>,
}

/// The sum and the greatest of some numbers that are not negative.
#[derive(Clone, Copy, Debug, Default)]
pub struct Norms {
    pub sum: f64,
    pub greatest: f64,
}

impl Norms {
    pub fn add(&mut self, number: f64) {
        (self.sum, self.greatest) = (self.sum + number, self.greatest.max(number));
    }
}

/// The variables by which a leg is joined to others.
#[derive(Clone, Copy)]
pub struct Variables {
    /// That of the change of its first parameter.
    pub parameters: usize,
    /// Those of the scaled change of z at its two ends.
    pub log_masses: [usize; 2],
}

/// The thrust bound of one node.
#[derive(Clone, Copy)]
struct Bound {
    row: Row,
    /// Its derivatives by the node's state.
    slopes: State,
    /// The checkpoints on both sides, each with its share in the node's change of state.
    neighbours: [(usize, f64); 2],
}

/// Variables with their coefficients.
type Weighted = Vec<(usize, f64)>;

pub struct Subproblem<'a> {
    formulation: &'a Formulation<'a>,
    model: &'a Model,
    scaling: &'a Scaling,
    pub layout: Layout,
    switching: Switching,
    /// The variable of the change of the goal's cost.
    goal: Option<usize>,
    /// The terms of the virtual control of each block.
    blocks: Vec<Weighted>,
    bounds: Vec<Option<Bound>>,
    /// The rows and the slack variable of each limit.
    limits: Vec<(Vec<Row>, usize)>,
    /// The node, the state, the variable and the half-width of each side of the box.
    box_sides: Vec<(usize, usize, usize, f64)>,
}

impl<'a> Subproblem<'a> {
    /// Adds the variables, the cost and the constraints of one leg to a program.
    pub fn new(
        program: &mut ConeProgram,
        formulation: &'a Formulation<'a>,
        model: &'a Model,
        scaling: &'a Scaling,
        terms: &Terms,
    ) -> Self {
        let (is_held, step_weight) = (model.iterate.switches.is_none(), terms.region.step_weight);
        let control_size = if is_held { 4 } else { 2 };
        let is_free = |node: usize| {
            model.iterate.nodes[node].bound_share > 0.0 && model.is_powered(node) && model.iterate.directions.is_empty()
        };
        let controls: Vec<_> =
            (0..model.iterate.nodes.len()).map(|node| is_free(node).then(|| program.variables(control_size))).collect();
        let mut switching = Switching::new(program, formulation, model, scaling, terms.duals, step_weight);
        if !is_held {
            switching.add_turns(program, model, scaling, terms.duals, step_weight, &controls);
        }
        let checkpoints: Vec<_> = checkpoint_nodes(formulation, model, terms.penalty)
            .into_iter()
            .map(|node| (node, program.variables(7)))
            .collect();
        let bases =
            checkpoints.iter().map(|&(node, _)| scaling.basis(formulation, &model.iterate.nodes[node].state)).collect();
        let parameters = program.variables(model.ends.len());
        let (blocks, bounds, limits) = (Vec::new(), Vec::new(), Vec::new());
        let mut subproblem = Self {
            formulation,
            model,
            scaling,
            layout: Layout {
                checkpoints,
                bases,
                controls,
                control_size,
                switches: switching.switches.clone(),
                parameters,
                rows: Vec::new(),
            },
            switching,
            goal: model.goal.as_ref().map(|_| program.variables(1)),
            blocks,
            bounds,
            limits,
            box_sides: Vec::new(),
        };
        subproblem.add_cost(program);
        subproblem.add_ends(program);
        subproblem.add_dynamics(program, terms.penalty);
        if is_held {
            subproblem.add_thrust(program);
        }
        subproblem.add_limits(program, terms.penalty.limit_weight());
        subproblem.add_parameter_ranges(program);
        subproblem.add_box(program, terms);
        subproblem.add_step_penalty(program, terms);
        subproblem
    }

    /// The values of a node's control variables at the reference.
    fn origin(&self, node: usize) -> Control {
        if self.model.iterate.switches.is_some() { Control::zeros() } else { self.model.iterate.nodes[node].control }
    }

    fn final_log_mass(&self) -> usize {
        self.layout.checkpoints[self.layout.checkpoints.len() - 1].1 + LOG_MASS
    }

    pub fn variables(&self) -> Variables {
        Variables {
            parameters: self.layout.parameters,
            log_masses: [self.layout.checkpoints[0].1 + LOG_MASS, self.final_log_mass()],
        }
    }

    fn cost_terms(&self) -> Vec<(usize, f64)> {
        let lengthening = |(index, ends): (usize, &[EndSlope; 2])| {
            (self.layout.parameters + index, self.scaling.per_time * (ends[1].time - ends[0].time))
        };
        let fuel = (self.final_log_mass(), self.scaling.per_final_log_mass() * self.scaling.states[LOG_MASS]);
        self.model
            .ends
            .iter()
            .enumerate()
            .map(lengthening)
            .chain([fuel])
            .chain(self.goal.map(|change| (change, 1.0)))
            .collect()
    }

    fn add_cost(&self, program: &mut ConeProgram) {
        for (variable, cost) in self.cost_terms() {
            program.add_cost(variable, cost);
        }
    }

    fn add_ends(&self, program: &mut ConeProgram) {
        let first_rows = if self.scaling.has_free_mass { 6 } else { 7 };
        for (side, (checkpoint, rows)) in
            [(0, first_rows), (self.layout.checkpoints.len() - 1, 6)].into_iter().enumerate()
        {
            let (first, inverse) = (self.layout.checkpoints[checkpoint].1, self.layout.bases[checkpoint].inverse);
            for row in 0..rows {
                let slopes = self.model.ends.iter().map(|ends| -inverse.row(row).tr_dot(&ends[side].state));
                program.equal((self.layout.parameters..).zip(slopes).chain([(first + row, 1.0)]), 0.0);
            }
        }
    }

    fn add_dynamics(&mut self, program: &mut ConeProgram, penalty: &Penalty) {
        let model = self.model;
        let is_free = self.formulation.mission.parameters_of(0).end > 0 || self.scaling.has_free_mass;
        let mut by_control = Vec::new();
        for block in 0..self.layout.checkpoints.len() - 1 {
            let ((first, before), (last, after)) = (self.layout.checkpoints[block], self.layout.checkpoints[block + 1]);
            // Going backward, `carry` takes a change at the end of a segment to the scaled end of the block.
            let mut carry = self.layout.bases[block + 1].inverse;
            let (mut bound, mut by_parameter) = (State::zeros(), vec![State::zeros(); model.ends.len()]);
            let mut by_switch = Vec::<(usize, State)>::new();
            by_control.clear();
            by_control.resize(last - first + 1, SMatrix::<f64, 7, 4>::zeros());
            for index in (first..last).rev() {
                let segment = &model.segments[index];
                for (offset, convolution) in segment.convolution.iter().enumerate() {
                    by_control[index + offset - first] += carry * convolution;
                }
                for (parameter, slope) in by_parameter.iter_mut().enumerate() {
                    *slope += carry * model.mesh_slope(self.formulation, index, segment, parameter);
                }
                let variable = |switch: &Switch| Some((self.switching.switches[switch.index]?, carry * switch.effect));
                // A held burn turns in all its segments at once.
                for (variable, effect) in segment.switches.iter().filter_map(variable) {
                    match by_switch.iter_mut().find(|own| own.0 == variable) {
                        Some(own) => own.1 += effect,
                        None => by_switch.push((variable, effect)),
                    }
                }
                bound += carry * segment.defect;
                carry *= segment.transition;
            }
            for (matrix, node) in by_control.iter().zip(first..) {
                bound -= matrix * self.origin(node);
            }
            carry *= self.layout.bases[block].columns;
            let slack = penalty.add_virtual_control(program, last - 1, model.segments.len());
            let rows = std::array::from_fn(|row| {
                let controls = self.layout.controls[first..]
                    .iter()
                    .zip(&by_control)
                    .filter_map(|(at, matrix)| Some(((*at)?, matrix)));
                let terms = controls
                    .flat_map(|(at, matrix)| (0..self.layout.control_size).map(move |i| (at + i, -matrix[(row, i)])))
                    .chain(by_switch.iter().map(|(variable, effect)| (*variable, -effect[row])))
                    .chain((0..7).filter(|_| first > 0 || is_free).map(|i| (before + i, -carry[(row, i)])))
                    .chain([(after + row, 1.0)])
                    .chain((self.layout.parameters..).zip(by_parameter.iter().map(|slope| -slope[row])))
                    .chain(slack.iter().filter(|_| row != LOG_MASS).map(|&(at, sign)| (at + row, sign)));
                program.equal(terms, bound[row])
            });
            self.layout.rows.push(rows);
            self.blocks.push(slack);
        }
    }

    /// The relaxed cone (3.21e), those of the pointing bounds, and the linearized bound (3.21f).
    fn add_thrust(&mut self, program: &mut ConeProgram) {
        let (nodes, units) = (&self.model.iterate.nodes, &self.scaling.states);
        let mut block = 0;
        for (index, node) in nodes.iter().enumerate() {
            block += usize::from(index > self.layout.checkpoints[block + 1].0);
            let Some(control) = self.layout.controls[index] else {
                self.bounds.push(None);
                continue;
            };
            program.cone([SIZE, 0, 1, 2].map(|i| ([(control + i, 1.0)], 0.0)));
            self.formulation.cones(node.at, &node.orbit()).iter().for_each(|cone| cone.constrain(program, control));
            let state = std::array::from_fn(|i| Jet::<f64, 7>::variable(node.state[i], i));
            let limit = thrust_bound(self.formulation, Jet::lift(node.at), &state) * node.bound_share;
            let ((first, before), (last, after)) = (self.layout.checkpoints[block], self.layout.checkpoints[block + 1]);
            let [start, end] = [first, last]
                .map(|node| nodes[node].state[LOG_MASS] - DRIFT * units[LOG_MASS] * node as f64 / nodes.len() as f64);
            let here = node.state[LOG_MASS] - DRIFT * units[LOG_MASS] * index as f64 / nodes.len() as f64;
            let fraction =
                if end < start { ((here - start) / (end - start)).clamp(0.0, 1.0) } else { f64::from(index > first) };
            let (slopes, neighbours) = (State::from(limit.slope), [(before, 1.0 - fraction), (after, fraction)]);
            let changes = neighbours
                .into_iter()
                .flat_map(|(at, share)| (0..7).map(move |i| (at + i, -share * slopes[i] * units[i])));
            let row = program.at_most(changes.chain([(control + SIZE, 1.0)]), limit.value);
            self.bounds.push(Some(Bound { row, slopes, neighbours }));
        }
    }

    /// The points of one limit share a slack variable. The goal's cost is held like one, by the variable of its change.
    fn add_limits(&mut self, program: &mut ConeProgram, weight: f64) {
        for limit in &self.model.limits {
            let slack = program.variables(1);
            program.add_cost(slack, weight);
            program.at_most([(slack, -1.0)], 0.0);
            let rows = limit.points.iter().map(|point| program.bound_by(slack, self.sums(limit.node, point))).collect();
            self.limits.push((rows, slack));
        }
        if let Some((point, change)) = self.model.goal.as_ref().zip(self.goal) {
            let mut sums = self.sums(self.layout.controls.len() - 1, point);
            sums[0].1 -= point.excess;
            program.bound_by(change, sums);
        }
    }

    /// The model at a point of the segment from a node. Each of its terms is variables with factors, and a constant.
    fn sums(&self, node: usize, LimitPoint { terms, fraction, part, since, .. }: &LimitPoint) -> Vec<(Weighted, f64)> {
        let checkpoint = self.layout.checkpoints.partition_point(|checkpoint| checkpoint.0 < node);
        let sum =
            |&Affine { mut value, ref by_state, by_place, by_control, ref by_departure, ref by_burn }: &Affine| {
                let slopes = (part.transition * self.layout.bases[checkpoint].columns).tr_mul(by_state);
                let mut terms = Vec::from_iter((self.layout.checkpoints[checkpoint].1..).zip(slopes.iter().copied()));
                for ((own, convolution), share) in
                    (node..self.layout.controls.len()).zip(&part.convolution).zip([1.0 - fraction, *fraction])
                {
                    let slopes = convolution.tr_mul(by_state) + self.by_variables(own, &by_control) * share;
                    value -= slopes.dot(&self.origin(own));
                    terms.extend(
                        self.layout.controls[own]
                            .iter()
                            .flat_map(|first| (0..self.layout.control_size).map(move |i| (first + i, slopes[i]))),
                    );
                }
                let variable =
                    |switch: &Switch| Some((self.switching.switches[switch.index]?, by_state.dot(&switch.effect)));
                terms.extend(part.switches.iter().filter_map(variable));
                terms.extend(
                    by_burn.iter().filter_map(|&(index, slope)| Some((self.switching.switches[index]?, slope))),
                );
                terms.extend(since.iter().flat_map(|since| self.sums(since.0, &since.1).swap_remove(0).0));
                for parameter in 0..self.model.ends.len() {
                    let [first, last] = self.model.node_moves(self.formulation, node, parameter);
                    let moved = by_state.dot(&self.model.mesh_slope(self.formulation, node, part, parameter));
                    terms.push((
                        self.layout.parameters + parameter,
                        moved + by_place * (first + fraction * (last - first)),
                    ));
                }
                if let [by_mass, by_parameters @ ..] = &by_departure[..] {
                    terms.push((self.variables().log_masses[0], by_mass * self.scaling.states[LOG_MASS]));
                    terms.extend((self.layout.parameters..).zip(by_parameters.iter().copied()));
                }
                (terms, value)
            };
        terms.iter().map(sum).collect()
    }

    /// The slopes by a node's control variables, for those by the control that it holds.
    fn by_variables(&self, node: usize, slopes: &Control) -> Control {
        let node = &self.model.iterate.nodes[node];
        if self.model.iterate.switches.is_none() {
            return *slopes;
        }
        let [across, along] = node.tangents().map(|tangent| slopes.xyz().dot(&Vector3::from(tangent)) * node.weight);
        Control::new(across, along, 0.0, 0.0)
    }

    /// Keeps a combination of the changes of the parameters within a range.
    fn confine(&self, program: &mut ConeProgram, slopes: &[(usize, f64)], least: f64, most: f64) {
        let terms = Vec::from_iter(slopes.iter().map(|&(index, slope)| (self.layout.parameters + index, slope)));
        program.within(&terms, least, most);
    }

    fn add_parameter_ranges(&self, program: &mut ConeProgram) {
        let (iterate, ends, mission) = (&self.model.iterate, &self.model.ends, self.formulation.mission);
        let now = &iterate.boundary.parameters;
        Bounds::constrain(&mission.bounds(), now, program, self.layout.parameters);
        let slopes = |of: &dyn Fn(&[EndSlope; 2]) -> f64| ends.iter().map(of).enumerate().collect::<Vec<_>>();
        let longest = MAX_END_MOVE * iterate.following_span(self.formulation.independent);
        let longest = if self.formulation.independent == IndependentVariable::Longitude {
            longest.min(MAX_END_TURN)
        } else {
            longest
        };
        for side in 0..2 {
            let [least, most] = room_of_end(self.formulation, iterate, side);
            self.confine(program, &slopes(&|ends| ends[side].at), least.max(-longest), most.min(longest));
            if self.formulation.independent == IndependentVariable::Time {
                self.confine(program, &slopes(&|ends| ends[side].angle), -MAX_END_TURN, MAX_END_TURN);
            }
        }
        if let Some(count) = mission.revolutions {
            let least = TAU * count as f64 - iterate.boundary.sweep();
            self.confine(
                program,
                &slopes(&|ends| ends[1].angle - ends[0].angle),
                least.min(0.0),
                (least + TAU).max(0.0),
            );
        }
    }

    /// The trust region as a box (3.21h).
    fn add_box(&mut self, program: &mut ConeProgram, terms: &Terms) {
        if terms.region.radius.is_infinite() {
            return;
        }
        for &(node, state) in &self.layout.checkpoints[1..self.layout.checkpoints.len() - 1] {
            for i in 0..6 {
                let factor = terms.factor(node, i);
                let width = terms.region.radius * terms.radius[i] * factor / self.scaling.delta_v;
                program.at_most([(state + i, 1.0)], width);
                program.at_most([(state + i, -1.0)], width);
                self.box_sides.push((node, i, state + i, width));
            }
        }
        for (index, size) in self.scaling.parameters.iter().enumerate() {
            let width = terms.region.radius * terms.radius[0] * size;
            self.confine(program, &[(index, 1.0)], -width, width);
        }
    }

    /// The trust region as a penalty: on the states at checkpoints, and on the controls for the states between.
    fn add_step_penalty(&self, program: &mut ConeProgram, terms: &Terms) {
        let (weight, parameter_weights) = (terms.region.step_weight, terms.parameter_weights);
        let (nodes, delta_v) = (&self.model.iterate.nodes, self.scaling.delta_v);
        let whole = nodes[nodes.len() - 1].at - nodes[0].at;
        for pair in self.layout.checkpoints.windows(2) {
            let ((first, before), (last, after)) = (pair[0], pair[1]);
            let mut block_weight = weight * delta_v * (nodes[last].at - nodes[first].at) / whole;
            if self.formulation.mission.about.is_some() {
                let [start, end] = [first, last].map(|node| nodes[node].time(self.formulation));
                let by_time = weight * delta_v * ((end - start) / self.model.iterate.duration(self.formulation)).abs();
                block_weight += SPIRAL_TIME_SHARE * (by_time - block_weight);
            }
            for i in 0..6 {
                let shaping = (first..last).map(|segment| terms.factor(segment, i).recip()).sum::<f64>();
                for variable in [before + i, after + i] {
                    program.add_square(variable, 0.5 * block_weight * (shaping / (last - first) as f64), 0.0);
                }
            }
            for index in (first..last).filter(|_| self.model.iterate.switches.is_none()) {
                let push = self.formulation.mission.engine.rating
                    * (nodes[index + 1].time(self.formulation) - nodes[index].time(self.formulation));
                let shaping = (0..6).map(|i| terms.factor(index, i).recip()).sum::<f64>() / 6.0;
                let control_weight =
                    0.25 * block_weight * shaping * (push / delta_v).powi(2) * (last - first - 1) as f64;
                for (node, control) in (index..index + 2).filter_map(|node| Some((node, self.layout.controls[node]?))) {
                    (0..3).for_each(|i| program.add_square(control + i, control_weight, nodes[node].control[i]));
                }
            }
        }
        for (index, size) in self.scaling.parameters.iter().enumerate() {
            program.add_square(
                self.layout.parameters + index,
                (PARAMETER_SHARES[0] * weight.min(1.0) + PARAMETER_SHARES[1] * weight + parameter_weights[index])
                    / (size * size),
                0.0,
            );
        }
    }

    /// The leg's part of the program's answer.
    pub fn read(&self, answer: &Answer, x: &[f64], rest: &[f64]) -> Proposal {
        let left = |(block, slack): (usize, &Weighted)| {
            let sum =
                |row: usize| slack.iter().filter(|_| row != LOG_MASS).map(|(at, sign)| sign * x[at + row]).sum::<f64>();
            let defect = self.layout.bases[block + 1].columns * State::from_fn(|row, _| sum(row));
            (!slack.is_empty()).then(|| (self.layout.checkpoints[block + 1].0 - 1, defect))
        };
        let binds = |&&(_, _, variable, width): &&(_, _, usize, f64)| x[variable].abs() > BINDING_SHARE * width;
        let price = |(rows, _): &(Vec<Row>, usize)| -rows.iter().map(|&row| answer.sensitivity(row)).sum::<f64>();
        let (multipliers, mut prices) =
            (self.multipliers(answer), vec![0.0; self.formulation.mission.constraints().count() + 1]);
        let mut limit_prices = [Norms::default(); 2];
        for (limit, rows) in self.model.limits.iter().zip(&self.limits) {
            prices[limit.constraint] += price(rows) / limit.unit;
            limit_prices[usize::from(limit.is_phased(self.formulation.mission))].add(price(rows));
        }
        Proposal {
            step: self.step(x),
            cost_change: self.cost_terms().iter().map(|&(variable, cost)| cost * x[variable]).sum::<f64>()
                + self.switching.cost(rest),
            left_defects: self.blocks.iter().enumerate().filter_map(left).collect(),
            left_violations: self.limits.iter().map(|limit| x[limit.1].max(0.0)).collect(),
            costates: self.costates(answer, &multipliers),
            multipliers,
            limit_prices,
            prices,
            binding: self.box_sides.iter().filter(binds).map(|side| (side.0, side.1)).collect(),
        }
    }

    fn step(&self, x: &[f64]) -> Step {
        let defects = Vec::from_iter(self.model.segments.iter().map(|segment| segment.defect));
        let state = |at: usize| State::from_column_slice(&x[at..at + 7]).component_mul(&self.scaling.states);
        let change =
            |bound: Bound| bound.neighbours.iter().map(|&(at, share)| share * bound.slopes.dot(&state(at))).sum();
        let bounds = self.bounds.iter().map(|bound| bound.map_or(0.0, change)).collect();
        Step { bounds, ..self.layout.step(self.formulation, self.model, x, &defects) }
    }

    fn multipliers(&self, answer: &Answer) -> Vec<State> {
        let mut multipliers = vec![State::zeros(); self.model.segments.len()];
        for ((rows, pair), basis) in
            self.layout.rows.iter().zip(self.layout.checkpoints.windows(2)).zip(&self.layout.bases[1..])
        {
            let mut carried = basis.inverse.tr_mul(&State::from_fn(|row, _| answer.sensitivity(rows[row])));
            for index in (pair[0].0..pair[1].0).rev() {
                multipliers[index] = carried;
                carried = self.model.segments[index].transition.tr_mul(&carried);
            }
        }
        multipliers
    }

    fn costates(&self, answer: &Answer, multipliers: &[State]) -> Vec<State> {
        let mut costates = vec![self.model.segments[0].transition.tr_mul(&multipliers[0])];
        costates.extend(multipliers);
        // The block's rows put the price of a thrust bound on its checkpoints, so that of z is summed afresh, node by
        // node, with what limits and forces add to it.
        // A node stands for the half segments on both sides of it, so half of its own price lies ahead of it.
        let (last, end) = (costates.len() - 1, self.final_log_mass() - LOG_MASS);
        let on_end = |bound: &Bound| {
            let (at, share) = bound.neighbours[1];
            if at == end { answer.sensitivity(bound.row) * bound.slopes[LOG_MASS] * share } else { 0.0 }
        };
        let mut ahead = costates[last][LOG_MASS] - self.bounds.iter().flatten().map(on_end).sum::<f64>();
        let mut of_limits = vec![0.0; last + 1];
        for (limit, (rows, _)) in self.model.limits.iter().zip(&self.limits).filter(|own| own.0.node < last) {
            of_limits[limit.node] -= limit
                .points
                .iter()
                .zip(rows)
                .map(|(point, &row)| answer.sensitivity(row) * point.by_log_mass())
                .sum::<f64>();
        }
        for (index, (costate, bound)) in costates.iter_mut().zip(&self.bounds).enumerate().rev() {
            let own =
                of_limits[index] + bound.map_or(0.0, |bound| answer.sensitivity(bound.row) * bound.slopes[LOG_MASS]);
            if let Some((segment, multiplier)) = self.model.segments.get(index).zip(multipliers.get(index)) {
                ahead += (0..LOG_MASS).map(|row| segment.transition[(row, LOG_MASS)] * multiplier[row]).sum::<f64>();
            }
            let share_ahead = if index == 0 { 1.0 } else { 0.5 * f64::from(index < last) };
            costate[LOG_MASS] = ahead + own * share_ahead;
            ahead += own;
        }
        costates
    }
}

/// The nodes whose states are variables.
fn checkpoint_nodes(formulation: &Formulation, model: &Model, penalty: &Penalty) -> Vec<usize> {
    let segments = model.segments.len();
    let longest = if formulation.mission.model.is_unstable() { UNSTABLE_BLOCK_SEGMENTS } else { MAX_BLOCK_SEGMENTS };
    // About one to a revolution follows the slow elements.
    let condensed = (model.iterate.boundary.revolutions() as usize).max(LEAST_BLOCKS).max(segments / longest);
    let blocks = if penalty.is_condensed() { condensed.min(segments) } else { segments };
    let mut nodes: Vec<_> = (0..=blocks)
        .map(|block| block * segments / blocks)
        .chain(model.limits.iter().map(|limit| limit.node))
        .chain(model.limits.iter().flat_map(|limit| &limit.points).filter_map(|point| Some(point.since.as_ref()?.0)))
        .collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
