//! The part of a subproblem that is the bang-bang form's own: the switches as variables, and the curvature of the cost.
//!
//! A control on its bound can only turn, and a burn can only move its ends. The dynamics are linear in both changes.
//! What they lose at second order is priced by the last duals, which makes the subproblem a Newton step in the control:
//!
//! ```text
//! turn by an angle a:  |primer| impulse a^2 / 2,      move a switch by d:  |dS/ds| flow d^2 / 2
//! ```

use crate::formulation::Formulation;
use crate::numerics::cone_program::ConeProgram;
use crate::numerics::dual::Jet;
use crate::numerics::real::part;
use crate::numerics::vector::{dot, norm, scale, sub};
use crate::scvx::mesh::adjoint::Adjoint;
use crate::scvx::mesh::hold::{Point, Thrust, rates};
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS, Node, SIZE, State, tangents};
use crate::scvx::mesh::model::Model;
use crate::scvx::mesh::scaling::Scaling;

/// The most that a switch moves in one step, in radians of orbit.
const MAX_MOVE: f64 = 0.5;
/// A switch may go this far into the dark, where it has no effect; and dS/ds is taken over as much on each side.
const NEAR: f64 = 1e-3;
/// Under burn rules, a burn slides no more freely than one of this many radians.
const SHORTEST: f64 = 0.02;
/// The share of the step weight that falls on a turn.
const TURN_SHARE: f64 = 0.1;

/// A direction that reverses all but at once costs no more to turn than so many times one that does not.
const MAX_SHARPNESS: f64 = 30.0;

/// What the last subproblem said.
#[derive(Clone, Copy)]
pub struct Duals<'a> {
    pub costates: &'a [State],
    pub adjoint: &'a Adjoint,
}

#[derive(Default)]
pub struct Switching {
    /// The variable of each switch, unless it is in the dark or held at an end; then those of the held burns' turns.
    pub switches: Vec<Option<usize>>,
    /// The second derivative of the cost by each variable that has one.
    curvatures: Vec<(usize, f64)>,
}

impl Switching {
    /// Adds the switches, each between its neighbours and within its stretch of light.
    pub fn new(
        program: &mut ConeProgram,
        formulation: &Formulation,
        model: &Model,
        scaling: &Scaling,
        duals: Duals,
        step_weight: f64,
    ) -> Self {
        let (nodes, Some(places)) = (&model.iterate.nodes, &model.iterate.switches) else { return Self::default() };
        let edges = Vec::from_iter(model.segments.iter().flat_map(|segment| segment.edges.iter().copied()));
        let has_rules = formulation.mission.burn_rules.is_some();
        let mut own = Self { switches: vec![None; places.len()], curvatures: Vec::new() };
        for (segment, node) in model.segments.iter().zip(nodes) {
            for index in segment.switches.iter().map(|switch| switch.index).filter(|&index| index < places.len()) {
                let (at, radian) = (places[index], node.radian(formulation));
                // A burn that presses on an end of the flight stays there, unless a rule may draw it away.
                if [nodes[0].at, model.iterate.last().at][index % 2] == at
                    && duals.adjoint.at(at).switching > 0.0
                    && !has_rules
                {
                    continue;
                }
                let variable = program.variables(1);
                let (mut flow, mut curvature) = duals.adjoint.at_switch(at, NEAR * radian);
                // A short burn of a given length slides as a whole, and its two ends all but make up for each other.
                let [start, end] = part(places, index & !1);
                if has_rules && end - start < radian {
                    let length = (end - start).max(SHORTEST * radian);
                    let [before, middle, after] =
                        [start, start + 0.5 * length, start + length].map(|at| duals.adjoint.at(at).switching);
                    curvature = 2.0 * flow * (before - 2.0 * middle + after).abs() / length;
                    flow *= length / radian;
                }
                own.add_curvature(program, variable, curvature, step_weight * flow / scaling.states[LOG_MASS] / radian);
                let next = edges.partition_point(|&edge| edge <= at);
                let before = edges.get(next.wrapping_sub(1)).map_or(nodes[0].at, |edge| edge - NEAR * radian);
                let after = edges.get(next).map_or(model.iterate.last().at, |edge| edge + NEAR * radian);
                let longest = MAX_MOVE * radian;
                program.within(&[(variable, 1.0)], (before - at).max(-longest), (after - at).min(longest));
                if let Some(&Some(earlier)) = own.switches.get(index.wrapping_sub(1)) {
                    program.at_most([(earlier, 1.0), (variable, -1.0)], at - places[index - 1]);
                }
                own.switches[index] = Some(variable);
            }
        }
        for burn in 0..model.iterate.directions.len() {
            own.add_held(
                program,
                formulation,
                &model.iterate,
                burn,
                duals.adjoint,
                TURN_SHARE * step_weight / scaling.states[LOG_MASS],
            );
        }
        own
    }

