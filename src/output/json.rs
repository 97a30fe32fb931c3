//! JSON laid out for reading: a line for each key, and one for each record or row of a list.

use serde::Serialize;
use serde_json::Value;

pub fn render(content: &impl Serialize) -> String {
    let mut text = String::new();
    write(&mut text, &serde_json::to_value(content).unwrap_or_default(), 0);
    text + "\n"
}

fn write(text: &mut String, value: &Value, depth: usize) {
    let (brackets, lines): (_, Vec<(Option<&String>, &Value)>) = match value {
        Value::Object(table) if !table.is_empty() => {
            (['{', '}'], table.iter().map(|(key, value)| (Some(key), value)).collect())
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            (['[', ']'], items.iter().map(|item| (None, item)).collect())
        }
        _ => return text.push_str(&value.to_string()),
    };
    text.push(brackets[0]);
    for (index, (key, value)) in lines.into_iter().enumerate() {
        text.push_str(if index == 0 { "\n" } else { ",\n" });
        text.push_str(&"  ".repeat(depth + 1));
        match key {
            Some(key) => {
                text.push_str(&format!("{}: ", Value::from(key.as_str())));
                write(text, value, depth + 1);
            }
            None => text.push_str(&value.to_string()),
        }
    }
    text.push_str(&format!("\n{}{}", "  ".repeat(depth), brackets[1]));
}
