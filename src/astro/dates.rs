//! Reads dates as people and programs write them.

use super::DAY_S;
use super::time::{FARTHEST_EPOCH_S, Scale, from_calendar, from_julian_date, from_modified_julian_date};
use crate::error::{Error, excerpt};

const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];

/// Reads an epoch, in the scale `usual` unless it ends in another.
pub fn parse(text: &str, usual: Scale) -> Result<f64, Error> {
    let (reading, scale) = parse_reading(text)?;
    let scale = scale.unwrap_or(usual);
    // A leap second has the reading of the second after it.
    Ok(if is_sixtieth_second(text) { scale.epoch(reading - 1.0) + 1.0 } else { scale.epoch(reading) })
}

/// Whether the time of a date is like 23:59:60.5.
pub fn is_sixtieth_second(text: &str) -> bool {
    text.split(':').nth(2).is_some_and(|seconds| seconds.starts_with("60"))
}

/// Reads a date or a Julian date, and the scale that it names.
pub fn parse_reading(text: &str) -> Result<(f64, Option<Scale>), Error> {
    let upper = text.trim().to_uppercase();
    let stem = upper.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let scale = Scale::named(&upper[stem.len()..]);
    let rest = if scale.is_some() { stem } else { &upper }.trim().trim_start_matches("A.D.").trim();
    let failure = |why: &str| {
        let error = Error::new(format!("the date \"{}\" {why}", excerpt(text)));
        error.help("write it like 2033-04-03, 2033-04-03T12:00:00 TDB, JD 2463690.5 or MJD 63690; the scales are UTC, TAI, TT, TDB and GPS")
    };
    let number = |label: &str| rest.strip_prefix(label).or(rest.strip_suffix(label))?.trim().parse::<f64>().ok();
    let reading = match (number("MJD"), number("JD"), rest.parse::<f64>()) {
        (Some(days), ..) | (.., Ok(days @ 15_000.0..200_000.0)) => from_modified_julian_date(days),
        (_, Some(days), _) | (.., Ok(days @ 2e6..3e6)) => from_julian_date(days),
        (.., Ok(_)) => return Err(failure("is neither a Julian nor a modified Julian date")),
        _ => date_and_time(rest).map_err(failure)?,
    };
    if reading.abs() < FARTHEST_EPOCH_S { Ok((reading, scale)) } else { Err(failure("is too far from the present")) }
}

fn date_and_time(text: &str) -> Result<f64, &'static str> {
    const UNREADABLE: &str = "cannot be read";
    let Some(colon) = text.find(':') else { return date(text) };
    let start = text[..colon].rfind(['T', ' ']).ok_or(UNREADABLE)?;
    let (clock, zone) =
        text[start + 1..].split_at(text[start + 1..].find(['+', '-']).unwrap_or(text.len() - start - 1));
    let time_of_day = seconds_of(clock).ok_or("has a time of day or a time scale that cannot be read")?;
    Ok(date(&text[..start])? + time_of_day - zone_offset(zone).ok_or("has a time zone that cannot be read")?)
}

/// The seconds of `hours:minutes` or `hours:minutes:seconds`.
fn seconds_of(clock: &str) -> Option<f64> {
    let fields: Vec<f64> = clock.trim().split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let is_valid = (2..=3).contains(&fields.len())
        && fields.iter().zip([24.0, 60.0, 61.0]).all(|(field, most)| (0.0..most).contains(field));
    is_valid.then(|| fields.iter().zip([3600.0, 60.0, 1.0]).map(|(field, unit)| field * unit).sum())
}

/// The seconds by which a zone such as `+01:00`, `+0100` or `+01` is ahead.
fn zone_offset(zone: &str) -> Option<f64> {
    let Some((sign, clock)) = zone.split_at_checked(1) else { return Some(0.0) };
    let seconds = match clock.split_at_checked(2) {
        Some((hours, "")) => seconds_of(&format!("{hours}:00")),
        Some((hours, minutes)) if minutes.len() == 2 && !clock.contains(':') => {
            seconds_of(&format!("{hours}:{minutes}"))
        }
        _ => seconds_of(clock),
    };
    Some(seconds? * if sign == "-" { -1.0 } else { 1.0 })
}

