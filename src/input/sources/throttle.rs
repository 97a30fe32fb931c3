//! A thruster's throttle table in CSV: the power, the thrust, and the flow or the specific impulse, each with its unit.

use super::fields::{delimited_where, number, overflows};
use crate::astro::STANDARD_GRAVITY_KM_S2;
use crate::error::{Error, excerpt};
use crate::mission::limits::MAX_THROTTLE_ROWS;

/// The words by which a column is known, and the units that its heading may end in, with their factors.
struct Quantity(&'static [&'static str], &'static [(&'static str, f64)]);

const POWER: Quantity = Quantity(&["power"], &[("kw", 1.0), ("k w", 1.0), ("w", 1e-3)]);
const THRUST: Quantity = Quantity(&["thrust"], &[("mn", 1.0), ("m n", 1.0), ("n", 1e3)]);
const FLOW: Quantity = Quantity(&["flow", "mdot"], &[("mg s", 1.0), ("g s", 1e3), ("kg s", 1e6)]);
const IMPULSE: Quantity = Quantity(&["isp", "impulse"], &[("s", 1.0), ("sec", 1.0), ("isp", 1.0)]);

/// A heading's words in lower case, each after a space.
fn words(heading: &str) -> String {
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| format!(" {}", word.to_lowercase())).collect()
}

impl Quantity {
    fn names(&self, heading: &str) -> bool {
        words(heading).split(' ').any(|word| self.0.contains(&word))
    }

    /// The place of its column and the factor of its unit, if the table has one.
    fn column(&self, header: &csv::StringRecord) -> Result<Option<(usize, f64)>, Error> {
        let named: Vec<_> = header.iter().enumerate().filter(|(_, heading)| self.names(heading)).collect();
        let factor = |heading: &str| {
            self.1.iter().find(|unit| words(heading).ends_with(&format!(" {}", unit.0))).map(|unit| unit.1)
        };
        // A ratio such as the thrust per power ends in a unit of its own.
        let plain = named.iter().filter(|(_, heading)| !(POWER.names(heading) && THRUST.names(heading)));
        let usable: Vec<_> =
            plain.filter_map(|&(place, heading)| Some((place, factor(heading)?, excerpt(heading)))).collect();
        match (&usable[..], named.first()) {
            ([(place, factor, _)], _) => Ok(Some((*place, *factor))),
            ([], None) => Ok(None),
            ([], Some((_, heading))) => {
                Err(Error::new(format!("the column \"{}\" ends in no unit that is known", excerpt(heading)))
                    .help(HEADER))
            }
            ([first, second, ..], _) => {
                Err(Error::new(format!("the columns \"{}\" and \"{}\" both give the {}", first.2, second.2, self.0[0]))
                    .help("keep one of them"))
            }
        }
    }
}

/// The labels of a spreadsheet's last rows, which are no throttle points.
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "average", "mean"];
const HEADER: &str = "name the columns power_kw or power_w, thrust_mn or thrust_n, and flow_mg_s or isp_s";

/// Rows of kW, mN and mg/s.
pub fn read(text: &str) -> Result<Vec<[f64; 3]>, Error> {
    let incomplete = || {
        Error::new("the throttle table needs a header with the power, the thrust, and the flow or the specific impulse")
            .help(HEADER)
    };
    let is_header = |headings: &[&str]| {
        let has = |quantity: &Quantity| headings.iter().any(|heading| quantity.names(heading));
        headings.len() > 2 && has(&POWER) && has(&THRUST) && (has(&FLOW) || has(&IMPULSE))
    };
    let (header, records) = delimited_where(text, is_header).ok_or_else(incomplete)?;
    let flow = FLOW.column(&header)?;
    let third = if flow.is_some() { flow } else { IMPULSE.column(&header)? };
    let columns = [POWER.column(&header)?, THRUST.column(&header)?, third];
    let row = |record: &csv::StringRecord| {
        if overflows(&header, record) {
            return Err(Error::new("there are more fields than in the header")
                .help("with decimal commas, separate the columns by semicolons"));
        }
        if let Some(label) = record.iter().find(|field| words(field).split(' ').any(|word| SUMMARIES.contains(&word))) {
            return Err(
                Error::new(format!("\"{}\" sums up other rows", excerpt(label))).help("keep only throttle points")
            );
        }
        let [power, thrust, third] = columns.map(|column| {
            let (place, factor) = column.ok_or_else(incomplete)?;
            Ok::<_, Error>(unambiguous(record.get(place).unwrap_or_default(), &excerpt(&header[place]), text)? * factor)
        });
        let (thrust, third) = (thrust?, third?);
        let row = [
            power?,
            thrust,
            if flow.is_some() || thrust == 0.0 && third == 0.0 {
                third
            } else {
                thrust / (third * STANDARD_GRAVITY_KM_S2)
            },
        ];
        if row.iter().all(|value| value.is_finite()) { Ok(row) } else { Err(Error::new("a value is out of range")) }
    };
    let numbered = |(index, record): (usize, _)| {
        row(&record).map_err(|error| error.within(&format!("row {} of the throttle table", index + 1)))
    };
    let rows: Vec<_> = records.take(MAX_THROTTLE_ROWS + 1).enumerate().map(numbered).collect::<Result<_, _>>()?;
    if rows.len() > MAX_THROTTLE_ROWS {
        return Err(Error::new(format!("the throttle table has more than the limit of {MAX_THROTTLE_ROWS} rows")));
    }
    Ok(rows)
}

/// A number, unless it is like "2,500" or "2.500" and the file's other numbers do not show that mark to be the decimal
/// one. Watts and seconds are often grouped so.
fn unambiguous(field: &str, name: &str, text: &str) -> Result<f64, Error> {
    let may_be_grouped = |field: &str, mark: char| {
        field.trim().trim_matches('"').split_once(mark).is_some_and(|(whole, rest)| {
            matches!(whole.parse(), Ok(1..=999u16)) && rest.len() == 3 && rest.bytes().all(|byte| byte.is_ascii_digit())
        })
    };
    let is_decimal =
        |field: &str| field.matches(',').count() == 1 && !field.contains('.') && !may_be_grouped(field, ',');
    let has_decimal_commas =
        || text.split([';', '\t', '|', '"', '\n']).any(|field| is_decimal(field) && number(field, name).is_ok());
    if may_be_grouped(field, ',') && !has_decimal_commas() || may_be_grouped(field, '.') && has_decimal_commas() {
        let error =
            Error::new(format!("`{name}` is \"{}\", whose mark may group thousands or be a decimal one", field.trim()));
        return Err(error.help("write numbers with a decimal point and no commas"));
    }
    number(field, name)
}
