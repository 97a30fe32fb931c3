//! The problem file: its bytes, its syntax, its keys, and checked access to their values.

pub mod document;
pub mod json_schema;
pub mod keys;
pub mod schema;
pub mod section;
pub mod syntax;
pub mod text;
