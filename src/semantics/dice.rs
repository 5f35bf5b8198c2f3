//! Draws by lot.

use super::Id;
use super::index::{Class, Index};
use crate::term::mix;

/// Random choices that take logarithmic time. Every enabled step has a chance, but not an equal one.
pub(super) struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = mix(self.0);
        self.0 % bound.max(1)
    }

    pub fn weighted<T: Copy, const N: usize>(&mut self, options: [(u64, T); N]) -> Option<T> {
        let mut roll = self.below(options.iter().map(|option| option.0).sum());
        options.into_iter().find_map(|(weight, option)| match roll.checked_sub(weight) {
            Some(rest) => {
                roll = rest;
                None
            }
            None => Some(option),
        })
    }

    /// A member of a class or of one of its groups, by halving the range of keys until one is left.
    pub fn member(&mut self, index: &Index, class: Class, group: Option<u64>) -> Option<(u64, Id)> {
        let bits = |(group, id): (u64, Id)| u128::from(group) << 64 | u128::from(id.to_bits());
        let key = |bits: u128| ((bits >> 64) as u64, Id::from_bits(bits as u64));
        let mut low = index.at_or_after(class, (group.unwrap_or(0), Id::HOST)).map(bits)?;
        let mut high = index
            .at_or_before(class, (group.unwrap_or(u64::MAX), Id::from_bits(u64::MAX)))
            .map(bits)?;
        while low < high {
            let middle = low + (high - low) / 2;
            if self.below(2) == 0 {
                high = index.at_or_before(class, key(middle)).map(bits)?;
            } else {
                low = index.at_or_after(class, key(middle + 1)).map(bits)?;
            }
        }
        (low == high).then(|| key(low))
    }
}
