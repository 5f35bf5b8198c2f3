//! The policies: who is eligible for a level's ticks. The debugger's steps and the search both ask here.

use crate::term::{Entry, Fraction, Policy};

/// Where a policy puts a member of its level. Those with the least rank there are eligible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rank(pub u64);

impl Rank {
    /// Not eligible, even when alone.
    pub const NEVER: Self = Self(u64::MAX);
    const LAST: u64 = u64::MAX - 1;
}

/// All that scheduling knows of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Schedule {
    /// For the level inside it.
    pub policy: Policy,
    pub priority: u64,
    pub deadline: Option<u64>,
    /// Its speed is not 0.
    pub takes_part: bool,
}

/// What a policy sees of an ambient as it is now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Demand {
    pub is_busy: bool,
    /// If it is busy, the earliest deadline of itself and the busy ambients in it.
    pub urgency: Option<u64>,
}

impl Schedule {
    pub const PLAIN: Self =
        Self { policy: Policy::Fair, priority: 0, deadline: None, takes_part: true };

    pub fn of(entry: &Entry) -> Self {
        Self {
            policy: entry.policy.unwrap_or_default(),
            priority: entry.priority.unwrap_or(0),
            deadline: entry.deadline,
            takes_part: entry.rate() != Fraction::ZERO,
        }
    }

    /// `has_work` is whether it has own work or a busy ambient, and `inner` their earliest urgency.
    #[inline]
    pub fn demand(&self, has_work: bool, inner: Option<u64>) -> Demand {
        let is_busy = self.takes_part && has_work;
        Demand {
            is_busy,
            urgency: self.deadline.into_iter().chain(inner).min().filter(|_| is_busy),
        }
    }

    /// As a member of a level with `policy`.
    #[inline]
    pub fn rank(&self, policy: Policy, demand: Demand) -> Rank {
        match policy {
            Policy::Fair if self.takes_part => Rank(0),
            Policy::Busy if demand.is_busy => Rank(0),
            Policy::Priority if demand.is_busy => Rank(Rank::LAST - self.priority),
            Policy::Deadline if demand.is_busy => Rank(demand.urgency.unwrap_or(Rank::LAST)),
            Policy::Fair | Policy::Busy | Policy::Priority | Policy::Deadline => Rank::NEVER,
        }
    }

    /// Of its own work, among the members of its level.
    pub fn own_rank(&self) -> Rank {
        Self::PLAIN.rank(self.policy, Demand { is_busy: true, urgency: self.deadline })
    }
}
