//! Newton's method on the shooting equations of all legs, with an account of its work.

use crate::dynamics::Coordinates;
use crate::formulation::legs::Legs;
use crate::indirect::equations::propagate::Shot;
use crate::indirect::equations::shooting::Shooting;
use crate::indirect::equations::throttle::Law;
use crate::indirect::equations::tour::TourEquations;
use crate::numerics::dogleg::{self, Budget};
use crate::numerics::matrix::Factors;
use crate::watch::Watch;
use nalgebra::DVector;

/// The residual that a rough root must reach. One with a smooth throttle only leads to the next.
const ROUGH_RESIDUAL: f64 = 1e-6;
const SMOOTH_RESIDUAL: f64 = 1e-4;
/// Beyond this angle the errors of a rough integration add up to more than that, in proportion.
const QUIET_SWEEP: f64 = 200.0;
/// An error in a Cartesian state disturbs the orbit far more than one in its elements.
const CARTESIAN_SHARE: f64 = 0.03;
/// The range of the last residual, which is ten times the integration's tolerance: the least that rounding lets one
/// reach, and the most at which the nine digits of a printed mass are right.
const EXACT_RESIDUALS: [f64; 2] = [3e-12, 2e-10];
/// A residual or a slope that is well inside the bound of the verdict.
pub const NEGLIGIBLE: f64 = 3e-9;
/// The Jacobians of one start, times its revolutions; and the fewest and the most whatever those are. On a long spiral
/// SCvx finishes in about the time of the fewest.
const WORK: f64 = 12_000.0;
const JACOBIANS: [f64; 2] = [30.0, 400.0];
/// The share of that work for a brief effort.
const BRIEF_SHARE: f64 = 0.08;
/// Beyond so many revolutions the work allows only the fewest.
pub const LONG_SPIRAL: f64 = WORK / JACOBIANS[0];

/// The iterations of one solve, for a start that should be inside Newton's basin, for a step of a continuation or of a
/// descent, and for a cold start. The radius is that of one arc.
pub const QUICK: Budget = Budget { max_jacobians: 8, max_rejections: 3, max_stalls: 2, ..STAGE };
pub const STAGE: Budget =
    Budget { tolerance: 0.0, first_radius: 1.0, max_jacobians: 25, max_rejections: 12, max_stalls: 6 };
pub const COLD: Budget = Budget { first_radius: 0.3, max_jacobians: 80, max_rejections: 50, max_stalls: 80, ..STAGE };

/// How long the shooter goes on from one start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// One quick solve.
    Once,
    /// As long as that is quicker than SCvx, where a revolution is dear to shoot.
    Brief,
    /// As long as that is quicker than SCvx.
    #[default]
    Usual,
    /// As long as it may lead anywhere, since its answer is what is asked for.
    Full,
}

/// The equations of one leg, and values of their unknowns.
pub type Posed<'a> = (Shooting<'a>, DVector<f64>);

/// One leg's part of a root.
pub struct LegRoot<'a> {
    pub system: Shooting<'a>,
    pub x: DVector<f64>,
    pub shots: Vec<Shot>,
}

impl LegRoot<'_> {
    pub fn has_inverted_arc(&self) -> bool {
        self.system.arcs(&self.x).iter().any(|arc| arc.span[0] >= arc.span[1])
    }
}

/// The best unknowns that were found for some equations.
pub struct Root<'a> {
    pub legs: Vec<LegRoot<'a>>,
    /// Those of a tour's links.
    pub multipliers: Vec<f64>,
    /// The largest residual there.
    pub residual: f64,
    /// The Jacobians that it took, and the factors of the last.
    pub jacobians: usize,
    pub factors: Option<Factors>,
}

impl Root<'_> {
    /// Whether the costates are those of the longest flight with this count, and not of the shortest.
    pub fn is_reversed(&self) -> bool {
        self.legs.iter().any(|leg| leg.system.normal_factor(&leg.x, &leg.shots) < 0.0)
    }

    /// At full accuracy, rounding may leave ten times the residual that was sought.
    pub fn is_found(&self) -> bool {
        let (system, sought) = (&self.legs[0].system, sought_residual(self.legs.iter().map(|leg| &leg.system)));
        self.residual <= if system.is_exact { (10.0 * sought).max(NEGLIGIBLE) } else { sought }
    }

    /// Whether the gaps between the arcs are small enough for a flight to be worth a try.
    pub fn may_fly(&self) -> bool {
        self.residual * self.legs[0].system.sizes[0] <= ROUGH_RESIDUAL
    }
}

