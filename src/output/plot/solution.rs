//! The histories of one trajectory, and of the iterations that found it.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::astro::DAY_S;
use crate::astro::kepler::Elements;
use crate::mission::{Mission, Objective};
use crate::numerics::vector::angle_between;
use crate::output::elements;
use crate::output::phases::Phase;
use crate::output::quantities::speed_unit;
use crate::output::scene::length_unit;
use crate::scvx::record::Iteration;
use crate::solve::solution::Solution;
use crate::trajectory::path::Sample;
use std::f64::consts::TAU;

/// Beyond so many revolutions, a history that swings in every revolution is shown for only a few of them.
const LEGIBLE_REVOLUTIONS: f64 = 25.0;
const SHOWN_REVOLUTIONS: f64 = 6.0;
/// A flight brakes if its thrust points backward in so many times more samples than forward.
const BRAKING_RATIO: usize = 4;
/// Mean elements change slowly, so this many points draw them.
const MEAN_POINTS: usize = 2000;
/// Beyond this the semi-major axis would dwarf the rest of its figure.
const CLOSED_ECCENTRICITY: f64 = 0.98;

fn against_time(title: &str, series: impl IntoIterator<Item = Series>) -> Chart {
    Chart::new(Axis::linear("time since departure (days)"), Axis::linear(title), series)
}

fn curve(samples: &[Sample], name: &str, colour: usize, value: &dyn Fn(&Sample) -> f64) -> Series {
    Series::new(name, COLOURS[colour], Style::Line, samples.iter().map(|sample| [sample.time_s / DAY_S, value(sample)]))
}

/// The throttle, the steering, the mass and the elements. What depends on the centre is shown for each phase by itself.
pub fn histories(solution: &Solution, samples: &[Sample], phases: &[Phase]) -> Vec<Figure> {
    let mass = against_time("mass (kg)", [curve(samples, "", 0, &|sample| sample.mass_kg)]).figure("mass", "Mass");
    if phases.is_empty() {
        let revolutions = solution.flight.as_ref().map_or(0.0, |flight| flight.revolutions);
        let whole = Part { mission: &solution.problem.mission, samples, revolutions, phase: None };
        let control = whole.throttle(solution).into_iter().chain([whole.steering(), mass]);
        return control.chain(whole.elements()).collect();
    }
    let of_phase = |phase: &Phase| {
        let Phase { mission, samples, .. } = phase;
        let part = Part { mission, samples, revolutions: phase.revolutions(), phase: Some(phase) };
        let throttle = if part.is_spiral() { part.throttle(solution) } else { Vec::new() };
        Vec::from_iter(throttle.into_iter().chain([part.steering()]).chain(part.elements()))
    };
    let throttle = against_time("throttle", throttles(solution, samples)).figure("throttle", "Throttle");
    [throttle, mass].into_iter().chain(phases.iter().flat_map(of_phase)).collect()
}

/// A flight about one centre, or a phase of one.
struct Part<'a> {
    mission: &'a Mission,
    samples: &'a [Sample],
    revolutions: f64,
    phase: Option<&'a Phase>,
}

