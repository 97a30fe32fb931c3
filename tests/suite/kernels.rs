//! SPK kernels that are written here. SPICE itself writes and reads those of `tests/external`.

use crate::sources::{notes, state_at};
use crate::support::*;
use ionarc::{Error, Problem};

/// The arrival of `earth-mars-2033` lies between these epochs.
const SPAN: [f64; 2] = [1e9, 1.2e9];
const ROCK: i32 = 2_009_999;

pub struct Segment {
    /// The target, the centre, the frame and the type.
    codes: [i32; 4],
    span: [f64; 2],
    words: Vec<f64>,
}

/// A body that rests at a place, as a Chebyshev series of one term.
fn resting(target: i32, centre: i32, frame: i32, place: [f64; 3]) -> Segment {
    let (middle, half) = (SPAN[0].midpoint(SPAN[1]), 0.5 * (SPAN[1] - SPAN[0]));
    let words = [&[middle, half][..], &place, &[SPAN[0], 2.0 * half, 5.0, 1.0]].concat();
    Segment { codes: [target, centre, frame, 2], span: SPAN, words }
}

/// The asteroid of the other sources, as evenly spaced states for Hermite interpolation.
fn orbiting(target: i32, centre: i32) -> Segment {
    let states = (0..=100).flat_map(|row| state_at(SPAN[0] + f64::from(row) * 2e6));
    Segment { codes: [target, centre, 1, 12], span: SPAN, words: states.chain([SPAN[0], 2e6, 7.0, 101.0]).collect() }
}

/// The bytes of a kernel, with 25 summaries to a record.
fn kernel(segments: &[Segment]) -> Vec<u8> {
    let records = segments.len().div_ceil(25);
    let mut bytes =
        [&b"DAF/SPK "[..], &2i32.to_le_bytes(), &6i32.to_le_bytes(), &[b' '; 60], &2i32.to_le_bytes()].concat();
    let mut address = 128 * (1 + records) as i32 + 1;
    for (index, group) in segments.chunks(25).enumerate() {
        bytes.resize(1024 * (1 + index), 0);
        let next = if index + 1 < records { index + 3 } else { 0 };
        bytes.extend([next as f64, 0.0, group.len() as f64].iter().flat_map(|x| x.to_le_bytes()));
        for segment in group {
            let first = address;
            address += segment.words.len() as i32;
            bytes.extend(segment.span.iter().flat_map(|x| x.to_le_bytes()));
            bytes.extend(segment.codes.iter().chain(&[first, address - 1]).flat_map(|x| x.to_le_bytes()));
        }
    }
    bytes.resize(1024 * (1 + records), 0);
    bytes.extend(segments.iter().flat_map(|segment| &segment.words).flat_map(|x| x.to_le_bytes()));
    bytes
}

/// A kernel with a segment of each family of types, each of which the state of the asteroid needs.
pub fn sample() -> Vec<u8> {
    let mut record = vec![0.0; 71];
    (record[0], record[1], record[22], record[68]) = (SPAN[1], -1e6, 1e-14, 1.0);
    let integrated = Segment { codes: [2, 1, 1, 1], span: SPAN, words: [record, vec![SPAN[1], 1.0]].concat() };
    kernel(&[resting(1, 10, 17, [1.0; 3]), integrated, orbiting(ROCK, 2)])
}

pub fn load(kernels: &[Vec<u8>], body: &str) -> Result<Problem, Error> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..kernels.len()).map(|index| folder.path().join(format!("{index}.bsp"))).collect();
    paths.iter().zip(kernels).for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());
    let keys =
        [("central_body.kernel", &*format!("{paths:?}")), ("central_body.frame", "equatorial"), ("arrival.body", body)];
    Problem::open("earth-mars-2033", &keys)
}

/// How far the arrival is from the asteroid's own orbit.
fn offset(kernels: &[&[Segment]], body: &str) -> [f64; 3] {
    let problem = load(&kernels.iter().map(|segments| kernel(segments)).collect::<Vec<_>>(), body).unwrap();
    let row: [f64; 7] =
        serde_json::from_value(serde_json::to_value(problem).unwrap()["arrival"]["ephemeris"][0].clone()).unwrap();
    [0, 1, 2].map(|i| row[1 + i] - state_at(row[0])[i])
}

#[test]
fn every_segment_is_read_in_its_own_frame() {
    let mut segments: Vec<_> = (0..25).map(|index| resting(1000 + index, 10, 1, [1.0; 3])).collect();
    segments.extend([resting(5, 10, 17, [0.0, 1e6, 0.0]), orbiting(ROCK, 5)]);
    let (sin, cos) = (84_381.448f64 / 3600.0).to_radians().sin_cos();
    assert!(distance(offset(&[&segments], "2009999"), [0.0, 1e6 * cos, 1e6 * sin]) < 0.1);
}

#[test]
fn the_later_segment_and_the_later_kernel_count() {
    let at = |x: f64| resting(5, 10, 1, [x, 0.0, 0.0]);
    let elsewhen = Segment { span: [0.0, 1.0], ..at(4e3) };
    assert!((offset(&[&[at(1e3), at(2e3), elsewhen, orbiting(502, 5)]], "Europa")[0] - 2e3).abs() < 0.1);
    assert!((offset(&[&[at(1e3), orbiting(502, 5)], &[at(3e3)]], "502")[0] - 3e3).abs() < 0.1);
}

#[test]
fn a_kernel_of_one_body_takes_the_planets_from_the_built_in_table() {
    let problem = load(&[kernel(&[orbiting(4, 10)])], "Mars barycentre").unwrap();
    let stored: Problem = serde_json::from_value(serde_json::to_value(problem).unwrap()).unwrap();
    assert_eq!(
        notes(&stored),
        "[departure] The kernel lacks earth, which comes from the built-in table of the planets."
    );
    assert!(notes(&load(&[kernel(&[orbiting(ROCK, 0)])], "2009999").unwrap()).contains("lacks the Sun"));
}

#[test]
fn differences_are_integrated_twice() {
    let row = &serde_json::to_value(load(&[sample()], "2009999").unwrap()).unwrap()["arrival"]["ephemeris"][0];
    let [epoch, x] = [0, 1].map(|index| row[index].as_f64().unwrap());
    assert!((x - state_at(epoch)[0] - 1.0 - 0.5e-14 * (epoch - SPAN[1]).powi(2)).abs() < 0.1);
}

#[test]
fn a_kernel_that_cannot_be_used_is_refused_with_its_cause() {
    let with = |codes: [i32; 4]| kernel(&[Segment { codes, ..orbiting(ROCK, 10) }, resting(10, 0, 1, [1.0; 3])]);
    let early = Segment { span: [1e9, 1.01e9], ..orbiting(ROCK, 10) };
    let late = Segment { span: [1.19e9, 1.2e9], ..orbiting(ROCK, 10) };
    let cases = [
        (with([ROCK, 10, 2, 12]), "is in frame 2"),
        (with([ROCK, 10, 1, 10]), "has type 10"),
        (with([ROCK, 7, 1, 12]), "does not tie to sun"),
        (with([ROCK, ROCK, 1, 12]), "does not tie to sun"),
        (with([77, 10, 1, 12]), "holds the bodies 10, 77"),
        (kernel(&[early, late]), "has a gap on 2035"),
        (sample()[..3000].to_vec(), "cut short"),
        (b"KPL/MK\n".to_vec(), "meta-kernel"),
        (b"name,e,a\n".to_vec(), "not an SPK file"),
    ];
    for (bytes, cause) in cases {
        let message = load(&[bytes], "2009999").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
