//! Reads one of `[[constraints]]`, and decides how the methods impose each of its relations.

use super::scale::scale;
use super::text::{check_departure, has_stops, located};
use crate::error::{Error, excerpt};
use crate::formula::compiled::{Formula, Inputs, SLACK, THRUST, TIME};
use crate::formula::names::Scene;
use crate::formula::parser::Parser;
use crate::formula::relation::Inequality;
use crate::formula::tape::Operation;
use crate::input::file::keys::END_TABLES;
use crate::input::file::section::Section;
use crate::mission::Mission;
use crate::mission::constraint::{Relation, Span, Statement, Treatment};
use crate::mission::end::ARRIVAL;
use crate::mission::limits::MAX_CONES;
use crate::mission::pointing::Pointing;
use crate::numerics::real::part;

/// The names that follow the phase along the orbit from one revolution to the next.
const PHASED_NAMES: [&str; 2] = ["target", "longitude_deg"];
/// A scaled excess that changes by less than this with the throttle is one of the direction alone.
const SAME_EXCESS: f64 = 1e-9;

/// Those that have been read so far.
pub struct Constraints {
    pub typical: [Inputs<f64>; 2],
    pub statements: Vec<Statement>,
    pub relations: Vec<Relation>,
    pub pointing: Vec<Pointing>,
}

impl Constraints {
    pub fn read(
        &mut self,
        root: &Section,
        table: &Section,
        mission: &Mission,
        scene: &mut dyn Scene,
    ) -> Result<(), Error> {
        let (text, span) =
            (table.text("formula").ok_or_else(|| table.missing("formula"))?, read_span(root, table, mission)?);
        let (departure, rating_n, mut parser) = (scene.departure()[TIME], scene.scales().thrust_n, Parser::new(scene));
        let chain = parser.chain(text).map_err(|fault| located(table, "formula", fault))?;
        let sides = parser.formula(&chain.sides);
        check_use(root, table, &sides, span, departure)?;
        let window = departure.or((span == Span::ALL_THE_WAY).then_some(0.0)).and_then(|time| span.window(time));
        for Inequality { lesser, greater, is_of_equality, slack } in parser.inequalities(&chain) {
            let difference = parser.builder.subtract(lesser, greater);
            let bounds = [lesser, greater].into_iter().filter_map(|side| parser.builder.known(side)).map(f64::abs);
            let size = Some(bounds.fold(scale(&parser.formula(&[difference]), &self.typical), f64::max))
                .filter(|size| size.is_normal())
                .unwrap_or(1.0);
            let (scaled, given) =
                (parser.builder.scale(difference, size.recip()), parser.builder.push(Operation::Input(SLACK)));
            let excess = parser.builder.subtract(scaled, given);
            let (formula, cones) =
                (parser.formula(&[excess, lesser, greater]), window.zip(parser.cones(excess, rating_n)));
            let reaches_target =
                mission.ends[ARRIVAL].is_rendezvous() && matches!(span, Span::During([_, f64::INFINITY]));
            if cones.is_some() && reaches_target && parser.names.iter().any(|name| name == "target") {
                let error =
                    table.invalid("formula", "points by `target`, which has no direction once the spacecraft is there");
                return Err(error.help("end it before the arrival, with `during_days`"));
            }
            let treatment = match &cones {
                Some(_) => Treatment::Pointing,
                None if formula.reads(THRUST) => thrust_treatment(&formula, &self.typical),
                None if parser.names.iter().any(|name| PHASED_NAMES.contains(&name.as_str())) => Treatment::Phased,
                None => Treatment::Linearized,
            };
            for (window, cone) in
                cones.into_iter().flat_map(|(window, cones)| cones.into_iter().map(move |cone| (window, cone)))
            {
                let formula = parser.formula(&[cone.axis[0], cone.axis[1], cone.axis[2], cone.half_angle]);
                let pointing =
                    Pointing { relation: self.relations.len(), formula, is_line: cone.is_line, window, local: None };
                self.pointing.push(pointing.with_local(self.typical.map(|inputs| part(&inputs, 0))));
            }
            let is_on_size =
                treatment == Treatment::Throttle && self.typical.iter().all(|inputs| is_isotropic(&formula, inputs));
            let (statement, slack_rate) = (self.statements.len(), slack / size);
            self.relations.push(Relation {
                statement,
                span,
                formula,
                scale: size,
                is_of_equality,
                slack_rate,
                treatment,
                is_on_size,
            });
        }
        if self.pointing.len() > MAX_CONES {
            return Err(table.invalid(
                "formula",
                &format!("takes the bounds on the thrust's direction above the limit of {MAX_CONES} cones"),
            ));
        }
        let name = table.text("name").map(str::to_owned);
        self.statements.push(Statement { name, text: text.into(), span, sides, side_texts: chain.texts });
        Ok(())
    }
}

