//! Files of format 1, which every release must open whole. They are never written again: add new ones beside them.

use crate::support::*;
use ionarc::{Problem, Solution, Study};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1");

/// The texts of the files whose names start so, in the order of their names.
pub fn fixtures(start: &str) -> Vec<String> {
    let mut paths: Vec<_> = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.file_name().unwrap().to_str().unwrap().starts_with(start));
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// Whether everything in `old` is in `new`, which may have more keys.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => old.iter().all(|(key, old)| new.get(key).is_some_and(|new| is_kept(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        (Value::Number(old), _) => old.as_f64() == new.as_f64(),
        _ => old == new,
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn problems_open_with_every_key() {
    for text in fixtures("problem-") {
        let keys = if text.starts_with('{') { json(&text) } else { toml::from_str(&text).unwrap() };
        assert!(is_kept(&keys, &serde_json::to_value(text.parse::<Problem>().unwrap()).unwrap()), "{text}");
    }
    let flight = optimum(&open(&format!("{FOLDER}/problem-states.toml"), &[]));
    approx::assert_relative_eq!(flight.final_mass_kg, MARS_KG, max_relative = 1e-8);
}

#[test]
fn results_open_whole_and_fly() {
    for text in fixtures("result-") {
        let solution = Solution::from_json(&text).unwrap();
        assert!(is_kept(&json(&text), &json(&solution.to_json())), "{solution}");
        assert_eq!(solution.verify().flies, json(&text)["status"] != "not-found");
        assert!(solution.to_html().unwrap().contains(solution.problem.name()));
    }
}

#[test]
fn studies_open_whole() {
    for text in fixtures("study-") {
        let study = Study::from_json(&text).unwrap();
        assert!(is_kept(&json(&text), &json(&study.to_json())) && study.to_html().contains("<table>"), "{study}");
    }
}

#[test]
fn a_sweep_takes_over_its_stored_points() {
    let (folder, points) = (tempfile::tempdir().unwrap(), fixtures("points").remove(0));
    fs::write(folder.path().join("points.jsonl"), &points).unwrap();
    let problem = format!("{FOLDER}/problem-states.toml");
    let run = ionarc(folder.path(), &["sweep", &problem, "--vary=spacecraft.thrust_n=0.5..0.7:3", "--out=.", "--json"]);
    assert!(is_kept(&json(&fixtures("study-sweep")[0]), &json(&run.out)), "{}", run.error);
    assert_eq!(fs::read_to_string(folder.path().join("points.jsonl")).unwrap(), points);
}

/// The description of each key of a schema, and whether a problem uses the key. Keys that differ only in their unit or
/// in the end that they belong to have one description.
fn keys_used(schema: &Value, problem: &Value, found: &mut BTreeMap<String, bool>) {
    let forms = schema["anyOf"].as_array().into_iter().flatten().chain([schema, &schema["items"]]);
    for (name, key) in forms.filter_map(|form| form["properties"].as_object()).flatten() {
        for table in problem.as_array().map_or(std::slice::from_ref(problem), Vec::as_slice) {
            *found.entry(key["description"].to_string()).or_default() |= !table[name].is_null();
            keys_used(key, &table[name], found);
        }
    }
}

#[test]
fn every_key_since_the_first_release_is_in_a_stored_file() {
    let (schema, mut found) = (json(&Problem::schema()), BTreeMap::new());
    let problems =
        fixtures("problem-").into_iter().map(|text| serde_json::to_value(text.parse::<Problem>().unwrap()).unwrap());
    for problem in problems.chain(fixtures("result-").iter().map(|text| json(text)["problem"].clone())) {
        keys_used(&schema, &problem, &mut found);
    }
    for path in
        include_str!("../released/keys.txt").lines().filter_map(|line| line.split(' ').next()).chain(["$schema"])
    {
        found.remove(
            &path.split('.').fold(&schema, |table, name| &table["properties"][name])["description"].to_string(),
        );
    }
    found.retain(|_, is_used| !*is_used);
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_result_is_known_to_be_cut_short_wherever_the_cut_falls() {
    let text = &fixtures("result-optimal")[0];
    for length in 1..text.len().min(2000) {
        let message = Solution::from_json(&text[..length]).unwrap_err().to_string();
        assert!(message.contains("cut short"), "{length}: {message}");
    }
}
