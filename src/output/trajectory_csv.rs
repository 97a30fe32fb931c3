//! `trajectory.csv`: the flown states and thrust at full precision.

use crate::trajectory::path::Sample;

pub fn render(samples: &[Sample]) -> String {
    let row = |sample: &Sample| sample.columns().map(|number| format!("{number:?}")).join(",") + "\n";
    std::iter::once(Sample::COLUMNS.join(",") + "\n").chain(samples.iter().map(row)).collect()
}
