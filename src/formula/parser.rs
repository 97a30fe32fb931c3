//! Reads a formula onto a tape, by recursive descent, and checks its types on the way.
//!
//! ```text
//! chain   = sum { ("<=" | ">=" | "==") sum }
//! sum     = product { ("+" | "-") product }
//! product = factor { ("*" | "/") factor }
//! factor  = ("+" | "-") factor | atom [ "^" factor ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")" | "[" sum "," sum "," sum "]"
//! ```

use super::compiled::{FIRST, Formula, MASS, MEAN, NOW, STATE, THRUST, TIME};
use super::names::{DEFINED, ELEMENTS, MEAN_PREFIX, Meaning, Scene, built_in};
use super::tape::{Builder, Entry, Operation};
use super::tokens::{Fault, Token, Word, tokens};
use super::value::{FUNCTIONS, Value, Vector};
use crate::astro::AU_KM;
use crate::error::{Error, excerpt};

pub const MAX_CHARACTERS: usize = 2000;
/// Of brackets, calls, signs and powers within each other.
pub const MAX_NESTING: usize = 40;
pub const MAX_SIDES: usize = 4;

/// A call on two vectors, which may turn out to bound the direction of the thrust.
#[derive(Clone, Copy)]
pub struct Call {
    pub function: &'static str,
    pub arguments: [Vector; 2],
    pub result: Entry,
}

/// Comparisons in a row.
pub struct Chain {
    pub sides: Vec<Entry>,
    pub texts: Vec<String>,
    /// Between each side and the next.
    pub symbols: Vec<&'static str>,
}

pub struct Parser<'a> {
    scene: &'a mut dyn Scene,
    pub builder: Builder,
    pub calls: Vec<Call>,
    /// The names that the user wrote.
    pub names: Vec<String>,
}

/// The place in one text: the user's, or the definition of a name.
struct Cursor<'t> {
    /// Last first.
    ahead: Vec<Token<'t>>,
    depth: usize,
    mode: Mode,
}

/// Which state the names are of.
#[derive(Clone, Copy, Default)]
struct Mode {
    is_first: bool,
    is_mean: bool,
    is_definition: bool,
}

impl<'t> Cursor<'t> {
    fn new(text: &'t str, mode: Mode) -> Result<Self, Fault> {
        if text.chars().count() > MAX_CHARACTERS {
            let error = Error::new(format!("the formula is longer than the limit of {MAX_CHARACTERS} characters"));
            return Err(Fault { column: MAX_CHARACTERS + 1, error });
        }
        Ok(Self { ahead: tokens(text)?.into_iter().rev().collect(), depth: 0, mode })
    }

    fn peek(&self) -> Token<'t> {
        self.ahead[self.ahead.len() - 1]
    }

    fn next(&mut self) -> Token<'t> {
        self.ahead.pop_if(|token| token.word != Word::End).unwrap_or_else(|| self.peek())
    }

    /// The next token and its symbol, if that is one of these.
    fn take(&mut self, symbols: &[&str]) -> Option<(Token<'t>, &'static str)> {
        let Word::Symbol(symbol) = self.peek().word else { return None };
        symbols.contains(&symbol).then(|| (self.next(), symbol))
    }

    fn expect(&mut self, symbol: &str) -> Result<(), Fault> {
        self.take(&[symbol]).map(drop).ok_or_else(|| self.peek().instead_of(&format!("`{symbol}`")))
    }

    fn finish(&self) -> Result<(), Fault> {
        if self.peek().word == Word::End {
            Ok(())
        } else {
            Err(self.peek().instead_of("one of + - * / ^, or the end,"))
        }
    }
}

impl<'a> Parser<'a> {
    pub fn new(scene: &'a mut dyn Scene) -> Self {
        Self { scene, builder: Builder::default(), calls: Vec::new(), names: Vec::new() }
    }

    pub fn formula(&self, outputs: &[Entry]) -> Formula {
        Formula::new(&self.builder, outputs, self.scene.zonals())
    }

    /// The entries of a whole text: a number for `n`, a vector for `v`.
    pub fn whole(&mut self, text: &str, letter: char) -> Result<Vec<Entry>, Fault> {
        let mut cursor = Cursor::new(text, Mode::default())?;
        let entries = self.typed(&mut cursor, letter)?;
        cursor.finish().map(|()| entries)
    }

    pub fn chain(&mut self, text: &str) -> Result<Chain, Fault> {
        let mut cursor = Cursor::new(text, Mode::default())?;
        let mut chain = Chain { sides: Vec::new(), texts: Vec::new(), symbols: Vec::new() };
        loop {
            let start = cursor.peek().column;
            chain.sides.extend(self.typed(&mut cursor, 'n')?);
            let side: String = text.chars().take(cursor.peek().column - 1).skip(start - 1).collect();
            chain.texts.push(side.trim().to_owned());
            match cursor.take(&["<=", ">=", "=="]) {
                Some((token, _)) if chain.sides.len() == MAX_SIDES => {
                    return Err(token.fault(Error::new(format!("a constraint compares at most {MAX_SIDES} values"))));
                }
                Some((_, symbol)) => chain.symbols.push(symbol),
                None if chain.symbols.is_empty() => return Err(cursor.peek().instead_of("`<=`, `>=` or `==`")),
                None => return cursor.finish().map(|()| chain),
            }
        }
    }

