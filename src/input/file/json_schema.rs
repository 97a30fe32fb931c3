//! The declared keys as a JSON Schema. It knows each key's type and range, but not which keys need each other.

use super::keys::PROBLEM;
use super::schema::{Domain, Key, Kind};
use serde_json::{Map, Value, json};

pub fn of_problem() -> Value {
    let mut schema = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "An ionarc problem" });
    merge(&mut schema, table(PROBLEM));
    schema["properties"]["$schema"] = json!({ "type": "string" });
    schema
}

fn merge(schema: &mut Value, more: Value) {
    if let (Value::Object(schema), Value::Object(more)) = (schema, more) {
        schema.extend(more);
    }
}

fn table(keys: &[Key]) -> Value {
    let described = |key: &Key, factor: f64| {
        let mut schema = json!({ "description": key.help });
        merge(&mut schema, value(key.kind, factor));
        schema
    };
    let properties: Map<_, _> =
        keys.iter().flat_map(|key| key.spellings().map(|(name, factor)| (name, described(key, factor)))).collect();
    let names = in_any_case(properties.keys().map(String::as_str));
    json!({ "type": "object", "properties": properties, "patternProperties": { names: {} }, "additionalProperties": false })
}

/// A pattern for these words. The schema's patterns have no flag to ignore letter case.
fn in_any_case<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let letter = |c: char| if c.is_ascii_lowercase() { format!("[{c}{}]", c.to_ascii_uppercase()) } else { c.into() };
    format!("^({})$", words.map(|word| word.chars().map(letter).collect()).collect::<Vec<String>>().join("|"))
}

fn value(kind: Kind, factor: f64) -> Value {
    let list =
        |count: usize, item: Value| json!({ "type": "array", "items": item, "minItems": count, "maxItems": count });
    let text = json!({ "type": ["string", "number"] });
    match kind {
        Kind::Text | Kind::Date => text,
        Kind::Texts(most) => json!({ "anyOf": [text, { "type": "array", "items": text, "maxItems": most }] }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Choice(choices) => {
            json!({ "anyOf": [{ "enum": choices }, { "type": "string", "pattern": in_any_case(choices.iter().copied()) }] })
        }
        Kind::Number(domain) => number(domain, factor),
        Kind::Numbers(count, domain) => list(count, number(domain, factor)),
        Kind::Coefficients(most) => {
            json!({ "type": "array", "items": number(Domain::Any, factor), "minItems": 1, "maxItems": most })
        }
        Kind::OneOr(count, domain) => json!({ "anyOf": [number(domain, factor), list(count, number(domain, factor))] }),
        Kind::Rows(count) => json!({ "type": "array", "items": list(count, number(Domain::Any, factor)) }),
        Kind::Window => json!({ "anyOf": [text, list(2, text.clone())] }),
        Kind::Windows => json!({ "type": "array", "items": list(2, text) }),
        Kind::Table(keys) => table(keys),
        Kind::NamedNumbers(most) => {
            json!({ "type": "object", "additionalProperties": number(Domain::Any, factor), "maxProperties": most })
        }
        Kind::Tables(most, keys) => json!({ "type": "array", "items": table(keys), "maxItems": most }),
        Kind::FlagOr(domain) => json!({ "anyOf": [number(domain, factor), value(Kind::Flag, factor)] }),
        Kind::ChoiceOr(choices, keys) => json!({ "anyOf": [value(Kind::Choice(choices), factor), table(keys)] }),
    }
}

fn number(domain: Domain, factor: f64) -> Value {
    match domain {
        Domain::Any => json!({ "type": "number" }),
        Domain::Positive => json!({ "type": "number", "exclusiveMinimum": 0 }),
        Domain::NotNegative => json!({ "type": "number", "minimum": 0 }),
        Domain::Within(least, most) => json!({ "type": "number", "minimum": least / factor, "maximum": most / factor }),
        Domain::Whole(least, most) => json!({ "type": "integer", "minimum": least, "maximum": most }),
    }
}
