//! What a solution says besides its figures: why none was found, and notes on one that was.

use super::check::check;
use super::driver;
use super::methods::estimate::{self, MANY_REVOLUTIONS};
use super::settings::{Method, Settings};
use super::solution::OUT_OF_REACH;
use super::solution::{Solution, Status};
use crate::astro::ephemeris::Ephemeris;
use crate::astro::planets::CLOSE;
use crate::dynamics::Cartesian;
use crate::dynamics::forces::{AnyForce, Situation};
use crate::error::to_digits;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE};
use crate::mission::spiral::Spiral;
use crate::mission::track::Track;
use crate::mission::{ANY_ORBIT, Mission};
use crate::numerics::real::part;
use crate::numerics::vector::{angle_between, norm, split, sub};
use crate::problem::Problem;
use crate::trajectory::flight::{Step, fly, start_of};
use crate::trajectory::stops::stopovers;
use crate::trajectory::verdict::judge;
use crate::watch::Watch;
use std::time::Duration;

/// The search for the minimum time only words a reason, so it gets this long, and as long again as the solve took.
const EXPLANATION_TIME: Duration = Duration::from_secs(10);
/// A coast beside the target is worth a note if it is this share of the flight.
const LONG_WAIT: f64 = 0.01;
/// A spiral that takes this share of the time that it may is held by that.
const ALL_THE_TIME: f64 = 0.999;

/// Says so if the solve was cut short, and if the spacecraft is at its target before the flight time is over.
pub fn annotate(solution: &mut Solution, watch: &Watch) {
    if watch.is_over() {
        let cause = if watch.was_stopped() { "the solve was stopped" } else { "the time limit was reached" };
        match solution.status {
            Status::Optimal => {
                solution.notes.push(format!("The search was cut short, as {cause}: a better optimum may exist."))
            }
            _ => solution.reason = Some(cause.into()),
        }
    }
    solution.notes.extend(excess_speeds(solution).unwrap_or_default());
    solution.notes.extend(far_dates(solution));
    solution.notes.extend(longest_spirals(solution));
    let is_beside_body = solution.problem.mission.ends[ARRIVAL].is_rendezvous();
    let flight = solution.flight.as_ref().filter(|_| is_beside_body);
    let arrived = flight.and_then(|flight| Some((flight.burns.last()?.end_days, flight.time_of_flight_days)));
    if let Some((day, _)) = arrived.filter(|(day, whole)| whole - day > LONG_WAIT * whole) {
        solution
            .notes
            .push(format!("The spacecraft is at its target from day {day:.1}, and only coasts beside it after that."));
    }
}

/// A note if the spacecraft meets a built-in planet outside the years of the closer table.
fn far_dates(solution: &Solution) -> Option<String> {
    let (mission, trajectory) = (&solution.problem.mission, solution.trajectory.as_ref()?);
    let ends =
        mission.ends.iter().zip([0.0, trajectory.duration_s()]).filter_map(|(end, seconds)| match &end.condition {
            BoundaryCondition::Body(track) => Some((track, seconds)),
            _ => None,
        });
    let is_far = |(track, seconds): (&Track, f64)| {
        let epoch = track.origin + trajectory.delay_s + seconds;
        matches!(*track.ephemeris, Ephemeris::Planet(..)) && !(CLOSE[0]..=CLOSE[1]).contains(&epoch)
    };
    let note = "Outside 1800 to 2050 the planets come from JPL's longer table. Its longitudes are good to 100 arcseconds as \
                far as Mars, and to 2000 beyond. A kernel in `central_body.kernel` would place them better.";
    ends.chain(stopovers(mission, trajectory).map(|(stop, own)| (&stop.track, own.departure_s)))
        .any(is_far)
        .then(|| note.into())
}

/// A note for each spiral that takes all the time that it may.
fn longest_spirals(solution: &Solution) -> Vec<String> {
    let (mission, phases) = (&solution.problem.mission, solution.trajectory.iter().flat_map(|own| &own.phases));
    let note = |(spiral, (what, table)): (Option<Spiral>, (&str, &str))| {
        let Spiral { origin, longest, .. } = spiral?;
        let [start_s, end_s] = phases.clone().find(|phase| phase.centre == origin.name)?.span_s;
        (end_s - start_s > ALL_THE_TIME * longest * mission.units.time_s).then(|| {
            let most = days(mission.units.days(longest));
            format!("The {what} takes the {most} that it may. A higher `{table}.max_spiral_days` may save propellant.")
        })
    };
    mission.spirals().into_iter().zip([("escape", "departure"), ("capture", "arrival")]).filter_map(note).collect()
}

