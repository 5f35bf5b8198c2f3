//! Numbers a state's slots by the parts that they play, so that states which differ only in their
//! spelling become one. Hashes only choose the numbers: the result is always a true renaming.

use rustc_hash::FxHashMap;

use super::labels::{SLOTS, in_slot, slot};
use super::node::{FROZEN, HEAD, ITEMS, Item};
use super::options::Halt;
use super::store::Store;
use super::usage::{Colours, Usages, Uses, slots, weight};
use crate::limits::descend;
use crate::term::mix;

/// For each slot, the one that it becomes.
type Renaming = [u8; 2 * SLOTS as usize];
const ANONYMOUS: u8 = 2 * SLOTS as u8;
/// A renaming of so many slots fits in a word, and is remembered.
const MOST_REMEMBERED: u32 = 9;

#[derive(Clone, Default)]
pub(super) struct Renumberer {
    renamed: FxHashMap<(Item, u64), Item>,
    /// Buffers: slots by colour, and the roles found so far.
    order: Vec<(u64, usize)>,
    roles: Vec<(usize, u64)>,
}

fn identity() -> Renaming {
    std::array::from_fn(|slot| slot as u8)
}

fn uses(store: &Store, item: Item) -> Uses {
    store.usages.as_ref().map_or(Uses::default(), |usages| usages.of(item).uses)
}

/// The items with slots, each with a hash of its depth.
fn named<'a>(usages: &'a Usages, levels: &'a [Vec<u32>]) -> impl Iterator<Item = (Item, u64)> {
    let items = levels.iter().zip(0..).flat_map(|(level, depth)| {
        level[ITEMS..].iter().map(move |&item| (item, weight(mix(depth))))
    });
    items.filter(|&(item, _)| usages.of(item).uses.all != 0)
}

impl Renumberer {
    pub fn bytes(&self) -> usize {
        self.renamed.capacity() * size_of::<((Item, u64), Item)>()
    }

    /// A replication with the slots that it binds moved to where no state has any.
    pub fn fresh_copy(&mut self, store: &mut Store, replication: Item) -> Result<Item, Halt> {
        let (mut renaming, bound) = (identity(), uses(store, replication).bound);
        slots(bound).for_each(|slot| renaming[slot] += SLOTS as u8);
        self.rename(store, replication, &renaming, bound)
    }

    /// Says whether the state has few enough slots.
    pub fn renumber(&mut self, store: &mut Store, levels: &mut [Vec<u32>]) -> Result<bool, Halt> {
        let Some(usages) = &store.usages else { return Ok(true) };
        let (mut colours, mut renaming, mut all) =
            ([0; 2 * SLOTS as usize], identity(), Uses::default());
        for (item, context) in named(usages, levels) {
            all = all.beside(usages.of(item).uses);
            usages.add_roles(item, context, &mut colours);
        }
        let lone = all.all & !all.compared;
        if lone != 0 {
            slots(lone).for_each(|slot| renaming[slot] = ANONYMOUS);
            self.rename_all(store, levels, &renaming, lone)?;
            return self.renumber(store, levels);
        }
        if all.all.count_ones() > SLOTS {
            return Ok(false);
        }
        self.tell_apart(store, usages, levels, all.all, &mut colours);
        let mut moved = 0;
        for (number, &(_, slot)) in self.order.iter().enumerate() {
            (renaming[slot], moved) = (number as u8, moved | u64::from(number != slot) << slot);
        }
        self.rename_all(store, levels, &renaming, moved).map(|()| true)
    }

    /// Colour refinement. Slots that it cannot tell apart are taken in the order found.
    fn tell_apart(
        &mut self,
        store: &Store,
        usages: &Usages,
        levels: &[Vec<u32>],
        all: u64,
        colours: &mut Colours,
    ) {
        let mut known = 0;
        // Each turn but every other one tells more apart, unless hashes collide.
        for _ in 0..4 * SLOTS {
            self.order.clear();
            self.order.extend(slots(all).map(|slot| (colours[slot], slot)));
            self.order.sort_unstable();
            let Some(&[(colour, first), _]) =
                self.order.windows(2).find(|pair| pair[0].0 == pair[1].0)
            else {
                return;
            };
            let count = self.order.chunk_by(|a, b| a.0 == b.0).count();
            if count <= known {
                colours[first] = mix(colour);
            } else {
                named(usages, levels).for_each(|(item, context)| {
                    _ = self.find_roles(store, usages, item, context, colours)
                });
                self.roles
                    .drain(..)
                    .for_each(|(slot, role)| colours[slot] = colours[slot].wrapping_add(role));
            }
            known = count;
        }
    }

    /// As the store does for each node, but with the slots coloured. Returns the item's shape.
    fn find_roles(
        &mut self,
        store: &Store,
        usages: &Usages,
        item: Item,
        context: u64,
        colours: &Colours,
    ) -> u64 {
        let (usage, first) = (usages.of(item), self.roles.len());
        if usage.uses.all == 0 {
            return usages.shape(item);
        }
        let own = slot(store.node(item).name).map(|slot| slot as usize);
        self.roles.extend(own.map(|slot| (slot, 1)));
        let parts = store.level(item)[ITEMS..]
            .iter()
            .map(|&part| descend(|| self.find_roles(store, usages, part, 1, colours)));
        let shape = mix(parts
            .fold(mix(usage.own ^ own.map_or(0, |slot| colours[slot])), u64::wrapping_add)
            ^ u64::from(item & FROZEN));
        self.roles[first..]
            .iter_mut()
            .for_each(|role| role.1 = role.1.wrapping_mul(weight(shape)).wrapping_mul(context));
        shape
    }

    fn rename_all(
        &mut self,
        store: &mut Store,
        levels: &mut [Vec<u32>],
        renaming: &Renaming,
        moved: u64,
    ) -> Result<(), Halt> {
        levels
            .iter_mut()
            .take_while(|_| moved != 0)
            .try_for_each(|level| self.rename_items(store, level, renaming, moved))
    }

    fn rename_items(
        &mut self,
        store: &mut Store,
        level: &mut [u32],
        renaming: &Renaming,
        moved: u64,
    ) -> Result<(), Halt> {
        for item in &mut level[ITEMS..] {
            *item = self.rename(store, *item, renaming, moved)?;
        }
        level[ITEMS..].sort_unstable();
        Ok(())
    }

    fn rename(
        &mut self,
        store: &mut Store,
        item: Item,
        renaming: &Renaming,
        moved: u64,
    ) -> Result<Item, Halt> {
        let all = uses(store, item).all;
        if all & moved == 0 {
            return Ok(item);
        }
        let key = (all.count_ones() <= MOST_REMEMBERED).then(|| {
            (item >> 1, slots(all).fold(0, |word, slot| word << 7 | u64::from(renaming[slot])))
        });
        if let Some(renamed) = key.and_then(|key| self.renamed.get(&key)) {
            return Ok(renamed | item & FROZEN);
        }
        let mut level = store.level(item).to_vec();
        let head = store.head(&level);
        let slot =
            slot(head.name()).map(|slot| renaming[slot as usize]).filter(|&slot| slot != ANONYMOUS);
        level[HEAD] =
            store.head_number(head.named(in_slot(head.name().symbol, slot.map(u32::from))));
        descend(|| self.rename_items(store, &mut level, renaming, moved))?;
        let renamed = store.intern(&level)?;
        self.renamed.extend(key.map(|key| (key, renamed)));
        Ok(renamed | item & FROZEN)
    }
}