impl Part<'_> {
    fn is_spiral(&self) -> bool {
        self.revolutions > LEGIBLE_REVOLUTIONS && self.mission.model.has_elements()
    }

    fn figure(&self, chart: Chart, name: &str, title: &str) -> Figure {
        let Some(phase) = self.phase else { return chart.figure(name, title) };
        chart.figure(&format!("{}-{name}", phase.name()), &format!("{}: {}", phase.title(), title.to_lowercase()))
    }

    /// The figure of what swings in every revolution.
    fn excerpt(&self, mut chart: Chart, name: &str, title: &str) -> Figure {
        if !self.is_spiral() {
            return self.figure(chart, name, title);
        }
        let [start, end] = [0, self.samples.len() - 1].map(|index| self.samples[index].time_s / DAY_S);
        let middle = middle_of_excerpt(self.samples, start.midpoint(end));
        let reach = 0.5 * (end - start) * SHOWN_REVOLUTIONS / self.revolutions;
        chart.series.iter_mut().for_each(|series| series.points.retain(|point| (point[0] - middle).abs() < reach));
        self.figure(chart, name, &format!("{title}, in a few revolutions"))
    }

    fn throttle(&self, solution: &Solution) -> Vec<Figure> {
        let throttle =
            self.excerpt(against_time("throttle", throttles(solution, self.samples)), "throttle", "Throttle");
        let duty = self.is_spiral().then(|| {
            let series = Series::new("", COLOURS[0], Style::Line, mean_throttles(self.samples));
            self.figure(against_time("throttle", [series]), "duty", "Mean throttle in each revolution")
        });
        [throttle].into_iter().chain(duty).collect()
    }

    fn steering(&self) -> Figure {
        let angle = |name: &str, which: usize| {
            let value = |sample: &Sample| sample.steering_deg().map_or(f64::NAN, |angles| angles[which]);
            let mut series = curve(self.samples, name, which, &value);
            // Braking lies about a half turn, where the angle would wrap around twice in each revolution.
            let count = |is: fn(f64) -> bool| series.points.iter().filter(|point| is(point[1].abs())).count();
            if count(|angle| angle > 90.0) > BRAKING_RATIO * count(|angle| angle <= 90.0) {
                series.points.iter_mut().for_each(|point| point[1] = point[1].rem_euclid(360.0));
            }
            // The line is broken where the angle wraps around.
            (1..series.points.len()).for_each(|i| {
                if (series.points[i][1] - series.points[i - 1][1]).abs() > 180.0 {
                    series.points[i - 1][1] = f64::NAN
                }
            });
            series
        };
        let chart = against_time("angle (degrees)", [angle("in plane", 0), angle("out of plane", 1)]);
        self.excerpt(chart, "steering", "Steering")
    }

    /// None between two primaries, where elements mean nothing.
    fn elements(&self) -> Vec<Figure> {
        let charts = self.mission.model.has_elements().then(|| element_histories(self.mission, self.samples));
        charts.into_iter().flatten().map(|(chart, name, title)| self.figure(chart, name, title)).collect()
    }
}

/// The day nearest to `halfway` on which the engine is on. A drift to a slot coasts through its whole middle.
fn middle_of_excerpt(samples: &[Sample], halfway: f64) -> f64 {
    let burning = samples.iter().filter(|sample| sample.throttle > 0.0).map(|sample| sample.time_s / DAY_S);
    let offset = |day: &f64| (day - halfway).abs();
    burning.min_by(|a, b| offset(a).total_cmp(&offset(b))).unwrap_or(halfway)
}

/// The osculating elements, and under zonal harmonics the mean ones. Each chart has its name and its title.
fn element_histories(mission: &Mission, samples: &[Sample]) -> [(Chart, &'static str, &'static str); 3] {
    let day = |sample: &Sample| sample.time_s / DAY_S;
    let osculating: Vec<_> =
        samples.iter().map(|sample| (day(sample), elements::osculating(mission, sample))).collect();
    let thinned = samples.iter().step_by(samples.len().div_ceil(MEAN_POINTS).max(1)).chain(samples.last());
    let mean: Vec<_> = thinned.filter_map(|sample| Some((day(sample), elements::mean(mission, sample)?))).collect();
    let figure = |name, title, axis: &str, value: &dyn Fn(&Elements) -> f64| {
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
        (against_time(axis, both), name, title)
    };
    let (unit, unit_km) = length_unit(mission.units.length_km);
    let is_closed = osculating.iter().all(|point| point.1.eccentricity < CLOSED_ECCENTRICITY);
    let size = |&Elements { semi_latus, eccentricity, .. }: &Elements| {
        semi_latus * mission.units.length_km / unit_km / if is_closed { 1.0 - eccentricity * eccentricity } else { 1.0 }
    };
    let size_name = if is_closed { "Semi-major axis" } else { "Semi-latus rectum" };
    [
        figure("size", size_name, &format!("{} ({unit})", size_name.to_lowercase()), &size),
        figure("eccentricity", "Eccentricity", "eccentricity", &|elements| elements.eccentricity),
        figure("inclination", "Inclination", "inclination (degrees)", &|elements| elements.inclination.to_degrees()),
    ]
}

/// The middle day of each revolution, and the mean throttle in it.
fn mean_throttles(samples: &[Sample]) -> Vec<[f64; 2]> {
    let (mut means, mut start_s, mut angle, mut impulse) = (Vec::new(), samples[0].time_s, 0.0, 0.0);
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
fn throttles(solution: &Solution, samples: &[Sample]) -> Vec<Series> {
    let name = if solution.indirect.is_some() { "indirect" } else { "as flown" };
    let mut series = vec![curve(samples, name, 0, &|sample| sample.throttle)];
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
