//! The trust regions, and the nonlinearity index that can shape them.

pub mod index_log;
pub mod indexed_rule;
pub mod nonlinearity;
pub mod trust_region;
pub mod variant;
