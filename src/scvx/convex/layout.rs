//! Where a leg's variables and dynamics lie in a cone program, and the way between those and its nodes.

use super::secants::{NODE, gradient, offsets};
use crate::formulation::Formulation;
use crate::numerics::cone_program::Row;
use crate::numerics::quasi_newton::Secant;
use crate::scvx::mesh::iterate::{Control, Iterate, State, Step};
use crate::scvx::mesh::model::Model;
use crate::scvx::mesh::scaling::Basis;
use nalgebra::{DVector, Vector3};

pub struct Layout {
    /// The node of each checkpoint, and the first variable of its scaled change of state.
    pub checkpoints: Vec<(usize, usize)>,
    pub bases: Vec<Basis>,
    /// The first variable of each node's control, unless it coasts: four of an acceleration, or two of a turn.
    pub controls: Vec<Option<usize>>,
    pub control_size: usize,
    pub switches: Vec<Option<usize>>,
    pub parameters: usize,
    /// The rows of the dynamics from each checkpoint to the next.
    pub rows: Vec<[Row; 7]>,
}

impl Layout {
    fn free_nodes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.controls.iter().enumerate().filter_map(|(node, first)| Some((node, (*first)?)))
    }

    /// Writes the values that the variables have at the reference. Only those of a first-order hold are not changes.
    pub fn write_origin(&self, iterate: &Iterate, origin: &mut DVector<f64>) {
        for (node, first) in self.free_nodes().filter(|_| iterate.switches.is_none()) {
            origin.as_mut_slice()[first..][..4].copy_from_slice(iterate.nodes[node].control.as_slice());
        }
    }

    /// The step for these changes of the variables, which closes these defects.
    pub fn step(&self, formulation: &Formulation, model: &Model, x: &[f64], defects: &[State]) -> Step {
        let value = |at: usize| Control::from_fn(|i, _| if i < self.control_size { x[at + i] } else { 0.0 });
        let controls: Vec<_> = self.controls.iter().map(|at| at.map_or(Control::zeros(), value)).collect();
        let switches: Vec<_> = self.switches.iter().map(|at| at.map_or(0.0, |at| x[at])).collect();
        let parameters = x[self.parameters..][..model.ends.len()].to_vec();
        let (mut states, mut checkpoints) = (Vec::<State>::new(), self.checkpoints.iter().zip(&self.bases).peekable());
        for index in 0..controls.len() {
            states.push(match checkpoints.next_if(|(checkpoint, _)| checkpoint.0 == index) {
                Some((&(_, at), basis)) => basis.columns * State::from_column_slice(&x[at..at + 7]),
                None => {
                    let segment = &model.segments[index - 1];
                    let steered =
                        segment.convolution[0] * controls[index - 1] + segment.convolution[1] * controls[index];
                    let moved = parameters
                        .iter()
                        .enumerate()
                        .map(|(p, dx)| model.mesh_slope(formulation, index - 1, segment, p) * *dx);
                    let switched = segment.switches.iter().map(|switch| switch.effect * switches[switch.index]);
                    segment.transition * states[index - 1]
                        + steered
                        + moved.chain(switched).sum::<State>()
                        + defects[index - 1]
                }
            });
        }
        Step { states, controls, switches, parameters, bounds: Vec::new() }
    }

    /// What these defects add to the bound of each row of the dynamics.
    pub fn bounds(&self, model: &Model, defects: &[State]) -> Vec<(Row, f64)> {
        let blocks = self.checkpoints.windows(2).zip(&self.bases[1..]).map(|(pair, basis)| {
            let carried = |sum, index: usize| model.segments[index].transition * sum + defects[index];
            basis.inverse * (pair[0].0..pair[1].0).fold(State::zeros(), carried)
        });
        self.rows.iter().zip(blocks).flat_map(|(rows, own)| rows.iter().copied().zip(own.data.0[0])).collect()
    }

    /// Writes the leg's part of a secant, in the program's variables.
    pub fn write_secant(
        &self,
        formulation: &Formulation,
        model: &Model,
        Secant { step, change }: &Secant,
        all: &mut Secant,
    ) {
        let (Model { iterate, segments, .. }, [parameters, switches, _]) = (model, offsets(&model.iterate));
        let state = |of: &DVector<f64>, node: usize| State::from_column_slice(&of.as_slice()[NODE * node..][..7]);
        // A state that is no variable hands its part back to what it follows from.
        let mut prices = vec![State::zeros(); segments.len()];
        for node in self.checkpoints.windows(2).flat_map(|pair| (pair[0].0 + 1..pair[1].0).rev()) {
            prices[node - 1] = state(change, node) + segments[node].transition.tr_mul(&prices[node]);
        }
        let change = change + gradient(formulation, model, &prices);
        for (&(node, first), basis) in self.checkpoints.iter().zip(&self.bases) {
            all.step.as_mut_slice()[first..][..7].copy_from_slice((basis.inverse * state(step, node)).as_slice());
            all.change.as_mut_slice()[first..][..7]
                .copy_from_slice(basis.columns.tr_mul(&state(&change, node)).as_slice());
        }
        for (own, all) in [(step.as_slice(), all.step.as_mut_slice()), (change.as_slice(), all.change.as_mut_slice())] {
            for (node, first) in self.free_nodes() {
                let control = &own[NODE * node + 7..][..4];
                let turn = |tangent| Vector3::from_column_slice(&control[..3]).dot(&Vector3::from(tangent));
                match iterate.switches {
                    Some(_) => all[first..][..2].copy_from_slice(&iterate.nodes[node].tangents().map(turn)),
                    None => all[first..][..4].copy_from_slice(control),
                }
            }
            all[self.parameters..][..switches - parameters].copy_from_slice(&own[parameters..switches]);
            for (variable, &own) in self.switches.iter().zip(&own[switches..]) {
                variable.iter().for_each(|&variable| all[variable] = own);
            }
        }
    }
}
