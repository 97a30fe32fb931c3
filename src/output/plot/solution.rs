//! The figures of one trajectory.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::astro::DAY_S;
use crate::astro::kepler::Elements;
use crate::mission::{Mission, Objective};
use crate::numerics::vector::{angle_between, norm, sub};
use crate::output::elements;
use crate::output::quantities::speed_unit;
use crate::output::scene::{Scene, View, length_unit};
use crate::scvx::record::Iteration;
use crate::solve::solution::Solution;
use crate::trajectory::path::Sample;
use std::f64::consts::TAU;

/// Beyond so many revolutions, a history that swings in every revolution is shown for only a few of them.
const LEGIBLE_REVOLUTIONS: f64 = 25.0;
const SHOWN_REVOLUTIONS: f64 = 6.0;
/// Mean elements change slowly, so this many points draw them.
const MEAN_POINTS: usize = 2000;
/// Beyond this the semi-major axis would dwarf the rest of its figure.
const CLOSED_ECCENTRICITY: f64 = 0.98;

/// The parts of a scene in the order of drawing, each with its name, colour and style.
pub fn layers(scene: &Scene) -> Vec<(&'static str, &'static str, Style, &[[f64; 3]])> {
    vec![
        ("coast", COLOURS[0], Style::Line, &scene.coasts),
        ("thrust", COLOURS[1], Style::Line, &scene.burns),
        ("departure orbit", COLOURS[2], Style::Dashes, &scene.orbits[0]),
        ("arrival orbit", COLOURS[6], Style::Dashes, &scene.orbits[1]),
        ("stops' orbits", COLOURS[7], Style::Dashes, &scene.stop_orbits),
        ("", "#7a2e00", Style::Arrows, &scene.arrows),
        ("", COLOURS[2], Style::Dots, &scene.ends[..1]),
        ("", COLOURS[6], Style::Dots, &scene.ends[1..]),
        ("stop", COLOURS[3], Style::Dots, &scene.stops),
        (if scene.view == View::Rotating { "primary" } else { "" }, COLOURS[4], Style::Dots, &scene.bodies),
        ("libration point", COLOURS[3], Style::Dots, &scene.libration_points),
    ]
}

/// The whole trajectory, and a close-up of each spiral about a primary.
pub fn trajectories(scene: &Scene) -> Vec<Figure> {
    let chart = |centre: [f64; 3], radius: f64| {
        let shown =
            |point: &[f64; 3]| if norm(&sub(point, &centre)) < radius { [point[0], point[1]] } else { [f64::NAN; 2] };
        let layers = layers(scene).into_iter().filter(|layer| layer.2 != Style::Arrows || radius.is_infinite());
        let series =
            layers.map(|(name, colour, style, points)| Series::new(name, colour, style, points.iter().map(shown)));
        let [x, y] = ["x", "y"].map(|name| Axis::linear(&format!("{name} ({})", scene.unit)));
        let labels = scene.labels.iter().map(|(place, text)| (shown(place), text.clone())).collect();
        let discs = scene.globes.iter().map(|(centre, radius)| (shown(centre), *radius)).collect();
        Chart { is_to_scale: true, labels, discs, ..Chart::new(x, y, series) }
    };
    let title = match scene.view {
        View::Inertial => "Trajectory from above",
        View::Rotating => "Trajectory in the rotating frame",
        View::OrbitPlane => "Trajectory from the pole of its orbit",
    };
    let close_ups = scene.close_ups.iter().zip([("escape", "Near the departure"), ("capture", "Near the arrival")]);
    let close_ups =
        close_ups.filter_map(|(view, (name, title))| view.map(|view| chart(view.0, view.1).figure(name, title)));
    [chart(scene.centre, f64::INFINITY).figure("trajectory", title)].into_iter().chain(close_ups).collect()
}

fn against_time(title: &str, series: impl IntoIterator<Item = Series>) -> Chart {
    Chart::new(Axis::linear("time since departure (days)"), Axis::linear(title), series)
}

