//! Small edits of packed levels.

use super::keys::Lane;
use super::model::Key;
use super::node::{ARRIVED, ITEMS, Item, Kind, READY, UNKNOWN};
use super::store::Store;
use super::table::Lists;
use crate::term::Mark;

/// Where the successors of a level go.
pub(super) struct Out<'a> {
    pub levels: &'a mut Lists,
    /// For a level of the spine, a quicker way for those that replace one item: straight to keys.
    pub lane: Option<(Lane, &'a mut Vec<Key>)>,
}

impl Out<'_> {
    /// `level` with one item replaced, and `spent` fewer `tick!`.
    #[inline(always)]
    pub fn replace(&mut self, level: &[u32], at: usize, item: Item, spent: u32) {
        match self
            .lane
            .as_mut()
            .and_then(|(lane, keys)| Some((lane.replace(level, at, item, spent)?, keys)))
        {
            Some((key, keys)) => keys.push(key),
            None => replace(self.levels, level, at, item)[READY] -= spent,
        }
    }
}

/// Appends `level` with one item replaced, and moves that item to its place in the order.
#[inline]
pub(super) fn replace<'a>(
    out: &'a mut Lists,
    level: &[u32],
    mut at: usize,
    item: Item,
) -> &'a mut [u32] {
    let after = out.push(level);
    while at + 1 < after.len() && after[at + 1] < item {
        after[at] = after[at + 1];
        at += 1;
    }
    while at > ITEMS && after[at - 1] > item {
        after[at] = after[at - 1];
        at -= 1;
    }
    after[at] = item;
    after
}

/// The places of a level's items, other than `but`. Of equal items, the first stands for all.
#[inline(always)]
pub(super) fn distinct(level: &[u32], but: usize) -> impl Iterator<Item = usize> {
    let mut last = UNKNOWN;
    let is_first = move |&(at, &item): &(usize, &Item)| {
        at != but && std::mem::replace(&mut last, item) != item
    };
    (ITEMS..).zip(&level[ITEMS..]).filter(is_first).map(|(at, _)| at)
}

/// Starts a draft as `level` without the items at `gone`.
pub(super) fn begin<'a>(
    draft: &'a mut Vec<u32>,
    level: &[u32],
    gone: &[usize],
) -> &'a mut Vec<u32> {
    draft.clear();
    draft.extend(
        level.iter().enumerate().filter(|(at, _)| !gone.contains(at)).map(|(_, &word)| word),
    );
    draft
}

/// Adds a node's contents to a draft.
pub(super) fn add_contents(draft: &mut Vec<u32>, store: &Store, from: Item, marks: Option<Mark>) {
    let contents = store.level(from);
    draft[ARRIVED] += contents[ARRIVED];
    draft[READY] += contents[READY];
    draft.extend(
        contents[ITEMS..]
            .iter()
            .filter(|&&item| store.node(item).kind != Kind::Binder)
            .map(|&item| marks.map_or(item, |mark| store.marked(item, mark))),
    );
}

pub(super) fn sorted(level: &mut [u32]) -> &[u32] {
    level[ITEMS..].sort_unstable();
    level
}
