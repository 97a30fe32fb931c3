//! The cases of `shapes.toml`, each as a shape and as an optimum. The tests share this file.

use ionarc::{Error, Method, Problem, Settings, Solution, SweepPlan};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub published_km_s: Option<f64>,
    #[serde(default)]
    vary: Vec<String>,
    problem: String,
}

pub fn cases() -> Result<Vec<Case>, toml::de::Error> {
    include_str!("shapes.toml").parse::<toml::Table>()?["case"].clone().try_into()
}

impl Case {
    /// The shape and the optimum, at the shape's best dates if the case is a sweep.
    pub fn solve(&self) -> Result<[Solution; 2], Error> {
        let (mut problem, mut shaped): (Problem, _) = (self.problem.parse()?, Settings::default());
        shaped.method = Method::Shape;
        if !self.vary.is_empty() {
            let mut plan = SweepPlan::default();
            plan.vary = self.vary.clone();
            let study = ionarc::sweep(&problem, &plan, &shaped)?;
            let cost = |row: &ionarc::Row| row.number("delta_v_km_s").unwrap_or(f64::INFINITY);
            if let Some(best) = study.rows.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))) {
                let days = best.number("transfer.time_of_flight_days").unwrap_or_default().to_string();
                problem = problem.with(&[
                    ("departure.epoch", best.text("departure.epoch").unwrap_or_default()),
                    ("transfer.time_of_flight_days", &days),
                ])?;
            }
        }
        Ok([ionarc::solve(&problem, &shaped)?, ionarc::solve(&problem, &Settings::default())?])
    }
}
