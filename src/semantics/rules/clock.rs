//! `P` → `tick! | P`, at the top level.

use crate::semantics::Ambient;

/// No other step is enabled, and some consumer is active.
pub fn is_due(host: &Ambient) -> bool {
    host.index().sums.consumers > 0 && host.steps_within() == 0
}

pub fn apply(host: &mut Ambient) -> Option<()> {
    host.ready += 1;
    Some(())
}
