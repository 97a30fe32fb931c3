//! Reports and exports. A browser and another OEM reader see them in `tests/external`.

use crate::support::*;
use ionarc::{ExportFormat, ExportOptions, Method};
use std::fs;

#[test]
fn a_users_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let name = r#"name="=1+1 </title><script>alert(1)</script>\nMETA_STOP""#;
    let run = |arguments: &[&str]| ionarc(folder.path(), arguments);
    run(&["solve", "earth-mars-2033", "--set", name, "--out", "solve"]);
    run(&["bench", "trust-region", "earth-mars", "--variants", "proximal", "--set", name, "--out", "bench"]);
    for (kind, files) in [("solve", 10), ("bench", 5)] {
        assert_eq!(run(&["report", kind, "--out", &format!("{kind}-pictures")]).code, 0);
        let texts: Vec<_> = fs::read_dir(folder.path().join(format!("{kind}-pictures")))
            .unwrap()
            .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
            .collect();
        assert!(texts.len() == files && texts.iter().any(|text| text.contains("&lt;script&gt;alert")));
        assert!(texts.iter().all(|text| !text.contains("<script>alert") && !text.contains("NaN")));
    }
    assert!(fs::read_to_string(folder.path().join("bench/details.csv")).unwrap().contains(",'=1+1"));
    let oem = run(&["export", "solve", "--format", "oem"]).out;
    assert_eq!(oem.lines().filter(|line| line.starts_with("META_STOP")).count(), oem.matches("META_START").count());
}

#[test]
fn an_oem_needs_a_date_and_has_a_segment_for_each_arc() {
    let (solution, mut options) = (solve_by(Method::Auto, &open("earth-mars", &[])), ExportOptions::default());
    assert!(solution.export(ExportFormat::Oem, &options).unwrap_err().to_string().contains("--epoch"));
    options.epoch = Some("2007-04-10T12:00:00 TDB".into());
    let oem = solution.export(ExportFormat::Oem, &options).unwrap();
    assert_eq!(
        oem.lines().filter_map(|line| line.strip_prefix("COMMENT ")).collect::<Vec<_>>(),
        ["Burn", "Coast", "Burn", "Coast", "Burn"]
    );
    assert!(oem.contains("CENTER_NAME = SUN") && oem.contains("START_TIME = 2007-04-10T12:00:00.000000"));
}

#[test]
fn the_thrust_plan_has_each_switch_and_angles_that_match_its_directions() {
    let (solution, mut options) = (solve_by(Method::Auto, &open("earth-mars", &[])), ExportOptions::default());
    (options.step_s, options.epoch) = (Some(86_400.0), Some("2030-01-01".into()));
    let (plan, path) = (solution.export(ExportFormat::Csv, &options).unwrap(), solution.path().unwrap());
    let rows: Vec<Vec<_>> = plan.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[1][..4], ["1", "steer", "2030-01-02T00:00:00.000", "86400.0"]);
    assert_eq!(
        rows.iter().map(|row| row[1]).filter(|event| *event != "steer").collect::<Vec<_>>(),
        ["on", "off"].repeat(3)
    );
    for row in rows {
        let [time_s, thrust_n, x, y, z, in_plane, out_of_plane] =
            std::array::from_fn(|i| row[3 + i].parse::<f64>().unwrap());
        let position = path.at(time_s).unwrap().position_km;
        let outward = dot([x, y, z], position) / norm(position);
        assert!(
            (thrust_n - 0.5).abs() < 1e-9
                && (outward - in_plane.to_radians().sin() * out_of_plane.to_radians().cos()).abs() < 1e-5
        );
    }
}

#[test]
fn text_from_a_file_stays_text() {
    const HOSTILE: &str = "</p><script>alert(1)</script>\u{1b}[2J";
    let is_harmless = |text: &str| text.contains("alert(1)") && !text.contains('\u{1b}');
    let named = format!("{HOSTILE}\n{}", crate::satellites::samples()[0]);
    let unknown = crate::satellites::load(&named, &[("departure.body", "other")]).unwrap_err();
    let unread = crate::engines::with_table(&format!("power_kw,thrust_mn,isp_s\n1,{HOSTILE},3\n")).unwrap_err();
    assert!(is_harmless(&unknown.to_string()) && is_harmless(&unread.to_string()));
    let quoted = serde_json::to_string(HOSTILE).unwrap();
    let solution = solve_by(
        Method::Auto,
        &crate::satellites::load(&named, &[("departure.body", &quoted), ("arrival.source_notes", &quoted)]).unwrap(),
    );
    let page = solution.to_html().unwrap();
    assert!(is_harmless(&solution.to_string()) && is_harmless(&page) && !page.contains("<script>alert"));
}
