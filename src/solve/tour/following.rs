//! Cuts a given trajectory into the legs of a tour. It need hold nothing but states, as a CSV file does.

use super::starts::Start;
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::mission::calendar::{ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE, End};
use crate::numerics::root::minimum;
use crate::numerics::vector::{cross, norm, resolve, split, sub};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};

/// A trajectory this near to a body, in canonical units, is at it.
const BESIDE: f64 = 1e-5;
/// The dates of the window that are tried for its departure, and the golden sections that then find it.
const DATES: usize = 2000;
const SECTIONS: usize = 40;

/// The date of departure at which both ends of a trajectory are nearest to those of the mission.
fn departure(formulation: &Formulation, legs: &Legs, whole: &InitialGuess) -> f64 {
    let ends = [whole.waypoints[0], whole.waypoints[whole.waypoints.len() - 1]];
    let gap = |delay: f64| {
        let gap = |(end, point): (&End, &Waypoint)| {
            let state = formulation.frame.state_to_parent(&point.state);
            norm(&sub(&split(&end.resting(&state, delay + point.time)).0, &split(&state).0))
        };
        formulation.mission.ends.iter().zip(&ends).map(gap).sum::<f64>()
    };
    let [first, last] = legs.tour.calendar.range(ORIGIN, start_of(0));
    let step = (last - first) / DATES as f64;
    let dates = (0..=DATES).map(|index| first + index as f64 * step).map(|date| (date, gap(date)));
    let best = dates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |best| best.0);
    minimum(gap, (best - step).max(first), (best + step).min(last), SECTIONS).0
}

/// The start that follows a trajectory. It is cut into legs where it is nearest to each
/// stop's body, and at a stay where it first and last is about as near.
pub fn following(formulation: &Formulation, legs: &Legs, whole: &InitialGuess) -> Option<Start> {
    let delay = departure(formulation, legs, whole);
    let (frame, calendar) = (formulation.frame, &legs.tour.calendar);
    let points: Vec<_> = whole.waypoints.iter().map(|point| Waypoint { time: point.time + delay, ..*point }).collect();
    let (mut cuts, mut times) = (vec![0], vec![0.0, delay]);
    for stop in &legs.tour.stops {
        let distance = |index: usize| {
            let place = frame.state_from_parent(&stop.track.at(points[index].time));
            norm(&sub(&split(&place).0, &split(&points[index].state).0))
        };
        let later = cuts[cuts.len() - 1] + 1..points.len() - 1;
        // The leg may start beside the same body, so the search starts where it has first left it.
        let first = later.clone().find(|&index| distance(index) > BESIDE).unwrap_or(later.start);
        let least = (first..later.end).map(distance).reduce(f64::min)?.max(BESIDE);
        let reached = (first..later.end).find(|&index| distance(index) <= least)?;
        let left = (reached..later.end).take_while(|&index| distance(index) <= least).last()?;
        // Of the time that is spent beside the body, the stay takes what it may, as late as it can.
        let stay = calendar.range(times.len(), times.len() + 1)[1];
        let arrived = (reached..=left).find(|&index| points[left].time - points[index].time <= stay + BESIDE)?;
        cuts.extend([arrived, left]);
        times.extend([arrived, left].map(|index| points[index].time));
    }
    cuts.push(points.len() - 1);
    times.push(points[points.len() - 1].time);
    let times = calendar.nearest(&times);
    let is_retrograde = |leg: &usize| {
        let (position, velocity) = split(&points[cuts[2 * leg].midpoint(cuts[2 * leg + 1])].state);
        cross(&position, &velocity)[2] < 0.0
    };
    let (retrograde, mut legs) = ((0..legs.missions.len()).filter(is_retrograde).collect(), legs.clone());
    legs.retrograde = retrograde;
    let leg = |(leg, cut): (usize, &[usize])| {
        let (own, mut waypoints, mut longitude) =
            (legs.formulation(leg, formulation), points[cut[0]..=cut[1]].to_vec(), 0.0);
        for point in &mut waypoints {
            point.state = own.frame.state_from_parent(&frame.state_to_parent(&point.state));
            point.acceleration = resolve(&own.frame.0, &frame.vector_to_parent(&point.acceleration));
        }
        let ends = [waypoints[0], waypoints[waypoints.len() - 1]];
        for point in &mut waypoints {
            longitude = own.longitude_after(&point.state, longitude);
            point.longitude = longitude;
        }
        let states = ends.map(|end| own.frame.state_to_parent(&end.state));
        let parameters = own.mission.parameters_like([times[start_of(leg)], times[end_of(leg)]], states.each_ref());
        let boundary = own.place(parameters, [waypoints[0].longitude, longitude]);
        (boundary.sweep() > 0.0 && ends[ARRIVAL].time > ends[DEPARTURE].time)
            .then_some(InitialGuess { boundary, waypoints })
    };
    Some(Start {
        order: 0,
        legs: cuts.chunks(2).enumerate().map(leg).collect::<Option<_>>()?,
        retrograde: legs.retrograde,
    })
}
