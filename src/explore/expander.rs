//! Expands batches of states, with the model that suits the system.

use super::general::General;
use super::model::{Key, Model, Verdict};
use super::options::Budget;
use super::packed::Packed;
use super::seen::Seen;
use super::symmetry::Symmetry;
use super::{Goal, Halt, Options};
use crate::State;

/// Some states, and what expanding them gave.
#[derive(Default)]
pub(super) struct Batch {
    pub states: Vec<Key>,
    /// For each state, with where its successors end. Fewer than the states if there is a halt.
    pub verdicts: Vec<(Verdict, u32)>,
    pub successors: Vec<Key>,
    pub halt: Option<Halt>,
}

/// A model, under the cuts that a goal makes.
pub(super) struct Expander {
    model: Box<dyn Model>,
    goal: Goal,
    /// With a bound on ticks, a key is the number here of the model's key, beside a count of ticks.
    within: Option<(u64, Seen)>,
}

impl Expander {
    /// With the packed model if it is exact for this system, and else the general one.
    pub fn new(start: &State, options: &Options, budget: &Budget) -> Self {
        let within = options.within.filter(|_| options.goal.condition().is_some());
        let symmetry = Symmetry::new(start.system(), options);
        let model: Box<dyn Model> = match symmetry.representatives(start.system()) {
            Some(names) => Box::new(Packed::new(start, names, symmetry.eagerness, budget.clone())),
            None => Box::new(General::new(symmetry, within.is_some(), budget.clone())),
        };
        Self {
            model,
            goal: options.goal.clone(),
            within: within.map(|ticks| (ticks, Seen::default())),
        }
    }

    pub fn key(&mut self, state: &State, ticks: u64) -> Result<Key, Halt> {
        let key = self.model.key(state)?;
        Ok(self.within.as_mut().map_or(key, |(_, seen)| timed(seen, key, ticks)))
    }

    pub fn expand(&mut self, batch: &mut Batch) {
        batch.verdicts.clear();
        batch.successors.clear();
        batch.halt = None;
        for states in batch.states.chunks(32) {
            if self.within.is_none() {
                self.model.look_ahead(states);
            }
            for &state in states {
                match self.expand_one(state, &mut batch.successors) {
                    Ok(verdict) => batch.verdicts.push((verdict, batch.successors.len() as u32)),
                    Err(halt) => {
                        batch.halt = Some(halt);
                        return;
                    }
                }
            }
        }
    }

    fn expand_one(&mut self, state: Key, out: &mut Vec<Key>) -> Result<Verdict, Halt> {
        let Some(condition) = self.goal.condition() else {
            return self.model.expand(state, None, out);
        };
        let (first, ticks) = (out.len(), state.0 >> 32);
        let state =
            self.within.as_ref().map_or(state, |(_, seen)| seen.keys()[state.0 as u32 as usize]);
        let mut verdict = self.model.expand(state, Some(condition), out)?;
        verdict.cut =
            verdict.holds && matches!(self.goal, Goal::Eventually(_)) && verdict.end.is_none();
        if let Some((most, seen)) = &mut self.within {
            verdict.cut |= verdict.ticks && ticks == *most;
            out[first..]
                .iter_mut()
                .for_each(|key| *key = timed(seen, *key, ticks + u64::from(verdict.ticks)));
        }
        out.truncate(if verdict.cut { first } else { out.len() });
        Ok(verdict)
    }
}

fn timed(seen: &mut Seen, key: Key, ticks: u64) -> Key {
    Key(ticks << 32 | u64::from(seen.find(key).unwrap_or_else(|slot| seen.add(key, slot))))
}
