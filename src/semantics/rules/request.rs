//! `c.P` → `tick?.P`

use crate::semantics::offer::Offer;
use crate::semantics::rewrite::Rewrite;
use crate::semantics::{Act, Ambient, Class, Id, Thread};
use crate::term::Action;

/// Each `c` that is not frozen, and each `!c.P` for which no `tick?.P` waits.
#[inline]
pub fn offer(_: &Ambient) -> Offer {
    Offer::ForThreads(Class::Requesting, |thread| Act::Request { thread })
}

pub fn apply(rewrite: &mut Rewrite, level: &mut Ambient, thread: Id) -> Option<()> {
    let thread = rewrite.take(level, thread)?;
    level.add_thread(rewrite.system, Thread { action: Action::Wait, ..thread });
    Some(())
}
