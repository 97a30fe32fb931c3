//! The spirals of a mission: where an end lies so deep in a body's well that revolutions about it lead in or out.
//!
//! Osculating elements about that body change slowly there, so a spiral is a phase of its own, with the other bodies as
//! perturbations. Their tidal pull grows as the cube of the distance, and where it counts, the phase ends.

use super::Mission;
use super::constraint::Span;
use super::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use super::model::CentralBody;
use super::units::Units;
use crate::astro::kepler::Elements;
use crate::dynamics::Forces;
use crate::dynamics::engine::Engine;
use crate::dynamics::forces::{AnyForce, Stated, ThirdBodies, ThirdBody};
use crate::dynamics::origin::{Motion, Origin};
use crate::dynamics::rotating::primaries;
use crate::formula::compiled::Formula;
use crate::numerics::chebyshev::{Curve, Piecewise};
use crate::numerics::real::part;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{add, norm, scale, sub};
use std::f64::consts::PI;
use std::sync::Arc;

/// The tidal pull at the edge of a spiral's phase, as a share of the body's own.
const TIDE: f64 = 0.05;
/// A link may slide along the path at no cost. It is kept between these tides, where both of its phases are at home.
const LINK_TIDES: [f64; 2] = [0.015, 0.2];
/// An orbit whose apoapsis is so many times as far lies beyond the Hill sphere.
const ESCAPING: f64 = 4.0;
/// An end that full thrust leaves in fewer revolutions needs no phase of its own.
const LEAST_REVOLUTIONS: f64 = 1.0;
/// The radians of a body's orbit in a piece of its path, over which the series is exact.
pub const PIECE_ANGLE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Spiral {
    /// With inertial axes.
    pub origin: Origin,
    /// The distance at which the phase ends, in the origin's unit.
    pub edge: f64,
    /// The least and the greatest distance of its link.
    pub link_radii: [f64; 2],
    /// About how many it takes at full thrust.
    pub revolutions: f64,
    /// The most time that it may take.
    pub longest: f64,
    pub is_retrograde: bool,
    others: ThirdBodies,
}

impl Spiral {
    /// That of an end, if it has one. An orbit about a planet always has.
    pub fn of(mission: &Mission, side: usize) -> Option<Self> {
        if let Some(origin) = mission.ends[side].planet() {
            let distance = norm(&part(&origin.state(0.0), 0));
            return Some(Self::new(
                mission,
                side,
                origin.clone(),
                [1.0, distance],
                about_planet(origin, &mission.forces),
            ));
        }
        let mass_ratio = mission.forces.mass_ratio().filter(|_| can_be_phased(mission))?;
        (0..2).find_map(|index| {
            let (origin, (place, mass)) =
                (Origin::primary(mass_ratio, index).inertial(), primaries(mass_ratio)[1 - index]);
            let other = seen_body(&origin, mass, move |_| [place, 0.0, 0.0], PIECE_ANGLE);
            let spiral = Self::new(mission, side, origin, [mass, 1.0], ThirdBodies::new(vec![other]));
            let is_inside = |side: usize| stays_within(&typical_state(mission, side, &spiral.origin), spiral.edge);
            // Between two orbits that are both inside, the path need not cross the edge at all.
            (is_inside(side) && !is_inside(1 - side) && spiral.revolutions > LEAST_REVOLUTIONS).then_some(spiral)
        })
    }

    /// About an origin whose greatest disturber has this mass and this distance.
    fn new(mission: &Mission, side: usize, origin: Origin, [gm, distance]: [f64; 2], others: ThirdBodies) -> Self {
        let (own, edge) = (typical_state(mission, side, &origin), edge(&origin, gm, distance));
        let Elements { semi_latus, eccentricity, .. } = Elements::of(&own);
        let (semi_major, acceleration) =
            (semi_latus / (1.0 - eccentricity * eccentricity), mission.engine.thrust(distance, 1.0) / origin.length);
        // Full thrust gives the orbit's own speed in this time, which is about twice what an escape needs. More time saves a
        // little more, by loops so wide that the Sun makes them chaotic.
        let usual = semi_major.sqrt().recip() / acceleration + edge.powf(1.5);
        Self {
            link_radii: LINK_TIDES.map(|share| where_tide_is(share, &origin, gm, distance)),
            // Those of a tangential spiral between two circles.
            revolutions: (semi_major.powi(-2) - edge.powi(-2)) / (8.0 * PI * acceleration),
            longest: mission.longest_spirals[side].unwrap_or(if origin.is_planet() { usual } else { f64::INFINITY }),
            is_retrograde: own[0] * own[4] < own[1] * own[3],
            origin,
            edge,
            others,
        }
    }

    /// Whether a state of the problem lies beyond the edge.
    pub fn is_beyond(&self, state: &[f64; 6], time: f64) -> bool {
        self.is_over(&self.origin.of_problem(state, time))
    }

    /// The same for a state about the body. A cruise cannot follow a fall back to a planet, so that orbit must also escape.
    pub fn is_over(&self, own: &[f64; 6]) -> bool {
        norm(&part(own, 0)) > self.edge && !(self.origin.is_planet() && stays_within(own, ESCAPING * self.edge))
    }

