//! What a solve tried on its way, as the tables that `-v` prints.

use super::table::{Cell, Table};
use crate::scvx::record::Iteration;
use crate::solve::attempt::Attempt;
use crate::solve::solution::{Candidate, Solution};

const HISTORY: [&str; 11] =
    ["iteration", "mesh", "nodes", "cost", "mass (kg)", "defect", "virtual", "ratio", "radius", "weight", "taken"];

impl Solution {
    /// The sources of initial guesses and the revolution counts that were tried, and SCvx's iterations, as text tables.
    pub fn iteration_table(&self) -> String {
        let tables = [
            (!self.attempts.is_empty()).then(|| attempt_table(&self.attempts)),
            Some(candidate_table(&self.candidates)),
            self.scvx.as_ref().map(|scvx| history_table(&scvx.history)),
        ];
        tables.iter().flatten().map(Table::to_text).collect::<Vec<_>>().join("\n")
    }
}

fn attempt_table(attempts: &[Attempt]) -> Table {
    let row = |attempt: &Attempt| {
        vec![
            Cell::text(&attempt.source),
            Cell::Count(attempt.starts),
            Cell::number(attempt.objective, 7),
            Cell::number(attempt.seconds, 2),
            Cell::text(&attempt.outcome),
        ]
    };
    Table::new(&["initial guess", "starts", "objective", "seconds", "outcome"], attempts.iter().map(row))
}

fn candidate_table(candidates: &[Candidate]) -> Table {
    let row =
        |tried: &Candidate| vec![Cell::text(format!("{:.3}", tried.revolutions)), Cell::number(tried.estimate, 6)];
    Table::new(&["revolutions", "estimate"], candidates.iter().map(row))
}

fn history_table(history: &[Iteration]) -> Table {
    let row = |(index, step): (usize, &Iteration)| {
        let counts = [index + 1, step.mesh, step.nodes].map(Cell::Count);
        let costs = [step.cost, step.final_mass_kg].map(|x| Cell::number(x, 8));
        let sizes = [
            Some(step.defect),
            Some(step.virtual_control),
            step.ratio,
            step.radius,
            Some(step.step_weight),
            Some(step.step_taken),
        ];
        counts.into_iter().chain(costs).chain(sizes.map(|x| Cell::number(x, 2))).collect()
    };
    Table::new(&HISTORY, history.iter().enumerate().map(row))
}
