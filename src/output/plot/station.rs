//! The longitude and the latitude of a flight near the stationary orbit, in their box.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::astro::DAY_S;
use crate::output::station::{Edges, Station};

const TITLES: [&str; 2] = ["longitude (degrees east)", "latitude (degrees north)"];
/// Two boxes are the same if their edges are within so many degrees, which is more than a flight may overstep one.
const SAME_EDGE_DEG: f64 = 1e-3;

pub fn figures(station: &Station) -> Vec<Figure> {
    vec![
        ground_track(station),
        history(station, 0).figure("longitude", "Longitude"),
        history(station, 1).figure("latitude", "Latitude"),
    ]
}

fn history(station: &Station, angle: usize) -> Chart {
    let flown = station.track.iter().map(|(time_s, place)| [time_s / DAY_S, place[angle]]);
    let edge = |side: usize| station.boxes.iter().map(move |(time_s, edges)| [time_s / DAY_S, edges[angle][side]]);
    let series = [
        Series::new("", COLOURS[0], Style::Line, flown),
        Series::new("box", COLOURS[6], Style::Dashes, edge(0).chain([[f64::NAN; 2]]).chain(edge(1))),
    ];
    Chart::new(Axis::linear("time since departure (days)"), Axis::linear(TITLES[angle]), series)
}

/// The track within the last box, for as long as that holds; with no box, the whole track.
fn ground_track(station: &Station) -> Figure {
    let is_alike = |a: &f64, b: &f64| (a - b).abs() < SAME_EDGE_DEG || a.is_nan() && b.is_nan();
    let is_same = |a: &Edges, b: &Edges| a.as_flattened().iter().zip(b.as_flattened()).all(|(a, b)| is_alike(a, b));
    let mut spells = station.boxes.chunk_by(|a, b| is_same(&a.1, &b.1));
    let spell = spells.rfind(|spell| spell.len() > 1 && spell[0].1.as_flattened().iter().any(|edge| edge.is_finite()));
    let span_s = spell.map_or(0.0..=f64::INFINITY, |spell| spell[0].0..=spell[spell.len() - 1].0);
    let track = Vec::from_iter(station.track.iter().filter(|point| span_s.contains(&point.0)).map(|point| point.1));
    let series = [
        Series::new("flown", COLOURS[0], Style::Line, track.iter().copied()),
        Series::new("box", COLOURS[6], Style::Dashes, spell.iter().flat_map(|spell| outline(&spell[0].1, &track))),
        Series::new("start", COLOURS[2], Style::Dots, track.first().copied()),
        Series::new("end", COLOURS[1], Style::Dots, track.last().copied()),
    ];
    let title = match track.len() < station.track.len() {
        true => format!("Over the ground, from day {:.1} to day {:.1}", span_s.start() / DAY_S, span_s.end() / DAY_S),
        false => "Over the ground".into(),
    };
    Chart::new(Axis::linear(TITLES[0]), Axis::linear(TITLES[1]), series).figure("ground-track", &title)
}

/// A line for each edge that is set. Towards an open side it reaches as far as the track does.
fn outline(edges: &Edges, track: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let extent = |angle: usize| {
        let flown = || track.iter().map(|place| place[angle]);
        [flown().fold(edges[angle][0], f64::min), flown().fold(edges[angle][1], f64::max)]
    };
    let ([west, east], [south, north]) = (extent(0), extent(1));
    let meridians = edges[0].map(|edge| [[edge, south], [edge, north], [f64::NAN; 2]]);
    let parallels = edges[1].map(|edge| [[west, edge], [east, edge], [f64::NAN; 2]]);
    [meridians, parallels].concat().concat()
}
