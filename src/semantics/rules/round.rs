//! `P` → `unfreeze(P)`

use crate::semantics::offer::Offer;
use crate::semantics::rewrite::Rewrite;
use crate::semantics::{Act, Ambient, Class};
use crate::term::Mark;

/// Nobody is left to serve, and `unfreeze` would change something.
#[inline]
pub fn offer(level: &Ambient) -> Offer {
    let count = |class| level.index().count(class);
    Offer::One(Act::Round).only_if(
        count(Class::Served) + count(Class::Marked) > 0
            && count(Class::Unserved) + count(Class::Waiting) == 0,
    )
}

pub fn apply(rewrite: &mut Rewrite, level: &mut Ambient) -> Option<()> {
    for id in Vec::from_iter(level.index().ids(Class::Served)) {
        level.edit_child(rewrite.system, id, |child| child.mark = Mark::Unfrozen)?;
    }
    for id in
        Vec::from_iter(level.index().ids(Class::Marked).chain(level.index().ids(Class::Spent)))
    {
        let mut thread = level.remove_thread(rewrite.system, id)?;
        thread.mark(Mark::Unfrozen);
        level.add_thread(rewrite.system, thread);
    }
    level.round += 1;
    Some(())
}
