//! Newton's method on the shooting equations, with an account of its work.

use super::propagate::Shot;
use super::shooting::Shooting;
use super::throttle::Law;
use crate::numerics::dogleg::{self, Budget, Equations};
use crate::numerics::matrix::Factors;
use crate::watch::Watch;
use nalgebra::DVector;

/// The residual that a stage must reach. One with a smooth throttle only leads to the next.
pub const STAGE_RESIDUAL: f64 = 1e-6;
const SMOOTH_RESIDUAL: f64 = 1e-4;
/// Where S at the switches is among the residuals, they must be this much smaller.
const HELD_SHARE: f64 = 0.1;
/// Beyond this angle the errors of a rough integration add up to more than that, in proportion.
const QUIET_SWEEP: f64 = 200.0;
/// The Jacobians that one start may use, times its revolutions; and the fewest and the most whatever those are.
const WORK: f64 = 45_000.0;
const JACOBIANS: [f64; 2] = [60.0, 400.0];

/// How hard to try on one problem.
#[derive(Clone, Copy, Debug)]
pub enum Patience {
    /// The start should be inside Newton's basin; leave at once if it is not.
    Glance,
    Stage,
    /// The start is a cold one.
    Search,
}

impl Patience {
    /// With the radius of one arc, and no tolerance yet.
    fn budget(self) -> Budget {
        let stage = Budget { tolerance: 0.0, first_radius: 1.0, max_jacobians: 25, max_rejections: 12, max_stalls: 6 };
        match self {
            Self::Glance => Budget { max_jacobians: 8, max_rejections: 3, max_stalls: 2, ..stage },
            Self::Stage => stage,
            Self::Search => {
                Budget { first_radius: 0.3, max_jacobians: 80, max_rejections: 50, max_stalls: 80, ..stage }
            }
        }
    }
}

/// Equations, and the best unknowns that were found for them.
pub struct Root<'a> {
    pub system: Shooting<'a>,
    pub x: DVector<f64>,
    /// The largest residual there.
    pub residual: f64,
    /// The shots from there; none if they diverged.
    pub shots: Vec<Shot>,
    /// The Jacobians that it took, and the factors of the last.
    pub jacobians: usize,
    pub factors: Option<Factors>,
}

impl Root<'_> {
    pub fn has_inverted_arc(&self) -> bool {
        self.system.arcs(&self.x).iter().any(|arc| arc.span[0] >= arc.span[1])
    }

    /// Whether the costates are those of the longest flight with this count, and not of the shortest.
    pub fn is_reversed(&self) -> bool {
        self.system.normal_factor(&self.x, &self.shots) < 0.0
    }

    pub fn is_found(&self) -> bool {
        self.residual <= stage_residual(&self.system)
    }
}

fn stage_residual(system: &Shooting) -> f64 {
    let [departure, arrival] = system.conditions.longitudes;
    let noise = STAGE_RESIDUAL * ((arrival - departure) / QUIET_SWEEP).max(1.0);
    match system.first_law() {
        Law::Smooth(..) => SMOOTH_RESIDUAL.max(noise),
        Law::Held(_) => HELD_SHARE * noise,
        _ => noise,
    }
}

pub struct Newton<'a> {
    watch: &'a Watch,
    revolutions: f64,
    /// The Jacobians so far.
    pub iterations: usize,
}

impl<'a> Newton<'a> {
    pub fn new(watch: &'a Watch, revolutions: f64) -> Self {
        Self { watch, revolutions, iterations: 0 }
    }

    /// Whether the work is spent, or so much of the time that what is at hand must be finished.
    pub fn is_spent(&self) -> bool {
        self.watch.is_nearly_over()
            || self.iterations as f64 > (WORK / self.revolutions).clamp(JACOBIANS[0], JACOBIANS[1])
    }

    /// Looks for a root of any equations, and counts the work.
    pub fn solve<E: Equations>(
        &mut self,
        equations: &E,
        x: DVector<f64>,
        factors: Option<Factors>,
        budget: Budget,
    ) -> dogleg::Root<E::Work> {
        let proceed = || self.watch.proceed("indirect", self.revolutions, self.iterations);
        let root = dogleg::solve(equations, x, factors, budget, proceed);
        self.iterations += root.jacobians;
        root
    }

    pub fn run<'s>(
        &mut self,
        system: Shooting<'s>,
        x: DVector<f64>,
        factors: Option<Factors>,
        budget: Budget,
    ) -> Root<'s> {
        let dogleg::Root { x, residual, work, jacobians, factors } = self.solve(&system, x, factors, budget);
        Root { system, x, residual, shots: work.unwrap_or_default(), jacobians, factors }
    }

    /// Solves roughly, and gives the best point that was met.
    pub fn attempt<'s>(&mut self, system: Shooting<'s>, x: DVector<f64>, patience: Patience) -> Root<'s> {
        let budget = patience.budget();
        let first_radius = budget.first_radius * ((system.joints.len() + 1) as f64).sqrt();
        let budget = Budget { tolerance: stage_residual(&system), first_radius, ..budget };
        self.run(system, x, None, budget)
    }

    /// The rough root, if there is one.
    pub fn stage<'s>(&mut self, system: Shooting<'s>, x: DVector<f64>, patience: Patience) -> Option<Root<'s>> {
        Some(self.attempt(system, x, patience)).filter(Root::is_found)
    }
}
