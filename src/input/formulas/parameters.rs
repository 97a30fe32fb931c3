//! Checks `[parameters]`, the numbers that formulas may name.

use super::scene::PLACES;
use crate::astro::bodies;
use crate::error::{Error, excerpt};
use crate::formula::names::built_in;
use crate::formula::tokens::{Token, Word, tokens};
use crate::formula::value::FUNCTIONS;
use crate::input::file::section::Section;

pub fn check_names(root: &Section) -> Result<(), Error> {
    for (name, _) in root.named_numbers("parameters") {
        let is_word =
            matches!(tokens(name).as_deref(), Ok([Token { word: Word::Name(_), .. }, _])) && !name.starts_with('_');
        let is_taken = built_in().iter().any(|own| own == name)
            || bodies::named(name).is_some()
            || PLACES.contains(&name)
            || name == "first"
            || FUNCTIONS.iter().any(|own| own.0 == name);
        if !is_word || is_taken {
            let why = if is_taken {
                "which formulas know already"
            } else {
                "which is no word of letters, digits and `_` that starts with a letter"
            };
            return Err(root
                .invalid("parameters", &format!("has the name `{}`, {why}", excerpt(name)))
                .help("choose another name"));
        }
    }
    Ok(())
}

/// The parameters that no formula names.
pub fn unused<'a>(root: &Section<'a>) -> Vec<&'a str> {
    let listed = [("constraints", "formula"), ("forces", "acceleration_m_s2")].into_iter();
    let listed =
        listed.flat_map(|(list, stem)| root.tables(list).into_iter().filter_map(move |table| table.text(stem)));
    let texts = listed.chain(root.text("maximize")).chain(root.text("minimize"));
    let words =
        Vec::from_iter(texts.flat_map(|text| tokens(text).unwrap_or_default()).map(|token| token.text.to_lowercase()));
    root.named_numbers("parameters").map(|own| own.0).filter(|name| !words.iter().any(|word| word == name)).collect()
}

/// Refuses to set or vary a parameter that has no effect, which is mostly a slip in its name.
pub fn check_overrides(root: &Section, overrides: &[(&str, &str)]) -> Result<(), Error> {
    let is_set =
        |name: &&str| overrides.iter().any(|own| own.0.trim().eq_ignore_ascii_case(&format!("parameters.{name}")));
    let Some(name) = unused(root).into_iter().find(is_set) else { return Ok(()) };
    let others = Vec::from_iter(root.named_numbers("parameters").map(|own| own.0).filter(|other| *other != name));
    Err(Error::new(format!("`parameters.{}` is set, but no formula names it", excerpt(name)))
        .suggest_if_near(name, &others))
}
