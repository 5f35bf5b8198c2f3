//! What a search needs of a system: a state as a list of words, and the successors of one.

use super::general::General;
use super::options::Budget;
use super::packed::Packed;
use super::symmetry::Symmetry;
use super::table::{Lists, hash};
use super::{Goal, Halt, Options};
use crate::{Condition, End, State};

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
    /// Equal states get equal words, and so do those that the model's symmetry makes alike.
    fn pack(&mut self, state: &State) -> Result<Vec<u32>, Halt>;

    /// Appends the successors of a state, perhaps with repeats.
    fn expand(
        &mut self,
        state: &[u32],
        condition: Option<&Condition>,
        out: &mut Lists,
    ) -> Result<Verdict, Halt>;
}

/// The packed model if it is exact for this system, and else the general one.
pub(super) fn for_search(start: &State, options: &Options, budget: &Budget) -> Box<dyn Model> {
    let symmetry = Symmetry::new(start.system(), options);
    match symmetry.representatives(start.system()) {
        Some(names) => Box::new(Packed::new(start, names, symmetry.eagerness, budget.clone())),
        None => Box::new(General::new(symmetry, options.within.is_some(), budget.clone())),
    }
}

/// Some states, and what expanding them gave.
#[derive(Default)]
pub(super) struct Batch {
    pub states: Lists,
    /// For each state, with where its successors end. Fewer than the states if there is a halt.
    pub verdicts: Vec<(Verdict, u32)>,
    pub successors: Lists,
    pub hashes: Vec<u32>,
    pub halt: Option<Halt>,
}

/// A model, under the cuts that a goal makes. With `within`, a state's last word is its tick count.
pub(super) struct Expander {
    pub model: Box<dyn Model>,
    pub goal: Goal,
    pub within: Option<u64>,
    pub scratch: Lists,
}

impl Expander {
    pub fn pack(&mut self, state: &State, ticks: u64) -> Result<Vec<u32>, Halt> {
        let mut words = self.model.pack(state)?;
        words.extend(self.within.map(|_| ticks as u32));
        Ok(words)
    }

    pub fn expand(&mut self, batch: &mut Batch) {
        batch.verdicts.clear();
        batch.successors.clear();
        batch.halt = (0..batch.states.len())
            .try_for_each(|index| {
                let verdict = self.expand_one(batch.states.get(index), &mut batch.successors)?;
                batch.verdicts.push((verdict, batch.successors.len() as u32));
                Ok(())
            })
            .err();
        batch.hashes.clear();
        batch
            .hashes
            .extend((0..batch.successors.len()).map(|index| hash(batch.successors.get(index))));
    }

    fn expand_one(&mut self, state: &[u32], out: &mut Lists) -> Result<Verdict, Halt> {
        let Some(condition) = self.goal.condition() else {
            return self.model.expand(state, None, out);
        };
        let (ticks, state) = match state.split_last() {
            Some((&ticks, state)) if self.within.is_some() => (Some(ticks), state),
            _ => (None, state),
        };
        self.scratch.clear();
        let mut verdict = self.model.expand(state, Some(condition), &mut self.scratch)?;
        let met =
            verdict.holds && matches!(self.goal, Goal::Eventually(_)) && verdict.end.is_none();
        verdict.cut =
            met || verdict.ticks && ticks.is_some() && ticks.map(u64::from) == self.within;
        for index in (0..self.scratch.len()).filter(|_| !verdict.cut) {
            out.push(self.scratch.get(index));
            ticks.into_iter().for_each(|ticks| out.append(ticks + u32::from(verdict.ticks)));
        }
        Ok(verdict)
    }
}
