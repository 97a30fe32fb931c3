//! The burns of a flight, as a table for people.

use super::quantities::speed_unit;
use super::table::{Cell, Table};
use crate::astro::DAY_S;
use crate::astro::time::{self, Scale};
use crate::numerics::real::largest;
use crate::trajectory::verdict::Burn;

/// Lengths are in minutes, unless a burn lasts more days than this, as between planets.
const MAX_DAYS_IN_MINUTES: f64 = 10.0;
const DAY_MINUTES: f64 = 1440.0;
/// Of the greatest delta-v. The others have its decimals, so that their points line up.
const DIGITS: f64 = 5.0;
const MAX_DECIMALS: f64 = 9.0;

/// `departure` is the epoch of the flight's start, if it has dates.
pub fn burn_table(burns: &[Burn], departure: Option<f64>) -> Table {
    let days = |burn: &Burn| burn.end_days - burn.start_days;
    let (length_unit, per_day) =
        if largest(burns.iter().map(days)) > MAX_DAYS_IN_MINUTES { ("days", 1.0) } else { ("min", DAY_MINUTES) };
    let most_km_s = largest(burns.iter().map(|burn| burn.delta_v_km_s));
    let (speed_unit, per_km_s) = speed_unit(most_km_s);
    let decimals = (DIGITS - 1.0 - (per_km_s * most_km_s).log10().floor()).clamp(0.0, MAX_DECIMALS) as usize;
    let row = |(index, burn): (usize, &Burn)| {
        let date = |epoch: f64| Cell::text(time::calendar(Scale::Utc.reading(epoch + burn.start_days * DAY_S), 0));
        vec![
            Cell::Count(index + 1),
            departure.map_or(Cell::Empty, date),
            Cell::Fixed(burn.start_days, 4),
            Cell::Fixed(per_day * days(burn), 3),
            Cell::Fixed(per_km_s * burn.delta_v_km_s, decimals),
        ]
    };
    let [length, delta_v] = [format!("length ({length_unit})"), format!("delta-v ({speed_unit})")];
    Table::new(&["burn", "start (UTC)", "start (days)", &length, &delta_v], burns.iter().enumerate().map(row))
        .without_empty_columns()
}
