//! CelesTrak's space weather, as text in CSSI's format or as CSV: observed days, then daily and monthly predictions.

use super::fields::{column_name, delimited, number, overflows};
use crate::astro::dates::parse_reading;
use crate::astro::space_weather::day_of;
use crate::astro::time::{self, from_modified_julian_date};
use crate::error::{Error, excerpt};
use crate::numerics::vector::blend;

/// The CSV's columns of the date, the flux, the mean flux and Ap, and that which marks a monthly prediction.
const COLUMNS: [&str; 4] = ["DATE", "F10.7_OBS", "F10.7_OBS_CENTER81", "AP_AVG"];
const KIND_COLUMN: &str = "F10.7_DATA_TYPE";
/// The fields of a line of text: all of them, without the flag of the flux's quality, and without any of geomagnetism.
const FULL_FIELDS: usize = 33;
const UNFLAGGED_FIELDS: usize = 32;
const SOLAR_FIELDS: usize = 12;
/// The field of the daily Ap, and the fluxes that end a line: two adjusted means, the observed flux and its two means.
const AP_FIELD: usize = 22;
const LAST_FLUXES: usize = 5;
/// The first monthly prediction may skip a month.
const LONGEST_MONTHLY_GAP_DAYS: f64 = 62.0;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Line {
    /// A modified Julian date.
    day: f64,
    flux: f64,
    mean_flux: f64,
    ap: Option<f64>,
    is_monthly: bool,
}

/// At least one line, in the order of their days.
pub struct WeatherFile(Vec<Line>);

impl WeatherFile {
    pub fn read(text: &str) -> Result<Self, Error> {
        let names = COLUMNS.map(column_name);
        let mut lines = match delimited(text, &names.each_ref().map(String::as_str)) {
            Some((header, rows)) => from_table(&header, rows)?,
            None => from_text(text)?,
        };
        lines.sort_by(|a, b| a.day.total_cmp(&b.day));
        // The first of a month may be predicted both ways, and the daily line then counts.
        lines.dedup_by(|later, kept| {
            let is_same = later == kept || later.day == kept.day && later.is_monthly != kept.is_monthly;
            if is_same && kept.is_monthly {
                *kept = *later;
            }
            is_same
        });
        if let Some(pair) = lines.windows(2).find(|pair| pair[0].day == pair[1].day) {
            return Err(Error::new(format!("the file has two different lines for {}", date(pair[0].day))));
        }
        if lines.len() < 2 {
            let help = format!("it is CelesTrak's SW-All.txt, or SW-All.csv with the columns {}", COLUMNS.join(", "));
            return Err(Error::new("the file is no space weather of two days or more").help(help));
        }
        Ok(Self(lines))
    }

    /// The first day and the last.
    pub fn days(&self) -> [f64; 2] {
        [self.0[0].day, self.0[self.0.len() - 1].day]
    }

    /// A day's date, flux, mean flux and Ap. Between monthly predictions they are interpolated. `usual_ap` stands in
    /// where the file has none.
    pub fn row(&self, day: f64, usual_ap: Option<f64>) -> Result<[f64; 4], Error> {
        let values = |line: &Line| {
            let help = "give `ap` beside `space_weather` for such days; 15 is usual";
            let ap = line.ap.or(usual_ap);
            let ap = ap.ok_or_else(|| Error::new(format!("the file has no Ap for {}", date(day))).help(help))?;
            Ok::<_, Error>([line.flux, line.mean_flux, ap])
        };
        let (before, after) = self.0.split_at(self.0.partition_point(|line| line.day < day));
        let [flux, mean_flux, ap] = match (before.last(), after.first()) {
            (_, Some(line)) if line.day == day => values(line)?,
            (Some(last), Some(next)) if next.is_monthly && next.day - last.day <= LONGEST_MONTHLY_GAP_DAYS => {
                blend(&values(last)?, &values(next)?, (day - last.day) / (next.day - last.day))
            }
            _ => return Err(Error::new(format!("the file has no line for {}, which the flight needs", date(day)))),
        };
        Ok([day, flux, mean_flux, ap])
    }
}

