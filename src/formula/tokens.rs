//! The words of a formula, and the fault that points at one.

use crate::error::{Error, excerpt};

/// Longer ones first.
const SYMBOLS: [&str; 13] = ["<=", ">=", "==", "+", "-", "*", "/", "^", "(", ")", "[", "]", ","];
/// What other languages write, and the way to say it here.
const FOREIGN: [(&str, &str); 5] = [
    ("**", "write a power as `^`"),
    ("!=", "a constraint takes `<=`, `>=` or `==`"),
    ("<", "write `<=`"),
    (">", "write `>=`"),
    ("=", "write `==`"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub word: Word<'a>,
    pub text: &'a str,
    /// In characters, from 1.
    pub column: usize,
}

/// What is wrong with a formula, and where.
#[derive(Debug)]
pub struct Fault {
    pub column: usize,
    pub error: Error,
}

impl Token<'_> {
    pub fn fault(&self, error: Error) -> Fault {
        Fault { column: self.column, error }
    }

    /// The fault of its standing where something else belongs.
    pub fn instead_of(&self, wanted: &str) -> Fault {
        self.fault(Error::new(match self.word {
            Word::End => format!("the formula ends where {wanted} belongs"),
            _ => format!("`{}` stands where {wanted} belongs", excerpt(self.text)),
        }))
    }
}

/// The tokens of a text. The last is its end.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Fault> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start();
        let column = text[..text.len() - rest.len()].chars().count() + 1;
        let (word, length) = word(rest).map_err(|error| Fault { column, error })?;
        tokens.push(Token { word, text: &rest[..length], column });
        if word == Word::End {
            return Ok(tokens);
        }
        rest = &rest[length..];
    }
}

/// The word with which a text starts, and its length.
fn word(text: &str) -> Result<(Word<'_>, usize), Error> {
    let Some(first) = text.chars().next() else { return Ok((Word::End, 0)) };
    if first.is_ascii_alphabetic() || first == '_' {
        let length = text.find(|letter: char| !(letter.is_ascii_alphanumeric() || letter == '_')).unwrap_or(text.len());
        return Ok((Word::Name(&text[..length]), length));
    }
    if first.is_ascii_digit() || first == '.' {
        return number(text);
    }
    let symbol = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol) && !text.starts_with("**"));
    symbol.map(|symbol| (Word::Symbol(symbol), symbol.len())).ok_or_else(|| {
        match FOREIGN.into_iter().find(|(symbol, _)| text.starts_with(symbol)) {
            Some((symbol, help)) => Error::new(format!("`{symbol}` is not an operator")).help(help),
            None => Error::new(format!("the character {first:?} has no meaning")),
        }
    })
}

/// Letters count as part of a number, so that `5km` is refused whole.
fn number(text: &str) -> Result<(Word<'_>, usize), Error> {
    let is_part = |&(index, letter): &(usize, char)| {
        letter.is_ascii_alphanumeric()
            || "._".contains(letter)
            || "+-".contains(letter) && text[..index].ends_with(['e', 'E'])
    };
    let length = text.char_indices().take_while(is_part).count();
    match text[..length].replace('_', "").parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((Word::Number(number), length)),
        Ok(_) => Err(Error::new(format!("`{}` is too large a number", excerpt(&text[..length])))),
        Err(_) => Err(Error::new(format!("`{}` is not a number", excerpt(&text[..length])))
            .help("a number has no unit, and a product needs its `*`")),
    }
}
