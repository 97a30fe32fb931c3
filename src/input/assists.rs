//! Reads `[assists]`: the orders of bodies that the search may choose from, each as the stops that state it.

use super::file::section::Section;
use crate::astro::bodies::{self, BODIES};
use crate::error::{Error, excerpt};
use crate::mission::limits::MAX_ORDERS;
use serde_json::{Map, Value, json};

/// The assists that may be chosen.
#[derive(Clone, Debug)]
pub struct Assists {
    /// The table of the stop at each body.
    pub stops: Vec<Value>,
    pub max_count: usize,
}

pub fn read_assists(root: &Section) -> Result<Option<Assists>, Error> {
    let table = root.table("assists");
    if root.one_of(&["stops", "assists"])? != Some("assists") {
        return Ok(None);
    }
    root.one_of(&["three_body", "assists"])?;
    let (names, max_count) =
        (table.texts("bodies"), table.get::<usize>("max_count").ok_or_else(|| table.missing("max_count"))?);
    let mut stops = Vec::new();
    for name in &names {
        let unknown =
            || table.invalid("bodies", &format!("has \"{}\", which is no planet and not the Moon", excerpt(name)));
        let body = bodies::named(name).ok_or_else(|| unknown().suggest(name, &BODIES.map(|body| body.name)))?;
        let given = ["min_altitude", "leg", "coast_before", "coast_after"]
            .map(|stem| Some((table.name(stem), table.value(stem)?.clone())));
        let mut stop = Map::from_iter([("body".into(), json!(body.name)), ("gravity_assist".into(), json!(true))]);
        stop.extend(given.into_iter().flatten());
        if stops.contains(&json!(stop)) {
            return Err(table
                .invalid("bodies", &format!("names {} twice", body.name))
                .help("each may be chosen any number of times"));
        }
        stops.push(json!(stop));
    }
    let orders: f64 = (0..=max_count).map(|count| (stops.len() as f64).powi(count as i32)).sum();
    if stops.is_empty() {
        return Err(table.missing("bodies"));
    } else if orders > MAX_ORDERS as f64 {
        let error = table.error(&format!("allows {orders} orders, above the limit of {MAX_ORDERS}"));
        return Err(error.help("name fewer bodies, or lower `max_count`"));
    }
    Ok(Some(Assists { stops, max_count }))
}
