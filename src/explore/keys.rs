//! A state's spine in 64 bits: written out in them if it fits, as most do, and else by its number in a table.

use super::model::Key;
use super::node::{ARRIVED, FROZEN, HEAD, ITEMS, Item, READY};
use super::spine::MOST_LEVELS;
use super::table::Table;

/// From the low end: a bit that is set for a number; for each level its `tick?`, its `tick!`, the
/// count of its items and the mark of the next level; then all the items, which share what is left.
const ARRIVED_BITS: u32 = 3;
const READY_BITS: u32 = 4;
const COUNT_BITS: u32 = 3;
const LEVEL_BITS: u32 = ARRIVED_BITS + READY_BITS + COUNT_BITS + 1;
const MOST_ITEMS: usize = MOST_LEVELS << COUNT_BITS;

#[inline]
fn low(bits: u64, count: u32) -> u64 {
    bits & !(u64::MAX << count)
}

/// Where a level's items are in a key that is written out. Most steps replace one item, which leaves
/// all else in its place.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    key: u64,
    offset: u32,
    width: u32,
    /// The place in the level of the first item that is written.
    first: usize,
    one_tick: u64,
}

impl Lane {
    /// With `item` in place of that at `at`, and `spent` fewer `tick!`.
    #[inline]
    pub fn replace(&self, level: &[u32], at: usize, item: Item, spent: u32) -> Option<Key> {
        let smaller =
            level[self.first..].iter().fold(0, |count, &other| count + u32::from(other < item))
                - u32::from(level[at] < item);
        let (from, to) = (
            self.offset + (at - self.first) as u32 * self.width,
            self.offset + smaller * self.width,
        );
        let without = low(self.key, from) | self.key >> self.width >> from << from;
        let with = low(without, to) | u64::from(item) << to | without >> to << to << self.width;
        (u64::from(item) >> self.width == 0).then(|| Key(with - u64::from(spent) * self.one_tick))
    }
}

#[derive(Clone)]
pub(super) struct Keys {
    /// The depth of the innermost level, and where the items start.
    last: usize,
    header: u32,
    /// The width of an item, by how many there are.
    widths: [u32; MOST_ITEMS],
    /// Of the state that was decoded last.
    pub lanes: [Option<Lane>; MOST_LEVELS],
    /// Each level is listed with the number of those outside it in place of its head.
    overflow: Table,
    outside: [Option<u32>; MOST_LEVELS],
    draft: Vec<u32>,
}

impl Keys {
    pub fn new(levels: usize) -> Self {
        // The last level has no next one.
        let header = levels as u32 * LEVEL_BITS;
        let widths = std::array::from_fn(|count| {
            ((u64::BITS - header) / count.max(1) as u32).min(u32::BITS)
        });
        let (lanes, overflow, outside, draft) = Default::default();
        Self { last: levels - 1, header, widths, lanes, overflow, outside, draft }
    }

    #[inline]
    fn first(&self, depth: usize) -> usize {
        ITEMS + usize::from(depth < self.last)
    }

