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
mod expander;
mod findings;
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

pub(crate) use atlas::Atlas;
pub(crate) use bounds::Outlook;
pub use findings::{Ends, Exploration};
pub(crate) use graph::Graph;
pub use options::{Goal, Halt, Monitor, Options, Reduction, Witness};

use crate::State;
use search::Space;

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
