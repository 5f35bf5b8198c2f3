//! The fast model: a state is its spine, over hash-consed subtrees that remember their steps.

use super::keys::Keys;
use super::model::{Firing, Key, Model, Verdict};
use super::node::{ARRIVED, Head, ITEMS, Item, READY};
use super::options::Halt;
use super::probe::Probe;
use super::store::Store;
use super::successors::{Crossing, Stepper};
use super::table::Lists;
use super::unpack::Unpacker;
use crate::{Clock, End, Limit, State};

pub(super) struct Packed {
    stepper: Stepper,
    keys: Keys,
    clock: Clock,
    unpacker: Unpacker,
    is_out_of_slots: bool,
    /// Buffers: a level of the spine, its successors, the levels that a step between two leaves, and a whole state.
    level: Vec<u32>,
    successors: Lists,
    pair: [Vec<u32>; 2],
    whole: Vec<Vec<u32>>,
}

impl Packed {
    pub fn new(store: Store, clock: Clock, unpacker: Unpacker) -> Self {
        let (level, successors, pair, whole) = Default::default();
        Self {
            keys: Keys::new(store.spine.len()),
            stepper: Stepper::new(store),
            clock,
            unpacker,
            is_out_of_slots: false,
            level,
            successors,
            pair,
            whole,
        }
    }

    fn key_of_whole(&mut self) -> Result<Key, Halt> {
        let Stepper { store, renumberer, .. } = &mut self.stepper;
        self.is_out_of_slots |= !renumberer.renumber(store, &mut self.whole)?;
        if self.is_out_of_slots { Err(Halt::Memory) } else { Ok(self.keys.encode(&self.whole)) }
    }

    /// The key of the state at hand, with the levels from `depth` on replaced by `changed`.
    #[inline]
    fn key_after(&mut self, depth: usize, changed: &[&[u32]]) -> Result<Key, Halt> {
        let store = &self.stepper.store;
        let moves_slots = store.usages.as_ref().is_some_and(|usages| {
            let has_slots = |item: &&Item| usages.of(**item).uses.all != 0;
            changed.iter().zip(&store.spine[depth..]).any(|(new, old)| {
                !new[ITEMS..].iter().filter(has_slots).eq(old[ITEMS..].iter().filter(has_slots))
            })
        });
        if !moves_slots {
            return Ok(self.keys.encode_change(&store.spine, depth, changed));
        }
        self.whole.clone_from(&store.spine);
        changed
            .iter()
            .zip(&mut self.whole[depth..])
            .for_each(|(new, level)| (*new).clone_into(level));
        self.key_of_whole()
    }

    /// Appends the steps of one level of the spine. Returns whether it took just one, eagerly.
    fn step_level(
        &mut self,
        depth: usize,
        (level, successors, pair): (&[u32], &mut Lists, &mut [Vec<u32>; 2]),
        out: &mut Vec<Key>,
    ) -> Result<bool, Halt> {
        successors.clear();
        self.stepper.crossings.clear();
        let is_eager = self.stepper.successors(level, successors)?;
        let mut crossed = 0;
        for index in 0..successors.len() {
            let Some(&(_, crossing)) =
                self.stepper.crossings.get(crossed).filter(|crossing| crossing.0 == index)
            else {
                out.push(self.key_after(depth, &[successors.get(index)])?);
                continue;
            };
            crossed += 1;
            pair[1].clone_from(&self.stepper.store.spine[depth + 1]);
            match crossing {
                Crossing::Tick => pair[1][ARRIVED] += 1,
                Crossing::Guest(guest) => insert(&mut pair[1], guest),
            }
            out.push(self.key_after(depth, &[successors.get(index), &pair[1]])?);
        }
        if depth > 0 && !is_eager {
            self.stepper.find_exits(level);
            while let Some((at, guest)) = self.stepper.exits.pop() {
                pair[0].clone_from(&self.stepper.store.spine[depth - 1]);
                insert(&mut pair[0], guest);
                level.clone_into(&mut pair[1]);
                pair[1].remove(at);
                out.push(self.key_after(depth - 1, &[&pair[0], &pair[1]])?);
            }
        }
        Ok(is_eager)
    }

    fn step(&mut self, out: &mut Vec<Key>) -> Result<(), Halt> {
        let (mut level, mut successors, mut pair) = (
            std::mem::take(&mut self.level),
            std::mem::replace(&mut self.successors, Lists::none()),
            std::mem::take(&mut self.pair),
        );
        let (first, mut outcome) = (out.len(), Ok(false));
        for depth in 0..self.stepper.store.spine.len() {
            level.clone_from(&self.stepper.store.spine[depth]);
            let before = out.len();
            outcome = self.step_level(depth, (&level, &mut successors, &mut pair), out);
            if outcome != Ok(false) {
                out.drain(first..before);
                break;
            }
        }
        (self.level, self.successors, self.pair) = (level, successors, pair);
        outcome.map(drop)
    }
}

fn insert(level: &mut Vec<u32>, item: Item) {
    level.insert(ITEMS + level[ITEMS..].partition_point(|&other| other < item), item);
}

impl Model for Packed {
    fn firings(&self) -> Vec<Firing> {
        let store = &self.stepper.store;
        let firing = |&(thread, level): &(Item, u32)| match (
            store.head(store.level(thread)),
            store.head(&[level]),
        ) {
            (Head::Prefix(action) | Head::Replication(action), Head::Ambient(place, _)) => {
                Some(Firing::new(place.symbol, action, store.node(thread).summary.processes))
            }
            _ => None,
        };
        self.stepper.fired.iter().filter_map(firing).collect()
    }

    fn is_out_of_slots(&self) -> bool {
        self.is_out_of_slots
    }

    fn has_left_out_orders(&self) -> bool {
        self.stepper.has_left_out_orders
    }

    fn key(&mut self, state: &State) -> Result<Key, Halt> {
        let packed = self.stepper.store.pack(&state.snapshot())?;
        self.is_out_of_slots = packed.is_none();
        self.whole = packed.ok_or(Halt::Memory)?;
        self.key_of_whole()
    }

    fn expand(
        &mut self,
        state: Key,
        probe: Option<&mut Probe>,
        out: &mut Vec<Key>,
    ) -> Result<Verdict, Halt> {
        let store = &mut self.stepper.store;
        self.keys.decode(state, &mut store.spine);
        store.describe_spine();
        let summary = store.summary(&store.spine[0]);
        if let Some(limit) = Limit::passed(summary.processes.into(), summary.depth.into()) {
            return Err(Halt::Growth(limit));
        }
        let (first, mut verdict) =
            (out.len(), Verdict { breach: summary.breach, ..Verdict::default() });
        self.step(out)?;
        if out.len() == first {
            verdict.ticks = self.clock == Clock::On && summary.busy;
            if verdict.ticks {
                self.level.clone_from(&self.stepper.store.spine[0]);
                self.level[READY] += 1;
                out.push(self.keys.encode_change(&self.stepper.store.spine, 0, &[&self.level]));
            } else {
                verdict.end = Some(End::with(summary.consumer, summary.mover));
            }
        }
        let store = &mut self.stepper.store;
        store.afford_beside(self.keys.bytes() + self.stepper.renumberer.bytes())?;
        if let Some(probe) = probe {
            verdict.holds = probe.test(&self.unpacker.scene(store, &store.spine[0], verdict))?;
        }
        Ok(verdict)
    }
}
