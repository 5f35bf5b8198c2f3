//! The fast model: a state is its top level, over hash-consed subtrees that remember their steps.

use super::Halt;
use super::keys::Keys;
use super::model::{Firing, Key, Model, Verdict};
use super::options::Budget;
use super::probe::Probe;
use super::store::{Head, ITEMS, Item, READY, Store};
use super::successors::Stepper;
use super::symmetry::Symmetry;
use super::table::Lists;
use super::unpack::Unpacker;
use crate::term::{Fraction, Symbol};
use crate::{Clock, End, Limit, State};

pub(super) struct Packed {
    stepper: Stepper,
    keys: Keys,
    clock: Clock,
    /// Buffers: the state being expanded, its successors, and items to look ahead at.
    level: Vec<u32>,
    successors: Lists,
    largest: Vec<Item>,
    unpacker: Unpacker,
}

impl Packed {
    pub fn new(start: &State, names: Vec<Symbol>, symmetry: &Symmetry, budget: Budget) -> Self {
        let unpacker = Unpacker::new(symmetry.aliases(&names));
        let mut store = Store::new(start.system().clone(), names, budget);
        let keys = Keys::new(store.head_number(Head::Ambient(Symbol::HOST, Fraction::ZERO)));
        let (level, successors, largest) = Default::default();
        Self {
            stepper: Stepper::new(store, symmetry.eagerness),
            keys,
            clock: start.clock(),
            level,
            successors,
            largest,
            unpacker,
        }
    }
}

impl Model for Packed {
    fn firings(&self) -> Vec<Firing> {
        let store = &self.stepper.store;
        let firing = |&(thread, level): &(Item, u32)| match (
            store.head(store.level(thread)),
            store.head(&[level]),
        ) {
            (Head::Prefix(action) | Head::Replication(action), Head::Ambient(place, _)) => {
                Some(Firing::new(place, action, store.node(thread).summary.processes))
            }
            _ => None,
        };
        self.stepper.fired.iter().filter_map(firing).collect()
    }

    fn key(&mut self, state: &State) -> Result<Key, Halt> {
        Ok(self.keys.encode(&self.stepper.store.pack(&state.snapshot())?))
    }

    fn expand(
        &mut self,
        state: Key,
        probe: Option<&mut Probe>,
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
        if let Some(probe) = probe {
            verdict.holds =
                probe.test(&self.unpacker.scene(&self.stepper.store, &self.level, verdict))?;
        }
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
