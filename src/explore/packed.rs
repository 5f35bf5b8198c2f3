//! The fast model: a state is its top level, over hash-consed subtrees that remember their steps.

use super::Halt;
use super::keys::Keys;
use super::model::{Key, Model, Verdict};
use super::options::Budget;
use super::store::{FROZEN, Head, ITEMS, Item, Kind, READY, Store};
use super::successors::Stepper;
use super::symmetry::Eagerness;
use super::table::Lists;
use crate::condition::Scene;
use crate::logic::Names;
use crate::term::{Fraction, Mark, Symbol};
use crate::{Clock, Condition, End, Limit, Live, State, System};

pub(super) struct Packed {
    stepper: Stepper,
    keys: Keys,
    clock: Clock,
    /// Buffers: the state being expanded, its successors, and items to look ahead at.
    level: Vec<u32>,
    successors: Lists,
    largest: Vec<Item>,
    /// The active ambients of the state that a condition is looking at, each with its parent's index.
    ambients: Vec<(Item, Option<usize>)>,
}

impl Packed {
    pub fn new(start: &State, names: Vec<Symbol>, eagerness: Eagerness, budget: Budget) -> Self {
        let mut store = Store::new(start.system().clone(), names, budget);
        let keys = Keys::new(store.head_number(Head::Ambient(Symbol::HOST, Fraction::ZERO)));
        let (level, successors, largest, ambients) = Default::default();
        Self {
            stepper: Stepper::new(store, eagerness),
            keys,
            clock: start.clock(),
            level,
            successors,
            largest,
            ambients,
        }
    }

    fn holds(&mut self, condition: &Condition, verdict: Verdict) -> bool {
        let (store, ambients) = (&self.stepper.store, &mut self.ambients);
        ambients.clear();
        let (mut level, mut parent) = (&self.level[..], None);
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
    fn key(&mut self, state: &State) -> Result<Key, Halt> {
        Ok(self.keys.encode(&self.stepper.store.pack(&state.snapshot())?))
    }

    fn expand(
        &mut self,
        state: Key,
        condition: Option<&Condition>,
        out: &mut Vec<Key>,
    ) -> Result<Verdict, Halt> {
        self.keys.decode(state, &mut self.level);
        let summary = self.stepper.store.summary(&self.level);
        if let Some(limit) = Limit::passed(summary.processes.into(), summary.depth.into()) {
            return Err(Halt::Growth(limit));
        }
        self.successors.clear();
        self.stepper.successors(&self.level, &mut self.successors)?;
        let mut verdict = Verdict { breach: summary.breach, ..Verdict::default() };
        if self.successors.len() == 0 {
            verdict.ticks = self.clock == Clock::On && summary.busy;
            if verdict.ticks {
                self.successors.push(&self.level)[READY] += 1;
            } else {
                verdict.end = Some(End::with(summary.consumer, summary.mover));
            }
        }
        out.extend(
            (0..self.successors.len()).map(|index| self.keys.encode(self.successors.get(index))),
        );
        self.stepper.store.afford_beside(self.keys.bytes())?;
        verdict.holds = condition.is_some_and(|condition| self.holds(condition, verdict));
        Ok(verdict)
    }

    fn look_ahead(&mut self, states: &[Key]) {
        // Two passes, each of loads that do not wait for one another: the nodes, then their memos.
        self.largest.clear();
        for &state in states {
            self.keys.decode(state, &mut self.level);
            self.largest.extend(self.level[ITEMS..].last());
        }
        let store = &self.stepper.store;
        self.largest.iter_mut().for_each(|item| *item = store.node(*item).memo);
        std::hint::black_box(
            self.largest
                .iter()
                .filter_map(|&memo| store.pool.get(memo as usize))
                .fold(0, |all, word| all ^ word),
        );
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
