//! The ways that ticks go down the tree.

use crate::semantics::{Act, Id, Step};

/// One tick, handed from level to level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trip {
    /// Who had it first, and then each who was served.
    pub way: Vec<Id>,
    /// Whether a job of the last used it.
    pub used: bool,
}

/// The trips in some steps, in the order in which they begin. Ticks are all alike, so a level is
/// taken to hand on the one that it got last.
pub(crate) fn trips(steps: impl Iterator<Item = Step>) -> Vec<Trip> {
    let mut trips: Vec<Trip> = Vec::new();
    for step in steps.filter(|step| matches!(step.act, Act::Serve { .. } | Act::Consume { .. })) {
        let waiting =
            trips.iter().rposition(|trip| !trip.used && trip.way.last() == Some(&step.at));
        let index = waiting.unwrap_or_else(|| {
            trips.push(Trip { way: vec![step.at], used: false });
            trips.len() - 1
        });
        match step.ambient() {
            Some(served) => trips[index].way.push(served),
            None => trips[index].used = true,
        }
    }
    trips
}
