//! The set of visited states. It is the hot spot of a search, so it is as small as it can be.

use super::model::Key;

/// Keys, numbered in the order added. A hash only says where to look: keys are compared in full.
pub(super) struct Seen {
    keys: Vec<Key>,
    /// 0 if free. A number is less than the count of slots, so its spare high bits hold some hash.
    slots: Vec<u32>,
}

impl Default for Seen {
    fn default() -> Self {
        Self { keys: vec![], slots: vec![0; 1 << 10] }
    }
}

#[inline]
fn hash(key: Key) -> u64 {
    let wide = u128::from(key.0 ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    ((wide >> 64) as u64 ^ wide as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Seen {
    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    #[inline]
    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    /// A key's first slot, and the bits of its hash that are kept there.
    #[inline]
    fn place(&self, key: Key) -> (usize, u32) {
        let hash = hash(key);
        ((hash >> 32) as usize & self.mask(), hash as u32 & !(self.mask() as u32))
    }

    /// Brings the slots for these keys into the cache, with the misses overlapped.
    #[inline]
    pub fn touch(&self, keys: &[Key]) {
        std::hint::black_box(keys.iter().fold(0, |all, &key| all ^ self.slots[self.place(key).0]));
    }

    /// The key's number, or else the slot where it would go.
    #[inline]
    pub fn find(&self, key: Key) -> Result<u32, usize> {
        let ((mut at, tag), mask) = (self.place(key), self.mask());
        loop {
            match self.slots[at] {
                0 => return Err(at),
                slot if (slot ^ tag) as usize <= mask
                    && self.keys[(slot ^ tag) as usize - 1] == key =>
                {
                    return Ok((slot ^ tag) - 1);
                }
                _ => at = (at + 1) & mask,
            }
        }
    }

    /// Adds a key in the slot that [`Seen::find`] gave for it, and returns its number.
    #[inline]
    pub fn add(&mut self, key: Key, slot: usize) -> u32 {
        self.keys.push(key);
        self.slots[slot] = self.place(key).1 | self.keys.len() as u32;
        if self.keys.len() * 8 > self.slots.len() * 5 {
            self.grow();
        }
        self.keys.len() as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        // Moving every key is dear, so a small table takes larger strides.
        let size = self.slots.len() * if self.slots.len() < 1 << 18 { 4 } else { 2 };
        self.slots = Vec::new();
        self.slots.resize(size, 0);
        for (index, chunk) in self.keys.chunks(32).enumerate() {
            self.touch(chunk);
            for (number, &key) in (32 * index as u32 + 1..).zip(chunk) {
                let (mut at, tag) = self.place(key);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = tag | number;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.keys[..]) + size_of_val(&self.slots[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_numbers_as_it_grows() {
        let mut seen = Seen::default();
        let key = |number: u32| Key(u64::from(number) << 40 | u64::from(number % 3));
        for number in 0..100_000 {
            let slot = seen.find(key(number)).unwrap_err();
            assert_eq!(seen.add(key(number), slot), number);
        }
        assert!((0..100_000).all(|number| seen.find(key(number)) == Ok(number)));
    }
}