    fn typed(&mut self, cursor: &mut Cursor, letter: char) -> Result<Vec<Entry>, Fault> {
        let first = cursor.peek();
        self.sum(cursor)?.of_type(letter).map(<[_]>::to_vec).map_err(|error| first.fault(error))
    }

    fn sum(&mut self, cursor: &mut Cursor) -> Result<Value, Fault> {
        self.series(cursor, ["+", "-"], |parser, cursor| parser.series(cursor, ["*", "/"], Self::factor))
    }

    fn series(
        &mut self,
        cursor: &mut Cursor,
        symbols: [&str; 2],
        term: fn(&mut Self, &mut Cursor) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        let mut value = term(self, cursor)?;
        while let Some((token, symbol)) = cursor.take(&symbols) {
            let next = term(self, cursor)?;
            value = self.operate(token, symbol, value, next)?;
        }
        Ok(value)
    }

    fn operate(&mut self, token: Token, symbol: &str, left: Value, right: Value) -> Result<Value, Fault> {
        let value = self.builder.operate(symbol, left, right).map_err(|error| token.fault(error))?;
        self.finite(token, value)
    }

    /// Refuses a constant that is not finite.
    fn finite(&self, token: Token, value: Value) -> Result<Value, Fault> {
        match value.entries().iter().all(|&entry| self.builder.known(entry).is_none_or(f64::is_finite)) {
            true => Ok(value),
            false => Err(token.fault(Error::new(format!("`{}` gives no finite value", excerpt(token.text))))),
        }
    }

    fn factor(&mut self, cursor: &mut Cursor) -> Result<Value, Fault> {
        if cursor.depth > MAX_NESTING {
            return Err(cursor
                .peek()
                .fault(Error::new(format!("the formula is nested deeper than the limit of {MAX_NESTING}"))));
        }
        cursor.depth += 1;
        let (left, operator) = match cursor.take(&["+", "-"]) {
            Some((token, sign)) => {
                (Value::Number(self.builder.constant(if sign == "-" { -1.0 } else { 1.0 })), Some((token, "*")))
            }
            None => (self.atom(cursor)?, cursor.take(&["^"])),
        };
        let value = match operator {
            Some((token, symbol)) => self.factor(cursor).and_then(|right| self.operate(token, symbol, left, right)),
            None => Ok(left),
        };
        cursor.depth -= 1;
        value
    }

    fn atom(&mut self, cursor: &mut Cursor) -> Result<Value, Fault> {
        let token = cursor.next();
        let value = match token.word {
            Word::Number(number) => Value::Number(self.builder.constant(number)),
            Word::Name(name) if cursor.take(&["("]).is_some() => self.call(cursor, token, &name.to_lowercase())?,
            Word::Name(name) => self.name(&name.to_lowercase(), cursor.mode).map_err(|error| token.fault(error))?,
            Word::Symbol("(") => self.sum(cursor).and_then(|value| cursor.expect(")").map(|()| value))?,
            Word::Symbol("[") => self.list(cursor, "nnn", "]").map(|own| Value::Vector([own[0], own[1], own[2]]))?,
            _ => return Err(token.instead_of("a value")),
        };
        self.finite(token, value)
    }

    /// The entries of values of these types, with commas between them and `closing` after them.
    fn list(&mut self, cursor: &mut Cursor, types: &str, closing: &str) -> Result<Vec<Entry>, Fault> {
        let mut entries = Vec::new();
        for (index, letter) in types.char_indices() {
            entries.extend(self.typed(cursor, letter)?);
            cursor.expect(if index + 1 == types.len() { closing } else { "," })?;
        }
        Ok(entries)
    }

    fn call(&mut self, cursor: &mut Cursor, token: Token, name: &str) -> Result<Value, Fault> {
        if name == "first" {
            let outer = std::mem::replace(&mut cursor.mode.is_first, true);
            let value = self.sum(cursor)?;
            cursor.mode.is_first = outer;
            return cursor.expect(")").map(|()| value);
        }
        let Some((function, types)) = FUNCTIONS.into_iter().find(|own| own.0 == name) else {
            let known = Vec::from_iter(FUNCTIONS.iter().map(|own| own.0).chain(["first"]));
            return Err(
                token.fault(Error::new(format!("`{}` is not a function", excerpt(token.text))).suggest(name, &known))
            );
        };
        let entries = self.list(cursor, types, ")")?;
        let value = self.builder.call(function, &entries);
        if let (Value::Number(result), &[a, b, c, d, e, f]) = (value, &entries[..]) {
            self.calls.push(Call { function, arguments: [[a, b, c], [d, e, f]], result });
        }
        Ok(value)
    }

