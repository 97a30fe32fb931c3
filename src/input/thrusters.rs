//! Reads the curves of one thruster from `[engine]`.

use super::file::section::Section;
use super::hardware::named_engine;
use crate::dynamics::thrusters::Curves;
use crate::error::Error;
use crate::mission::limits::MAX_THROTTLE_ROWS;
use crate::numerics::order::Sort;
use crate::numerics::polynomial::power_series;

const POLYNOMIALS: [&str; 2] = ["thrust_mn", "flow_mg_s"];
/// The points of its range at which a curve must be positive.
const CHECKS: usize = 2000;

pub fn read_curves(table: &Section) -> Result<Curves, Error> {
    let tabulated = if table.has("table") { "table" } else { "rows" };
    let form = table.exactly_one_of(&["name", tabulated, "power_kw"])?;
    if form != "power_kw" {
        POLYNOMIALS.iter().try_for_each(|stem| table.one_of(&[form, stem]).map(drop))?;
        return if form == "name" { named_engine(table) } else { read_rows(table, form) };
    }
    let range = table.numbers("power_kw").unwrap_or_default();
    if range[0] > range[1] {
        return Err(table.invalid("power_kw", "must be in the order [least, most]"));
    }
    let [thrust, flow] = POLYNOMIALS.map(|stem| positive_series(table, stem, range, "kW"));
    Ok(Curves::Polynomials { range, terms: [thrust?, flow?] })
}

/// The coefficients of a polynomial that must be above zero all through its range.
pub fn positive_series(table: &Section, stem: &str, range: [f64; 2], unit: &str) -> Result<Vec<f64>, Error> {
    let terms: Vec<f64> = table.get(stem).ok_or_else(|| table.missing(stem))?;
    let points = (0..=CHECKS).map(|check| range[0] + (range[1] - range[0]) * check as f64 / CHECKS as f64);
    match points.map(|x| (x, power_series(&terms, x))).find(|point| !(point.1 > 0.0 && point.1.is_finite())) {
        Some((x, value)) => Err(table
            .invalid(stem, &format!("comes to {value:.2e} at {x:.3} {unit}, and must be above zero in its whole range"))
            .help("the coefficients are in rising powers, with the constant first")),
        None => Ok(terms),
    }
}

/// The points of a throttle table that give more thrust than any with no more power.
fn read_rows(table: &Section, stem: &str) -> Result<Curves, Error> {
    let mut rows = table.rows::<3>("rows");
    if !(1..=MAX_THROTTLE_ROWS).contains(&rows.len()) {
        return Err(
            table.invalid(stem, &format!("has {} rows, and may have from 1 to {MAX_THROTTLE_ROWS}", rows.len()))
        );
    }
    if let Some(index) = rows.iter().position(|row| row.iter().any(|&value| value <= 0.0) && row[1..] != [0.0; 2]) {
        return Err(table
            .invalid(stem, &format!("has a power, a thrust or a flow in row {} that is not above zero", index + 1)));
    }
    // A row of no thrust and no flow is the thruster switched off.
    rows.retain(|row| row[1] > 0.0);
    rows.order_by(|a, b| a[0].total_cmp(&b[0]).then(b[1].total_cmp(&a[1])).then(a[2].total_cmp(&b[2])));
    rows.dedup_by(|later, kept| later[1] <= kept[1]);
    if rows.is_empty() { Err(table.invalid(stem, "has no row with any thrust")) } else { Ok(Curves::Table(rows)) }
}
