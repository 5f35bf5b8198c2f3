//! The most host ticks that a stretch of work can take, once it has begun.

use std::cell::Cell;

use super::levels::Levels;
use super::work::{Stretch, Work, starts_unfrozen};
use crate::places::{ByPlace, Place, Places};
use crate::term::Fraction;

pub(super) struct Pace<'a> {
    pub levels: Levels<'a>,
    /// While nothing moves, a member of the level has `k` ticks within `k + 1` times this many.
    periods: ByPlace<u64>,
    /// A policy or a speed of 0 around it can hold its work up.
    may_stall: ByPlace<bool>,
    slices: u64,
    /// No run is longer, as some slice is done within `gap` ticks of the last.
    pub ceiling: u64,
    pub gap: u64,
    /// How many more levels it will walk through.
    effort: Cell<usize>,
}

/// The one value that all have.
fn only(mut places: impl Iterator<Item = Place>) -> Option<Place> {
    places.next().filter(|&first| places.all(|other| other == first))
}

impl<'a> Pace<'a> {
    pub fn new(levels: Levels<'a>, work: &Work, groups: &[Vec<Place>]) -> Self {
        let (places, itineraries) = (levels.places, levels.itineraries);
        let (mut periods, mut may_stall) = (places.sites.filled(1u64), places.sites.filled(false));
        for group in groups {
            // A path from the host has each of a group once at most.
            let parents = || group.iter().flat_map(|&place| itineraries.resting_places(place));
            let takes_part = |place| levels.speed(place) != Fraction::ZERO;
            let own = |&place: &Place| {
                levels.crowds[place].width().max(1).saturating_mul(if takes_part(place) {
                    levels.ticks_for(place, 1)
                } else {
                    1
                })
            };
            let period = group.iter().map(own).fold(
                parents().map(|parent| periods[parent]).max().unwrap_or(1),
                u64::saturating_mul,
            );
            let stalls =
                group.iter().any(|&place| !takes_part(place) || levels.policy(place).can_starve())
                    || parents().any(|parent| may_stall[parent]);
            group.iter().for_each(|&place| (periods[place], may_stall[place]) = (period, stalls));
        }
        let gaps =
            work.jobs.iter().flat_map(|job| &places.runs[places.at[job.first]]).map(|&level| {
                periods[level].saturating_mul(if levels.has_bursts[level] { 4 } else { 2 })
            });
        let gap = if levels.wastes_nothing { 1 } else { gaps.max().unwrap_or(0) };
        let effort = Cell::new(10 * Places::most_effort(levels.system.program()));
        Self {
            levels,
            periods,
            may_stall,
            slices: work.slices,
            ceiling: gap.saturating_mul(work.slices),
            gap,
            effort,
        }
    }

    /// The levels that it may be in when the clock ticks.
    fn homes(&self, stretch: Stretch) -> impl Iterator<Item = Place> {
        let rests = |&level: &Place| {
            level == Place::HOST || self.levels.itineraries.resting_places(level).next().is_some()
        };
        self.levels.places.runs[self.levels.places.at[stretch.first]].iter().copied().filter(rests)
    }

    /// The one parent of the ambient that it is written in, if that is known and is where it runs.
    pub fn known_parent(&self, stretch: Stretch) -> Option<Place> {
        let (places, program) = (self.levels.places, self.levels.system.program());
        let own = Some(places.at[stretch.first]).filter(|&own| places.runs[own].len() == 1)?;
        only(
            self.levels
                .itineraries
                .stay_during(program, own, stretch.first, stretch.last())?
                .parents
                .iter()
                .copied(),
        )
    }

