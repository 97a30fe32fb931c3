//! Refuses a constraint that an end breaks, whatever is chosen of what the end leaves free.

use crate::error::{Error, to_digits};
use crate::formula::compiled::{FIRST, Inputs, MASS, THRUST, TIME};
use crate::input::file::keys::END_TABLES;
use crate::input::file::section::Section;
use crate::mission::Mission;
use crate::mission::bounds::Bounds;
use crate::mission::constraint::{Relation, Span};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::random::Random;
use std::f64::consts::PI;

const SAMPLES: usize = 400;
/// Scaled excesses that differ by less than this are the same.
const ROUNDING: f64 = 1e-7;
/// The least excess among the samples must be this share of their spread: where one parameter is free, and where more are.
const CLEAR_SHARES: [f64; 2] = [0.03, 1.0];

pub fn check_ends(root: &Section, mission: &Mission) -> Result<(), Error> {
    let is_judged = |own: &&Relation| !own.formula.reads(THRUST);
    for side in
        [DEPARTURE, ARRIVAL].into_iter().filter(|&side| root.has(END_TABLES[side]) && !mission.relations.is_empty())
    {
        let samples = samples(mission, side);
        for relation in mission.relations.iter().filter(is_judged) {
            let applies = |inputs: &Inputs<f64>| match relation.span {
                Span::During([from, to]) => (from..=to).contains(&(inputs[TIME] - inputs[FIRST.start + TIME])),
                span => span == Span::End(side),
            };
            let is_mass_free = relation.formula.reads(MASS..MASS + 1) && side == ARRIVAL
                || root.has("launcher")
                    && (relation.formula.reads(MASS..MASS + 1) || relation.formula.reads_departure());
            if !is_mass_free && samples.iter().all(applies) {
                let freedoms = mission.parameters_of(side).len()
                    + usize::from(mission.ends[side].moves()) * mission.parameters_of(DEPARTURE).start;
                let complaint =
                    complaint(relation, &samples, CLEAR_SHARES[usize::from(freedoms > 1)], END_TABLES[side]);
                let table = &root.tables("constraints")[relation.statement];
                complaint.map_or(Ok(()), |complaint| {
                    Err(table
                        .invalid("formula", &complaint)
                        .help("`during_days` can leave out the start or the end of the flight"))
                })?;
            }
        }
    }
    Ok(())
}

fn complaint(relation: &Relation, samples: &[Inputs<f64>], clear_share: f64, end: &str) -> Option<String> {
    let values = samples.iter().map(|inputs| relation.formula.at::<f64, 3>(inputs));
    let Some([least, lesser, greater]) =
        values.clone().filter(|own| own[0].is_finite()).min_by(|a, b| a[0].total_cmp(&b[0]))
    else {
        return Some(format!("has no finite value at the {end}"));
    };
    if samples.iter().any(|inputs| relation.tolerates(inputs)) {
        return None;
    }
    let spread = values.map(|own| own[0] - least).fold(0.0, f64::max);
    let at_least = if spread > ROUNDING { "at least " } else { "" };
    (least > clear_share * spread)
        .then(|| format!("is broken at the {end}, by {at_least}{}", to_digits(lesser - greater, 4)))
}

/// The inputs at an end, for parameters all over their ranges.
fn samples(mission: &Mission, side: usize) -> Vec<Inputs<f64>> {
    let (first, bounds, mut random) = (mission.first_parameters([0.0; 2]), mission.bounds(), Random::new(0, 0));
    let mut drawn = || {
        let mut parameters = first.clone();
        for (index, range) in Bounds::indexed(&bounds) {
            let [least, most] = match range {
                Bounds::Interval(least, most) => [least, most],
                Bounds::Ball { radius, .. } => [-radius, radius],
            };
            for own in &mut parameters[index..index + range.dimensions()] {
                let or = |bound: f64, instead: f64| if bound.is_finite() { bound } else { instead };
                *own = random.uniform(or(least, *own - PI), or(most, *own + PI));
            }
        }
        Bounds::project(&bounds, &mut parameters);
        parameters
    };
    let all = Vec::from_iter((0..if first.is_empty() { 0 } else { SAMPLES }).map(|_| drawn()));
    all.iter().chain([&first]).map(|parameters| mission.end_inputs(side, parameters, [1.0; 2])).collect()
}
