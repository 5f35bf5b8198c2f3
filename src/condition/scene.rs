//! A state in whatever form, as conditions see it.

use crate::logic::Selection;
use crate::semantics::{Ambient, Id, State, Stop};
use crate::system::System;
use crate::term::{End, Mark, Symbol};
use crate::typing::Live;

pub(crate) struct Looks {
    pub mark: Mark,
    pub is_busy: bool,
    pub is_finished: bool,
}

/// A level is the inside of an ambient, or with none the top.
pub(crate) trait Scene {
    type Ambient: Copy;
    fn system(&self) -> &System;
    fn end(&self) -> Option<End>;
    fn has_breach(&self) -> bool;
    /// How many ambients are active.
    fn size(&self) -> u64;
    /// The active ambients that have one of the names.
    fn named(&self, names: Selection) -> impl Iterator<Item = Self::Ambient>;
    /// The ambient around this one, unless that is the host.
    fn around(&self, ambient: Self::Ambient) -> Option<Self::Ambient>;
    fn children(&self, level: Option<Self::Ambient>) -> impl Iterator<Item = Self::Ambient>;
    fn threads(&self, level: Option<Self::Ambient>) -> usize;
    fn symbol(&self, ambient: Self::Ambient) -> Symbol;
    fn looks(&self, ambient: Self::Ambient) -> Looks;
    fn live(&self, ambient: Self::Ambient) -> Live;
}

impl<'a> Scene for &'a State {
    type Ambient = &'a Ambient;

    fn system(&self) -> &System {
        State::system(self)
    }

    fn end(&self) -> Option<End> {
        match self.stop()? {
            Stop::End(end) => Some(end),
            Stop::Limit(_) => None,
        }
    }

    fn has_breach(&self) -> bool {
        State::has_breach(self)
    }

    fn size(&self) -> u64 {
        self.host().index().sums.ambients.into()
    }

    fn named(&self, names: Selection) -> impl Iterator<Item = &'a Ambient> {
        names.sites.iter().flat_map(|&site| self.ids_at(site)).filter_map(|id| self.ambient(id))
    }

    fn around(&self, ambient: &'a Ambient) -> Option<&'a Ambient> {
        self.ambient(self.parent(ambient.id).filter(|&parent| parent != Id::HOST)?)
    }

    fn children(&self, level: Option<&'a Ambient>) -> impl Iterator<Item = &'a Ambient> {
        level.unwrap_or(self.host()).children().values().map(|child| &**child)
    }

    fn threads(&self, level: Option<&'a Ambient>) -> usize {
        level.unwrap_or(self.host()).threads().len()
    }

    fn symbol(&self, ambient: &Ambient) -> Symbol {
        ambient.name.symbol
    }

    fn looks(&self, ambient: &Ambient) -> Looks {
        Looks {
            mark: ambient.mark,
            is_busy: ambient.demand(State::system(self)).is_busy,
            is_finished: ambient.is_finished(),
        }
    }

    fn live(&self, ambient: &Ambient) -> Live {
        ambient.live()
    }
}
