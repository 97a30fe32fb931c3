//! One shot, for benchmarks.

use super::equations::hamiltonian::COSTATES;
use super::equations::sensitivity::transition;
use super::equations::shooting::Shooting;
use super::shooter::Shooter;
use super::starts::division::{Structure, divide};
use super::starts::reference::Reference;
use crate::numerics::dogleg::Equations;
use crate::trajectory::initial_guess::InitialGuess;
use nalgebra::DVector;
use std::hint::black_box;

type FlatShot<'a> = &'a dyn Fn() -> [Vec<f64>; 2];

impl Shooter<'_> {
    fn single_shooting(&self, initial: &InitialGuess) -> Option<(Shooting<'_>, DVector<f64>)> {
        let reference = Reference::of_guess(&self.formulation, initial);
        divide(&self.equations_for(&reference, 1, 0.0), &reference, &Structure { arcs: 1, contacts: Vec::new() })
    }

    pub fn visit_kernels(&self, initial: &InitialGuess, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let Some((shooting, x)) = self.single_shooting(initial) else { return };
        visit("shot", &|| drop(black_box(shooting.residual(&x))));
        if let Some((residual, shots)) = shooting.residual(&x) {
            visit("shot-jacobian", &|| drop(black_box(shooting.jacobian(&x, &residual, &shots))));
        }
    }

    /// Shows `visit` the first point of a shot followed by the edges of its arcs, and a closure that gives its last
    /// point and the derivatives of that by the first costates.
    pub fn visit_flat_shot(&self, initial: &InitialGuess, visit: &mut dyn FnMut(Vec<f64>, FlatShot)) {
        let Some((shooting, x)) = self.single_shooting(initial) else { return };
        let shooting = Shooting { tolerance: 1e-8, ..shooting };
        let fly = || shooting.residual(&x).and_then(|(_, mut shots)| shots.pop());
        let Some(shot) = fly() else { return };
        let arcs = shot.steps.chunk_by(|a, b| a.throttle == b.throttle);
        let edges = arcs.map(|arc| arc[0].span[0]).chain(shot.steps.last().map(|last| last.span[1]));
        visit(shot.first().start.into_iter().chain(edges).collect(), &|| {
            let Some(shot) = fly() else { return Default::default() };
            let slopes = transition(&shooting.propagator(&initial.boundary.parameters), &shot, 1, true);
            [shot.end.to_vec(), slopes.fixed_view::<14, 7>(0, COSTATES).transpose().iter().copied().collect()]
        });
    }
}