pub fn histories(solution: &Solution, samples: &[Sample]) -> Vec<Figure> {
    let curve = |name: &str, colour: usize, value: &dyn Fn(&Sample) -> f64| {
        Series::new(
            name,
            COLOURS[colour],
            Style::Line,
            samples.iter().map(|sample| [sample.time_s / DAY_S, value(sample)]),
        )
    };
    let (days, revolutions) =
        solution.flight.as_ref().map_or((0.0, 0.0), |flight| (flight.time_of_flight_days, flight.revolutions));
    let is_spiral = revolutions > LEGIBLE_REVOLUTIONS && solution.problem.mission.model.has_elements();
    let middle = middle_of_excerpt(samples, days);
    let excerpt = |mut series: Series| {
        series
            .points
            .retain(|point| !is_spiral || (point[0] - middle).abs() < 0.5 * days * SHOWN_REVOLUTIONS / revolutions);
        series
    };
    let titled = |title: &str| if is_spiral { format!("{title}, in a few revolutions") } else { title.to_owned() };
    let angle = |name: &str, which: usize| {
        let mut series = curve(name, which, &|sample| sample.steering_deg().map_or(f64::NAN, |angles| angles[which]));
        // The line is broken where the angle wraps around.
        (1..series.points.len()).for_each(|i| {
            if (series.points[i][1] - series.points[i - 1][1]).abs() > 180.0 {
                series.points[i - 1][1] = f64::NAN
            }
        });
        excerpt(series)
    };
    let single = |name, title: &str, axis: &str, value: &dyn Fn(&Sample) -> f64| {
        against_time(axis, [curve("", 0, value)]).figure(name, title)
    };
    let throttles = throttles(
        solution,
        curve(if solution.indirect.is_some() { "indirect" } else { "as flown" }, 0, &|sample| sample.throttle),
    );
    let mut figures =
        vec![against_time("throttle", throttles.into_iter().map(excerpt)).figure("throttle", &titled("Throttle"))];
    if is_spiral {
        let series = Series::new("", COLOURS[0], Style::Line, mean_throttles(samples));
        figures.push(against_time("throttle", [series]).figure("duty", "Mean throttle in each revolution"));
    }
    figures.extend([
        against_time("angle (degrees)", [angle("in plane", 0), angle("out of plane", 1)])
            .figure("steering", &titled("Steering")),
        single("mass", "Mass", "mass (kg)", &|sample| sample.mass_kg),
    ]);
    // Elements mean nothing between two primaries.
    if solution.problem.mission.model.has_elements() {
        figures.extend(element_histories(&solution.problem.mission, samples));
    }
    figures
}

/// The day nearest to halfway on which the engine is on. A drift to a slot coasts through its whole middle.
fn middle_of_excerpt(samples: &[Sample], days: f64) -> f64 {
    let burning = samples.iter().filter(|sample| sample.throttle > 0.0).map(|sample| sample.time_s / DAY_S);
    let offset = |day: &f64| (day - 0.5 * days).abs();
    burning.min_by(|a, b| offset(a).total_cmp(&offset(b))).unwrap_or(0.5 * days)
}

/// The osculating elements, and under zonal harmonics the mean ones.
fn element_histories(mission: &Mission, samples: &[Sample]) -> Vec<Figure> {
    let day = |sample: &Sample| sample.time_s / DAY_S;
    let osculating: Vec<_> =
        samples.iter().map(|sample| (day(sample), elements::osculating(mission, sample))).collect();
    let thinned = samples.iter().step_by(samples.len().div_ceil(MEAN_POINTS).max(1)).chain(samples.last());
    let mean: Vec<_> = thinned.filter_map(|sample| Some((day(sample), elements::mean(mission, sample)?))).collect();
    let figure = |name, title: &str, axis: &str, value: &dyn Fn(&Elements) -> f64| {
        let series = |name: &str, colour: usize, points: &[(f64, Elements)]| {
            Series::new(
                name,
                COLOURS[colour],
                Style::Line,
                points.iter().map(|(day, elements)| [*day, value(elements)]),
            )
        };
        let both = match mean.is_empty() {
            true => vec![series("", 0, &osculating)],
            false => vec![series("osculating", 0, &osculating), series("mean", 1, &mean)],
        };
        against_time(axis, both).figure(name, title)
    };
    let (unit, unit_km) = length_unit(mission.units.length_km);
    let is_closed = osculating.iter().all(|point| point.1.eccentricity < CLOSED_ECCENTRICITY);
    let size = |&Elements { semi_latus, eccentricity, .. }: &Elements| {
        semi_latus * mission.units.length_km / unit_km / if is_closed { 1.0 - eccentricity * eccentricity } else { 1.0 }
    };
    let size_name = if is_closed { "Semi-major axis" } else { "Semi-latus rectum" };
    vec![
        figure("size", size_name, &format!("{} ({unit})", size_name.to_lowercase()), &size),
        figure("eccentricity", "Eccentricity", "eccentricity", &|elements| elements.eccentricity),
        figure("inclination", "Inclination", "inclination (degrees)", &|elements| elements.inclination.to_degrees()),
    ]
}

