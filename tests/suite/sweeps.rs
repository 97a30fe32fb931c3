//! Fronts, porkchops, and sweeps that are split or killed.

use crate::support::*;
use ionarc::{Method, SweepPlan};
use std::fs;

const PORKCHOP: [&str; 7] = [
    "sweep",
    "earth-mars-2033",
    "--vary",
    "departure.epoch=2032-09-01..2033-05-01:3",
    "--vary",
    "transfer.time_of_flight_days=200..1000:7",
    "--csv",
];

#[test]
fn a_front_from_the_minimum_time_never_rises() {
    let mut plan = SweepPlan::default();
    plan.vary = vec!["transfer.time_of_flight_days=min..9:7".into()];
    let study =
        ionarc::sweep(&open("gto-geo-spiral", &[("spacecraft.thrust_mn", "2000")]), &plan, &settings(Method::Auto))
            .unwrap();
    let costs: Vec<_> = study.rows.iter().map(|row| row.number("delta_v_km_s").unwrap()).collect();
    assert!(
        costs.len() == 7 && costs.is_sorted_by(|a, b| a > b) && study.rows.iter().all(|row| row.flag("non_dominated")),
        "{study}"
    );
}

#[test]
#[ignore = "slow"]
fn killed_sharded_and_undisturbed_sweeps_give_one_table() {
    let folder = tempfile::tempdir().unwrap();
    let run = |more: &[&str]| ionarc(folder.path(), &[&PORKCHOP[..], more].concat());
    let whole = run(&["--out", "whole"]).out;
    assert!(whole.lines().count() == 22 && whole.contains("not-found") && whole.contains("optimal"), "{whole}");
    assert_eq!(run(&["--threads", "1"]).out, whole);

    // A kill leaves the journal's first lines, and perhaps a part of the next.
    let journal = fs::read_to_string(folder.path().join("whole/points.jsonl")).unwrap();
    fs::create_dir(folder.path().join("killed")).unwrap();
    fs::write(folder.path().join("killed/points.jsonl"), &journal[..journal.len() / 2]).unwrap();
    assert_eq!(run(&["--out", "killed"]).out, whole);
    assert_eq!(
        fs::read_to_string(folder.path().join("killed/points.jsonl")).unwrap().lines().count(),
        journal.lines().count()
    );

    let rows: usize =
        ["1/2", "2/2"].map(|shard| run(&["--out", "shards", "--shard", shard]).out.lines().count() - 1).iter().sum();
    assert_eq!((rows, run(&["--out", "shards"]).out), (21, whole));
    let other = run(&["--out", "shards", "--set", "spacecraft.mass_kg=1500"]);
    assert!(other.code == 2 && other.error.contains("another problem"));
}

#[test]
fn bad_grids_are_refused_at_once() {
    let cases = [
        ("spacecraft.mass_kg=1..2:1000000000", "above the limit"),
        ("spacecraft.mas_kg=1..2:3", "did you mean `mass_kg`"),
        ("spacecraft.mass_kg=1..2", "no count"),
        ("spacecraft.mass_kg=a..2:3", "not a number"),
    ];
    for (axis, cause) in cases {
        let run = ionarc(&std::env::temp_dir(), &["sweep", "earth-mars", "--vary", axis]);
        assert!(run.code == 2 && run.error.contains(cause), "{}", run.error);
    }
}

#[test]
fn a_resumed_sweep_does_not_solve_the_minimum_time_again() {
    let (folder, mut plan, mut settings) = (tempfile::tempdir().unwrap(), SweepPlan::default(), settings(Method::Auto));
    (plan.vary, plan.folder) = (vec!["transfer.time_of_flight_days=min..400:3".into()], Some(folder.path().into()));
    let first = ionarc::sweep(&open("earth-mars", &[]), &plan, &settings).unwrap();
    settings.observer = Some(std::sync::Arc::new(|progress| panic!("it is at work again: {progress}")));
    assert_eq!(ionarc::sweep(&open("earth-mars", &[]), &plan, &settings).unwrap(), first);
}

#[test]
fn the_points_of_a_sweep_need_no_file() {
    use ionarc::internal::{Stage, Sweep};
    let epochs: Vec<_> = (0..40).map(|row| 1.1e9 + f64::from(row) * 8e5).collect();
    let sources = [
        ("arrival.file", crate::sources::oem(&epochs).into_bytes(), ""),
        ("central_body.kernel", crate::kernels::sample(), "2009999"),
    ];
    for (key, bytes, body) in sources {
        let (file, mut plan, settings) =
            (tempfile::NamedTempFile::new().unwrap(), SweepPlan::default(), settings(Method::Auto));
        fs::write(&file, bytes).unwrap();
        let problem = open(
            "earth-mars-2033",
            &[(key, file.path().to_str().unwrap()), ("arrival.body", body), ("spacecraft.thrust_n", "1")],
        );
        let alone = flight(&solve_by(Method::Auto, &problem.with(&[("transfer.time_of_flight_days", "800")]).unwrap()));
        (plan.vary, plan.independent) = (vec!["transfer.time_of_flight_days=800..2000:2".into()], true);
        let sweep = Sweep::new(&problem, &plan, &settings).unwrap();
        drop(file);
        while let Stage::Tasks(tasks) = sweep.stage() {
            tasks
                .into_iter()
                .for_each(|task| task.perform(sweep.base(), &settings, |point| sweep.record(point)).unwrap());
        }
        let Stage::Done(study) = sweep.stage() else { unreachable!() };
        approx::assert_relative_eq!(
            study.rows[0].number("final_mass_kg").unwrap(),
            alone.final_mass_kg,
            max_relative = 1e-8
        );
        assert!(study.rows[1].text("reason").unwrap().contains("outside its ephemeris"), "{study}");
    }
}
