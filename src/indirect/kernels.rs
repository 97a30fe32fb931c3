//! One shot, for benchmarks.

use super::Shooter;
use super::hamiltonian::COSTATES;
use super::propagate::Law;
use crate::numerics::dogleg::Equations;
use crate::trajectory::initial_guess::InitialGuess;
use std::hint::black_box;

type FlatShot<'a> = &'a dyn Fn() -> [Vec<f64>; 2];

impl Shooter<'_> {
    pub fn visit_kernels(&self, initial: &InitialGuess, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let (continuation, x) = self.divide(initial, 1);
        let shooting = continuation.shooting(Law::BangBang, 1e-8);
        visit("shot", &|| drop(black_box(shooting.residual(&x))));
        if let Some((residual, shots)) = shooting.residual(&x) {
            visit("shot-jacobian", &|| drop(black_box(shooting.jacobian(&x, &residual, &shots))));
        }
    }

    /// Shows `visit` the first point of a shot followed by the edges of its arcs, and a closure that gives its last
    /// point and the derivatives of that by the first costates.
    pub fn visit_flat_shot(&self, initial: &InitialGuess, visit: &mut dyn FnMut(Vec<f64>, FlatShot)) {
        let (continuation, x) = self.divide(initial, 1);
        let shooting = continuation.shooting(Law::BangBang, 1e-8);
        let fly = || shooting.residual(&x).and_then(|(_, mut shots)| shots.pop());
        let Some(shot) = fly() else { return };
        let arcs = shot.strides.chunk_by(|a, b| a.throttle == b.throttle);
        let edges = arcs.map(|arc| arc[0].span[0]).chain(shot.strides.last().map(|last| last.span[1]));
        visit(shot.start.into_iter().chain(edges).collect(), &|| {
            let Some(shot) = fly() else { return Default::default() };
            let slopes = shot.sensitivities(&self.formulation, COSTATES);
            [shot.end.to_vec(), slopes.iter().flat_map(|row| &row[..7]).copied().collect()]
        });
    }
}