    #[inline]
    fn written_out<'a>(&self, level: impl Fn(usize) -> &'a [u32]) -> Option<Key> {
        let (mut bits, mut excess, mut total) = (0, 0, 0);
        for depth in 0..self.last + 1 {
            let level = level(depth);
            let (count, mark) = (
                (level.len() - self.first(depth)) as u32,
                if depth < self.last { level[ITEMS] & FROZEN } else { 0 },
            );
            excess |=
                level[ARRIVED] >> ARRIVED_BITS | level[READY] >> READY_BITS | count >> COUNT_BITS;
            let fields = ((mark << COUNT_BITS | count) << READY_BITS | level[READY])
                << ARRIVED_BITS
                | level[ARRIVED];
            (bits, total) =
                (bits | u64::from(fields) << (1 + depth as u32 * LEVEL_BITS), total + count);
        }
        let width = *self.widths.get(total as usize).filter(|_| excess == 0)?;
        let (mut offset, mut all) = (self.header, 0);
        for depth in 0..self.last + 1 {
            for &item in &level(depth)[self.first(depth)..] {
                (bits, all, offset) =
                    (bits | u64::from(item) << offset, all | item, offset + width);
            }
        }
        (width > 0 && u64::from(all) >> width == 0).then_some(Key(bits))
    }

    /// The key of `base`, which it decoded last, with the levels from `depth` on replaced by `changed`.
    #[inline]
    pub fn encode_change<const N: usize>(
        &mut self,
        base: &[Vec<u32>],
        depth: usize,
        changed: [&[u32]; N],
    ) -> Key {
        let level =
            |at: usize| changed.get(at.wrapping_sub(depth)).copied().unwrap_or_else(|| &base[at]);
        self.written_out(level).unwrap_or_else(|| {
            let outside = self.outside[depth].unwrap_or_else(|| {
                base[..depth].iter().fold(0, |outside, level| self.number(outside, level))
            });
            self.outside[depth] = Some(outside);
            Key(u64::from(
                (depth..base.len()).fold(outside, |outside, at| self.number(outside, level(at))),
            ) << 1
                | 1)
        })
    }

    pub fn encode(&mut self, levels: &[Vec<u32>]) -> Key {
        self.written_out(|depth| &levels[depth]).unwrap_or_else(|| {
            Key(u64::from(levels.iter().fold(0, |outside, level| self.number(outside, level))) << 1
                | 1)
        })
    }

    fn number(&mut self, outside: u32, level: &[u32]) -> u32 {
        self.draft.clear();
        self.draft.extend_from_slice(level);
        self.draft[HEAD] = outside;
        self.overflow.number(&self.draft)
    }

    /// The levels keep their heads.
    #[inline]
    pub fn decode(&mut self, key: Key, levels: &mut [Vec<u32>]) {
        (self.outside, self.lanes) = Default::default();
        if key.0 & 1 == 1 {
            self.look_up((key.0 >> 1) as u32, levels)
        } else {
            self.read(key.0, levels)
        }
    }

    fn look_up(&self, mut number: u32, levels: &mut [Vec<u32>]) {
        for level in levels.iter_mut().rev() {
            let listed = self.overflow.lists.get(number as usize);
            level.truncate(ARRIVED);
            level.extend_from_slice(&listed[ARRIVED..]);
            number = listed[HEAD];
        }
    }

    #[inline]
    fn read(&mut self, key: u64, levels: &mut [Vec<u32>]) {
        let start = |depth: usize| 1 + depth as u32 * LEVEL_BITS;
        let field = |depth, offset, width| low(key >> (start(depth) + offset), width) as u32;
        let count = |depth| field(depth, ARRIVED_BITS + READY_BITS, COUNT_BITS);
        let (mut offset, width) =
            (self.header, self.widths[(0..levels.len()).map(count).sum::<u32>() as usize]);
        for (depth, level) in levels.iter_mut().enumerate() {
            let first = self.first(depth);
            level.resize(first + count(depth) as usize, 0);
            (level[ARRIVED], level[READY]) =
                (field(depth, 0, ARRIVED_BITS), field(depth, ARRIVED_BITS, READY_BITS));
            if depth < self.last {
                level[ITEMS] = (depth as Item) << 1 | field(depth, LEVEL_BITS - 1, 1);
            }
            self.lanes[depth] = Some(Lane {
                key,
                offset,
                width,
                first,
                one_tick: 1 << (start(depth) + ARRIVED_BITS),
            });
            for item in &mut level[first..] {
                (*item, offset) = (low(key >> offset, width) as u32, offset + width);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.overflow.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::mix;

    fn level(seed: u64, depth: usize, is_last: bool) -> Vec<u32> {
        let word = |salt: u64| {
            (mix(seed << 8 | salt) as u32)
                .checked_shr((10 + mix(seed) % 20 + mix(seed + salt) % 6) as u32)
                .unwrap_or(0)
        };
        let mut level = vec![9, u32::from(seed.is_multiple_of(11)), word(0) % 18];
        level.extend((!is_last).then_some((depth as Item) << 1 | word(20) & 1));
        level.extend((1..=mix(seed) % 9 / (1 + seed % 4)).map(|salt| 8 + word(salt)));
        level[ITEMS..].sort_unstable();
        level
    }

    #[test]
    fn a_state_has_one_key_however_it_is_come_to() {
        for count in 1..=MOST_LEVELS {
            let (mut keys, mut decoded, mut written_out) =
                (Keys::new(count), vec![vec![9, 0, 0]; count], 0);
            for seed in 0..20_000 {
                let state = |seed: u64| {
                    Vec::from_iter((0..count).map(|depth| {
                        level(mix(seed) >> 9 ^ depth as u64, depth, depth + 1 == count)
                    }))
                };
                let (mut levels, other, depth) = (state(seed), state(!seed), seed as usize % count);
                let key = keys.encode(&levels);
                keys.decode(key, &mut decoded);
                assert_eq!(decoded, levels);
                levels[depth] = other[depth].clone();
                assert_eq!(
                    keys.encode_change(&decoded, depth, [&other[depth]]),
                    keys.encode(&levels)
                );
                let (at, item) = (decoded[depth].len() - 1, 8 + (mix(seed) % 300) as u32);
                let quick = keys.lanes[depth]
                    .filter(|lane| at >= lane.first)
                    .and_then(|lane| lane.replace(&decoded[depth], at, item, 0));
                levels.clone_from(&decoded);
                levels[depth][at] = item;
                levels[depth][ITEMS..].sort_unstable();
                assert!(quick.is_none_or(|quick| quick == keys.encode(&levels)));
                written_out += u32::from(key.0 & 1 == 0);
            }
            assert!((1..20_000).contains(&written_out), "both forms are tried");
        }
    }
}
