//! Every key of a problem file.

use super::schema::Domain::{Any, NotNegative, Positive, Whole, Within};
use super::schema::Kind::{
    Choice, ChoiceOr, Coefficients, Date, Flag, FlagOr, NamedNumbers, Number, Numbers, OneOr, Rows, Table, Tables,
    Text, Texts, Window, Windows,
};
use super::schema::{ANGLE, DURATION, FORCE, Key, Kind, LENGTH, MASS, PLAIN, SHORT_DURATION, SPEED, Units};
use crate::astro::bodies::BODIES;
use crate::astro::satellite::MEAN_MOTIONS_REV_DAY;
use crate::astro::space_weather::{GREATEST_AP, GREATEST_FLUX, LEAST_FLUX};
use crate::mission::limits::{
    MAX_ASSISTS, MAX_COEFFICIENTS, MAX_CONSTRAINTS, MAX_DEGREE, MAX_FORCES, MAX_KERNELS, MAX_NODES, MAX_PARAMETERS,
    MAX_REVOLUTIONS, MAX_SHAPE_TERMS, MAX_SOURCE_NOTES, MAX_STOPS, MAX_THRUSTERS,
};
use std::f64::consts::PI;

/// The tables of the departure and of the arrival.
pub const END_TABLES: [&str; 2] = ["departure", "arrival"];
/// The keys that hold dates, in whichever table.
pub const DATE_KEYS: [&str; 2] = ["epoch", "coast_epochs"];

const fn key(stem: &'static str, units: Units, kind: Kind, help: &'static str) -> Key {
    Key { stem, units, kind, help }
}

#[rustfmt::skip]
pub const PROBLEM: &[Key] = &[
    key("name", PLAIN, Text, "a title for summaries and reports"),
    key("objective", PLAIN, Choice(&["min-fuel", "min-time"]), "what to minimize"),
    key("maximize", PLAIN, Text, "a formula at the arrival, in place of `objective`"),
    key("minimize", PLAIN, Text, "a formula at the arrival, in place of `objective`"),
    key("central_body", PLAIN, Table(CENTRAL_BODY), "the body that is orbited"),
    key("three_body", PLAIN, Table(THREE_BODY), "two primaries on circular orbits, in place of a central body"),
    key("spacecraft", PLAIN, Table(SPACECRAFT), "the mass and the engine"),
    key("launcher", PLAIN, Table(LAUNCHER), "the mass that is lifted for a C3; the spacecraft's own mass is then a cap"),
    key("engine", PLAIN, Table(ENGINE), "thrusters whose thrust and flow follow the power, in place of a thrust and a specific impulse"),
    key("departure", PLAIN, Table(END), "where the transfer starts"),
    key("stops", PLAIN, Tables(MAX_STOPS, &STOP), "the bodies that are visited on the way, in order"),
    key("assists", PLAIN, Table(ASSISTS), "gravity assists whose order and number are chosen, in place of stops"),
    key("arrival", PLAIN, Table(END), "where the transfer ends"),
    key("transfer", PLAIN, Table(TRANSFER), "the flight time and the limits on the way"),
    key("burns", PLAIN, Table(BURNS), "rules for the burns; the engine is then at full thrust or off"),
    key("parameters", PLAIN, NamedNumbers(MAX_PARAMETERS), "numbers for formulas, under names of your own"),
    key("constraints", PLAIN, Tables(MAX_CONSTRAINTS, CONSTRAINT), "comparisons of formulas that the flight must keep"),
    key("forces", PLAIN, Tables(MAX_FORCES, STATED_FORCE), "accelerations of the spacecraft, as formulas"),
    key("search", PLAIN, Table(SEARCH), "settings of the search for a tour"),
    key("scvx", PLAIN, Table(SCVX), "settings of successive convexification"),
    key("indirect", PLAIN, Table(INDIRECT), "settings of the indirect shooter"),
    key("shape", PLAIN, Table(SHAPE), "settings of Fourier-series shapes"),
];

