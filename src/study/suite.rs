//! The problems on which trust-region variants are compared unless others are named.

use crate::problem::Problem;

const SUITE: &str = include_str!("suite.toml");
const BUNDLED: &str = "the suite is bundled and tested";

/// Each problem of the file, once for each of its forms.
pub fn problems() -> Vec<Problem> {
    let suite: toml::Table = SUITE.parse().expect(BUNDLED);
    let forms_of = |case: &toml::Value| {
        let problem: Problem = match &case["problem"] {
            toml::Value::String(name) => Problem::example_text(name).expect(BUNDLED).parse(),
            keys => keys.as_table().expect(BUNDLED).to_string().parse(),
        }
        .expect(BUNDLED);
        let Some(forms) = case.get("forms").and_then(toml::Value::as_array) else { return vec![problem] };
        let in_form = |form: &str| {
            let (key, words) = match form {
                "cartesian" => ("scvx.coordinates", "in Cartesian coordinates".into()),
                _ => ("scvx.independent_variable", format!("over {form}")),
            };
            problem.with(&[(key, form), ("name", &format!("{}, {words}", problem.name()))]).expect(BUNDLED)
        };
        forms.iter().filter_map(toml::Value::as_str).map(in_form).collect()
    };
    suite["case"].as_array().expect(BUNDLED).iter().flat_map(forms_of).collect()
}
