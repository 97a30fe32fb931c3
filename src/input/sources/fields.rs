//! Numbers and names, as catalogues and spreadsheets write them.

use crate::error::{Error, excerpt};

/// A message lists so many of a file's first objects, and so many of those that a name fits.
const FIRST_LISTED: usize = 4;
const FITS_LISTED: usize = 10;

/// Reads a number with a decimal point or comma. Where it has both, the other one groups thousands.
pub fn number(field: &str, name: &str) -> Result<f64, Error> {
    let plain = field
        .trim()
        .trim_matches('"')
        .replace(['\u{a0}', '\u{202f}', ' '], "")
        .replace('\u{2212}', "-")
        .replace(['D', 'd'], "e");
    let is_grouped = |mark: char| plain.matches(mark).count() > 1;
    let pointed = match (plain.rfind(','), plain.rfind('.')) {
        (Some(comma), Some(point)) if comma > point => plain.replace('.', "").replace(',', "."),
        (Some(_), None) if !is_grouped(',') => plain.replace(',', "."),
        _ => plain.replace(',', ""),
    };
    let value = pointed.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| Error::new(format!("`{name}` must be a number, not \"{}\"", excerpt(field.trim()))))
}

/// Half a unit of the last digit of a number as it is written.
pub fn rounding(field: &str) -> f64 {
    let (digits, exponent) = field.trim().split_once(['e', 'E', 'd', 'D']).unwrap_or((field.trim(), "0"));
    let decimals =
        digits.rfind(['.', ',']).map_or(0, |mark| digits[mark..].matches(|c: char| c.is_ascii_digit()).count());
    0.5 * 10f64.powf(exponent.parse::<f64>().unwrap_or(0.0) - decimals as f64)
}

/// A text or a number of JSON as a field; empty for anything else.
pub fn json_text(value: &serde_json::Value) -> String {
    value.as_str().map_or_else(|| if value.is_number() { value.to_string() } else { String::new() }, str::to_owned)
}

pub fn column_name(name: &str) -> String {
    name.trim().trim_matches('"').trim().to_lowercase().replace(['.', ' ', '-'], "_")
}

/// The header and the rows of a table that has the `needed` columns, whatever its delimiter and the lines above it.
pub fn delimited(text: &str, needed: &[&str]) -> Option<(csv::StringRecord, impl Iterator<Item = csv::StringRecord>)> {
    delimited_where(text, |headings| {
        needed.iter().all(|name| headings.iter().any(|heading| column_name(heading) == *name))
    })
}

/// The same for the first line whose fields are taken for headings.
pub fn delimited_where(
    text: &str,
    are_headings: impl Fn(&[&str]) -> bool,
) -> Option<(csv::StringRecord, impl Iterator<Item = csv::StringRecord>)> {
    const MAX_PREAMBLE: usize = 50;
    let is_header = |line: &str, delimiter: u8| are_headings(&line.split(char::from(delimiter)).collect::<Vec<_>>());
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset + 1));
    let (start, delimiter) = starts
        .zip(text.lines())
        .take(MAX_PREAMBLE)
        .find_map(|(start, line)| Some((start, *b",;\t|".iter().find(|&&mark| is_header(line, mark))?)))?;
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(&text.as_bytes()[start..]);
    let header = reader.headers().ok()?.clone();
    let repeated = header.clone();
    let is_data = move |row: &csv::StringRecord| {
        row.iter().filter(|field| !field.trim().is_empty()).count() > 1 && *row != repeated
    };
    Some((header, reader.into_records().map_while(Result::ok).filter(is_data)))
}

/// Whether a row has a value under no column, as when commas are both its decimal marks and its delimiters.
pub fn overflows(header: &csv::StringRecord, row: &csv::StringRecord) -> bool {
    row.iter().skip(header.len()).any(|field| !field.trim().is_empty())
}

/// A name without its case, spaces and brackets.
fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric() || *c == '-').flat_map(char::to_lowercase).collect()
}