#[rustfmt::skip]
const CENTRAL_BODY: &[Key] = &[
    key("name", PLAIN, Text, "the Sun, a planet or the Moon; gives the gravitational parameter and the radius"),
    key("gm_km3_s2", PLAIN, Number(Positive), "the gravitational parameter"),
    key("radius", LENGTH, Number(Positive), "the equatorial radius, to which J2 refers"),
    key("j2", PLAIN, FlagOr(Within(-1.0, 1.0)), "the second zonal harmonic, about the frame's z axis; true for the body's own"),
    key("j3", PLAIN, FlagOr(Within(-1.0, 1.0)), "the third zonal harmonic; true for the body's own"),
    key("j4", PLAIN, FlagOr(Within(-1.0, 1.0)), "the fourth zonal harmonic; true for the body's own"),
    key("gravity", PLAIN, Table(GRAVITY), "spherical harmonics that turn with the body, in place of j2, j3 and j4; needs a date"),
    key("third_bodies", PLAIN, Texts(BODIES.len()), "the Sun, the Moon or planets, whose pull acts too; needs a date"),
    key("atmosphere", PLAIN, ChoiceOr(&["standard"], ATMOSPHERE), "the air that drags: the Earth's standard one, an exponential one, or NRLMSISE-00"),
    key("frame", PLAIN, Choice(&["ecliptic", "equatorial", "body-equator"]), "the frame of all states: the ecliptic or the Earth's equator of J2000, or the body's own equator at departure"),
    key("prograde_local_time", PLAIN, Flag, "whether `ltan_hours` counts as on a body that spins forward; results that were solved so keep it here"),
    key("kernel", PLAIN, Texts(MAX_KERNELS), "an SPK kernel or a list of them, from which named bodies then come"),
    key("ephemerides", PLAIN, Table(&EPHEMERIDES), "tables of the third bodies, as a kernel gives them"),
    SOURCE_NOTES,
];

const SOURCE_NOTES: Key = key(
    "source_notes",
    PLAIN,
    Texts(MAX_SOURCE_NOTES),
    "what reading the file or the kernel showed; a stored problem keeps it here",
);
const EPHEMERIS: Key =
    key("ephemeris", PLAIN, Rows(7), "rows of TDB seconds since J2000, position in km and velocity in km/s");

/// A key for each built-in body.
const EPHEMERIDES: [Key; BODIES.len()] = {
    let (mut keys, mut index) = ([EPHEMERIS; BODIES.len()], 0);
    while index < keys.len() {
        keys[index].stem = BODIES[index].name;
        index += 1;
    }
    keys
};

#[rustfmt::skip]
const GRAVITY: &[Key] = &[
    key("degree", PLAIN, Number(Whole(2, MAX_DEGREE)), "the highest degree; the Earth's field is built in to 20"),
    key("order", PLAIN, Number(Whole(0, MAX_DEGREE)), "the highest order; by default the degree"),
    key("file", PLAIN, Text, "a gravity field in ICGEM's format"),
    key("radius", LENGTH, Number(Positive), "the radius that `coefficients` refer to"),
    key("coefficients", PLAIN, Rows(4), "rows of the degree, the order, and the fully normalized C and S, as a result stores its file"),
];

#[rustfmt::skip]
const ATMOSPHERE: &[Key] = &[
    key("density_kg_m3", PLAIN, Number(Positive), "the density at one altitude"),
    key("altitude", LENGTH, Number(Any), "that altitude, above the sphere of the body's radius"),
    key("scale_height", LENGTH, Number(Positive), "the height over which the density falls by a factor of e"),
    key("model", PLAIN, Choice(&["nrlmsise-00"]), "the Earth's air under the Sun's activity, in place of an exponential one; needs a date"),
    key("space_weather", PLAIN, Text, "CelesTrak's file of that activity, as text or CSV"),
    key("f107", PLAIN, Number(Within(LEAST_FLUX, GREATEST_FLUX)), "a steady solar flux at 10.7 cm, in place of the file"),
    key("ap", PLAIN, Number(Within(0.0, GREATEST_AP)), "the daily geomagnetic index: a steady one, or that of the days for which the file has none"),
    key("indices", PLAIN, Rows(4), "rows of the modified Julian date, the flux, its mean over 81 days and Ap, as a result stores its file"),
];

