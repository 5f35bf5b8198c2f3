//! Those who compete for one level's ticks.

use crate::term::Site;

/// It may take a tick in every round.
pub(super) const ENDLESS: u64 = u64::MAX;

#[derive(Clone, Default)]
pub(super) struct Crowd {
    /// Each ambient and job in the order written, with the most rounds in which it takes a tick.
    members: Vec<(Site, u64)>,
    /// Those numbers in order, each with the sum of those before it.
    appetites: Vec<(u64, u64)>,
    total: u64,
    /// The `tick?.` that can each take a tick out of turn.
    waits: u64,
}

impl Crowd {
    pub fn new(mut members: Vec<(Site, u64)>, waits: u64) -> Self {
        members.sort_unstable();
        let mut appetites = Vec::from_iter(members.iter().map(|member| (member.1, 0)));
        appetites.sort_unstable();
        let total = appetites.iter_mut().fold(0u64, |sum, (own, before)| {
            *before = sum;
            sum.saturating_add(*own)
        });
        Self { members, appetites, total, waits }
    }

    /// The most ticks in one round.
    pub fn width(&self) -> u64 {
        (self.appetites.len() - self.appetites.partition_point(|appetite| appetite.0 == 0)) as u64
            + self.waits
    }

    /// How many ticks the level hands out until `member` has had `wanted`, which takes `rounds`.
    pub fn ticks_until(&self, member: Site, wanted: u64, rounds: u64) -> u64 {
        let sated = self.appetites.partition_point(|appetite| appetite.0 < rounds);
        let hungry = (self.appetites.len() - sated) as u128 * u128::from(rounds);
        let all = u128::from(self.appetites.get(sated).map_or(self.total, |appetite| appetite.1))
            + hungry;
        let own = self
            .members
            .binary_search_by_key(&member, |member| member.0)
            .map_or(0, |index| self.members[index].1.min(rounds));
        (all + u128::from(self.waits) + u128::from(wanted) - u128::from(own))
            .try_into()
            .unwrap_or(u64::MAX)
    }

    /// Whether all members but one are written strictly between these sites.
    pub fn is_alone_but_for(&self, after: Site, before: Site) -> bool {
        let until = |site: Site| self.members.partition_point(|member| member.0 < site);
        until(before) - until(after.next()) + 1 >= self.members.len()
    }
}
