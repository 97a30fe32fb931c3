//! A closed pipe, a full disk, Ctrl-C, and input beyond the limits on a machine that is short of memory.

use crate::support::*;
use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// Runs a script in which `$0` is the command.
fn shell(folder: &Path, script: &str) -> (Option<i32>, String) {
    let command = assert_cmd::cargo::cargo_bin!("ionarc");
    let Output { status, stderr, .. } =
        Command::new("sh").current_dir(folder).arg("-c").arg(script).arg(command).output().unwrap();
    (status.code(), String::from_utf8(stderr).unwrap())
}

fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(&path).unwrap())).collect();
    files.sort();
    files
}

#[test]
fn a_closed_pipe_is_no_fault_and_the_result_is_whole() {
    let (folder, (reader, writer)) = (tempfile::tempdir().unwrap(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = Command::new(assert_cmd::cargo::cargo_bin!("ionarc"));
    let output =
        command.current_dir(&folder).args(["solve", "earth-mars", "-v", "--out=."]).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    assert_eq!(ionarc(folder.path(), &["verify", "."]).code, 0);
}

#[test]
fn a_full_disk_leaves_the_old_result_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(ionarc(folder.path(), &["solve", "earth-mars", "--out=."]).code, 0);
    let before = contents(folder.path());
    let (code, error) = shell(folder.path(), "ulimit -f 40; $0 solve earth-dionysus --out=.");
    assert!(code == Some(2) && error.contains("cannot write"), "{error}");
    assert!(contents(folder.path()) == before);
    let (code, error) = shell(folder.path(), "$0 solve earth-mars > /dev/full");
    assert!(code == Some(2) && error.contains("standard output"), "{error}");
}

#[test]
fn a_sweep_goes_on_after_a_full_disk() {
    let (folder, sweep) =
        (tempfile::tempdir().unwrap(), "sweep earth-mars --vary=spacecraft.thrust_n=0.5..0.7:10 --csv");
    assert_eq!(shell(folder.path(), &format!("ulimit -f 24; $0 {sweep} --out=.")).0, Some(2));
    let files = contents(folder.path());
    assert!(files.len() == 1 && files[0].1.ends_with(b"}\n"));
    let run = |more: &[&str]| ionarc(folder.path(), &[&sweep.split(' ').collect::<Vec<_>>(), more].concat()).out;
    assert_eq!(run(&["--out=."]), run(&[]));
}

#[test]
fn ctrl_c_leaves_all_of_a_result_or_none() {
    // First as soon as the folder is made, before the solve; then as soon as the first draft is in it.
    for least_files in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        let (out, mut command) = (folder.path().join("out"), Command::new(assert_cmd::cargo::cargo_bin!("ionarc")));
        let mut child = command.args(["solve", "gto-geo", "--out"]).arg(&out).stdout(Stdio::null()).spawn().unwrap();
        while !fs::read_dir(&out).is_ok_and(|files| files.count() >= least_files) && child.try_wait().unwrap().is_none()
        {
            std::thread::yield_now();
        }
        if child.try_wait().unwrap().is_none() {
            shell(folder.path(), &format!("kill -INT {}", child.id()));
        }
        child.wait().unwrap();
        let names: Vec<_> = contents(&out).into_iter().map(|file| file.0).collect();
        let is_whole =
            names == ["report.html", "result.json", "trajectory.csv"] && ionarc(&out, &["verify", "."]).code == 0;
        assert!(is_whole || names.is_empty() && least_files == 0, "{names:?}");
    }
}

#[test]
fn input_beyond_the_limits_is_refused_within_a_cap_on_memory() {
    let folder = tempfile::tempdir().unwrap();
    fs::File::create(folder.path().join("huge")).unwrap().set_len(1 << 31).unwrap();
    fs::write(folder.path().join("deep.toml"), format!("a = {}", "{b = [".repeat(100_000))).unwrap();
    fs::write(
        folder.path().join("deep.json"),
        format!("{{\"format_version\": 1, \"problem\": {}{}}}", "[".repeat(100_000), "]".repeat(100_000)),
    )
    .unwrap();
    let cases = [
        ("solve huge", "limit of 1 MB"),
        ("solve /dev/zero", "limit of 1 MB"),
        ("verify huge", "limit of 512 MB"),
        ("solve earth-mars-2033 --set=arrival.file=huge", "limit of 1024 MB"),
        ("solve deep.toml", "recurs"),
        ("solve deep.json", "recursion limit"),
        ("verify deep.json", "recursion limit"),
        ("solve earth-mars --set=scvx.nodes=200001", "to 200000"),
        ("solve earth-mars --set=transfer.revolutions=5001", "to 5000"),
        ("solve gto-geo --set=transfer.time_of_flight_days=1e7", "limit of 5000"),
        ("sweep earth-mars --vary=spacecraft.mass_kg=1..2:501 --vary=spacecraft.isp_s=1..2:500", "limit of 250000"),
        ("bench shooting earth-mars --runs=1000000000000", "limit of 250000"),
    ];
    for (arguments, cause) in cases {
        let (code, error) = shell(folder.path(), &format!("ulimit -v 300000; RAYON_NUM_THREADS=1 $0 {arguments}"));
        assert!(code == Some(2) && error.contains(cause), "{arguments}: {error}");
    }
}
