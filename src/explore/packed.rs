//! The fast model: a state is its top level, over hash-consed subtrees that remember their steps.

use super::Halt;
use super::model::{Model, Verdict};
use super::options::Budget;
use super::store::{FROZEN, ITEMS, Item, Kind, READY, Store};
use super::successors::Stepper;
use super::symmetry::Eagerness;
use super::table::Lists;
use crate::condition::{Names, Scene};
use crate::term::{Mark, Symbol};
use crate::{Clock, Condition, End, Limit, Live, State, System};

pub(super) struct Packed {
    stepper: Stepper,
    clock: Clock,
    /// The active ambients of the state that a condition is looking at, each with its parent's index.
    ambients: Vec<(Item, Option<usize>)>,
}

impl Packed {
    pub fn new(start: &State, names: Vec<Symbol>, eagerness: Eagerness, budget: Budget) -> Self {
        let store = Store::new(start.system().clone(), names, budget);
        Self { stepper: Stepper::new(store, eagerness), clock: start.clock(), ambients: vec![] }
    }

    fn holds(&mut self, condition: &Condition, state: &[u32], verdict: Verdict) -> bool {
        let (store, ambients) = (&self.stepper.store, &mut self.ambients);
        ambients.clear();
        let (mut level, mut parent) = (state, None);
        loop {
            let children =
                level[ITEMS..].iter().filter(|&&item| store.node(item).kind == Kind::Ambient);
            ambients.extend(children.map(|&item| (item, parent)));
            let next = parent.map_or(0, |index| index + 1);
            let Some(&(item, _)) = ambients.get(next) else { break };
            (level, parent) = (store.level(item), Some(next));
        }
        condition.holds_in(&PackedScene { store, ambients, verdict })
    }
}

impl Model for Packed {
    fn pack(&mut self, state: &State) -> Result<Vec<u32>, Halt> {
        self.stepper.store.pack(&state.snapshot())
    }

    fn expand(
        &mut self,
        state: &[u32],
        condition: Option<&Condition>,
        out: &mut Lists,
    ) -> Result<Verdict, Halt> {
        let summary = self.stepper.store.summary(state);
        if let Some(limit) = Limit::passed(summary.processes.into(), summary.depth.into()) {
            return Err(Halt::Growth(limit));
        }
        let before = out.len();
        self.stepper.successors(state, out)?;
        let mut verdict = Verdict { breach: summary.breach, ..Verdict::default() };
        if out.len() == before {
            verdict.ticks = self.clock == Clock::On && summary.consumer;
            if verdict.ticks {
                out.push(state)[READY] += 1;
            } else {
                verdict.end = Some(End::with(summary.consumer, summary.mover));
            }
        }
        verdict.holds = condition.is_some_and(|condition| self.holds(condition, state, verdict));
        Ok(verdict)
    }
}

struct PackedScene<'a> {
    store: &'a Store,
    ambients: &'a [(Item, Option<usize>)],
    verdict: Verdict,
}

impl Scene for PackedScene<'_> {
    type Ambient = usize;

    fn system(&self) -> &System {
        &self.store.system
    }

    fn end(&self) -> Option<End> {
        self.verdict.end
    }

    fn has_breach(&self) -> bool {
        self.verdict.breach
    }

    fn named(&self, names: &Names) -> impl Iterator<Item = usize> {
        (0..self.ambients.len()).filter(|&ambient| names.contains(self.symbol(ambient)))
    }

    fn around(&self, ambient: usize) -> Option<usize> {
        self.ambients[ambient].1
    }

    fn symbol(&self, ambient: usize) -> Symbol {
        self.store.node(self.ambients[ambient].0).symbol
    }

    fn look_at(&self, ambient: usize) -> Option<(Mark, Live)> {
        let item = self.ambients[ambient].0;
        Some((
            if item & FROZEN == 0 { Mark::Unfrozen } else { Mark::Frozen },
            self.store.live(self.store.level(item)),
        ))
    }
}
