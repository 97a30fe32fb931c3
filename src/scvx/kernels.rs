//! The steps of one iteration, for benchmarks.

use super::discretize::discretize;
use super::nonlinearity::{Index, radius_factors};
use super::run::Scvx;
use super::transcription::Transcription;
use std::hint::black_box;

/// The integrator's and Clarabel's tolerances in an iteration on the first mesh.
const ACCURACY: f64 = 1e-6;
const PRECISION: f64 = 1e-4;

impl Scvx<'_> {
    pub fn visit_kernels(&self, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let Transcription { setup, model, scaling, .. } = &self.transcription;
        let (formulation, options, iterate) = (&setup.formulation, setup.options, &model.iterate);
        let assemble = || self.transcription.subproblem(self.algorithm.region, &[]);
        let subproblem = assemble();
        visit("discretization", &|| drop(black_box(discretize(formulation, iterate, ACCURACY))));
        visit("tensor", &|| {
            let (scale, clip) = (options.index_scale, options.index_clip);
            drop(black_box(radius_factors(formulation, iterate, Index::Tensor, &scaling.sizes, scale, clip)))
        });
        visit("assembly", &|| drop(black_box(assemble())));
        visit("socp", &|| drop(black_box(subproblem.solve(PRECISION, f64::INFINITY))));
    }
}