/// The middle day of each revolution, and the mean throttle in it.
fn mean_throttles(samples: &[Sample]) -> Vec<[f64; 2]> {
    let (mut means, mut start_s, mut angle, mut impulse) = (Vec::new(), 0.0, 0.0, 0.0);
    for pair in samples.windows(2) {
        let (turn, span_s, throttle) = (
            angle_between(&pair[0].position_km, &pair[1].position_km),
            pair[1].time_s - pair[0].time_s,
            pair[0].throttle.midpoint(pair[1].throttle),
        );
        (angle, impulse) = (angle + turn, impulse + throttle * span_s);
        if angle >= TAU {
            let beyond_s = (angle - TAU) / turn * span_s;
            let end_s = pair[1].time_s - beyond_s;
            means.push([end_s.midpoint(start_s) / DAY_S, (impulse - throttle * beyond_s) / (end_s - start_s)]);
            (start_s, angle, impulse) = (end_s, angle - TAU, throttle * beyond_s);
        }
    }
    means
}

/// The flown throttle, and where the shooter gave it, SCvx's and the switching function.
fn throttles(solution: &Solution, flown: Series) -> Vec<Series> {
    let mut series = vec![flown];
    if let Some(indirect) = &solution.indirect {
        series.extend(
            solution
                .scvx
                .iter()
                .map(|scvx| Series::new("SCvx", COLOURS[1], Style::Dashes, scvx.throttle.iter().copied())),
        );
        let largest = indirect.switching_function.iter().map(|point| point[1].abs()).fold(f64::MIN_POSITIVE, f64::max);
        let scaled = indirect.switching_function.iter().map(|&[days, value]| [days, value / largest]);
        series.push(Series::new("switching function, scaled", COLOURS[2], Style::Line, scaled));
    }
    series
}

pub fn convergence(solution: &Solution) -> Vec<Figure> {
    let Some(history) = solution.scvx.as_ref().map(|scvx| &scvx.history).filter(|history| !history.is_empty()) else {
        return Vec::new();
    };
    let curve = |name: &str, colour: usize, value: &dyn Fn(&Iteration) -> Option<f64>| {
        let is_shown = |value: &f64| *value > 0.0 || name.is_empty();
        let points = history
            .iter()
            .enumerate()
            .map(|(index, step)| [index as f64 + 1.0, value(step).filter(is_shown).unwrap_or(f64::NAN)]);
        Series::new(name, COLOURS[colour], Style::LineWithDots, points)
    };
    let iterations = || Axis::new("SCvx iteration", Spacing::Counts);
    let (unit, per_km_s) = speed_unit(history[history.len() - 1].cost);
    let (cost, factor) = match solution.problem.mission.objective {
        Objective::MinFuel => (format!("penalized delta-v ({unit})"), per_km_s),
        Objective::MinTime => ("penalized time (days)".into(), 1.0),
        Objective::Formula => ("penalized objective".into(), 1.0),
    };
    let sizes = [
        curve("defect", 0, &|step| Some(step.defect)),
        curve("radius", 1, &|step| step.radius),
        curve("step weight", 2, &|step| Some(step.step_weight)),
    ];
    vec![
        Chart::new(iterations(), Axis::linear(&cost), [curve("", 0, &|step| Some(factor * step.cost))])
            .figure("cost", "Convergence: cost"),
        Chart::new(iterations(), Axis::new("scaled size", Spacing::Logarithmic), sizes)
            .figure("convergence", "Convergence: defect and trust region"),
    ]
}
