//! A periodic orbit that a problem names as an end, kept for what is said and drawn of it.

use crate::dynamics::periodic::PeriodicOrbit;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct NamedOrbit {
    /// Such as "L2 southern halo".
    pub name: String,
    pub orbit: Arc<PeriodicOrbit>,
}