#[rustfmt::skip]
const THREE_BODY: &[Key] = &[
    key("name", PLAIN, Choice(&["earth-moon", "sun-earth", "jupiter-europa"]), "a system that gives the other keys"),
    key("mass_ratio", PLAIN, Number(Within(1e-12, 0.5)), "the smaller primary's share of the mass"),
    key("length", LENGTH, Number(Positive), "the distance between the primaries"),
    key("time", &[("_s", 1.0)], Number(Positive), "the time in which they turn by one radian"),
    key("radii", LENGTH, Numbers(2, NotNegative), "the minimum distances from the larger and from the smaller"),
];

#[rustfmt::skip]
const SPACECRAFT: &[Key] = &[
    key("mass", MASS, Number(Positive), "the mass at departure"),
    key("dry_mass", MASS, Number(NotNegative), "the least mass at arrival"),
    key("thrust", FORCE, Number(Positive), "the greatest thrust"),
    key("max_acceleration_m_s2", PLAIN, Number(Positive), "the greatest acceleration, in place of a thrust"),
    key("isp_s", PLAIN, Number(Positive), "the specific impulse, for a standard gravity of 9.80665 m/s^2"),
    key("exhaust_velocity", SPEED, Number(Positive), "the exhaust speed, in place of a specific impulse"),
    key("duty_cycle", PLAIN, Number(Within(1e-6, 1.0)), "the share of the limit that may be used"),
    key("solar_electric", PLAIN, Flag, "whether the thrust, given at 1 au, falls with the power of sunlight"),
    key("array_power_w", PLAIN, Number(Positive), "the power of the solar array at 1 au"),
    key("array_curve", PLAIN, Numbers(5, Any), "g0 to g4 of the array's share (g0 + g1/r + g2/r^2) / (1 + g3 r + g4 r^2) / r^2, with r in au"),
    key("max_engine_power_w", PLAIN, Number(Positive), "the most that the engine takes; by default what it gets at 1 au"),
    key("bus_power_w", PLAIN, Number(NotNegative), "the power that the rest of the spacecraft takes first"),
    key("drag_area_m2", PLAIN, Number(Positive), "the area that meets the air"),
    key("drag_coefficient", PLAIN, Number(Positive), "the drag coefficient; 2.2 by default"),
    key("solar_area_m2", PLAIN, Number(Positive), "the area that meets sunlight, whose pressure then acts; about a planet it needs a date"),
    key("reflectivity", PLAIN, Number(Within(0.0, 3.0)), "the factor on that pressure, 1 for a black body; 1.3 by default"),
];

#[rustfmt::skip]
const LAUNCHER: &[Key] = &[
    key("name", PLAIN, Text, "a built-in launcher, such as vulcan-vc2"),
    key("mass", MASS, Coefficients(MAX_COEFFICIENTS), "the mass that it lifts, in rising powers of C3 in km^2/s^2"),
    key("max_c3_km2_s2", PLAIN, Number(NotNegative), "the greatest C3 for which that holds"),
];

#[rustfmt::skip]
const ENGINE: &[Key] = &[
    key("name", PLAIN, Text, "a built-in thruster, such as nstar"),
    key("table", PLAIN, Text, "a CSV file of the power, the thrust, and the flow or the specific impulse"),
    key("rows", PLAIN, Rows(3), "a throttle table as rows of kW, mN and mg/s"),
    key("power_kw", PLAIN, Numbers(2, Positive), "the least and the greatest power of one thruster; below the least it is off"),
    key("thrust_mn", PLAIN, Coefficients(MAX_COEFFICIENTS), "the thrust of one thruster, in rising powers of kW"),
    key("flow_mg_s", PLAIN, Coefficients(MAX_COEFFICIENTS), "its flow, in rising powers of kW"),
    key("count", PLAIN, Number(Whole(1, MAX_THRUSTERS)), "the thrusters; the power is shared evenly among as many as give the most thrust"),
];

