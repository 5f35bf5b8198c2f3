//! A top level in 64 bits: written out in them if it fits, as most do, and else by its number in a table.

use super::model::Key;
use super::store::{ARRIVED, HEAD, ITEMS, READY};
use super::table::Table;

/// From the low end: a bit that is set for a number; then `tick!`, the count of items and their
/// width; then the items. The last is the largest, and takes the bits that are left.
const READY_BITS: u32 = 5;
const COUNT_BITS: u32 = 3;
const WIDTH_BITS: u32 = 4;
const HEADER_BITS: u32 = 1 + READY_BITS + COUNT_BITS + WIDTH_BITS;

#[derive(Default)]
pub(super) struct Keys {
    /// The host's head, which every top level has.
    head: u32,
    overflow: Table,
}

fn width(word: u32) -> u32 {
    u32::BITS - word.leading_zeros()
}

impl Keys {
    pub fn new(head: u32) -> Self {
        Self { head, ..Self::default() }
    }

    #[inline]
    pub fn encode(&mut self, level: &[u32]) -> Key {
        written_out(level).unwrap_or_else(|| Key(u64::from(self.overflow.number(level)) << 1 | 1))
    }

    #[inline]
    pub fn decode(&self, Key(mut bits): Key, level: &mut Vec<u32>) {
        level.clear();
        if bits & 1 == 1 {
            return level.extend_from_slice(self.overflow.lists.get((bits >> 1) as usize));
        }
        bits >>= 1;
        let mut take = |width: u32| {
            let field = bits & ((1 << width) - 1);
            bits >>= width;
            field as u32
        };
        let mut header = [0; ITEMS];
        (header[HEAD], header[READY]) = (self.head, take(READY_BITS));
        level.extend(header);
        let (count, each) = (take(COUNT_BITS), take(WIDTH_BITS));
        level.extend((1..=count).map(|place| take(if place < count { each } else { u32::BITS })));
    }

    pub fn bytes(&self) -> usize {
        self.overflow.bytes()
    }
}

#[inline]
fn written_out(level: &[u32]) -> Option<Key> {
    let items = &level[ITEMS..];
    let (&last, rest) = items.split_last().unwrap_or((&0, &[]));
    let (count, each) = (items.len() as u32, rest.last().map_or(0, |&second| width(second)));
    let fits = level[ARRIVED] == 0
        && level[READY] >> READY_BITS == 0
        && count >> COUNT_BITS == 0
        && each >> WIDTH_BITS == 0;
    if !fits || HEADER_BITS + each * rest.len() as u32 + width(last) > u64::BITS {
        return None;
    }
    let items =
        rest.iter().rev().fold(u64::from(last), |bits, &item| bits << each | u64::from(item));
    let header = (each << COUNT_BITS | count) << READY_BITS | level[READY];
    Some(Key(items << HEADER_BITS | u64::from(header) << 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::mix;

    #[test]
    fn every_level_decodes_to_itself() {
        let (mut keys, mut decoded) = (Keys::new(9), vec![]);
        for seed in 0..50_000 {
            let word = |salt: u64| {
                (mix(seed << 8 | salt) as u32)
                    .checked_shr((mix(seed) % 20 + mix(seed + salt) % 14) as u32)
                    .unwrap_or(0)
            };
            let mut level = vec![9, u32::from(seed % 11 == 0), word(0) % 40];
            level.extend((1..=seed % 10).map(word));
            level[ITEMS..].sort_unstable();
            let key = keys.encode(&level);
            keys.decode(key, &mut decoded);
            assert_eq!(decoded, level);
        }
        assert!((1..50_000).contains(&keys.overflow.lists.len()), "both forms are tried");
    }
}