    /// From its own level out to the host, if they stay the same while it runs.
    fn path(&self, stretch: Stretch) -> Option<Vec<Place>> {
        let mut path = Vec::from_iter(
            [only(self.homes(stretch))?].into_iter().chain(self.known_parent(stretch)),
        );
        while let Some(&level) = path.last().filter(|&&level| level != Place::HOST) {
            self.effort.set(
                self.effort.get().checked_sub(1).filter(|_| path.len() <= self.periods.0.len())?,
            );
            // With two stays in one place, it may be frozen again by coming back.
            let mut stays = self.levels.itineraries.stays[level].iter().filter(|stay| stay.rests());
            let stay = stays
                .next()
                .filter(|_| stays.next().is_none() && self.levels.itineraries.is_known[level])?;
            path.push(only(stay.parents.iter().copied())?);
        }
        Some(path)
    }

    /// `start` is the latest tick at which it begins.
    pub fn ticks(&self, stretch: Stretch, start: u64) -> u64 {
        let anywhere = self
            .homes(stretch)
            .map(|level| self.anywhere(stretch, level))
            .fold(0, u64::saturating_add);
        self.path(stretch)
            .and_then(|path| self.along(stretch, &path, start))
            .map_or(anywhere, |along| along.min(anywhere))
    }

    /// Each upset, and in a burst each slice, can lose the rounds that are under way.
    fn anywhere(&self, stretch: Stretch, level: Place) -> u64 {
        if self.may_stall[level] {
            return u64::MAX;
        }
        let losses = self.levels.upsets[level].min(self.slices)
            + if self.levels.has_bursts[level] { stretch.slices } else { 0 };
        (stretch.slices + 1 + 2 * losses).saturating_mul(self.periods[level])
    }

    /// What each level must hand out is what its parent must serve it, from the job up to the host.
    fn along(&self, stretch: Stretch, path: &[Place], start: u64) -> Option<u64> {
        let (levels, system, sites) = (&self.levels, self.levels.system, &self.levels.places.sites);
        if path.iter().any(|&level| {
            levels.policy(level).can_starve() || levels.speed(level) == Fraction::ZERO
        }) {
            return None;
        }
        // A job with no rival cannot miss a round, so no tick is lost on it, however it comes.
        let is_alone = levels.crowds[path[0]]
            .is_alone_but_for(stretch.last(), system.program().process.end(stretch.last()));
        let mut windfalls = if is_alone {
            0
        } else {
            path.iter()
                .map(|&level| levels.windfalls[level])
                .fold(0, u64::saturating_add)
                .min(u32::MAX.into())
        };
        let burst = path.iter().map(|&level| levels.speed(level)).fold(1u64, |burst, speed| {
            burst.saturating_mul(speed.numerator().div_ceil(speed.denominator()))
        });
        let is_at_start = start == 0 && !system.facts().has_ticks;

        let (mut wanted, mut inner) = (stretch.slices, None::<Place>);
        for &level in path {
            let (member, head) =
                inner.map_or((stretch.job, stretch.first), |inner| (sites[inner], sites[inner]));
            let has_not_moved = inner.map_or(levels.places.at[head] == level, |inner| {
                self.is_in_first_stay(stretch, inner)
            });
            let is_unfrozen = is_at_start && has_not_moved && starts_unfrozen(system, head);
            let served = wanted.saturating_add(if inner.is_some() { 2 * windfalls } else { 0 });
            let missed =
                if inner.is_none() && burst > 1 { burst.saturating_mul(wanted) } else { 0 };
            let handed = match inner {
                None if is_alone => wanted,
                _ => levels.crowds[level]
                    .ticks_until(member, served, served.saturating_add((!is_unfrozen).into()))
                    .saturating_add(missed),
            };
            wanted = levels.ticks_for(level, handed.saturating_add(windfalls));
            (inner, windfalls) = (Some(level), windfalls.saturating_sub(levels.windfalls[level]));
        }
        Some(wanted)
    }

    fn is_in_first_stay(&self, stretch: Stretch, place: Place) -> bool {
        let first_move = self.levels.itineraries.travels[place].first();
        first_move.is_none_or(|step| {
            stretch.last() < step.site
                && step.site < self.levels.system.program().process.end(stretch.last())
        })
    }
}
