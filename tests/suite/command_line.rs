//! Exit statuses, output, and stored results.

use crate::support::*;
use serde_json::Value;
use std::fs;

#[test]
fn a_solve_prints_a_summary_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let run = ionarc(folder.path(), &["solve", "earth-mars", "-v"]);
    assert_eq!((run.code, run.error.as_str(), fs::read_dir(&folder).unwrap().count()), (0, "", 0));
    assert!(
        ["Earth to Mars: optimal", "603.940156 kg", "start (days)", "iteration  mesh"]
            .iter()
            .all(|text| run.out.contains(text)),
        "{}",
        run.out
    );
}

#[test]
fn an_example_can_be_piped_in() {
    let text = ionarc(&std::env::temp_dir(), &["example", "earth-venus"]).out;
    let output =
        assert_cmd::cargo::cargo_bin_cmd!("ionarc").args(["solve", "-", "--json"]).write_stdin(text).output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((&result["format_version"], &result["status"]), (&1.into(), &"optimal".into()));
    assert!((result["final_mass_kg"].as_f64().unwrap() - 1290.578).abs() < 1e-3);
}

#[test]
fn the_exit_status_tells_none_found_from_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let none =
        ionarc(folder.path(), &["solve", "earth-mars", "--json", "--out", "none", "--set", "spacecraft.thrust_n=0.01"]);
    let result: Value = serde_json::from_str(&none.out).unwrap();
    assert!(none.code == 1 && result["status"] == "not-found" && result.get("final_mass_kg") == Some(&Value::Null));
    assert_eq!(ionarc(folder.path(), &["verify", "none"]).code, 1);
    let late = ionarc(folder.path(), &["solve", "gto-geo-spiral", "--time-limit", "0.001"]);
    assert!(late.code == 1 && late.out.contains("time limit"));
    for arguments in [
        &["solve", "absent.toml"][..],
        &["solve", "earth-mars", "--threads", "0"],
        &["solve", "earth-mars", "--out", "none/result.json"],
        &["example", "pluto"],
    ] {
        let run = ionarc(folder.path(), arguments);
        assert!(run.code == 2 && run.out.is_empty() && run.error.starts_with("error: "), "{arguments:?}");
    }
}

#[test]
fn the_table_has_both_sides_of_each_switch_and_ends_at_the_final_mass() {
    let folder = tempfile::tempdir().unwrap();
    ionarc(folder.path(), &["solve", "earth-mars", "--out", "."]);
    let table = fs::read_to_string(folder.path().join("trajectory.csv")).unwrap();
    assert!(
        table.starts_with("time_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,mass_kg,thrust_x_n,thrust_y_n,thrust_z_n\n")
    );
    let rows: Vec<Vec<f64>> =
        table.lines().skip(1).map(|line| line.split(',').map(|field| field.parse().unwrap()).collect()).collect();
    assert_eq!(rows.windows(2).filter(|pair| pair[0][0] == pair[1][0]).count(), 4);
    assert!((rows[rows.len() - 1][7] - MARS_KG).abs() < 1e-5);
}

#[test]
fn verify_flies_the_stored_control_and_trusts_no_figure() {
    let folder = tempfile::tempdir().unwrap();
    let text = ionarc(
        folder.path(),
        &["solve", "earth-mars", "--method", "scvx", "--set=scvx.nodes=100", "--json", "--out", "."],
    )
    .out;
    assert_eq!(ionarc(folder.path(), &["verify", "result.json"]).code, 0);
    let changes = [
        ("/final_mass_kg", 610.0, "states final_mass_kg"),
        ("/problem/spacecraft/thrust_n", 0.49, "thrust limit"),
        ("/problem/transfer/time_of_flight_days", 348.0, "schedule"),
        ("/trajectory/arcs/0/vectors/1/0", 0.0, "misses the arrival"),
        ("/trajectory/position_km/2", 2000.0, "misses the departure"),
    ];
    for (pointer, value, fault) in changes {
        let mut result: Value = serde_json::from_str(&text).unwrap();
        *result.pointer_mut(pointer).unwrap() = value.into();
        fs::write(folder.path().join("changed.json"), result.to_string()).unwrap();
        let run = ionarc(folder.path(), &["verify", "changed.json"]);
        assert!(run.code == 1 && run.out.contains(fault), "{pointer}: {}", run.out);
        assert_eq!(ionarc(folder.path(), &["export", "changed.json", "--format", "csv"]).code, 2);
    }
    for (damaged, cause) in [
        (&text[..text.len() / 2], "cut short"),
        ("{\"a\": 1}", "not an ionarc result"),
        ("{\"format_version\": 9}", "format 9"),
        ("{\"format_version\": 1}", "damaged"),
    ] {
        fs::write(folder.path().join("damaged.json"), damaged).unwrap();
        for command in [&["verify"][..], &["report"], &["export", "--format=oem"]] {
            let run = ionarc(folder.path(), &[command, &["damaged.json"]].concat());
            assert!(run.code == 2 && run.error.contains(cause), "{}", run.error);
        }
    }
}