    /// An end of the problem, as the phase sees it.
    pub fn seen(&self, end: &End) -> End {
        let condition = match &end.condition {
            // Its own elements have digits that a state about the Sun would lose.
            BoundaryCondition::Around { origin, orbit } if origin.is_planet() => {
                BoundaryCondition::Orbit(orbit.clone())
            }
            _ => BoundaryCondition::Seen { origin: self.origin.clone(), end: Box::new(end.clone()) },
        };
        End { condition, excess_speed: 0.0 }
    }

    /// A part of the mission whose ends are already in the origin's terms, with all else put in those.
    pub fn phase(&self, mut leg: Mission) -> Mission {
        let (Engine { rating, exhaust_speed, .. }, length) = (&mut leg.engine, self.origin.length);
        (*rating, *exhaust_speed) = (*rating / length, *exhaust_speed / length);
        leg.pointing.iter_mut().for_each(|pointing| pointing.local = None);
        let stated = leg.forces.0.iter().filter_map(|force| match force {
            AnyForce::Stated(own) => {
                Some(AnyForce::Stated(Stated { origin: Some(self.origin.clone()), ..own.clone() }))
            }
            _ => None,
        });
        Mission {
            units: Units { length_km: leg.units.length_km * length, ..leg.units },
            model: Arc::new(CentralBody { has_axis: true, is_phase: true }),
            forces: Forces(stated.chain([AnyForce::ThirdBodies(self.others.clone())]).collect()),
            about: Some(self.origin.clone()),
            revolutions: None,
            ..leg
        }
    }
}

fn typical_state(mission: &Mission, side: usize, origin: &Origin) -> [f64; 6] {
    let (state, time) = mission.end(side, &mission.first_parameters([0.0; 2]));
    origin.of_problem(&state, time)
}

/// Whether the osculating orbit is an ellipse whose apoapsis lies within a radius.
fn stays_within(state: &[f64; 6], radius: f64) -> bool {
    let Elements { semi_latus, eccentricity, .. } = Elements::of(state);
    semi_latus <= (1.0 - eccentricity) * radius
}

/// The distance from a body, in its own unit, at which the tide of another of this mass and so far away starts to count.
pub fn edge(origin: &Origin, gm: f64, distance: f64) -> f64 {
    where_tide_is(TIDE, origin, gm, distance)
}

fn where_tide_is(share: f64, origin: &Origin, gm: f64, distance: f64) -> f64 {
    // On the line between the two, and cleared of its fractions.
    let excess = |r: f64| gm * r.powi(3) * (2.0 - r) - share * origin.length.powi(3) * (1.0 - r).powi(2);
    bracketed_root(excess, (0.0, excess(0.0)), (1.0, excess(1.0))) * distance / origin.length
}

/// Burn rules and formulas that count from a free departure need the whole flight on one mesh, and without an
/// arrival there is no path for a spiral to meet.
fn can_be_phased(mission: &Mission) -> bool {
    let later = mission.relations.iter().filter(|own| own.span != Span::End(DEPARTURE)).map(|own| &own.formula);
    mission.burn_rules.is_none()
        && !matches!(mission.ends[ARRIVAL].condition, BoundaryCondition::Anywhere)
        && !later.chain(mission.goal.iter().map(|goal| &goal.formula)).any(Formula::reads_departure)
}

/// A body that has this mass and these positions in the problem, as an origin sees it.
fn seen_body(origin: &Origin, gm: f64, position: impl Curve + 'static, piece: f64) -> ThirdBody {
    let (origin, gm) = (origin.clone(), gm / origin.length.powi(3));
    let path = move |time| origin.vector_of_problem(&sub(&position(time), &part(&origin.state(time), 0)), time);
    ThirdBody { gm, path: Arc::new(Piecewise::new(path, -piece, piece)) }
}

/// The Sun and the problem's other bodies about a planet. The planet keeps to its ephemeris, so it is the acceleration
/// of that which is taken off, and the motion is the same whichever centre it is integrated about.
fn about_planet(origin: &Origin, forces: &Forces) -> ThirdBodies {
    let Motion::Planet { path: own, .. } = origin.motion.clone() else { return ThirdBodies::new(Vec::new()) };
    let of_force =
        |force: &AnyForce| if let AnyForce::ThirdBodies(own) = force { own.bodies.clone() } else { Vec::new() };
    let (all, piece) = (Vec::from_iter(forces.0.iter().flat_map(of_force)), own.piece_length());
    let others = all.iter().filter(|body| !Arc::ptr_eq(&body.path, &own)).cloned().map(|ThirdBody { gm, path }| {
        let piece = piece.min(path.piece_length());
        seen_body(origin, gm, move |time| path.at(time), piece)
    });
    let (bodies, origin) = (others.chain([seen_body(origin, 1.0, |_| [0.0; 3], piece)]).collect(), origin.clone());
    let acceleration = move |time: f64| {
        let on_sun = all
            .iter()
            .map(|body| (body.gm, body.path.at(time)))
            .map(|(gm, place)| scale(&place, gm / norm(&place).powi(3)));
        origin.vector_of_problem(&on_sun.fold(own.derivatives::<3>(time)[2], |sum, pull| add(&sum, &pull)), time)
    };
    ThirdBodies { bodies, of_centre: Some(Arc::new(Piecewise::new(acceleration, -piece, piece))) }
}
