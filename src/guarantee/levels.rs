//! For each level: who competes in it, and what can disturb its rounds.

use super::crowd::{Crowd, ENDLESS};
use super::work::{Job, Work, starts_unfrozen};
use crate::places::{ByPlace, Itineraries, Place, Places, Stay};
use crate::system::System;
use crate::term::{Form, Fraction, Policy, Site, Sites, Verb};

pub(super) struct Levels<'a> {
    pub system: &'a System,
    pub places: &'a Places,
    pub itineraries: &'a Itineraries,
    pub crowds: ByPlace<Crowd>,
    /// How often an `open` or a written tick can give it ticks that its parent did not.
    pub windfalls: ByPlace<u64>,
    /// How often that, or a move, can happen to it or to an ambient around it.
    pub upsets: ByPlace<u64>,
    /// It can get several ticks from its parent between two ticks of the clock.
    pub has_bursts: ByPlace<bool>,
    /// No level can hand a tick to a member that then uses none.
    pub wastes_nothing: bool,
    jobs: ByPlace<Vec<Job>>,
}

impl<'a> Levels<'a> {
    pub fn new(
        system: &'a System,
        places: &'a Places,
        itineraries: &'a Itineraries,
        work: &Work,
        groups: &[Vec<Place>],
    ) -> Self {
        let all = &places.sites;
        let mut levels = Self {
            system,
            places,
            itineraries,
            crowds: all.filled(Crowd::default()),
            windfalls: all.filled(0),
            upsets: all.filled(0),
            has_bursts: all.filled(false),
            wastes_nothing: true,
            jobs: all.filled(vec![]),
        };
        for job in &work.jobs {
            places.runs[places.at[job.first]]
                .iter()
                .for_each(|&level| levels.jobs[level].push(*job));
        }
        levels.count_events(work.slices);
        groups.iter().for_each(|group| levels.pass_down(group));
        levels.gather();
        levels
    }

    pub fn speed(&self, place: Place) -> Fraction {
        let program = self.system.program();
        Some(place).filter(|&place| place != Place::HOST).map_or(Fraction::ONE, |place| {
            program.symbols[program.symbol(self.places.sites[place])].rate()
        })
    }

    pub fn policy(&self, place: Place) -> Policy {
        self.system.schedule(self.system.program().symbol(self.places.sites[place])).policy
    }

    /// How many ticks it must get to hand out so many.
    pub fn ticks_for(&self, place: Place, handed: u64) -> u64 {
        let speed = self.speed(place);
        match (handed, speed.numerator()) {
            (u64::MAX, _) | (_, 0) => u64::MAX,
            (_, numerator) => (u128::from(handed) * u128::from(speed.denominator()))
                .div_ceil(numerator.into())
                .try_into()
                .unwrap_or(u64::MAX),
        }
    }

    /// After the start, only a `consume` can set off a move. So a replicated one fires between no
    /// more ticks of the clock than there are slices.
    fn count_events(&mut self, slices: u64) {
        let (program, places) = (self.system.program(), self.places);
        let mut times = Sites::filled(&program.process, 1);
        for site in program.process.sites().skip(1) {
            times[site] = if program.process[site] == Form::Replication {
                slices
            } else {
                times[program.parents[site]]
            };
            if matches!(program.process[site], Form::Ticks(..)) && places.is_reached[site] {
                places.runs[places.at[site]].iter().for_each(|&level| {
                    self.windfalls[level] = self.windfalls[level].saturating_add(times[site])
                });
            }
        }
        for step in &places.moves {
            // An ambient is opened once at most.
            let (counts, times) = if step.verb == Verb::Open {
                (&mut self.windfalls, 1)
            } else {
                (&mut self.upsets, times[step.site])
            };
            counts[step.runner] = counts[step.runner].saturating_add(times);
        }
    }