#[rustfmt::skip]
const END: &[Key] = &[
    key("position", LENGTH, Numbers(3, Any), "the position, from the centre of the body"),
    key("velocity", SPEED, Numbers(3, Any), "the velocity"),
    key("state", PLAIN, Numbers(6, Any), "in a three-body problem: rotating, barycentric and dimensionless"),
    key("periodic", PLAIN, Table(PERIODIC), "in a three-body problem: a periodic orbit, by its family or by a state"),
    key("keplerian", PLAIN, Table(KEPLERIAN), "classical elements, in a three-body problem about `body`; those left out are free"),
    key("orbit", PLAIN, Table(KEPLERIAN), "about the Sun: an orbit about the planet `body`, against its equator"),
    key("max_spiral", DURATION, Number(Positive), "with `orbit`: the most time for the escape or the capture"),
    key("equinoctial", PLAIN, Table(EQUINOCTIAL), "modified equinoctial elements"),
    key("geostationary", PLAIN, Table(GEOSTATIONARY), "on station, with no mean drift, eccentricity or inclination; needs a date"),
    key("body", PLAIN, Text, "a planet, the object to take from the file or the kernel, or the primary that is circled"),
    key("altitude", LENGTH, Number(Positive), "in a three-body problem: the height of a circular orbit above `body`"),
    key("retrograde", PLAIN, Flag, "whether that orbit runs against the primaries' motion"),
    key("file", PLAIN, Text, "a Horizons table, an SBDB export, MPC orbit lines, a TLE, or a CCSDS OPM, OEM or OMM"),
    EPHEMERIS,
    key("sgp4", PLAIN, Table(SGP4), "the elements of a TLE or an OMM, which SGP4 carries to the date"),
    SOURCE_NOTES,
    key("mean", PLAIN, Flag, "whether the elements are mean ones under the zonal harmonics; by default they osculate"),
    key("two_body", PLAIN, Flag, "whether a body given by one state feels only the central point mass"),
    key("epoch", PLAIN, Window, "the date of this end, or a window [first, last]; UTC unless it ends in a time scale"),
    key("max_excess_speed", SPEED, Number(NotNegative), "the greatest speed against the end, in any direction"),
    key("max_declination", ANGLE, Number(Within(0.0, PI / 2.0)), "at departure: the greatest angle of the excess velocity from the body's equator"),
    key("flyby", PLAIN, Flag, "whether only the position must be met, at a stop or at arrival"),
    key("leg", DURATION, OneOr(2, NotNegative), "in a tour: the time of the leg that ends here, or its range [least, most]"),
];

/// A stop takes the keys of an end, and these.
#[rustfmt::skip]
const VISIT: &[Key] = &[
    key("gravity_assist", PLAIN, Flag, "whether the body turns the velocity, at once and with no thrust"),
    key("gm_km3_s2", PLAIN, Number(Positive), "its gravitational parameter; by default its own"),
    key("min_radius", LENGTH, Number(Positive), "the least distance of the assist from its centre; by default its radius"),
    key("min_altitude", LENGTH, Number(NotNegative), "the same, above its surface"),
    key("distant_assist", PLAIN, Flag, "whether the assist may lie outside its sphere of influence; results that were solved so keep it here"),
    key("coast_before", DURATION, Number(NotNegative), "the time before getting there in which the engine is off"),
    key("coast_after", DURATION, Number(NotNegative), "the same after leaving"),
    key("stay", DURATION, OneOr(2, NotNegative), "the time that is spent with it in a rendezvous, or its range [least, most]"),
    key("mass_change", MASS, Number(Any), "the mass that is picked up there; below zero, dropped"),
];

#[rustfmt::skip]
const ASSISTS: &[Key] = &[
    key("bodies", PLAIN, Texts(BODIES.len()), "the planets that may give an assist, each any number of times"),
    key("max_count", PLAIN, Number(Whole(0, MAX_ASSISTS)), "the most assists"),
    key("min_altitude", LENGTH, Number(NotNegative), "the least height of each above the surface"),
    key("leg", DURATION, OneOr(2, NotNegative), "the time of each leg that ends at an assist, or its range [least, most]"),
    key("coast_before", DURATION, Number(NotNegative), "the time before each in which the engine is off"),
    key("coast_after", DURATION, Number(NotNegative), "the same after each"),
];

#[rustfmt::skip]
const SEARCH: &[Key] = &[
    key("effort", PLAIN, Number(Within(0.1, 10.0)), "the factor on its work: more is more thorough"),
    key("tour", PLAIN, Number(Whole(1, 1000)), "the number of the alternative that is to be solved in full"),
];

