//! Every reader on damaged copies of good files: each must be refused in plain words, or be usable.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more or others.

use crate::stored::{FOLDER, fixtures};
use crate::support::*;
use crate::{engines, kernels, real_forces, satellites, segments, sources};
use ionarc::{Error, ExportFormat, ExportOptions, Guess, Method, Problem, Settings, Solution, Study, SweepPlan};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "", "0", "-0", "1", "-1", "0.5", "2", "180", "1e-9", "1e9", "1e-300", "1e300", "1e999", "nan", "inf", "99999999999999999999",
    "null", "true", "[]", "{}", "[0, 0]", "[1, 1e9]", "\"\"", "\"", "\n", "\r", "\t", " ", ",", ";", "=", "(", ")", "/", ":", "-", ".", "..",
    "\u{e9}", "\u{df}", "\u{130}", "\u{1f680}", "\u{1b}", "\0", "$$SOE", "$$EOE", "JD", "TDB", "2033-02-30", "0000-00-00", "9999-366T24:00:60",
];

/// What to do, where, a second place, and a word.
type Damage = Vec<(u8, Index, Index, &'static str)>;

fn damage() -> impl Strategy<Value = Damage> {
    prop::collection::vec((0..12u8, any::<Index>(), any::<Index>(), select(WORDS)), 1..4)
}

/// The text cut into numbers, words and single marks, of which some are replaced, copied, dropped or split.
fn damaged(text: &str, damage: &Damage) -> String {
    let is_joined = |c: &char| c.is_alphanumeric() || "_.-+".contains(*c);
    let characters: Vec<_> = text.chars().collect();
    let mut tokens: Vec<String> =
        characters.chunk_by(|a, b| is_joined(a) && is_joined(b)).map(String::from_iter).collect();
    for &(kind, at, other, word) in damage {
        let numbers: Vec<_> = (0..tokens.len()).filter(|&index| tokens[index].parse::<f64>().is_ok()).collect();
        let (place, second) = (at.index(tokens.len()), other.index(tokens.len()));
        match kind {
            0 => tokens.truncate(place + 1),
            1 => tokens[place] = tokens[second].clone(),
            2 => drop(tokens.drain(place.min(second)..place.max(second))),
            3 => tokens.insert(place, word.into()),
            4 | 5 => {
                let mut letters: Vec<_> = tokens[place].chars().map(String::from).chain([String::new()]).collect();
                *other.get_mut(&mut letters) = word.into();
                tokens[place] = letters.concat();
            }
            6.. if !numbers.is_empty() => {
                tokens[*at.get(&numbers)] = if kind == 6 { word } else { other.get(&WORDS[..16]) }.into()
            }
            _ => tokens[place] = word.into(),
        }
    }
    tokens.concat()
}

/// Settings that stop a run after its first few iterations.
fn brief() -> Settings {
    let (mut settings, calls) = (settings(Method::Auto), AtomicUsize::new(0));
    settings.observer = Some(Arc::new(move |_| calls.fetch_add(1, Ordering::Relaxed) < 3));
    settings
}

fn is_plain(outcome: Result<(), Error>) -> Result<(), TestCaseError> {
    let message = outcome.err().map_or("accepted".into(), |error| error.to_string());
    prop_assert!(
        (1..2000).contains(&message.len()) && !message.contains(|c: char| c.is_control() && c != '\n'),
        "{message}"
    );
    Ok(())
}

/// A problem that was accepted must be stored and read back the same, and start to solve.
fn use_problem(problem: Problem) -> Result<(), Error> {
    let keys = serde_json::to_value(&problem).unwrap();
    assert_eq!(serde_json::to_value(serde_json::from_value::<Problem>(keys.clone()).unwrap()).unwrap(), keys);
    ionarc::solve(&problem, &brief()).map(drop)
}

fn problem_files() -> Vec<String> {
    let bundled = Problem::examples()
        .filter(|name| !["gto-geo-spiral", "gto-geo-eclipses", "leo-moon", "leo-geo", "petropoulos-a"].contains(name));
    let texts = bundled.map(|name| Problem::example_text(name).unwrap().to_owned()).chain(fixtures("problem-"));
    let bare = |text: String| text.lines().map(|line| line.split('#').next().unwrap().to_owned() + "\n").collect();
    texts.map(bare).collect()
}

/// A number that is well formed, whatever its value.
fn formula() -> impl Strategy<Value = String> {
    let numbers =
        ["0", "1", "1e300", "days", "mass_kg", "e", "mean_argp_deg", "apoapsis_km", "longitude_deg", "first(z_km)"];
    let vectors = || {
        select(vec![
            "thrust",
            "unit(thrust)",
            "sun",
            "moon",
            "target",
            "normal",
            "[0, 0, 0]",
            "cross(position, radial)",
        ])
    };
    let products = (select(vec!["dot", "angle_deg", "line_angle_deg"]), vectors(), vectors())
        .prop_map(|(name, a, b)| format!("{name}({a}, {b})"));
    prop_oneof![select(numbers.to_vec()).prop_map(String::from), products].prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (select(vec!["abs", "sqrt", "exp", "log", "sin", "first", "-"]), inner.clone())
                .prop_map(|(name, x)| format!("{name}({x})")),
            (inner.clone(), select(vec!["+", "-", "*", "/", "^"]), inner)
                .prop_map(|(a, symbol, b)| format!("{a} {symbol} {b}")),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn problems(text in select(problem_files()), damage in damage()) {
        is_plain(damaged(&text, &damage).parse().and_then(use_problem))?;
    }

    #[test]
    fn formulas(text in formula(), damage in prop::option::of(damage()), use_of in 0..4usize, name in select(&["earth-mars-2033", "gto-geo-j2", "halo-l2-l1"][..])) {
        let text = damage.map_or(text.clone(), |damage| damaged(&text, &damage));
        let mut keys = serde_json::to_value(open(name, &[])).unwrap();
        let (key, value) = [
            ("constraints", json!([{ "formula": format!("{text} <= 1") }])),
            ("constraints", json!([{ "formula": format!("0.5 == {text}"), "during_days": [1, 2] }])),
            ("forces", json!([{ "acceleration_m_s2": format!("1e-7 * radial * ({text})") }])),
            ("maximize", json!(text)),
        ][use_of].clone();
        keys[key] = value;
        is_plain(keys.to_string().parse().and_then(use_problem))?;
    }

    #[test]
    fn bodies(text in select(sources::samples().to_vec()), damage in damage()) {
        is_plain(sources::load(damaged(&text, &damage).as_bytes(), "sample").and_then(use_problem))?;
    }

    #[test]
    fn satellites(text in select(satellites::samples().to_vec()), damage in damage()) {
        is_plain(satellites::load(&damaged(&text, &damage), &[]).and_then(use_problem))?;
    }

    #[test]
    fn segments(text in select(vec![segments::padded(630.0), segments::padded(670.0)]), damage in damage()) {
        is_plain(segments::load(&damaged(&text, &damage), 625.0, &[]).and_then(use_problem))?;
    }

    #[test]
    fn throttle_tables(text in select(engines::TABLES.to_vec()), damage in damage()) {
        is_plain(engines::with_table(&damaged(text, &damage)).and_then(use_problem))?;
    }

    #[test]
    fn gravity_fields(damage in damage()) {
        is_plain(real_forces::with_field(&damaged(real_forces::FIELD, &damage), &[]).and_then(use_problem))?;
    }

    #[test]
    fn space_weather(text in select(real_forces::WEATHER.to_vec()), damage in damage()) {
        is_plain(real_forces::with_weather(&damaged(text, &damage), &[]).and_then(use_problem))?;
    }

    #[test]
    fn kernels(hits in prop::collection::vec((any::<Index>(), any::<bool>(), select(&WORDS[1..15])), 1..4)) {
        let mut bytes = kernels::sample();
        // The numbers that steer the reader: the file's head, its summaries, the first two segments, and the last trailer.
        let steering: Vec<_> = [0..12, 128..146, 256..338, bytes.len() / 8 - 4..bytes.len() / 8].into_iter().flatten().collect();
        for (at, is_whole, word) in hits {
            let number: f64 = word.parse().unwrap();
            let word = if is_whole { [(number as i32).to_le_bytes(); 2].concat() } else { number.to_le_bytes().to_vec() };
            bytes[8 * at.get(&steering)..][..8].copy_from_slice(&word);
        }
        is_plain(kernels::load(&[bytes], "2009999").and_then(use_problem))?;
    }

    #[test]
    fn dates(date in select(vec!["2033-04-03T12:30:15.5 TT", "2033-Apr-03", "2033-093", "JD 2463690.5", "MJD 63690"]), damage in damage()) {
        is_plain(Problem::open("earth-mars-2033", &[("departure.epoch", &damaged(date, &damage))]).and_then(use_problem))?;
    }

    #[test]
    fn axes(axis in select(vec!["transfer.time_of_flight_days=800..900:3", "departure.epoch=2033-01-01..2033-03-01:2"]), damage in damage()) {
        let mut plan = SweepPlan::default();
        plan.vary = vec![damaged(axis, &damage)];
        is_plain(ionarc::sweep(&open("earth-mars-2033", &[]), &plan, &brief()).map(drop))?;
    }

    #[test]
    fn results(text in select(fixtures("result-")), damage in damage()) {
        is_plain(Solution::from_json(&damaged(&text, &damage)).and_then(|solution| {
            assert!(!solution.to_string().is_empty() && !solution.verify().to_string().is_empty());
            solution.to_html().and(solution.export(ExportFormat::Csv, &ExportOptions::default())).map(drop)
        }))?;
    }

    #[test]
    fn studies(text in select(fixtures("study-")), damage in damage()) {
        is_plain(Study::from_json(&damaged(&text, &damage)).map(|study| drop((study.to_html(), study.to_csv(), study.to_string()))))?;
    }

    #[test]
    fn guesses(damage in damage()) {
        let text = "time_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,mass_kg\n0,-1.4e8,-5.2e7,0,9.8,-28,0,1000\n\
                    1e7,1.1e8,-1.1e8,0,22,20,0,900\n2e7,4e7,2e8,0,-22,8,0,800\n3e7,-1.7e8,1.8e8,8e6,-16,-15,0,600\n";
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, damaged(text, &damage)).unwrap();
        is_plain(Guess::load(&file).and_then(|guess| {
            let mut settings = brief();
            settings.guess = Some(guess);
            ionarc::solve(&open("earth-mars", &[]), &settings).map(drop)
        }))?;
    }
}

