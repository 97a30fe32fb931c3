//! From a smooth throttle down to bang-bang, by steps that grow when they succeed and back off when they fail.

use super::Shooter;
use super::conditions::Conditions;
use super::extremal::Extremal;
use super::propagate::Law;
use super::shooting::Shooting;
use super::starts::Unknowns;
use crate::formulation::BoundaryParameters;
use crate::formulation::options::Differentiation;
use crate::mission::Objective;
use crate::numerics::dogleg::{self, Budget, Root};
use crate::numerics::integrator::Accuracy;
use crate::numerics::matrix::Factors;
use nalgebra::DVector;

/// The residual that a stage of the continuation must reach, and the integration tolerance that goes with it.
pub const STAGE_RESIDUAL: f64 = 1e-6;
/// A smooth stage only leads to the next.
const SMOOTH_RESIDUAL: f64 = 1e-4;
const STAGE_ACCURACY: f64 = 1e-8;
/// The steps that a shot may take for each radian, which bounds the time that a diverging start can cost.
const STEPS_PER_RADIAN: f64 = 60.0;
/// From this smoothing on, the bang-bang problem is tried after every stage.
const NEAR_BANG_BANG: f64 = 0.02;
const LEAST_SMOOTHING: f64 = 1e-8;
const MAX_STAGES: usize = 40;

/// How hard to try on one problem.
#[derive(Clone, Copy, Debug)]
pub enum Patience {
    /// The start should be inside Newton's basin; leave at once if it is not.
    Glance,
    Stage,
    /// The start is a blind draw.
    Search,
}

/// One attempt: a division into arcs, and the count of its work.
pub struct Continuation<'a> {
    pub shooter: &'a Shooter<'a>,
    pub boundary: &'a BoundaryParameters,
    pub joints: Vec<f64>,
    pub unknowns: Unknowns,
    pub phase_size: f64,
    pub iterations: usize,
    /// The dates that are held until the last step. Where an end coasts along with its body the cost does not depend
    /// on its date at all, and the equations that would fix it are singular.
    pub held: Vec<(usize, f64)>,
}

impl Continuation<'_> {
    pub fn shooting(&self, law: Law, tolerance: f64) -> Shooting<'_> {
        let Shooter { formulation, options, .. } = self.shooter;
        let angle = self.boundary.sweep().abs() / (self.joints.len() + 1) as f64;
        // A difference quotient magnifies the integration's error.
        let tolerance =
            if options.jacobian == Differentiation::FiniteDifference { tolerance.min(1e-12) } else { tolerance };
        Shooting {
            conditions: Conditions { formulation, longitudes: self.boundary.longitudes, law, held: &self.held },
            joints: &self.joints,
            unknowns: self.unknowns,
            phase_size: self.phase_size,
            accuracy: Accuracy { tolerance, max_steps: (STEPS_PER_RADIAN * (angle + 10.0)) as usize },
            differentiation: options.jacobian,
        }
    }

    pub fn law(&self, smoothing: f64) -> Law {
        if smoothing > 0.0 { Law::Smooth(self.shooter.options.smoothing, smoothing) } else { Law::BangBang }
    }

    pub fn run(
        &mut self,
        smoothing: f64,
        accuracy: f64,
        x: DVector<f64>,
        factors: Option<Factors>,
        budget: Budget,
    ) -> Root {
        let (watch, revolutions, done) = (self.shooter.watch, self.boundary.revolutions(), self.iterations);
        let root = dogleg::solve(&self.shooting(self.law(smoothing), accuracy), x, factors, budget, || {
            watch.proceed("indirect", revolutions, done)
        });
        self.iterations += root.jacobians;
        root
    }

    /// Solves the problem of one smoothing parameter, roughly.
    pub fn stage(&mut self, smoothing: f64, x: DVector<f64>, patience: Patience) -> Option<Root> {
        let (first_radius, max_jacobians, max_rejections) = match patience {
            Patience::Glance => (1.0, 8, 3),
            Patience::Stage => (1.0, 25, 12),
            Patience::Search => (0.3, 80, 50),
        };
        let tolerance = if smoothing > 0.0 { SMOOTH_RESIDUAL } else { STAGE_RESIDUAL };
        let budget = Budget {
            tolerance,
            first_radius: first_radius * ((self.joints.len() + 1) as f64).sqrt(),
            max_jacobians,
            max_rejections,
        };
        Some(self.run(smoothing, STAGE_ACCURACY, x, None, budget)).filter(|root| root.residual <= tolerance)
    }

    /// Goes on from a root at `smoothing` to the last smoothing of the options. `is_wanted` sees each extremal.
    pub fn descend(
        &mut self,
        mut smoothing: f64,
        mut root: Root,
        is_wanted: &dyn Fn(&Extremal) -> bool,
    ) -> Option<Extremal> {
        let last = self.shooter.options.last_smoothing;
        if smoothing <= last || self.shooter.formulation.mission.objective == Objective::MinTime {
            return self.polish(smoothing, root);
        }
        let (mut factor, mut earlier, mut is_new): (f64, Option<(f64, DVector<f64>)>, _) = (0.2, None, true);
        let mut best = None;
        for _ in 0..MAX_STAGES {
            let predict = |next: f64| match &earlier {
                Some((before, x)) => &root.x + (&root.x - x) * (0.5 * (smoothing - next) / (before - smoothing)),
                None => root.x.clone(),
            };
            if is_new && last == 0.0 && smoothing <= NEAR_BANG_BANG {
                let extremal = self.stage(0.0, predict(0.0), Patience::Glance).and_then(|root| self.polish(0.0, root));
                let is_same =
                    |old: &Extremal, new: &Extremal| (old.objective - new.objective).abs() < 1e-8 * new.objective;
                if extremal
                    .as_ref()
                    .is_some_and(|new| is_wanted(new) || best.as_ref().is_some_and(|old| is_same(old, new)))
                {
                    return extremal;
                }
                best = extremal.or(best);
            }
            let next = (smoothing * factor).max(last);
            if next < LEAST_SMOOTHING || factor > 0.9 || self.shooter.watch.is_over() {
                break;
            }
            let found = self.stage(next, predict(next), Patience::Stage);
            is_new = found.is_some();
            match found {
                Some(found) if next == last => return self.polish(last, found),
                Some(found) => {
                    factor = if found.jacobians <= 5 { factor.powf(1.4).max(0.05) } else { factor };
                    earlier = Some((std::mem::replace(&mut smoothing, next), std::mem::replace(&mut root, found).x));
                }
                None => factor = factor.powf(0.4),
            }
        }
        best
    }
}
