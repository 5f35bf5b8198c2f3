//! Every schedule of a system: its state space, tick bounds, queries and witnesses.
//!
//! ```
//! use ambiscope::System;
//! use ambiscope::explore::{Monitor, Options, explore};
//!
//! let system = System::parse("cloud[vm[out cloud.c]]")?;
//! let found = explore(&system.start(), &Options::default(), &Monitor::default());
//! assert_eq!((found.states, found.min_ticks, found.max_ticks), (21, Some(2), Some(3)));
//! # Ok::<(), ambiscope::LoadError>(())
//! ```

mod atlas;
mod bounds;
mod general;
mod graph;
mod keys;
mod model;
mod options;
mod packed;
mod search;
mod seen;
mod store;
mod successors;
mod symmetry;
mod table;
mod witness;

pub(crate) use atlas::{Atlas, Outlook};
pub(crate) use graph::Graph;
pub use options::{Goal, Halt, Monitor, Options, Reduction, Witness};

use crate::{State, Step};
use search::Space;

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

/// Searches breadth first from `start`. Short of the limit on memory, the result does not depend on
/// the number of threads.
pub fn explore(start: &State, options: &Options, monitor: &Monitor) -> Exploration {
    let space = Space::search(start, options, monitor);
    let complete = space.is_complete();
    let wanted = complete
        || matches!(options.goal, Goal::Eventually(_)) && space.halt != Some(Halt::Cancelled);
    let bounds = space
        .graph
        .as_ref()
        .filter(|_| wanted)
        .map(|graph| bounds::Bounds::new(graph, &space.verdicts));
    let ticks = match &bounds {
        _ if !complete => None,
        Some(bounds) => bounds.outlook(0),
        // With no clock and no replication, every run ends, and none has a `clock` step.
        None => Some(Outlook { best: 0, worst: Some(0) }),
    };
    let settled = |found: bool| (found || complete).then_some(found);
    let (answer, trail) = witness::conclude(&space, &options.goal, bounds.as_ref(), monitor);
    let run = trail.and_then(|trail| space.retrace(start, &trail.states, trail.loops_to));
    Exploration {
        complete,
        halt: space.halt,
        states: space.len() as u64,
        transitions: space.transitions,
        ends: space.ends,
        min_ticks: ticks.map(|ticks| ticks.best),
        max_ticks: ticks.and_then(|ticks| ticks.worst),
        breach: settled(space.first(|verdict| verdict.breach).is_some()),
        forever: settled(bounds.as_ref().is_some_and(bounds::Bounds::has_cycle)),
        answer,
        loops_to: run.as_ref().and_then(|run| run.1),
        witness: run.map(|run| run.0),
    }
}
