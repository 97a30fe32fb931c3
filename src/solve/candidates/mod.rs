//! The revolution counts and the dates from which to start, and the search among them.

pub mod counts;
pub mod search;
pub mod survey;
