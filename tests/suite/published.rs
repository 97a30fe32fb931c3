//! The values of `validation/published.toml`.

#[path = "../../validation/values.rs"]
mod values;

#[test]
fn published_values_are_reproduced() {
    let values: Vec<values::Value> =
        values::PUBLISHED.parse::<toml::Table>().unwrap()["value"].clone().try_into().unwrap();
    assert!(values.len() >= 9);
    for (value, tolerance) in values.iter().filter_map(|value| Some((value, value.tolerance?))) {
        let ours = value.ours().unwrap();
        assert!((ours - value.published).abs() <= tolerance, "{} ({}): {ours}", value.name, value.source);
    }
}
