//! One row of a study.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// Named values, in the order of their columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Row(pub(crate) Map<String, Value>);

impl Row {
    /// The number in a column, unless it is empty.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.0.get(key)?.as_f64()
    }

    /// A sweep's figure as flown, or the averaged estimate of it in a row that has only that.
    pub(crate) fn figure(&self, key: &str) -> Option<f64> {
        let estimated = match key {
            "delta_v_km_s" => "estimate_km_s",
            "time_of_flight_days" => "estimate_days",
            _ => key,
        };
        self.number(if self.text("status") == Some("estimate") { estimated } else { key })
    }

    /// The text in a column, unless it is empty.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.as_str()
    }

    /// Whether a column holds `true`.
    pub fn flag(&self, key: &str) -> bool {
        self.0.get(key) == Some(&Value::Bool(true))
    }

    /// The row with one more column. A number that is not finite is left empty.
    pub(crate) fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.0.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
        self
    }
}
