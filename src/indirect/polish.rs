//! From a rough root to an extremal: full accuracy, free dates, and a free phase that lies in a trough.

use super::continuation::{Continuation, Patience, STAGE_RESIDUAL};
use super::extremal::{Extremal, IndirectReport};
use crate::dynamics::Coordinates;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dogleg::{Budget, Equations, Root};
use nalgebra::DVector;

/// The steps in which a phase is walked down from a crest, in radians, and the most of them.
const WALK_STEP: f64 = 0.3;
const MAX_WALK_STEPS: usize = 10;

/// An error in a Cartesian state disturbs the orbit far more than one in its elements.
const CARTESIAN_SHARE: f64 = 0.03;

impl Continuation<'_> {
    fn full_accuracy(&self) -> f64 {
        let formulation = &self.shooter.formulation;
        let tolerance = formulation.mission.model.tolerances(self.boundary.sweep()).shooting;
        if formulation.coordinates == Coordinates::Cartesian { CARTESIAN_SHARE * tolerance } else { tolerance }
    }

    fn final_budget(&self) -> Budget {
        Budget {
            tolerance: (10.0 * self.full_accuracy()).max(3e-12),
            first_radius: 1.0,
            max_jacobians: 5,
            max_rejections: 1,
        }
    }

    fn sharpen(&mut self, smoothing: f64, root: Root) -> Root {
        self.run(smoothing, self.full_accuracy(), root.x, root.factors, self.final_budget())
    }

    fn extremal(&self, smoothing: f64, root: &Root) -> Option<Extremal> {
        let shooting = self.shooting(self.law(smoothing), self.full_accuracy());
        (root.residual <= STAGE_RESIDUAL)
            .then(|| Extremal::new(&shooting, &root.x, root.residual, self.iterations).ok())
            .flatten()
    }

    pub fn polish(&mut self, smoothing: f64, root: Root) -> Option<Extremal> {
        let root = self.sharpen(smoothing, root);
        let found = self.extremal(smoothing, &root)?;
        let is_better = |other: &Extremal| other.flaw().is_none() && other.objective <= found.objective * (1.0 + 1e-9);
        if self.held.is_empty() {
            let trough = self.crest(&root).and_then(|phase| self.walk_down(smoothing, root.x, phase));
            return Some(trough.filter(is_better).unwrap_or(found));
        }
        let (held, accuracy, budget) = (std::mem::take(&mut self.held), self.full_accuracy(), self.final_budget());
        let unheld =
            self.run(smoothing, accuracy, root.x.clone(), None, Budget { max_jacobians: 0, ..budget }).residual;
        let released = self.run(
            smoothing,
            accuracy,
            root.x,
            None,
            Budget { first_radius: 0.3, max_jacobians: 15, max_rejections: 8, ..budget },
        );
        let better = self.extremal(smoothing, &released).filter(is_better);
        self.held = held;
        better.or(Some(Extremal {
            report: IndirectReport { residual: unheld, ..found.report },
            has_held_dates: true,
            ..found
        }))
    }

    /// A free phase along which the cost curves downward. Its residual is the cost's slope, so the diagonal of the
    /// inverse Jacobian is one over that curvature.
    fn crest(&self, root: &Root) -> Option<usize> {
        let mission = self.shooter.formulation.mission;
        let mut phases = [ARRIVAL, DEPARTURE]
            .into_iter()
            .filter(|&side| mission.ends[side].has_free_phase())
            .map(|side| mission.parameters_of(side).end - 1);
        phases.find(|&phase| {
            let unit = DVector::from_fn(root.x.len(), |row, _| f64::from(row == 7 + phase));
            root.factors
                .as_ref()
                .and_then(|factors| factors.solve(&unit))
                .is_some_and(|response| response[7 + phase] < 0.0)
        })
    }

    /// Moves a phase from a crest, towards where the start had it, until the cost rises again, and lets it settle.
    fn walk_down(&mut self, smoothing: f64, mut x: DVector<f64>, phase: usize) -> Option<Extremal> {
        let step = WALK_STEP.copysign(self.boundary.parameters[phase] - x[7 + phase]);
        for _ in 0..MAX_WALK_STEPS {
            self.held = vec![(phase, x[7 + phase] + step)];
            let root = self.stage(smoothing, x, Patience::Stage);
            self.held.clear();
            x = root?.x;
            if self.shooting(self.law(smoothing), self.full_accuracy()).residual(&x)?.0[7 + phase] * step > 0.0 {
                let root = self.stage(smoothing, x, Patience::Stage).map(|root| self.sharpen(smoothing, root))?;
                return self.extremal(smoothing, &root);
            }
        }
        None
    }
}
