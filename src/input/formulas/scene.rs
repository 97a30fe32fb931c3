//! What a problem tells its formulas: its units, its parameters, and where its bodies are.

use crate::astro::bodies::{self, BODIES, Body};
use crate::astro::body_fixed::BodyFixed;
use crate::astro::frame::Frame;
use crate::astro::kepler::Elements;
use crate::astro::mean_elements::Zonals;
use crate::astro::orientation::spin_frame;
use crate::dynamics::rotating::primaries;
use crate::error::Error;
use crate::formula::compiled::{MASS, STATE, TIME};
use crate::formula::names::{Meaning, Scales, Scene};
use crate::input::file::section::Section;
use crate::input::paths::path_of;
use crate::input::times::Times;
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE};
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::vector::{resolve, split};
use std::collections::HashMap;
use std::sync::Arc;

/// The names that a problem may give a meaning, besides the built-in bodies.
pub const PLACES: [&str; 3] = ["target", "larger", "smaller"];
/// A piece of the target's path is this angle at its periapsis, since a spacecraft may be metres from it.
const TARGET_PIECE: f64 = 0.3;

pub struct MissionScene<'a> {
    root: &'a Section<'a>,
    mission: &'a Mission,
    /// A body's ephemeris closes a range of flight times that is open.
    times: &'a mut Times,
    curves: HashMap<String, Arc<Piecewise>>,
    body_fixed: Option<BodyFixed>,
}

impl<'a> MissionScene<'a> {
    pub fn new(root: &'a Section<'a>, mission: &'a Mission, times: &'a mut Times) -> Self {
        Self { root, mission, times, curves: HashMap::new(), body_fixed: None }
    }

    fn origin(&self) -> Result<f64, Error> {
        self.mission.origin.ok_or_else(|| {
            Error::new("needs a date").help("give `epoch` in [departure], such as epoch = \"2033-01-01\"")
        })
    }

    /// The curve of a name, which is made once.
    fn curve(
        &mut self,
        name: &str,
        make: impl FnOnce(&mut Self) -> Result<Piecewise, Error>,
    ) -> Result<Arc<Piecewise>, Error> {
        if !self.curves.contains_key(name) {
            let curve = Arc::new(make(self)?);
            self.curves.insert(name.into(), curve);
        }
        Ok(self.curves[name].clone())
    }

    fn body(&mut self, body: &'static Body) -> Result<Meaning, Error> {
        let Mission { centre, units, .. } = self.mission;
        if centre.known.is_none() {
            return Err(Error::new("needs a built-in central body, by its `name`"));
        }
        self.origin()?;
        let path = self.curve(body.name, |scene| path_of(scene.root, centre, scene.times, *units, body));
        path.map(Meaning::Body).map_err(|error| error.about("is not known for all of the flight:"))
    }

    fn target(&mut self) -> Result<Meaning, Error> {
        let BoundaryCondition::Body(track) = &self.mission.ends[ARRIVAL].condition else {
            return Err(
                Error::new("needs an arrival that is a body").help("for a fixed point, write `[x, y, z] - position`")
            );
        };
        let (track, orbit) = (track.clone(), Elements::of(&track.at(0.0)));
        let length = TARGET_PIECE * orbit.semi_latus.powf(1.5) / (1.0 + orbit.eccentricity).powi(2);
        self.curve("target", |_| Ok(Piecewise::new(move |time| split(&track.at(time)).0, -length, length)))
            .map(Meaning::Body)
    }

