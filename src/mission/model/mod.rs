//! The setting in which a mission flies. Whatever differs between settings is asked of a [`Model`].

mod central_body;
mod interface;
mod two_primaries;

pub use central_body::CentralBody;
pub use interface::{Model, Route};
pub use two_primaries::TwoPrimaries;
