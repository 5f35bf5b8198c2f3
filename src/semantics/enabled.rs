//! The enabled steps of one level, read off its index.

use super::{Act, Ambient, Class, Id, Step};
use crate::term::{Action, Mark, Name, Verb};

impl Ambient {
    /// No unfrozen ambient and no `tick?.Q` is here, and `unfreeze` would change something.
    pub fn can_round(&self) -> bool {
        let count = |class| self.index().count(class);
        count(Class::Unserved) + count(Class::Waiting) == 0
            && count(Class::Served) + count(Class::Marked) > 0
    }

    /// How many steps are enabled at this level.
    pub fn steps_here(&self) -> u64 {
        let count = |class| self.index().count(class);
        let takers =
            if self.ready > 0 { count(Class::Unserved) + count(Class::Waiting) } else { 0 };
        self.index().moves
            + count(Class::Requesting)
            + u64::from(self.arrived > 0)
            + takers
            + u64::from(self.can_round())
    }

    /// How many steps are enabled here or deeper.
    pub fn steps_within(&self) -> u64 {
        self.steps_here() + self.index().sums.steps
    }

    /// The steps of this level: moves first, then scheduling.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let index = self.index();
        let takers = (self.ready > 0).then(|| {
            let serves = index.ids(Class::Unserved).map(|ambient| Act::Serve { ambient });
            serves.chain(index.ids(Class::Waiting).map(|thread| Act::Consume { thread }))
        });
        let acts =
            self.moves().chain(index.ids(Class::Requesting).map(|thread| Act::Request { thread }));
        let acts = acts
            .chain((self.arrived > 0).then_some(Act::Receive))
            .chain(takers.into_iter().flatten());
        acts.chain(self.can_round().then_some(Act::Round)).map(|act| Step { at: self.id, act })
    }

    pub fn moves(&self) -> impl Iterator<Item = Act> {
        let index = self.index();
        let meetings =
            index.members(Class::Meeting).flat_map(move |(name, _)| {
                let targets = move || index.group(Class::Named, name);
                let entries = index.group(Class::Entering, name).flat_map(move |ambient| {
                    let others = move || targets().filter(move |&target| target != ambient);
                    let threads = self
                        .threads_of(ambient, Class::In, name)
                        .take_while(move |_| others().next().is_some());
                    threads.flat_map(move |thread| {
                        others().map(move |target| Act::In { ambient, thread, target })
                    })
                });
                let opens = index.group(Class::Open, name);
                entries.chain(opens.flat_map(move |thread| {
                    targets().map(move |target| Act::Open { thread, target })
                }))
            });
        let exits = index.ids(Class::Leaving).flat_map(move |ambient| {
            self.threads_of(ambient, Class::Out, self.name.to_bits())
                .map(move |thread| Act::Out { ambient, thread })
        });
        meetings.chain(exits)
    }

    fn threads_of(&self, child: Id, class: Class, name: u64) -> impl Iterator<Item = Id> {
        self.child(child).into_iter().flat_map(move |child| child.index().group(class, name))
    }

    /// Whether `act` is one of this level's steps.
    pub fn allows(&self, act: Act) -> bool {
        let does = |ambient: Option<&Ambient>, thread, verb, name: Option<Name>| {
            let action = ambient
                .and_then(|ambient| ambient.threads().get(thread))
                .map(|thread| thread.action);
            name.is_some_and(|name| action == Some(Action::Move(verb, name)))
        };
        let name = |id| self.child(id).map(|child| child.name);
        let thread = |id| self.threads().get(id);
        match act {
            Act::In { ambient, thread, target } => {
                ambient != target && does(self.child(ambient), thread, Verb::In, name(target))
            }
            Act::Out { ambient, thread } => {
                does(self.child(ambient), thread, Verb::Out, Some(self.name))
            }
            Act::Open { thread, target } => does(Some(self), thread, Verb::Open, name(target)),
            Act::Request { thread: id } => thread(id).is_some_and(|thread| {
                self.index().contains(Class::Requesting, thread.turn.group(), id)
            }),
            Act::Receive => self.arrived > 0,
            Act::Consume { thread: id } => {
                self.ready > 0 && thread(id).is_some_and(|thread| thread.action == Action::Wait)
            }
            Act::Serve { ambient } => {
                self.ready > 0
                    && self.child(ambient).is_some_and(|child| child.mark == Mark::Unfrozen)
            }
            Act::Round => self.can_round(),
            Act::Clock | Act::Hand => false,
        }
    }
}