fn read_span(root: &Section, table: &Section, mission: &Mission) -> Result<Span, Error> {
    table.one_of(&["during", "at"])?;
    if let Some(place) = table.text("at") {
        let (word, stops) = (place.trim().to_lowercase(), root.tables("stops").len());
        let stop = word
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=stops).contains(number))
            .map(|number| Span::Stop(number - 1));
        let help = format!(
            "give \"departure\" or \"arrival\"{}",
            if stops > 0 { format!(", or a stop from 1 to {stops}") } else { String::new() }
        );
        let unknown =
            || table.invalid("at", &format!("is \"{}\", which is no place of this flight", excerpt(place))).help(help);
        return END_TABLES.iter().position(|end| *end == word).map(Span::End).or(stop).ok_or_else(unknown);
    }
    match table.numbers("during").map(|seconds: [f64; 2]| seconds.map(|own| own / mission.units.time_s)) {
        Some([from, to]) if from > to => Err(table.invalid("during", "must be in the order [from, to]")),
        Some([from, _]) if from > mission.schedule.duration[1] => {
            Err(table.invalid("during", "starts after the flight has ended"))
        }
        Some([from, to]) => {
            let open = |is_open: bool, time: f64, instead: f64| if is_open { instead } else { time };
            Ok(Span::During([
                open(from == 0.0, from, f64::NEG_INFINITY),
                open(to >= mission.schedule.duration[1], to, f64::INFINITY),
            ]))
        }
        None => Ok(Span::ALL_THE_WAY),
    }
}

fn check_use(
    root: &Section,
    table: &Section,
    sides: &Formula,
    span: Span,
    departure: Option<f64>,
) -> Result<(), Error> {
    if sides.is_constant() {
        return Err(table.invalid("formula", "compares only constants, so no flight can change it"));
    }
    if sides.reads(THRUST) && !matches!(span, Span::During(_)) {
        return Err(table
            .invalid("at", "is one instant, but a constraint on `thrust` holds while the engine is on")
            .help("give `during_days`"));
    }
    if matches!(span, Span::During(_)) && span != Span::ALL_THE_WAY && departure.is_none() && has_stops(root) {
        return Err(table
            .invalid("during", "counts from the departure, which in a tour or with an `orbit` must then be one date"));
    }
    check_departure(root, table, "formula", sides, span == Span::End(0))
}

/// A relation that a coast keeps, and that tightens with the throttle, may call for a part of it.
fn thrust_treatment(formula: &Formula, typical: &[Inputs<f64>; 2]) -> Treatment {
    let may_throttle = |inputs: &Inputs<f64>| {
        let [off, half, full] = [0.0, 0.5, 1.0].map(|throttle| {
            let mut own = *inputs;
            own[THRUST].iter_mut().for_each(|part| *part *= throttle);
            formula.at::<f64, 1>(&own)[0]
        });
        off <= 0.0 && (full - half).abs() > SAME_EXCESS
    };
    if typical.iter().any(may_throttle) { Treatment::Throttle } else { Treatment::Direction }
}

fn is_isotropic(formula: &Formula, inputs: &Inputs<f64>) -> bool {
    let mut turned = *inputs;
    turned[THRUST].rotate_left(1);
    (formula.at::<f64, 1>(&turned)[0] - formula.at::<f64, 1>(inputs)[0]).abs() < SAME_EXCESS
}
