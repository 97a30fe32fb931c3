//! The nonlinearity index: in the thesis's set-up, in the variants that use it, and in a user's own rule.

use crate::support::*;
use ionarc::{Method, Nonlinearity, Region, ScvxReport, Trial, TrustRegionPlan, TrustRegionRule};
use std::sync::Arc;

/// A transfer whose first steps press on the box, on one small mesh.
const HARD: Changes = &[
    ("transfer.revolutions", "0"),
    ("scvx.coordinates", "cartesian"),
    ("scvx.refine", "false"),
    ("scvx.radius", "0.02"),
    ("scvx.step_weight", "10"),
];

fn report(changes: Changes, rule: Option<Arc<dyn TrustRegionRule>>) -> ScvxReport {
    let mut settings = settings(Method::Scvx);
    settings.trust_region = rule;
    let solution = ionarc::solve(&open("earth-mars", &[HARD, changes].concat()), &settings).unwrap();
    assert!((0.0..0.02).contains(&(1.0 - flight(&solution).final_mass_kg / MARS_KG)));
    solution.scvx.unwrap()
}

fn first_cost(changes: Changes) -> f64 {
    report(changes, None).history[0].cost
}

#[test]
#[ignore = "slow"]
fn the_dionysus_preset_converges_with_and_without_the_index() {
    let mut plan = TrustRegionPlan::default();
    plan.variants = vec!["tensor-index".into(), "ratio".into()];
    let problem = open("earth-dionysus", &[("scvx.preset", "thesis-dionysus")]);
    let study = ionarc::bench_trust_region(&[problem], &plan, &settings(Method::Auto)).unwrap();
    for run in &study.details {
        assert!(run.flag("converged") && run.number("iterations") < Some(32.0), "{study}");
        assert!((0.0..3e-3).contains(&run.number("gap").unwrap()));
    }
    assert_ne!(study.details[0].number("final_mass_kg"), study.details[1].number("final_mass_kg"));
}

#[test]
fn the_index_changes_the_iterates_on_the_box_on_the_step_weight_and_on_the_mesh() {
    let pairs = [
        (("scvx.trust_region", "ratio"), ("scvx.trust_region", "relative-index")),
        (("scvx.trust_region", "proximal"), ("scvx.trust_region", "proximal-index")),
        (("scvx.mesh", "geometry"), ("scvx.mesh", "index")),
    ];
    for (without, with) in pairs {
        assert!((first_cost(&[with]) / first_cost(&[without]) - 1.0).abs() > 1e-4, "{with:?}");
    }
}

#[test]
fn an_index_that_is_always_clipped_to_one_changes_nothing_and_is_reported_so() {
    let clipped = report(&[("scvx.trust_region", "tensor-index"), ("scvx.index_clip", "[1, 1]")], None);
    let plain = report(&[("scvx.trust_region", "ratio")], None);
    assert!(clipped.history == plain.history && plain.nonlinearity.is_none());
    let index = clipped.nonlinearity.unwrap();
    assert!(index.days.len() == clipped.nodes - 1 && index.clipped.iter().all(|shares| *shares == [1.0; 6]));
    assert!(index.binding.iter().flatten().any(|&share| share > 0.0));
}

/// The default rule's subproblem, with a constant weight that is shaped by the index or by a constant.
struct Shaped(Option<f64>, f64);

impl TrustRegionRule for Shaped {
    fn first(&self) -> Region {
        Region::with_step_weight(self.1)
    }
    fn accepts(&self, trial: &Trial) -> bool {
        trial.ratio() > 0.0
    }
    fn next(&self, region: Region, _: &Trial) -> Region {
        Region::with_step_weight(0.5 * region.step_weight)
    }
    fn factors(&self, nonlinearity: &Nonlinearity) -> Vec<[f64; 6]> {
        match self.0 {
            Some(factor) => vec![[factor; 6]; nonlinearity.segments()],
            None => nonlinearity.index().iter().map(|states| states.map(|index| 1.0 / (1.0 + index))).collect(),
        }
    }
    fn is_condensed(&self) -> bool {
        true
    }
}

#[test]
fn an_own_rule_reads_the_index_and_shapes_the_condensed_subproblem() {
    let own = |rule: Shaped| report(&[], Some(Arc::new(rule)));
    // A factor of four on a weight of 40 is the default rule's first step at a weight of 10.
    assert!((own(Shaped(Some(4.0), 40.0)).history[0].cost / first_cost(&[]) - 1.0).abs() < 1e-9);
    let indexed = own(Shaped(None, 10.0));
    assert!(indexed.nonlinearity.is_some() && indexed.history[0].cost != first_cost(&[]));
}
