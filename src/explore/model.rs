//! What a search needs of a system: a key for each state, and the successors of one.

use super::Halt;
use crate::{Condition, End, State};

/// Stands for a state exactly; it is no hash. Only the model that made it can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(pub u64);

/// What is known of a state once it has been expanded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Verdict {
    pub end: Option<End>,
    pub breach: bool,
    /// Its one step is `clock`.
    pub ticks: bool,
    /// The goal's condition holds in it.
    pub holds: bool,
    /// Its successors were left out: the goal is met, or it has had the ticks allowed.
    pub cut: bool,
}

pub(super) trait Model: Send {
    /// Equal states get equal keys, and so do those that the model's symmetry makes alike.
    fn key(&mut self, state: &State) -> Result<Key, Halt>;

    /// Appends the successors of a state, perhaps with repeats.
    fn expand(
        &mut self,
        state: Key,
        condition: Option<&Condition>,
        out: &mut Vec<Key>,
    ) -> Result<Verdict, Halt>;

    /// A hint that these states are about to be expanded.
    fn look_ahead(&mut self, _states: &[Key]) {}
}