    /// The value of a name. Errors speak of the name that the user wrote, and not of those that define it.
    fn name(&mut self, name: &str, mode: Mode) -> Result<Value, Error> {
        match self.resolve(name, mode).filter(|_| mode.is_definition || !name.starts_with('_')) {
            Some(value) if mode.is_definition => value,
            Some(value) => {
                self.names.push(name.to_owned());
                value.map_err(|error| error.about(&format!("`{name}`")))
            }
            None if name == "first" || FUNCTIONS.iter().any(|own| own.0 == name) => {
                Err(Error::new(format!("`{name}` is a function, and needs its brackets")))
            }
            None => Err(Error::new(format!("`{}` is an unknown name", excerpt(name)))
                .help("give a number of your own in [parameters]")
                .suggest_if_near(name, &[built_in(), self.scene.names()].concat())),
        }
    }

    fn resolve(&mut self, name: &str, mode: Mode) -> Option<Result<Value, Error>> {
        let scales = self.scene.scales();
        Some(Ok(match name {
            "pi" => Value::Number(self.builder.constant(std::f64::consts::PI)),
            "au_km" => Value::Number(self.builder.constant(AU_KM)),
            "_time" => Value::Number(self.input(TIME, mode, 1.0)),
            "days" => {
                let [now, first] =
                    [mode, Mode { is_first: true, ..mode }].map(|mode| self.input(TIME, mode, scales.days));
                Value::Number(self.builder.subtract(now, first))
            }
            "mass_kg" => Value::Number(self.input(MASS, mode, scales.mass_kg)),
            "position" => Value::Vector([0, 1, 2].map(|i| self.input(STATE + i, mode, scales.length_km))),
            "velocity" => Value::Vector([3, 4, 5].map(|i| self.input(STATE + i, mode, scales.speed_km_s))),
            "thrust" if mode.is_first => return Some(Err(Error::new("has no first value"))),
            "thrust" => Value::Vector(self.thrust()),
            _ => {
                return self
                    .defined(name, mode)
                    .or_else(|| Some(self.scene.meaning(name)?.map(|own| self.value_of(own, mode))));
            }
        }))
    }

    pub fn thrust(&mut self) -> Vector {
        [0, 1, 2].map(|i| {
            let share = self.builder.push(Operation::Input(THRUST.start + i));
            self.builder.scale(share, self.scene.scales().thrust_n)
        })
    }

    /// One number of an instant, times its unit.
    fn input(&mut self, index: usize, mode: Mode, unit: f64) -> Entry {
        let (departure, state) = (self.scene.departure(), STATE..MASS);
        let zonals = self.scene.zonals().filter(|_| mode.is_mean && state.contains(&index));
        let (fixed, input) = match zonals {
            Some(zonals) => {
                let whole: Option<Vec<_>> = departure[state].iter().copied().collect();
                let mean = whole.map(|own| zonals.mean(&std::array::from_fn(|i| own[i])).unwrap_or([f64::NAN; 6]));
                (mean.map(|mean| mean[index - STATE]), MEAN[usize::from(mode.is_first)].start + index - STATE)
            }
            None => (departure[index], index + if mode.is_first { FIRST.start } else { NOW.start }),
        };
        let entry = match fixed.filter(|_| mode.is_first) {
            Some(value) => self.builder.constant(value),
            None => self.builder.push(Operation::Input(input)),
        };
        self.builder.scale(entry, unit)
    }

    fn defined(&mut self, name: &str, mode: Mode) -> Option<Result<Value, Error>> {
        let mean = name.strip_prefix(MEAN_PREFIX).and_then(|plain| ELEMENTS.iter().find(|own| own.0 == plain));
        let (_, text) = mean.or(DEFINED.iter().chain(&ELEMENTS).find(|own| own.0 == name))?;
        let mode = Mode { is_mean: mode.is_mean || mean.is_some(), is_definition: true, ..mode };
        Some(Cursor::new(text, mode).and_then(|mut cursor| self.sum(&mut cursor)).map_err(|fault| fault.error))
    }

    fn value_of(&mut self, meaning: Meaning, mode: Mode) -> Value {
        let (time, curve) = (self.input(TIME, mode, 1.0), self.builder.tape.curves.len());
        let vector = match &meaning {
            Meaning::Number(number) => return Value::Number(self.builder.constant(*number)),
            Meaning::Vector(vector) | Meaning::Point(vector) => vector.map(|part| self.builder.constant(part)),
            Meaning::Curve(path) | Meaning::Body(path) => {
                let curves = &mut self.builder.tape.curves;
                let curve = curves.iter().position(|known| std::sync::Arc::ptr_eq(known, path)).unwrap_or(curve);
                curves.extend((curve == curves.len()).then(|| path.clone()));
                [0, 1, 2].map(|axis| self.builder.push(Operation::Curve { curve, axis, time }))
            }
        };
        if matches!(meaning, Meaning::Vector(_) | Meaning::Curve(_)) {
            return Value::Vector(vector);
        }
        Value::Vector([0, 1, 2].map(|i| {
            let position = self.input(STATE + i, mode, 1.0);
            let way = self.builder.subtract(vector[i], position);
            self.builder.scale(way, self.scene.scales().length_km)
        }))
    }
}