    fn pass_down(&mut self, group: &[Place]) {
        let parents = || group.iter().flat_map(|&place| self.places.parents_of(place));
        let own =
            group.iter().map(|&place| self.windfalls[place].saturating_add(self.upsets[place]));
        let upsets =
            own.chain(parents().map(|parent| self.upsets[parent])).fold(0, u64::saturating_add);
        let has_bursts = group.iter().any(|&place| self.speed(place) > Fraction::ONE)
            || parents().any(|parent| self.has_bursts[parent] || self.windfalls[parent] > 0);
        group
            .iter()
            .for_each(|&place| (self.upsets[place], self.has_bursts[place]) = (upsets, has_bursts));
    }

    fn guests(&self, level: Place) -> impl Iterator<Item = Place> {
        self.places.children[level]
            .iter()
            .copied()
            .filter(|&child| self.speed(child) != Fraction::ZERO)
    }

    /// From the inside out, since under `busy` a guest stops competing once all in it is done.
    fn gather(&mut self) {
        let mut stays = self.places.sites.filled(Vec::new());
        for place in self.places.sites.places() {
            for stay in &self.itineraries.stays[place] {
                stay.parents.iter().for_each(|&parent| stays[parent].push((place, stay)));
            }
        }
        let mut needs = self.places.sites.filled(None);
        for level in self.places.sites.places().rev() {
            let guests = stays[level]
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|alike| self.speed(alike[0].0) != Fraction::ZERO)
                .map(|alike| {
                    let guest = alike[0].0;
                    (
                        self.places.sites[guest],
                        self.appetite(level, guest, alike.iter().map(|stay| stay.1), needs[guest]),
                    )
                });
            let members =
                guests.chain(self.jobs[level].iter().map(|job| (job.first, job.slices))).collect();
            self.crowds[level] =
                Crowd::new(members, self.jobs[level].iter().map(|job| job.waits).sum());
            needs[level] = self.need(level, &needs);
            let is_slow = self.speed(level) != Fraction::ZERO && self.speed(level).is_proper();
            let may_waste = is_slow
                || self.policy(level) == Policy::Fair && self.guests(level).next().is_some();
            self.wastes_nothing &= !may_waste;
        }
    }

    /// In how many rounds of `level` a guest can take a tick that the clock has paid for.
    fn appetite<'s>(
        &self,
        level: Place,
        guest: Place,
        stays: impl Iterator<Item = &'s Stay>,
        need: Option<u64>,
    ) -> u64 {
        // In a burst it can be served again and again before it does anything.
        if self.has_bursts[level] {
            return ENDLESS;
        }
        let lone_job = match self.jobs[guest][..] {
            [job] if self.guests(guest).next().is_none() => Some(job.slices + job.waits),
            _ => None,
        };
        let during = |stay: &Stay| match stay.leaves_after {
            Some(slices) if slices == 0 || lone_job.is_some() => self.ticks_for(guest, slices),
            _ => ENDLESS,
        };
        let until_idle = lone_job
            .map(|slices| self.ticks_for(guest, slices))
            .or(need)
            .filter(|_| self.policy(level) == Policy::Busy);
        stays.map(during).fold(0, u64::saturating_add).min(until_idle.unwrap_or(ENDLESS))
    }

    /// The ticks that an undisturbed tree of plain jobs takes from its parent until it is done.
    fn need(&self, level: Place, needs: &ByPlace<Option<u64>>) -> Option<u64> {
        if self.upsets[level] > 0 || self.has_bursts[level] || self.policy(level).can_starve() {
            return None;
        }
        let handed = |member: Site, wanted: u64| {
            if wanted == 0 { 0 } else { self.crowds[level].ticks_until(member, wanted, wanted) }
        };
        let jobs = self.jobs[level]
            .iter()
            .map(|job| job.is_plain.then(|| handed(job.first, job.slices + job.waits)));
        let guests = self.guests(level).map(|guest| {
            let site = self.places.sites[guest];
            Some(handed(site, needs[guest].filter(|_| starts_unfrozen(self.system, site))?))
        });
        jobs.chain(guests)
            .try_fold(0, |most, handed| Some(handed?.max(most)))
            .map(|handed| self.ticks_for(level, handed))
    }
}
