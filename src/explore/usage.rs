//! How each node uses the slots, in terms that do not depend on their numbers.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::labels::{SLOTS, in_slot, slot};
use super::node::{ARRIVED, FROZEN, Head, ITEMS, Item, READY};
use crate::term::mix;

/// A number for each slot.
pub(super) type Colours = [u64; 2 * SLOTS as usize];

/// Sets of slots, as bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    pub all: u64,
    /// Those that occur twice or more, or other than as the name of an active ambient.
    pub compared: u64,
    pub bound: u64,
}

impl Uses {
    #[inline]
    pub fn beside(self, other: Self) -> Self {
        Self {
            all: self.all | other.all,
            compared: self.compared | other.compared | self.all & other.all,
            bound: self.bound | other.bound,
        }
    }
}

pub(super) fn slots(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        (set != 0).then(|| (set.trailing_zeros() as usize, set &= set - 1).0)
    })
}

#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub uses: Uses,
    /// Hashes, blind to which slot is which: of its head and ticks, and of all of it.
    pub own: u64,
    shape: u64,
    /// Where the part that each of its slots plays in it starts.
    roles: u32,
}

#[derive(Clone, Default)]
pub(super) struct Usages {
    nodes: Vec<Usage>,
    roles: Vec<u64>,
}

/// What the roles in an item are multiplied by in the one around it.
#[inline]
pub(super) fn weight(shape: u64) -> u64 {
    shape | 1
}

impl Usages {
    #[inline]
    pub fn of(&self, item: Item) -> &Usage {
        &self.nodes[item as usize >> 1]
    }

    /// An item with no slots is told by its number.
    #[inline]
    pub fn shape(&self, item: Item) -> u64 {
        let usage = self.of(item);
        mix(if usage.uses.all == 0 { item.into() } else { usage.shape ^ u64::from(item & FROZEN) })
    }

    /// Adds to each slot's colour the part that it plays in an item.
    #[inline]
    pub fn add_roles(&self, item: Item, context: u64, colours: &mut Colours) {
        let usage = self.of(item);
        let factor = context.wrapping_mul(weight(self.shape(item)));
        for (slot, role) in slots(usage.uses.all).zip(&self.roles[usage.roles as usize..]) {
            colours[slot] = colours[slot].wrapping_add(role.wrapping_mul(factor));
        }
    }

    pub fn push(&mut self, head: Head, level: &[u32]) {
        let (name, items) = (head.name(), &level[ITEMS..]);
        let bit = slot(name).map_or(0, |slot| 1 << slot);
        let own = Uses {
            all: bit,
            compared: 0,
            bound: if matches!(head, Head::Binder(_)) { bit } else { 0 },
        };
        let mut uses = items.iter().fold(own, |uses, &item| uses.beside(self.of(item).uses));
        uses.compared |= if matches!(head, Head::Ambient(..)) { 0 } else { uses.all };

        let blind = head.named(in_slot(name.symbol, slot(name).map(|_| 0)));
        let own = mix(FxBuildHasher.hash_one((blind, level[ARRIVED], level[READY])));
        let shape = items.iter().fold(own, |sum, &item| sum.wrapping_add(self.shape(item)));
        let roles = self.roles.len() as u32;
        if uses.all != 0 {
            let mut colours = [0; 2 * SLOTS as usize];
            slots(bit).for_each(|slot| colours[slot] = 1);
            items.iter().for_each(|&item| self.add_roles(item, 1, &mut colours));
            self.roles.extend(slots(uses.all).map(|slot| colours[slot]));
        }
        self.nodes.push(Usage { uses, own, shape, roles });
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.roles[..])
    }
}
