//! The user's formulas: from text to a tape of scalar operations, which one evaluator runs over any scalar.
//!
//! `tokens` and `parser` read the text, with the vocabulary of `names` and the functions of `value`. `relation` takes a
//! constraint apart, and `compiled` is what the rest of the library evaluates.

pub mod compiled;
pub mod names;
pub mod parser;
pub mod relation;
pub mod tape;
pub mod tokens;
pub mod value;
