//! A state's spine in 64 bits: written out in them if it fits, as most do, and else by its number in a table.

use super::model::Key;
use super::node::{ARRIVED, FROZEN, HEAD, ITEMS, Item, READY};
use super::spine::MOST_LEVELS;
use super::table::Table;

/// From the low end: a bit that is set for a number, then each level. A level is its `tick?`, its
/// `tick!`, the mark of the next level, the count of its other items, their width, and those items.
/// The very last item is the largest of its level, and takes the bits that are left.
const ARRIVED_BITS: u32 = 3;
const READY_BITS: u32 = 4;
const COUNT_BITS: u32 = 3;
const WIDTH_BITS: u32 = 4;

/// A level written out. It is too long for a key if it cannot be.
#[derive(Clone, Copy, Default)]
struct Code {
    bits: u64,
    length: u32,
}

const TOO_LONG: Code = Code { bits: 0, length: u64::BITS };

impl Code {
    #[inline]
    fn then(self, bits: u64, length: u32) -> Self {
        Self { bits: self.bits | bits.wrapping_shl(self.length), length: self.length + length }
    }
}

fn width(word: u32) -> u32 {
    u32::BITS - word.leading_zeros()
}

#[derive(Default)]
pub(super) struct Keys {
    /// The depth of the innermost level.
    last: usize,
    /// Of the levels that were last decoded, and of all those before each and after it.
    codes: [Code; MOST_LEVELS],
    before: [Code; MOST_LEVELS],
    after: [Code; MOST_LEVELS],
    /// Each level is listed with the number of those outside it in place of its head.
    overflow: Table,
    outside: [Option<u32>; MOST_LEVELS],
    draft: Vec<u32>,
}

impl Keys {
    pub fn new(levels: usize) -> Self {
        Self { last: levels - 1, ..Self::default() }
    }

    /// The host seldom has a `tick?`, so no bits are spent on it.
    fn arrived_bits(depth: usize) -> u32 {
        if depth == 0 { 0 } else { ARRIVED_BITS }
    }

    #[inline]
    fn code(&self, depth: usize, level: &[u32]) -> Code {
        let (is_last, arrived) = (depth == self.last, Self::arrived_bits(depth));
        let (next, items) = level[ITEMS..].split_at(usize::from(!is_last));
        let (sized, rest) = items.split_at(items.len().saturating_sub(is_last.into()));
        let each = sized.last().map_or(0, |&largest| width(largest));
        if level[ARRIVED] >> arrived
            | level[READY] >> READY_BITS
            | items.len() as u32 >> COUNT_BITS
            | each >> WIDTH_BITS
            != 0
        {
            return TOO_LONG;
        }
        let ticks = Code { bits: level[ARRIVED].into(), length: arrived }
            .then(level[READY].into(), READY_BITS);
        let marked = next.iter().fold(ticks, |code, next| code.then((next & FROZEN).into(), 1));
        let header = marked
            .then(u64::from(each << COUNT_BITS) | items.len() as u64, COUNT_BITS + WIDTH_BITS);
        let sized = sized.iter().fold(header, |code, &item| code.then(item.into(), each));
        rest.iter().fold(sized, |code, &item| code.then(item.into(), width(item)))
    }

    /// The key of `base`, which it decoded last, with the levels from `depth` on replaced by `changed`.
    #[inline]
    pub fn encode_change(&mut self, base: &[Vec<u32>], depth: usize, changed: &[&[u32]]) -> Key {
        let codes = changed.iter().zip(depth..).map(|(level, depth)| self.code(depth, level));
        let whole = codes
            .chain([self.after[depth + changed.len() - 1]])
            .fold(self.before[depth], |whole, code| whole.then(code.bits, code.length));
        if whole.length <= u64::BITS {
            return Key(whole.bits);
        }
        let outside = match self.outside[depth] {
            Some(number) => number,
            None => base[..depth].iter().fold(0, |outside, level| self.number(outside, level)),
        };
        self.outside[depth] = Some(outside);
        let inner =
            changed.iter().copied().chain(base[depth + changed.len()..].iter().map(Vec::as_slice));
        Key(u64::from(inner.fold(outside, |outside, level| self.number(outside, level))) << 1 | 1)
    }

    pub fn encode(&mut self, levels: &[Vec<u32>]) -> Key {
        let whole = levels
            .iter()
            .enumerate()
            .map(|(depth, level)| self.code(depth, level))
            .fold(Code { bits: 0, length: 1 }, |whole, code| whole.then(code.bits, code.length));
        if whole.length <= u64::BITS {
            return Key(whole.bits);
        }
        Key(u64::from(levels.iter().fold(0, |outside, level| self.number(outside, level))) << 1 | 1)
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
        if key.0 & 1 == 1 {
            self.look_up((key.0 >> 1) as u32, levels);
        } else {
            self.read(key.0 >> 1, levels);
        }
        (self.outside, self.before[0]) = (Default::default(), Code { bits: 0, length: 1 });
        if self.last > 0 {
            levels
                .iter()
                .enumerate()
                .for_each(|(depth, level)| self.codes[depth] = self.code(depth, level));
        }
        for (outer, inner) in (0..self.last).zip((1..=self.last).rev()) {
            self.before[outer + 1] =
                self.before[outer].then(self.codes[outer].bits, self.codes[outer].length);
            self.after[inner - 1] =
                self.codes[inner].then(self.after[inner].bits, self.after[inner].length);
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
    fn read(&self, mut bits: u64, levels: &mut [Vec<u32>]) {
        let mut take = |width: u32| {
            let field = bits & ((1 << width) - 1);
            bits >>= width;
            field as u32
        };
        for (depth, level) in levels.iter_mut().enumerate() {
            level.truncate(ITEMS);
            (level[ARRIVED], level[READY]) = (take(Self::arrived_bits(depth)), take(READY_BITS));
            if depth < self.last {
                level.push((depth as Item) << 1 | take(1));
            }
            let (count, each) = (take(COUNT_BITS), take(WIDTH_BITS));
            level.extend((1..=count).map(|place| {
                take(if place < count || depth < self.last { each } else { u32::BITS })
            }));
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
                    keys.encode_change(&decoded, depth, &[&other[depth]]),
                    keys.encode(&levels)
                );
                written_out += u32::from(key.0 & 1 == 0);
            }
            assert!((1..20_000).contains(&written_out), "both forms are tried");
        }
    }
}
