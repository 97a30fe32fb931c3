//! Speeds and distances in the unit that an operator would say them in.

use super::table::significant;

/// A miss is told down to this many millimetres, or millimetres a second. Less is rounding.
const LEAST_MM: f64 = 1e-3;

/// The unit for speeds of this size, and how many of it make 1 km/s.
pub fn speed_unit(size_km_s: f64) -> (&'static str, f64) {
    if size_km_s.abs() < 1.0 { ("m/s", 1e3) } else { ("km/s", 1.0) }
}

/// A speed to so many significant digits, with its unit.
pub fn speed(km_s: f64, digits: usize) -> String {
    let (unit, factor) = speed_unit(km_s);
    format!("{} {unit}", significant(factor * km_s, digits))
}

/// A small distance to two digits, in km, m or mm, unless it is only rounding.
pub fn residual(km: f64) -> Option<String> {
    let units = [("km", km), ("m", 1e3 * km), ("mm", 1e6 * km)];
    match units.into_iter().find(|unit| unit.1 >= 1.0).unwrap_or(units[2]) {
        (_, value) if value < LEAST_MM => None,
        (unit, value) => Some(format!("{} {unit}", significant(value, 2))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_follows_the_size() {
        assert_eq!([speed(0.008_54, 3), speed(1.0, 3)], ["8.54 m/s", "1.00 km/s"]);
        assert_eq!([12.3, 0.0123, 4.9e-8].map(|km| residual(km).unwrap()), ["12 km", "12 m", "0.049 mm"]);
        assert_eq!(residual(1e-10), None);
    }
}