const STOP: [Key; END.len() + VISIT.len()] = {
    let (mut keys, mut index) = ([END[0]; END.len() + VISIT.len()], 0);
    while index < keys.len() {
        keys[index] = if index < END.len() { END[index] } else { VISIT[index - END.len()] };
        index += 1;
    }
    keys
};

#[rustfmt::skip]
const PERIODIC: &[Key] = &[
    key("family", PLAIN, Choice(&["halo", "lyapunov", "dro"]), "halos with the NRHOs, planar Lyapunov orbits, or distant retrograde orbits"),
    key("point", PLAIN, Choice(&["l1", "l2", "l3"]), "the libration point of a halo or a Lyapunov orbit: L1, L2 or L3"),
    key("branch", PLAIN, Choice(&["north", "south"]), "north or south: the side of the primaries' plane on which a halo has its far crossing"),
    key("period", DURATION, Number(Positive), "the period, which picks a member of the family; with `state`, a guess of it"),
    key("jacobi", PLAIN, Number(Any), "the Jacobi constant, in place of the period"),
    key("amplitude", LENGTH, Number(Positive), "the greatest |z| of a halo or |y| of a planar orbit, in place of the period"),
    key("periapsis", LENGTH, Number(Positive), "the least distance from the centre of the smaller primary, in place of the period"),
    key("state", PLAIN, Numbers(6, Any), "in place of a family, a state near any periodic orbit: rotating, barycentric and dimensionless"),
    key("phase", PLAIN, Number(Within(0.0, 1.0)), "the share of the period since the crossing of y = 0 that is far from the smaller primary; free if left out"),
];

const GEOSTATIONARY: &[Key] =
    &[key("longitude", ANGLE, Number(Within(-PI, 2.0 * PI)), "the mean longitude, east of the prime meridian")];

#[rustfmt::skip]
const KEPLERIAN: &[Key] = &[
    key("a", LENGTH, Number(Any), "the semi-major axis, negative for a hyperbola"),
    key("altitude", LENGTH, Number(Any), "the semi-major axis less the body's radius"),
    key("c3_km2_s2", PLAIN, Number(Any), "twice the specific energy: zero or more for an escape"),
    key("periapsis_altitude", LENGTH, Number(Any), "the least height above the body's radius"),
    key("apoapsis_altitude", LENGTH, Number(Any), "the greatest height above the body's radius"),
    key("e", PLAIN, Number(NotNegative), "the eccentricity"),
    key("i", ANGLE, Number(Within(0.0, PI)), "the inclination"),
    key("raan", ANGLE, Number(Any), "the longitude of the ascending node"),
    key("sun_synchronous", PLAIN, Flag, "whether the inclination is that at which the node follows the Sun"),
    key("ltan", &[("_hours", 1.0)], Number(Within(0.0, 24.0)), "the mean local time of the ascending node, in place of its longitude"),
    key("argp", ANGLE, Number(Any), "the argument of periapsis"),
    key("true_anomaly", ANGLE, Number(Any), "the true anomaly"),
    key("mean_anomaly", ANGLE, Number(Any), "the mean anomaly, in place of the true one"),
    key("epoch", PLAIN, Date, "when the elements hold; the end is then a moving body, or without an anomaly a precessing plane"),
];

#[rustfmt::skip]
const SGP4: &[Key] = &[
    key("epoch", PLAIN, Date, "when the elements hold"),
    key("mean_motion_rev_day", PLAIN, Number(Within(MEAN_MOTIONS_REV_DAY[0], MEAN_MOTIONS_REV_DAY[1])), "the mean motion"),
    key("e", PLAIN, Number(Within(0.0, 1.0)), "the eccentricity"),
    key("i", ANGLE, Number(Within(0.0, PI)), "the inclination, in TEME"),
    key("raan", ANGLE, Number(Any), "the right ascension of the ascending node"),
    key("argp", ANGLE, Number(Any), "the argument of perigee"),
    key("mean_anomaly", ANGLE, Number(Any), "the mean anomaly"),
    key("bstar", PLAIN, Number(Any), "the drag term, in inverse Earth radii"),
];