/// Whether `wanted`, made bare, is a full name such as "1566 Icarus (1949 MA)" or "67P/Churyumov", or a part of it
/// that stands for the whole.
fn answers_to(full_name: &str, wanted: &str) -> bool {
    let whole = bare(full_name);
    whole == wanted
        || whole.contains(wanted)
            && full_name.split(['(', ')']).map(str::trim).any(|part| {
                let halves =
                    part.split_once('/').filter(|(number, _)| number.starts_with(|c: char| c.is_ascii_digit()));
                // The number of "433 Eros" names it; the year of "2000 SG344" does not.
                let numbered = part.split_once(' ').filter(|(number, name)| {
                    number.parse::<u64>().is_ok() && !name.contains(|c: char| c.is_ascii_digit()) && name.len() > 2
                });
                bare(part) == wanted
                    || halves.or(numbered).is_some_and(|(number, name)| bare(number) == wanted || bare(name) == wanted)
            })
}

/// The object that the user means, among those of a file with their names. A file of one needs no name.
pub fn choose<T>(objects: impl IntoIterator<Item = (Vec<String>, T)>, wanted: Option<&str>) -> Result<T, Error> {
    let (key, mut found, mut fits, mut labels) = (wanted.map(bare), None, Vec::new(), Vec::new());
    for (names, object) in objects {
        let label = excerpt(names.first().map_or("", |name| name.trim()));
        if key.as_ref().is_none_or(|key| !key.is_empty() && names.iter().any(|name| answers_to(name, key))) {
            found.get_or_insert(object);
            fits.extend((fits.len() <= FITS_LISTED).then(|| label.clone()));
        }
        labels.extend((labels.len() < FIRST_LISTED).then_some(label));
    }
    let first_few = format!("the file begins with {}", labels.join("; "));
    match (found, wanted.map(excerpt)) {
        (Some(object), _) if fits.len() == 1 => Ok(object),
        _ if labels.is_empty() => Err(Error::new("the file holds no object")),
        _ if labels.iter().all(String::is_empty) => {
            Err(Error::new("the file's objects have no names").help("export the column `full_name`"))
        }
        (Some(_), Some(wanted)) => {
            fits.iter_mut().skip(FITS_LISTED).for_each(|label| *label = "and more".into());
            Err(Error::new(format!("\"{wanted}\" fits several objects: {}", fits.join("; ")))
                .help("give as `body` a name or a number that only one of them has"))
        }
        (None, Some(wanted)) => Err(Error::new(format!("the file holds no body named \"{wanted}\"")).help(first_few)),
        (_, None) => Err(Error::new("the file holds several objects: name one as `body`").help(first_few)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_any_locale() {
        for field in [
            "-1234.5",
            " -1234,5 ",
            "-1.234,5",
            "-1,234.5",
            "\u{2212}1\u{a0}234,5",
            "-1.2345E+03",
            "-1,2345e3",
            "-.12345D4",
        ] {
            assert_eq!(number(field, "x"), Ok(-1234.5), "{field}");
        }
        assert!(["", "n/a", "nan", "1.2.3"].iter().all(|field| number(field, "x").is_err()));
    }

    #[test]
    fn a_body_is_chosen_by_any_whole_name() {
        let names = [
            "  433 Eros (A898 PA)",
            "(2000 SG344)",
            "(1) Ceres",
            "67P/Churyumov-Gerasimenko",
            "C/1995 O1 (Hale-Bopp)",
            "4330 Vivaldi",
        ];
        let pick = |wanted: &str| {
            choose(names.iter().enumerate().map(|(index, name)| (vec![name.to_string()], index)), Some(wanted)).ok()
        };
        let wanted = [
            "eros",
            "433",
            "A898 PA",
            "433 Eros",
            "2000sg344",
            "1",
            "1 Ceres",
            "67p",
            "hale-bopp",
            "C/1995 O1",
            "2000",
            "Ero",
        ];
        assert_eq!(
            wanted.map(pick),
            [Some(0), Some(0), Some(0), Some(0), Some(1), Some(2), Some(2), Some(3), Some(4), Some(4), None, None]
        );
    }
}