fn date(day: f64) -> String {
    time::day(from_modified_julian_date(day))
}

fn from_table(header: &csv::StringRecord, rows: impl Iterator<Item = csv::StringRecord>) -> Result<Vec<Line>, Error> {
    let place = |name: &str| header.iter().position(|heading| column_name(heading) == column_name(name));
    let (places, kind) = (COLUMNS.map(place), place(KIND_COLUMN));
    let width = header.iter().filter(|heading| !heading.trim().is_empty()).count();
    let line = |row: &csv::StringRecord| {
        if overflows(header, row) {
            return Err(Error::new("there are more fields than in the header")
                .help("with decimal commas, separate the columns by semicolons"));
        }
        if row.len() < width {
            return Err(Error::new("it is cut short"));
        }
        let field = |place: Option<usize>| place.and_then(|place| row.get(place)).unwrap_or_default().trim();
        let [date, flux, mean_flux, ap] = places.map(field);
        if number(date, COLUMNS[0]).is_ok() {
            let error =
                Error::new(format!("the date \"{}\" is a bare number, as a spreadsheet counts days", excerpt(date)));
            return Err(error.help("write dates like 2033-04-03"));
        }
        Ok(Line {
            day: day_of(parse_reading(date)?.0),
            flux: number(flux, COLUMNS[1])?,
            mean_flux: number(mean_flux, COLUMNS[2])?,
            ap: (!ap.is_empty()).then(|| number(ap, COLUMNS[3])).transpose()?,
            is_monthly: field(kind).eq_ignore_ascii_case("PRM"),
        })
    };
    let numbered = |(index, row)| line(&row).map_err(|error| error.within(&format!("row {}", index + 1)));
    rows.enumerate().map(numbered).collect()
}

/// The lines between each BEGIN and its END.
fn from_text(text: &str) -> Result<Vec<Line>, Error> {
    let (mut lines, mut is_monthly) = (Vec::new(), None);
    for (index, line) in text.lines().enumerate() {
        let fields = Vec::from_iter(line.split_whitespace());
        match (&fields[..], is_monthly) {
            ([key, part, ..], _) if key.eq_ignore_ascii_case("BEGIN") => {
                is_monthly = Some(part.to_uppercase().starts_with("MONTHLY"));
            }
            ([key, ..], _) if key.eq_ignore_ascii_case("END") => is_monthly = None,
            ([first, ..], Some(is_monthly)) if !first.starts_with('#') => lines
                .push(of_fields(&fields, is_monthly).map_err(|error| error.within(&format!("line {}", index + 1)))?),
            _ => {}
        }
    }
    Ok(lines)
}

/// Predictions leave some columns blank. Every flux has a decimal mark, which tells those from a line that is cut short.
fn of_fields(fields: &[&str], is_monthly: bool) -> Result<Line, Error> {
    let count = fields.len();
    let is_whole = [FULL_FIELDS, UNFLAGGED_FIELDS, SOLAR_FIELDS].contains(&count)
        && fields[count - LAST_FLUXES..].iter().all(|field| field.contains(['.', ',']));
    if !is_whole {
        return Err(Error::new("it is cut short, or lacks the columns of CSSI's format 1.2"));
    }
    let reading = match [0, 1, 2].map(|i| fields[i].parse::<u16>()) {
        [Ok(year), Ok(month), Ok(day)] => time::from_calendar(year.into(), month.into(), day.into()),
        _ => None,
    };
    let undated = || Error::new(format!("\"{}\" is no year, month and day", excerpt(&fields[..3].join(" "))));
    Ok(Line {
        day: day_of(reading.ok_or_else(undated)?),
        flux: number(fields[count - 3], "Obs F10.7")?,
        mean_flux: number(fields[count - 2], "Obs Ctr81")?,
        ap: fields.get(AP_FIELD).map(|field| number(field, "Ap Avg")).transpose()?,
        is_monthly,
    })
}