#[rustfmt::skip]
const EQUINOCTIAL: &[Key] = &[
    key("p", LENGTH, Number(Positive), "the semi-latus rectum"),
    key("f", PLAIN, Number(Any), "e cos(raan + argp)"),
    key("g", PLAIN, Number(Any), "e sin(raan + argp)"),
    key("h", PLAIN, Number(Any), "tan(i/2) cos(raan)"),
    key("k", PLAIN, Number(Any), "tan(i/2) sin(raan)"),
    key("true_longitude", ANGLE, Number(Any), "raan + argp + true anomaly; free if left out"),
];

#[rustfmt::skip]
const TRANSFER: &[Key] = &[
    key("time_of_flight", DURATION, OneOr(2, NotNegative), "the flight time, or its range [least, most]"),
    key("revolutions", PLAIN, Number(Whole(0, MAX_REVOLUTIONS)), "the whole revolutions; searched for if left out"),
    key("min_radius", LENGTH, Number(NotNegative), "the minimum distance from the centre; the body's radius by default"),
    key("eclipses", PLAIN, Flag, "whether the engine is off in the central body's shadow"),
    key("coast_after_departure", DURATION, Number(NotNegative), "how long the engine stays off at first"),
    key("coast_before_arrival", DURATION, Number(NotNegative), "how long the engine stays off at the end"),
    key("coasts", DURATION, Rows(2), "spans [from, to] since departure in which the engine is off"),
    key("coast_epochs", PLAIN, Windows, "pairs of dates between which the engine is off"),
];

#[rustfmt::skip]
const BURNS: &[Key] = &[
    key("min_length", SHORT_DURATION, Number(NotNegative), "the least length of a burn"),
    key("max_length", SHORT_DURATION, Number(Positive), "the greatest length of a burn"),
    key("min_gap", SHORT_DURATION, Number(NotNegative), "the least time from the end of a burn to the start of the next"),
    key("max_count", PLAIN, Number(Whole(1, MAX_NODES)), "the most burns"),
    key("hold", PLAIN, Choice(&["local", "inertial"]), "the axes in which each burn keeps one direction: radial, transverse and normal, or fixed"),
];

/// The names of the trust-region variants.
pub const TRUST_REGIONS: &[&str] = &[
    "proximal",
    "fixed",
    "ratio",
    "tensor-index",
    "sampled-index",
    "penalized",
    "augmented-lagrangian",
    "relative-index",
    "proximal-index",
];

#[rustfmt::skip]
const CONSTRAINT: &[Key] = &[
    key("name", PLAIN, Text, "a title for summaries and reports"),
    key("during", DURATION, Numbers(2, NotNegative), "the times since departure between which it holds; by default all the way"),
    key("at", PLAIN, Text, "the one place where it holds: \"departure\", \"arrival\", or the number of a stop"),
    key("formula", PLAIN, Text, "a comparison, such as \"radius_km >= 0.9 * au_km\""),
];

#[rustfmt::skip]
const STATED_FORCE: &[Key] = &[
    key("name", PLAIN, Text, "a title, for the reader of the file"),
    key("acceleration_m_s2", PLAIN, Text, "a formula for a vector in the problem's frame"),
];

