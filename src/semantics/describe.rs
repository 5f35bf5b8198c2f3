//! Steps as sentences about the user's own names.

use std::borrow::Cow;

use super::{Act, Id, Step};
use crate::System;
use crate::term::{Fraction, Name};
use crate::text::abridged;

impl System {
    /// What to call an ambient, or the host, in a sentence.
    pub(crate) fn name_of(&self, id: Id) -> Cow<'_, str> {
        if id == Id::HOST {
            return "the host".into();
        }
        let symbol = self.program().symbol(id.site);
        let fresh =
            self.program().symbols[symbol].restriction.is_some_and(|new| new.replication.is_some());
        self.program().label(Name { symbol, copy: if fresh { id.copy } else { 0 } })
    }

    pub(crate) fn speed_of(&self, id: Id) -> Fraction {
        self.program().symbols[self.program().symbol(id.site)].rate()
    }

    /// Says what a step of this system does, such as `cloud hands a tick to vm`.
    pub fn describe(&self, step: Step) -> String {
        self.describe_briefly(step, usize::MAX)
    }

    /// With each name shortened to `columns`.
    pub(crate) fn describe_briefly(&self, step: Step, columns: usize) -> String {
        let known = |id: Id| id.site.index() < self.program().process.len();
        if ![Some(step.at), step.ambient(), step.target()].into_iter().flatten().all(known) {
            return format!("a `{}` step of another system", step.rule());
        }
        let name = |id| abridged(&self.name_of(id), columns.max("the host".len())).into_owned();
        let place = name(step.at);
        let job = if step.at == Id::HOST { "a job" } else { &place };
        match step.act {
            Act::In { ambient, target, .. } => {
                format!("{} moves into {}", name(ambient), name(target))
            }
            Act::Out { ambient, .. } => format!("{} moves out of {place}", name(ambient)),
            Act::Open { target, .. } => format!("{place} opens {}", name(target)),
            Act::Request { .. } => format!("{job} asks for a tick"),
            Act::Receive => match self.speed_of(step.at) {
                Fraction::ONE => format!("{place} takes in its tick"),
                speed => format!("{place} takes in its tick at speed {speed}"),
            },
            Act::Consume { .. } => format!("{job} uses a tick"),
            Act::Serve { ambient } => format!("{place} hands a tick to {}", name(ambient)),
            Act::Round => format!("{place} starts a new round"),
            Act::Clock => "the host gets a tick".into(),
            Act::Hand => "you give the host a tick".into(),
        }
    }
}
