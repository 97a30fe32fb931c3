//! The steps of one iteration, for benchmarks.

use super::nonlinearity::{Index, radius_factors};
use super::subproblem::{Subproblem, Terms};
use super::{Scvx, discretize};
use std::hint::black_box;

impl Scvx<'_> {
    pub fn visit_kernels(&self, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let (formulation, options, iterate) = (&self.setup.formulation, self.setup.options, &self.model.iterate);
        let terms = Terms {
            penalty: &self.strategy.penalty,
            region: self.region,
            radius: options.radius,
            radius_factors: &[],
            stiffness: &self.stiffness.weights,
        };
        let assemble = || Subproblem::new(formulation, &self.model, &self.scaling, &terms);
        let subproblem = assemble();
        visit("discretization", &|| drop(black_box(discretize::discretize(formulation, iterate, 1e-6))));
        visit("tensor", &|| {
            drop(black_box(radius_factors(
                formulation,
                iterate,
                Index::Tensor,
                &self.scaling.sizes,
                options.index_scale,
                options.index_clip,
            )))
        });
        visit("assembly", &|| drop(black_box(assemble())));
        visit("socp", &|| drop(black_box(subproblem.solve(1e-4, f64::INFINITY))));
    }
}
