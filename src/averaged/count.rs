//! From the transfer at whatever count comes out to one that ends at the phase of the arrival.

use super::run::Averaged;
use crate::astro::frame::unwrap_near;
use std::f64::consts::{PI, TAU};

/// The averaged problem tells counts apart that differ by the cost of this many revolutions.
pub const CLEAR_LOSS: f64 = 0.1;

impl Averaged<'_> {
    /// Whether the problem sets the angle that is swept, but for whole revolutions or for a part of one.
    pub fn has_fixed_phase(&self) -> bool {
        let mission = self.formulation().mission;
        mission.free_side().is_none() || mission.revolutions.is_some()
    }

    /// The transfer at the best of the counts that are near its own, or at the one that is asked for.
    pub fn at_best_count(&self) -> Option<Self> {
        // The other counts are solved only once the likeliest has disappointed.
        let bar = self.objective() * (1.0 + CLEAR_LOSS / self.revolutions());
        let mut sweeps = self.sweeps();
        let mut counts = Vec::from_iter(sweeps.pop().and_then(|sweep| self.at_sweep(sweep)));
        if counts.first().is_none_or(|count| count.objective() > bar) {
            counts.extend(sweeps.into_iter().filter_map(|sweep| self.at_sweep(sweep)));
        }
        counts.into_iter().min_by(|a, b| a.objective().total_cmp(&b.objective()))
    }

    /// The sweeps at which to start, the likeliest last. A free phase has two troughs in a revolution.
    fn sweeps(&self) -> Vec<f64> {
        let (formulation, (boundary, natural)) = (self.formulation(), self.ends());
        let mission = formulation.mission;
        let (phase, spacing) = (boundary.sweep(), if mission.free_side().is_some() { PI } else { TAU });
        let centre = mission.revolutions.map_or(natural, |count| TAU * (count as f64 + 0.5));
        let nearest = unwrap_near(phase, centre);
        let beyond = spacing.copysign(centre - nearest);
        let is_allowed = |sweep: &f64| mission.revolutions.is_none() || (sweep - centre).abs() <= PI;
        let sweeps = [nearest + 2.0 * beyond, nearest - beyond, nearest + beyond, nearest];
        sweeps.into_iter().skip(if spacing == PI { 0 } else { 2 }).filter(is_allowed).collect()
    }

    fn at_sweep(&self, sweep: f64) -> Option<Self> {
        let (formulation, mut boundary) = (self.formulation(), self.ends().0);
        match formulation.mission.free_side() {
            Some(side) => boundary = formulation.swept(boundary, side, sweep)?,
            None => boundary.longitudes[1] = boundary.longitudes[0] + sweep,
        }
        self.with_count(boundary, formulation.mission.revolutions.is_some()).filter(|count| count.is_feasible)
    }
}