fn date(text: &str) -> Result<f64, &'static str> {
    let (sign, text) = text.trim().strip_prefix('-').map_or((1, text.trim()), |rest| (-1, rest));
    let is_dotted = !text.contains(['-', '/', ' ']);
    let fields: Vec<_> = text
        .split(|c| matches!(c, '-' | '/' | ' ' | ',') || is_dotted && c == '.')
        .filter(|field| !field.is_empty())
        .collect();
    let named = |field: &str| {
        MONTHS.iter().position(|month| field.len() >= 3 && month.starts_with(field)).map(|index| index as i64 + 1)
    };
    let is_year = |field: &str| field.len() >= 3 && field.bytes().all(|byte| byte.is_ascii_digit());
    let (year, month, day) = match fields[..] {
        [year, day] if is_year(year) && day.len() == 3 => {
            let (year, day) = year.parse().ok().zip(day.parse::<f64>().ok()).ok_or("cannot be read")?;
            let [start, end] = [year, year + 1].map(|year: i64| from_calendar(year, 1, 1.0).unwrap_or(f64::NAN));
            return Some(start + (day - 1.0) * DAY_S)
                .filter(|reading| (start..end).contains(reading))
                .ok_or("is not in the calendar");
        }
        [year, month, day] if is_year(year) => (year, named(month).or(month.parse().ok()), day),
        [day, month, year] | [month, day, year] if is_year(year) && named(month).is_some() => (year, named(month), day),
        [first, second, _] if first.parse::<u8>().is_ok() && second.parse::<u8>().is_ok() => {
            return Err("is ambiguous: day and month could be in either order");
        }
        _ => return Err("cannot be read"),
    };
    let ((year, month), day) = year.parse::<i64>().ok().zip(month).zip(day.parse().ok()).ok_or("cannot be read")?;
    from_calendar(sign * year, month, day).ok_or("is not in the calendar")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::time::format;
    use approx::assert_abs_diff_eq;

    #[test]
    fn every_spelling_of_an_instant_gives_it() {
        // TT is 69.184 s ahead of UTC since 2017, and TDB is within 2 ms of TT.
        let expected = from_julian_date(2_463_690.5) + 69.184;
        let spellings = [
            "2033-04-03",
            "2033/4/3",
            "2033-Apr-03 00:00",
            "3 April 2033",
            "apr 3, 2033",
            "2033-093T00:00:00Z",
            "2033-04-02T19:00:00-05:00",
            "2033-04-03T05:30:00+0530",
            "2033-04-03 01:00:00 +01",
            "2033-04-03T00:00:37 TAI",
            "2033-04-03 00:00:18 gps",
            "2033-04-03T00:01:09.184 TT",
            "A.D. 2033-Apr-03 00:01:09.1840 TDB",
            "JD 2463690.5",
            "MJD 63690 UTC",
            "63690",
            "2463690.5",
        ];
        for text in spellings {
            assert_abs_diff_eq!(parse(text, Scale::Utc).unwrap(), expected, epsilon = 2e-3);
        }
        assert_eq!(format(expected, Scale::Utc, 0), "2033-04-03T00:00:00 UTC");
        assert_eq!(format(-0.25, Scale::Tdb, 3), "2000-01-01T11:59:59.750 TDB");
        assert_abs_diff_eq!(parse("1999-01-01", Scale::Utc).unwrap(), -365.5 * DAY_S + 64.184, epsilon = 2e-3);
        assert_eq!(parse("-1000-07-12.5", Scale::Tdb).unwrap(), from_julian_date(1_356_001.0));
    }

    #[test]
    fn a_leap_second_lies_between_its_neighbours() {
        let before = parse("2016-12-31T23:59:59.5", Scale::Utc).unwrap();
        let later =
            [("2016-12-31T23:59:60.5", 1.0), ("2017-01-01T00:59:60.5+01:00", 1.0), ("2017-01-01T00:00:00.5", 2.0)];
        for (text, seconds) in later {
            let epoch = parse(text, Scale::Utc).unwrap();
            assert_abs_diff_eq!(epoch - before, seconds, epsilon = 1e-6);
            assert_abs_diff_eq!(parse(&format(epoch, Scale::Utc, 6), Scale::Utc).unwrap(), epoch, epsilon = 2e-6);
        }
    }

    #[test]
    fn doubtful_dates_are_refused_with_their_cause() {
        let cases = [
            ("03/04/2033", "ambiguous"),
            ("03.04.2033", "ambiguous"),
            ("2033-02-29", "calendar"),
            ("2033", "Julian"),
            ("2033-04-03 10:00 EST", "scale"),
            ("soon", "read"),
            ("JD 1e300", "far"),
        ];
        for (text, cause) in cases {
            let message = parse(text, Scale::Utc).unwrap_err().to_string();
            assert!(message.lines().next().unwrap().contains(cause), "{message}");
        }
    }
}
