//! What a search reports.

use super::Halt;
use crate::Step;

/// How many end states there are of each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Ends {
    /// With nothing left to do.
    pub done: u64,
    /// With a move that cannot happen.
    pub blocked: u64,
    /// With a consumer that gets no tick.
    pub starved: u64,
}

/// What a search found. Whatever it could not settle is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exploration {
    /// Whether it went through every reachable state. If not, the counts are of what it saw: it met
    /// a limit, or had no need to look further for its answer.
    pub complete: bool,
    /// The limit that stopped the search, if one did.
    pub halt: Option<Halt>,
    /// The distinct states.
    pub states: u64,
    /// The distinct pairs of a state and a successor.
    pub transitions: u64,
    /// The end states.
    pub ends: Ends,
    /// The fewest `clock` steps on a way to an end.
    pub min_ticks: Option<u64>,
    /// The most; `None` also if they have no bound.
    pub max_ticks: Option<u64>,
    /// Whether some reachable state has a breach.
    pub breach: Option<bool>,
    /// Whether some run goes on for ever.
    pub forever: Option<bool>,
    /// The answer to the goal: whether the query holds, or whether the witness exists.
    pub answer: Option<bool>,
    /// A shortest run that shows the answer, where one run can.
    pub witness: Option<Vec<Step>>,
    /// If the witness ends by going round a loop, the position whose very state it comes back to.
    pub loops_to: Option<usize>,
}
