//! The one order in which a reduced search serves the members whose tick sets off nothing.

use super::node::{FROZEN, ITEMS, Item, Poise, READY};
use super::store::Store;
use crate::term::Policy;

/// Lets the first quiet member of a level have a tick, and the first that would finish.
pub(super) struct Turns {
    /// Another member will still have work when the round ends, so a finish changes nothing.
    is_finishing_quiet: bool,
    is_taken: [bool; 2],
}

impl Turns {
    /// None unless the level has a tick to hand out, and may serve its quiet members in one order.
    #[inline]
    pub fn new(store: &Store, level: &[u32]) -> Option<Self> {
        let label = (store.shortcuts.lone_job && level[READY] > 0)
            .then(|| store.head(level).name().symbol)
            .filter(|&label| store.shortcuts.orders(label))?;
        let outlasts_round = |&item: &Item| {
            matches!(
                (store.node(item).poise, item & FROZEN),
                (Poise::Working, _) | (Poise::Finishing, FROZEN)
            )
        };
        let is_finishing_quiet = store.system.schedule(label).policy == Policy::Fair
            && level[ITEMS..].iter().any(outlasts_round);
        Some(Self { is_finishing_quiet, is_taken: [false; 2] })
    }

    pub fn admits(&mut self, poise: Poise) -> bool {
        let is_loud = match poise {
            Poise::Other => return true,
            Poise::Idle | Poise::Working => false,
            Poise::Finishing => !self.is_finishing_quiet,
        };
        !std::mem::replace(&mut self.is_taken[usize::from(is_loud)], true)
    }
}