    /// Adds the two turns of a held burn. The primer swings along it, so it loses by turning away from the primer at its
    /// middle, wherever that slides to, and by growing longer.
    fn add_held(
        &mut self,
        program: &mut ConeProgram,
        formulation: &Formulation,
        iterate: &Iterate,
        burn: usize,
        adjoint: &Adjoint,
        damping: f64,
    ) {
        let [start, end] = part(iterate.switches.as_deref().unwrap_or_default(), 2 * burn);
        let length = (end - start).max(NEAR * iterate.node_at(start).radian(formulation));
        let (middle, ends) = (adjoint.at(start.midpoint(end)), [self.switches[2 * burn], self.switches[2 * burn + 1]]);
        let [first, last] = [start, start + length].map(|at| adjoint.aim(formulation, iterate, at));
        let (swing, stiffness) =
            (scale(&sub(&last, &first), length.recip()), middle.flow * length * norm(&middle.primer));
        let mut add_loss = |program: &mut ConeProgram, turn: Option<usize>, factors: [f64; 2], curvature: f64| {
            let (sum, moves) =
                (program.variables(1), ends.into_iter().zip(factors).filter_map(|(end, factor)| Some((end?, factor))));
            program.equal(moves.chain(turn.map(|turn| (turn, 1.0))).chain([(sum, -1.0)]), 0.0);
            self.add_curvature(program, sum, curvature, 0.0);
        };
        add_loss(program, None, [-1.0, 1.0], 0.25 * stiffness * dot(&swing, &swing));
        let turns = tangents(&iterate.directions[burn]).map(|tangent| {
            let turn = program.variables(1);
            program.add_square(turn, 0.5 * damping * middle.flow * length, 0.0);
            add_loss(program, Some(turn), [-0.5 * dot(&swing, &tangent); 2], stiffness);
            Some(turn)
        });
        self.switches.extend(turns);
    }

    /// Prices the turns of the directions, whose first variables these are.
    pub fn add_turns(
        &mut self,
        program: &mut ConeProgram,
        model: &Model,
        scaling: &Scaling,
        duals: Duals,
        step_weight: f64,
        turns: &[Option<usize>],
    ) {
        let (nodes, mut sums) = (&model.iterate.nodes, vec![(nalgebra::Vector4::zeros(), 0.0); turns.len()]);
        for (index, segment) in model.segments.iter().enumerate() {
            let spent = nodes[index].state[LOG_MASS] - nodes[index + 1].state[LOG_MASS] - segment.defect[LOG_MASS];
            let stiffness =
                duals.adjoint.stiffnesses.get(index).filter(|_| duals.adjoint.losses.len() == model.segments.len());
            let sharpness = sharpness(&nodes[index], &nodes[index + 1]) * stiffness.unwrap_or(&1.0);
            for (sum, convolution) in sums[index..].iter_mut().zip(&segment.convolution) {
                *sum = (sum.0 + convolution.tr_mul(&duals.costates[index + 1]) * sharpness, sum.1 + 0.5 * spent.abs());
            }
        }
        for (first, (prices, spent)) in turns.iter().zip(sums).filter_map(|(first, sum)| Some(((*first)?, sum))) {
            let (curvature, damping) = (prices[SIZE].hypot(prices.xy().norm()), TURN_SHARE * step_weight * spent);
            (first..first + 2)
                .for_each(|turn| self.add_curvature(program, turn, curvature, damping / scaling.states[LOG_MASS]));
        }
    }

    fn add_curvature(&mut self, program: &mut ConeProgram, variable: usize, curvature: f64, damping: f64) {
        program.add_square(variable, 0.5 * (curvature + damping), 0.0);
        self.curvatures.push((variable, curvature));
    }

    /// What a step loses at second order.
    pub fn cost(&self, x: &[f64]) -> f64 {
        self.curvatures.iter().map(|&(variable, curvature)| 0.5 * curvature * x[variable] * x[variable]).sum()
    }
}

/// The least and the most by which an end may move. Where the engine is on there, the cost has a kink at the edge of
/// the shadow, and often its minimum. A step then goes only just across that edge.
pub fn room_of_end(formulation: &Formulation, iterate: &Iterate, side: usize) -> [f64; 2] {
    let (node, mut room) = (&iterate.nodes[side * (iterate.nodes.len() - 1)], [f64::NEG_INFINITY, f64::INFINITY]);
    let near = NEAR * node.radian(formulation);
    let is_on = iterate.is_on(node.at + [near, -2.0 * near][side]);
    if let Some(shadow) = formulation.mission.forced_coasts.shadow.as_ref().filter(|_| is_on) {
        let point = Point { at: node.at, state: &node.state.into(), length: 1.0 };
        let rates = rates(formulation, &point, Thrust::Off, &[0.0; 4]);
        let along = |value: f64, rate: f64| Jet::<f64, 1>::variable(0.0, 0) * rate + value;
        let (time, position) =
            formulation.position(along(node.at, 1.0), &std::array::from_fn(|i| along(node.state[i], rates[i])));
        let margin = shadow.cone(time.value).margin(time, &position);
        let distance = -margin.value / margin.slope[0];
        room[usize::from(distance > 0.0)] = distance + near.copysign(distance);
    }
    room
}

/// How much more than its nodes the direction between them can turn. That is much where the primer passes near zero.
fn sharpness(from: &Node, to: &Node) -> f64 {
    let [first, last] = [from, to].map(|node| node.control.xyz() * node.weight);
    let nearest = (first.dot(&(first - last)) / (first - last).norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (from.weight.min(to.weight) / first.lerp(&last, nearest).norm()).min(MAX_SHARPNESS)
}