// What longer runs have found. Each took half a minute or more.

#[test]
fn a_capture_that_no_mass_could_make_is_not_found() {
    let problem = open(&format!("{FOLDER}/problem-three-body.toml"), &[("spacecraft.isp_s", "1")]);
    assert!(solve_by(Method::Shape, &problem).flight.is_none());
}

#[test]
fn a_stored_control_of_absurd_size_does_not_fly() {
    let mut result: serde_json::Value = serde_json::from_str(&fixtures("result-file")[0]).unwrap();
    let burns = result["trajectory"]["arcs"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter_map(|arc| arc.pointer_mut("/vectors/0/1"));
    burns.for_each(|acceleration| *acceleration = 1e9.into());
    assert_eq!(Solution::from_json(&result.to_string()).unwrap().verify().faults, ["it cannot be flown to its end"]);
}

#[test]
fn a_guess_that_would_be_stretched_to_thousands_of_turns_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let table =
        "time_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n0,-1.4e8,-5.2e7,0,9.8,-28,0\n0.5,1.1e8,-1.1e8,0,22,20,0\n";
    std::fs::write(folder.path().join("guess.csv"), table).unwrap();
    let run = ionarc(folder.path(), &["solve", "earth-mars", "--guess=guess.csv"]);
    assert!(run.code == 2 && run.error.contains("in seconds"), "{}", run.error);
}