/// The same equations at full accuracy.
pub fn exact(system: Shooting) -> Shooting {
    let ([departure, arrival], formulation) = (system.conditions.longitudes, system.conditions.formulation);
    let share = if formulation.coordinates == Coordinates::Cartesian { CARTESIAN_SHARE } else { 1.0 };
    Shooting {
        is_exact: true,
        tolerance: share * formulation.mission.model.tolerances(arrival - departure).shooting,
        ..system
    }
}

fn sought_residual<'s>(systems: impl Iterator<Item = &'s Shooting<'s>>) -> f64 {
    let own = |system: &Shooting| {
        let [departure, arrival] = system.conditions.longitudes;
        let noise = ROUGH_RESIDUAL * ((arrival - departure) / QUIET_SWEEP).max(1.0);
        let exact = (10.0 * system.tolerance).clamp(EXACT_RESIDUALS[0], EXACT_RESIDUALS[1]);
        match system.first_law() {
            // The states' rows are magnified by their size, but those of slopes and switches are not.
            _ if system.is_exact => (exact / system.sizes[0]).min(NEGLIGIBLE),
            Law::Smooth(..) => SMOOTH_RESIDUAL.max(noise),
            // S at the switches is among the residuals, and must come out within the verdict.
            Law::Held(_) => 0.1 * noise,
            _ => noise,
        }
    };
    systems.map(own).fold(f64::INFINITY, f64::min)
}

pub struct Newton<'a> {
    watch: &'a Watch,
    pub tour: Option<&'a Legs>,
    revolutions: f64,
    /// The Jacobians so far, and the most that may be used.
    pub iterations: usize,
    max_iterations: usize,
}

impl<'a> Newton<'a> {
    pub fn new(watch: &'a Watch, tour: Option<&'a Legs>, revolutions: f64, effort: Effort) -> Self {
        let most = match effort {
            Effort::Full => JACOBIANS[1],
            Effort::Brief => (BRIEF_SHARE * WORK / revolutions).clamp(JACOBIANS[0], JACOBIANS[1]),
            Effort::Once | Effort::Usual => (WORK / revolutions).clamp(JACOBIANS[0], JACOBIANS[1]),
        };
        Self { watch, tour, revolutions, iterations: 0, max_iterations: most as usize }
    }

    /// Whether the work is spent, or so much of the time that what is at hand must be finished.
    pub fn is_spent(&self) -> bool {
        self.watch.is_late() || self.iterations > self.max_iterations
    }

    /// The best point that Newton's method reaches, unless the start cannot be shot. A root of nearby equations gives
    /// the multipliers, and the factors if they are to be used again.
    pub fn run<'s>(
        &mut self,
        mut legs: Vec<Posed<'s>>,
        multipliers: Option<&[f64]>,
        factors: Option<Factors>,
        budget: Budget,
    ) -> Option<Root<'s>> {
        let arcs: usize = legs.iter().map(|leg| leg.0.nodes.len() + 1).sum();
        let (tolerance, first_radius) =
            (sought_residual(legs.iter().map(|leg| &leg.0)), budget.first_radius * (arcs as f64).sqrt());
        let budget = Budget { tolerance, first_radius, ..budget };
        let proceed = || self.watch.proceed("indirect", self.revolutions, self.iterations);
        let root = match self.tour {
            None => {
                let (system, x) = legs.pop()?;
                let dogleg::Root { x, residual, work, jacobians, factors } =
                    dogleg::solve(&system, x, factors, budget, proceed);
                Root {
                    legs: vec![LegRoot { system, x, shots: work? }],
                    multipliers: Vec::new(),
                    residual,
                    jacobians,
                    factors,
                }
            }
            Some(tour) => {
                let (equations, x) = TourEquations::new(tour, legs, multipliers)?;
                let dogleg::Root { x, residual, work, jacobians, factors } =
                    dogleg::solve(&equations, x, factors, budget, proceed);
                let (multipliers, parts) = (equations.multipliers(&x).to_vec(), equations.parts(&x));
                let legs = equations.legs.into_iter().zip(parts).zip(work?.shots).map(|((system, x), shots)| LegRoot {
                    system,
                    x,
                    shots,
                });
                Root { legs: legs.collect(), multipliers, residual, jacobians, factors }
            }
        };
        self.iterations += root.jacobians;
        Some(root)
    }

    /// The root of one leg's equations, if there is one.
    pub fn stage<'s>(&mut self, system: Shooting<'s>, x: DVector<f64>, budget: Budget) -> Option<Root<'s>> {
        self.run(vec![(system, x)], None, None, budget).filter(Root::is_found)
    }
}