#[rustfmt::skip]
const SCVX: &[Key] = &[
    key("preset", PLAIN, Choice(&["thesis-mars", "thesis-dionysus"]), "Tafazzol's set-up of Table 4.2 or 4.5, as his code runs it"),
    key("coordinates", PLAIN, Choice(&["equinoctial", "cartesian"]), "the coordinates of the states"),
    key("independent_variable", PLAIN, Choice(&["longitude", "time"]), "what the mesh is laid over"),
    key("guess", PLAIN, Choice(&["timed-line", "line", "shape"]), "the first trajectory; by default the timed line, and others too where the cost is flat"),
    key("nodes", PLAIN, Number(Whole(3, MAX_NODES)), "the nodes of an even first mesh"),
    key("refine", PLAIN, Flag, "whether to refine the mesh; by default only if `nodes` is not given"),
    key("mesh_tolerance", PLAIN, Number(Within(1e-8, 1.0)), "the share of the final mass that the mesh may lose"),
    key("trust_region", PLAIN, Choice(TRUST_REGIONS), "the rule that limits each step"),
    key("tolerance", PLAIN, Number(Positive), "the predicted relative gain below which the loop has converged"),
    key("max_iterations", PLAIN, Number(Whole(1, 10_000)), "the most subproblems on one mesh"),
    key("penalty", PLAIN, Number(Within(1e-6, 1e9)), "the weight C of the virtual control"),
    key("radius", PLAIN, OneOr(6, Positive), "the first radius of the trust region, for all states or for each"),
    key("least_radius", PLAIN, Number(Positive), "the floor of the radius, as a share of the first"),
    key("step_weight", PLAIN, Number(Within(1e-9, 1e9)), "the first weight of the squared step"),
    key("shrink_factor", PLAIN, Number(Within(1.0, 1e3)), "alpha, by which a poor step divides the radius"),
    key("grow_factor", PLAIN, Number(Within(1.0, 1e3)), "beta, by which a good step multiplies the radius"),
    key("ratio_thresholds", PLAIN, Numbers(3, Within(0.0, 1.0)), "the ratios that reject, shrink and grow"),
    key("index_scale", PLAIN, Number(Positive), "s, which the nonlinearity index divides"),
    key("index_clip", PLAIN, Numbers(2, Positive), "the least and greatest factor that the index puts on the radius"),
    key("mesh", PLAIN, Choice(&["geometry", "index"]), "what places the first nodes: the distance from the centre, or the nonlinearity index"),
    key("units", PLAIN, Choice(&["scaled", "au-year", "au-radian"]), "the units of the penalty, the radii and the tolerance"),
    key("guess_mass_ratio", PLAIN, Number(Within(1e-3, 1.0)), "the final mass of the guess over its first"),
    key("keep_first_step", PLAIN, Flag, "whether the first step is kept unjudged"),
    key("baseline", PLAIN, Choice(&["reference", "last-trial"]), "the cost that a step's gains are measured from"),
    key("linearization", PLAIN, Choice(&["exact", "drift-only"]), "whether the linear model knows that the thrust's effect changes with the state"),
];

#[rustfmt::skip]
const INDIRECT: &[Key] = &[
    key("coordinates", PLAIN, Choice(&["equinoctial", "cartesian", "spherical", "h-e"]), "the coordinates of the states"),
    key("independent_variable", PLAIN, Choice(&["longitude", "time"]), "what the integration runs over"),
    key("smoothing", PLAIN, Choice(&["l2", "tanh", "log"]), "the smooth throttle law of the continuation"),
    key("first_smoothing", PLAIN, Number(Within(1e-9, 1e3)), "the smoothing parameter that the continuation starts at"),
    key("last_smoothing", PLAIN, Number(Within(0.0, 1e3)), "the parameter that it ends at; zero is bang-bang"),
    key("jacobian", PLAIN, Choice(&["stm", "finite-difference"]), "how the shooting function is differentiated"),
    key("shooting", PLAIN, Choice(&["single", "multiple"]), "one arc or many; by default whichever converges"),
    key("start", PLAIN, Choice(&["duals", "random", "fixed-mass-costate", "hypersphere", "act", "mact"]), "the first costates"),
    key("start_scale", PLAIN, Number(Positive), "the size of the drawn costates, against their natural size"),
    key("start_range", PLAIN, Numbers(2, Any), "the range of each `random` costate, or of the primer of `act` and `mact`, in kg for each unit of a coordinate"),
    key("start_mass_range", PLAIN, Numbers(2, Any), "the range of the mass costate that goes with it"),
    key("start_length", LENGTH, Number(Positive), "the unit of length that goes with it; that of time makes the gravitational parameter one"),
    key("starts", PLAIN, Number(Whole(1, 100_000)), "the most starts to draw for a revolution count"),
];

#[rustfmt::skip]
const SHAPE: &[Key] = &[
    key("form", PLAIN, Choice(&["free", "tangential", "on-off"]), "where the thrust may point"),
    key("terms", PLAIN, Number(Whole(2, MAX_SHAPE_TERMS)), "the highest harmonic; by default it follows the revolutions"),
    key("fit", PLAIN, Choice(&["line", "cubic", "tanh", "two-cubics"]), "the first shape; by default the cheapest"),
    key("intervals", PLAIN, Number(Whole(1, MAX_SHAPE_TERMS)), "the intervals of the on-off form"),
    key("limited", PLAIN, Flag, "whether the engine's limit shapes the series, or is only checked afterward"),
];