/// The excess speed that was chosen at each end which allows one.
fn excess_speeds(solution: &Solution) -> Option<Vec<String>> {
    let (mission, trajectory) = (&solution.problem.mission, solution.trajectory.as_ref()?);
    let note = |(side, verb): (usize, &str)| {
        let end = Some(&mission.ends[side]).filter(|end| end.excess_speed > 0.0)?;
        let (time, state) = match side {
            DEPARTURE => (0.0, start_of(mission, trajectory)),
            _ => fly(mission, trajectory, |_| ()).ok().map(|(time, flown)| (time, part(&flown, 0)))?,
        };
        let resting = end.resting(&state, trajectory.delay_s / mission.units.time_s + time);
        let excess = sub(&split(&state).1, &split(&resting).1);
        let speed = norm(&excess) * mission.units.speed_km_s();
        let limit =
            mission.tour.as_ref().and_then(|tour| tour.declination).filter(|_| side == DEPARTURE && speed > 0.0);
        let declination = limit.map_or(String::new(), |limit| {
            format!(", at a declination of {:.1} degrees", 90.0 - angle_between(&excess, &limit.pole).to_degrees())
        });
        Some(format!(
            "It {verb} with an excess speed of {speed:.4} km/s, a C3 of {:.3} km2/s2{declination}.",
            speed * speed
        ))
    };
    Some([(DEPARTURE, "leaves"), (ARRIVAL, "arrives")].into_iter().filter_map(note).collect())
}

/// Puts what is known in place of a reason that says only that the ends were not met.
pub fn explain(solution: &mut Solution, settings: &Settings, spent: Duration) {
    if solution.reason.as_deref() != Some(OUT_OF_REACH) || settings.is_local {
        return;
    }
    // Under burn rules, it is the transfer without them that was out of reach.
    let problem = &solution.problem.without_burn_rules();
    let mission = &problem.mission;
    let longest = mission.units.days(mission.schedule.durations(mission.schedule.departure[0])[1]);
    let longest = Some(longest).filter(|days| days.is_finite() && problem.states_longest_time());
    let within = longest.map_or(String::new(), |longest| format!(" in {}", days(longest)));
    let count = mission
        .revolutions
        .map_or(String::new(), |count| format!(" with {count} whole revolution{}", if count == 1 { "" } else { "s" }));
    let left = settings.time_limit.map_or(Duration::MAX, |limit| limit.saturating_sub(spent));
    let settings = Settings { time_limit: Some(left.min(EXPLANATION_TIME + spent)), ..settings.clone() };
    let tried = match solution.attempts.iter().map(|attempt| attempt.source.as_str()).collect::<Vec<_>>() {
        sources if sources.is_empty() => "the averaged problem has no solution".to_owned(),
        sources => format!("the initial guesses tried were: {}", sources.join(", ")),
    };
    let known = without_formulas(problem, &settings)
        .or_else(|| longest.and_then(|_| minimum_time(problem, &settings)))
        .unwrap_or(tried);
    solution.reason = Some(format!("no transfer found{within}{count}; {known}"));
}

/// What the user's constraints and forces make of the transfer that is found without them, if anything is wrong there.
fn without_formulas(problem: &Problem, settings: &Settings) -> Option<String> {
    let (mut plain, mut checked) = (problem.clone(), problem.mission.clone());
    let forces = Vec::from_iter(checked.forces.0.extract_if(.., |force| matches!(force, AnyForce::Stated(_))));
    if forces.is_empty() && checked.statements.is_empty() || settings.method == Method::Averaged {
        return None;
    }
    plain.mission = Mission { statements: Vec::new(), relations: Vec::new(), pointing: Vec::new(), ..checked.clone() };
    let trajectory = driver::solve(&plain, settings, &settings.watch(), None).trajectory?;
    let (mut faults, delay) = (judge(&checked, &trajectory).faults, trajectory.delay_s / checked.units.time_s);
    for (force, number) in forces.iter().zip(1..) {
        let mut first = None;
        let _ = fly(&checked, &trajectory, |&Step { after: (time, ref flown), .. }| {
            let at = Situation { time: delay + time, mass: flown[6], ..Situation::steady(&ANY_ORBIT) };
            let acceleration = force.acceleration::<Cartesian, f64>(&Situation { x: &part(flown, 0), ..at });
            first = first.or((!norm(&acceleration).is_finite()).then_some(checked.units.days(time)));
        });
        faults.extend(first.map(|day| format!("`forces.{number}` has no finite value on day {}", to_digits(day, 4))));
    }
    (!faults.is_empty()).then(|| format!("one exists without the formulas, but {}", faults.join(", and ")))
}

/// What is known of the minimum time.
fn minimum_time(problem: &Problem, settings: &Settings) -> Option<String> {
    let fastest = problem.in_minimum_time().ok().filter(|fastest| check(fastest, settings).is_ok())?;
    let watch = settings.watch();
    let is_estimated = settings.method == Method::Averaged;
    let averaged = (is_estimated || estimate::is_wanted(&fastest)).then(|| estimate::solve(&fastest, &watch)).flatten();
    match averaged
        .filter(|averaged| averaged.is_feasible && (is_estimated || averaged.revolutions() >= MANY_REVOLUTIONS))
    {
        Some(averaged) => Some(format!(
            "by the averaged problem the engine needs about {}",
            days(averaged.estimate().time_of_flight_days)
        )),
        None if is_estimated => None,
        None => {
            let flight = driver::solve(&fastest, settings, &watch, None).flight?;
            Some(format!("the fastest found takes {}", days(flight.time_of_flight_days)))
        }
    }
}

/// To four digits.
fn days(days: f64) -> String {
    format!("{days:.*} days", (3.0 - days.log10().floor()).max(0.0) as usize)
}
