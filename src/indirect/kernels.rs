//! One shot, for benchmarks.

use super::Shooter;
use super::propagate::Law;
use crate::numerics::dogleg::Equations;
use crate::trajectory::initial_guess::InitialGuess;
use std::hint::black_box;

impl Shooter<'_> {
    pub fn visit_kernels(&self, initial: &InitialGuess, visit: &mut dyn FnMut(&str, &dyn Fn())) {
        let (continuation, x) = self.divide(initial, 1);
        let shooting = continuation.shooting(Law::BangBang, 1e-8);
        visit("shot", &|| drop(black_box(shooting.residual(&x))));
        if let Some((residual, shots)) = shooting.residual(&x) {
            visit("shot-jacobian", &|| drop(black_box(shooting.jacobian(&x, &residual, &shots))));
        }
    }
}
