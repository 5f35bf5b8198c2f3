//! Tests conditions on states, for breakpoints, notes, queries and assertions.

mod api;
mod evaluate;
mod scene;
mod splits;
mod tracker;

pub(crate) use evaluate::{Evaluation, TOO_COSTLY};
pub(crate) use scene::{Looks, Scene};
pub(crate) use tracker::Tracker;