    /// The planet or moon whose longitudes and latitudes are meant. Otherwise they are those of the frame.
    fn turning_body(&self) -> Option<&'static Body> {
        self.mission.centre.known.filter(|_| self.mission.centre.is_planet_or_moon())
    }

    /// The axes that turn with the central body, which are made once.
    fn body_fixed(&mut self, body: &'static Body) -> Result<&BodyFixed, Error> {
        let (origin, Mission { centre, units, .. }) = (self.origin()?, self.mission);
        Ok(self.body_fixed.get_or_insert_with(|| BodyFixed::new(body, centre.frame, origin, units.time_s, 0.0)))
    }

    /// The first or the third axis of the frame in which the central body turns.
    fn axis(&mut self, index: usize) -> Result<Meaning, Error> {
        let Mission { centre, origin, .. } = self.mission;
        Ok(match self.turning_body() {
            Some(body) if origin.is_some() => {
                let BodyFixed { equinox, pole, .. } = self.body_fixed(body)?;
                Meaning::Curve(if index == 0 { equinox } else { pole }.clone())
            }
            Some(body) if !centre.has_polar_frame() => {
                Meaning::Vector(resolve(&centre.frame.axes().0, &spin_frame(body, 0.0).0[index]))
            }
            _ => Meaning::Vector(Frame::PARENT.0[index]),
        })
    }

    /// The angle of the prime meridian at time zero, and its canonical rate.
    fn rotation(&mut self) -> Result<[f64; 2], Error> {
        let Some(body) = self.turning_body() else { return Ok([0.0; 2]) };
        self.body_fixed(body).map(|axes| [axes.first_rotation, axes.spin])
    }

    fn between_primaries(&self, name: &str, mass_ratio: f64) -> Option<Result<Meaning, Error>> {
        let system = self.mission.centre.label().strip_suffix(" barycentre");
        let own = system.into_iter().flat_map(|system| system.split('-'));
        let names = Vec::from_iter(["larger", "smaller"].into_iter().chain(own));
        let refusal =
            |why: &str| Some(Err(Error::new(why).help(format!("the primaries are `{}`", names.join("`, `")))));
        match names.iter().position(|known| *known == name) {
            Some(index) => Some(Ok(Meaning::Point([primaries(mass_ratio)[index % 2].0, 0.0, 0.0]))),
            None if ["_gm", "_surface_km"].contains(&name) => refusal("needs one central body"),
            None => bodies::named(name).and_then(|_| refusal("has no place between two primaries")),
        }
    }
}

impl Scene for MissionScene<'_> {
    fn scales(&self) -> Scales {
        let units = self.mission.units;
        let thrust_n = self.mission.engine.rating * units.force_n();
        Scales {
            days: units.days(1.0),
            length_km: units.length_km,
            speed_km_s: units.speed_km_s(),
            mass_kg: units.mass_kg,
            thrust_n,
        }
    }

    fn departure(&self) -> [Option<f64>; 8] {
        let (Mission { schedule, ends, .. }, mut fixed) = (self.mission, [None; 8]);
        (fixed[TIME], fixed[MASS]) =
            ((!schedule.has_window()).then_some(schedule.departure[0]), (!self.root.has("launcher")).then_some(1.0));
        let (end, state) = (&ends[DEPARTURE], self.mission.typical_states()[DEPARTURE]);
        if matches!(end.condition, BoundaryCondition::State(_)) || end.moves() && fixed[TIME].is_some() {
            (0..if end.excess_speed > 0.0 { 3 } else { 6 }).for_each(|i| fixed[STATE + i] = Some(state[i]));
        }
        fixed
    }

    fn zonals(&self) -> Option<Zonals> {
        self.mission.centre.canonical_zonals(&self.mission.units)
    }

    fn meaning(&mut self, name: &str) -> Option<Result<Meaning, Error>> {
        let centre = &self.mission.centre;
        if let Some((_, number)) = self.root.named_numbers("parameters").find(|own| own.0 == name) {
            return Some(Ok(Meaning::Number(number)));
        }
        if let Some(meaning) = self.mission.forces.mass_ratio().and_then(|ratio| self.between_primaries(name, ratio)) {
            return Some(meaning);
        }
        let no_radius = || Error::new("needs the body's radius").help("give `central_body.radius_km`");
        Some(match name {
            "_gm" => Ok(Meaning::Number(centre.gm_km3_s2)),
            "_surface_km" => centre.radius_km.map(Meaning::Number).ok_or_else(no_radius),
            "_equinox" => self.axis(0),
            "_pole" => self.axis(2),
            "_first_rotation" | "_spin" => {
                self.rotation().map(|own| Meaning::Number(own[usize::from(name == "_spin")]))
            }
            "target" => self.target(),
            _ if centre.label().eq_ignore_ascii_case(name) => Ok(Meaning::Point([0.0; 3])),
            _ => self.body(bodies::named(name)?),
        })
    }

    fn names(&self) -> Vec<String> {
        let parameters = self.root.named_numbers("parameters").map(|own| own.0);
        parameters.chain(BODIES.iter().map(|body| body.name)).chain(PLACES).map(str::to_owned).collect()
    }
}
