//! A trust-region rule of your own, benchmarked beside two that are built in.

use ionarc::{Nonlinearity, Problem, Region, Settings, Trial, TrustRegionPlan, TrustRegionRule};
use std::sync::Arc;

/// Nielsen's rule: the radius follows the ratio smoothly, where Algorithm 1 has thresholds.
struct Smooth;

impl TrustRegionRule for Smooth {
    fn accepts(&self, trial: &Trial) -> bool {
        trial.ratio() > 0.0
    }

    fn next(&self, region: Region, trial: &Trial) -> Region {
        let divisor = (1.0 - (2.0 * trial.ratio() - 1.0).powi(3)).clamp(1.0 / 3.0, 4.0);
        Region::with_radius(region.radius / divisor)
    }

    /// A segment gets the less room for a state, the more nonlinear it is in that state.
    fn factors(&self, nonlinearity: &Nonlinearity) -> Vec<[f64; 6]> {
        nonlinearity.index().iter().map(|states| states.map(|index| 1.0 / (0.5 + index))).collect()
    }
}

fn main() -> Result<(), ionarc::Error> {
    let problems = [Problem::open("earth-mars", &[])?, Problem::open("earth-venus", &[])?];
    let mut settings = Settings::default();
    settings.trust_region = Some(Arc::new(Smooth));
    let mut plan = TrustRegionPlan::default();
    plan.variants = vec!["ratio".into(), "proximal".into()];
    print!("{}", ionarc::bench_trust_region(&problems, &plan, &settings)?);
    Ok(())
}
