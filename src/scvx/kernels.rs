//! The steps of one iteration, for benchmarks.

use super::mesh::discretize::{Fidelity, discretize};
use super::region::nonlinearity::indices;
use super::region::trust_region::Index;
use super::run::Scvx;
use crate::numerics::cone_program::ConeProgram;
use std::hint::black_box;

/// The integrator's and Clarabel's tolerances in an iteration on the first mesh.
const ACCURACY: f64 = 1e-6;
const PRECISION: f64 = 1e-4;

impl Scvx<'_> {
    pub fn visit_kernels(&self, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let leg = &self.transcription.legs[0];
        let (formulation, iterate) = (&leg.formulation, leg.iterate());
        let assemble = || {
            let mut program = ConeProgram::default();
            leg.add_to(&mut program, self.algorithm.region, self.transcription.setup.options.radius, &[]);
            program
        };
        let program = assemble();
        visit("discretization", &|| drop(black_box(discretize(formulation, iterate, Fidelity::exact(ACCURACY)))));
        visit("tensor", &|| drop(black_box(indices(formulation, iterate, Index::Tensor, &leg.scaling.sizes))));
        visit("assembly", &|| drop(black_box(assemble())));
        visit("socp", &|| drop(black_box(program.solve(PRECISION, f64::INFINITY))));
    }

    /// The state, the control and the independent variable of each node, in a row.
    pub fn flat_nodes(&self) -> Vec<f64> {
        let nodes = self.transcription.legs[0].iterate().nodes.iter();
        nodes.flat_map(|node| [node.state.as_slice(), node.control.as_slice(), &[node.at]].concat()).collect()
    }

    /// The end of each segment, and its derivatives by the six states and by what is held at each node.
    pub fn flat_discretization(&self) -> [Vec<f64>; 2] {
        let (leg, mut flat) = (&self.transcription.legs[0], [Vec::new(), Vec::new()]);
        let segments = discretize(&leg.formulation, leg.iterate(), Fidelity::exact(ACCURACY)).unwrap_or_default();
        for (segment, to) in segments.iter().zip(&leg.iterate().nodes[1..]) {
            flat[0].extend((segment.defect + to.state).iter());
            for row in 0..7 {
                flat[1].extend(segment.transition.row(row).iter().take(6));
                for side in 0..2 {
                    flat[1].extend(segment.convolution[side].row(row).iter().chain([&segment.shift[side][row]]));
                }
            }
        }
        flat
    }
}
