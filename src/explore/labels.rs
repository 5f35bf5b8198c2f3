//! How the packed model spells names.
//!
//! A label is a symbol that stands for a class of names. With the copy 0 it is fixed, or anonymous if
//! nothing compares it. Otherwise it is a *slot*: a name that is numbered afresh in every state.

use crate::term::{Name, Symbol};

/// A state has at most this many slots. As many again are for the copy that a step can make.
pub(super) const SLOTS: u32 = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    Fixed,
    Anonymous,
    Slot,
}

/// By symbol: the one that stands for it, and how.
#[derive(Clone)]
pub(super) struct Labels {
    pub entries: Vec<(Symbol, Spelling)>,
}

impl Labels {
    pub fn of(&self, symbol: Symbol) -> Symbol {
        self.entries[symbol.index()].0
    }

    pub fn spelling(&self, symbol: Symbol) -> Spelling {
        self.entries[symbol.index()].1
    }

    pub fn has_slots(&self) -> bool {
        self.entries.iter().any(|entry| entry.1 == Spelling::Slot)
    }
}

#[inline]
pub(super) fn slot(name: Name) -> Option<u32> {
    name.copy.checked_sub(1)
}

/// With no slot, it is anonymous.
pub(super) fn in_slot(symbol: Symbol, slot: Option<u32>) -> Name {
    Name { symbol, copy: slot.map_or(0, |slot| slot + 1) }
}
