//! Ranks trust-region variants at equal accuracy: by the share of runs that reach it, and then by a performance profile.

use super::{Row, share};
use std::collections::HashMap;

/// A run is accurate if what it flies costs at most this share more than the best run on the same case and mesh.
const ACCURACY: f64 = 1e-3;
/// The profile is read at this factor on the time of the quickest accurate run.
const PROFILE_FACTOR: f64 = 2.0;

/// The least value of a column among the chosen runs of each case, and the case of each run.
fn least_by_case(runs: &[Row], flag: &str, key: &str) -> Vec<Option<f64>> {
    let case = |run: &Row| format!("{:?}", ["case", "mesh", "independent_variable"].map(|key| run.0.get(key)));
    let mut least = HashMap::new();
    for (run, value) in runs.iter().filter(|run| run.flag(flag)).filter_map(|run| Some((run, run.number(key)?))) {
        least.entry(case(run)).and_modify(|least: &mut f64| *least = least.min(value)).or_insert(value);
    }
    runs.iter().map(|run| least.get(&case(run)).copied()).collect()
}

/// For each run that has the flag, its value in a column over the least that such a run has on the same case.
pub fn over_the_best(runs: &[Row], flag: &str, key: &str) -> Vec<Option<f64>> {
    let ratio = |(run, least): (&Row, Option<f64>)| {
        let (own, least) = (run.number(key).filter(|_| run.flag(flag))?, least?);
        Some(if own == least { 1.0 } else { own / least })
    };
    runs.iter().zip(least_by_case(runs, flag, key)).map(ratio).collect()
}

/// The runs, each with whether it is `accurate`, and if so with its `time_ratio` to the quickest that is.
pub fn compared(runs: Vec<Row>) -> Vec<Row> {
    let costs = over_the_best(&runs, "converged", "objective");
    let mark = |(run, cost): (Row, Option<f64>)| run.with("accurate", cost.is_some_and(|cost| cost <= 1.0 + ACCURACY));
    let runs: Vec<_> = runs.into_iter().zip(costs).map(mark).collect();
    let times = over_the_best(&runs, "accurate", "seconds_to_flight");
    runs.into_iter().zip(times).map(|(run, time)| run.with("time_ratio", time)).collect()
}

/// The summary of some compared runs, with the two figures that rank it.
pub fn scored(summary: Row, runs: &[Row]) -> Row {
    let quick = runs.iter().filter(|run| run.number("time_ratio").is_some_and(|ratio| ratio <= PROFILE_FACTOR));
    summary.with("accurate", share(runs, "accurate")).with("quick", quick.count() as f64 / runs.len() as f64)
}

/// The scored summaries, each with its `rank` from 1.
pub fn ranked(rows: Vec<Row>) -> Vec<Row> {
    let scores: Vec<_> = rows.iter().map(|row| ["accurate", "quick"].map(|key| row.number(key))).collect();
    let rank = |own| 1 + scores.iter().filter(|&other| other > own).count();
    rows.into_iter().zip(&scores).map(|(row, own)| row.with("rank", rank(own))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quick_run_that_stops_short_ranks_behind_a_slow_one_that_does_not() {
        let run = |objective: f64, seconds: f64| {
            Row::default().with("converged", true).with("objective", objective).with("seconds_to_flight", seconds)
        };
        let runs = compared(vec![run(1.01, 0.1), run(1.0005, 5.0), run(1.0, 1.0)]);
        let rows = ranked(runs.chunks(1).map(|runs| scored(Row::default(), runs)).collect());
        assert_eq!(runs.iter().map(|run| run.number("time_ratio")).collect::<Vec<_>>(), [None, Some(5.0), Some(1.0)]);
        assert_eq!(rows.iter().filter_map(|row| row.number("rank")).collect::<Vec<_>>(), [3.0, 2.0, 1.0]);
    }
}
