//! A loaded and typed system, and what is known of it before any run.

mod facts;
mod load;

pub use load::{LoadError, Overrides, System};
