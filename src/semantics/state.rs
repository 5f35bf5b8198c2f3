//! The state of a running system.

use std::fmt;
use std::sync::Arc;

use super::rules::{Ledger, Reduction};
use super::spinning::Spinning;
use super::thread::Copies;
use super::{Act, Ambient, AmbientView, Class, Id, Step};
use crate::limits::GROWTH;
use crate::term::{Fraction, Mark, Name, Site, Symbol, Verb};
use crate::{Limit, System};

/// Whether the host gets a tick whenever nothing else can happen and some consumer needs one.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    serde::Serialize,
    serde::Deserialize,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    /// It does.
    On,
    /// The system has only the ticks written in it.
    Off,
}

/// Why a state has no step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum End {
    /// Nothing is left to do.
    Done,
    /// An `in`, `out` or `open` waits for an ambient that never comes.
    Blocked,
    /// A consumer waits for a tick that never comes.
    Starved,
}

impl End {
    /// The end that a state with no step is, given what is active in it.
    pub(crate) fn with(consumer: bool, mover: bool) -> Self {
        match (consumer, mover) {
            (true, _) => Self::Starved,
            (false, true) => Self::Blocked,
            (false, false) => Self::Done,
        }
    }
}

/// Why a run cannot go on. It displays as the end's name, or as `limit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// No step is enabled.
    End(End),
    /// The system has grown past a limit.
    Limit(Limit),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::End(end) => end.fmt(f),
            Self::Limit(_) => f.pad("limit"),
        }
    }
}

/// The step does not apply to the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the step is not enabled in this state")]
#[non_exhaustive]
pub struct NotEnabled;

/// A system at one moment. Cloning is cheap, and clones share all that later steps leave alone.
///
/// It displays as a process that parses back to an equal state. States are equal up to the order
/// of `|`, `0`, unused restrictions and the spelling of private names, even across systems; how
/// they were reached plays no part.
#[derive(Clone)]
pub struct State {
    system: System,
    clock: Clock,
    host: Arc<Ambient>,
    pub(super) ledger: Ledger,
    ticks: u64,
    given: u64,
    spent: u64,
}

impl State {
    pub(crate) fn new(system: System, clock: Clock) -> Self {
        let mut host = Ambient::new(Id::HOST, Symbol::HOST.into(), Mark::Unfrozen, Fraction::ZERO);
        let mut ledger = Ledger::default();
        Reduction { system: &system, ledger: &mut ledger }.activate(
            &mut host,
            Site::HOST,
            None,
            &Copies::default(),
            None,
        );
        Self { system, clock, host: Arc::new(host), ledger, ticks: 0, given: 0, spent: 0 }
    }

    /// The system that it is a state of.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether it runs on the host clock.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// How many steps led here.
    pub fn steps_taken(&self) -> u64 {
        self.ledger.steps
    }

    /// How many of those were `clock` steps.
    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    /// The number of the host's latest tick: from the clock, by hand, or written and handed out.
    pub(crate) fn host_tick(&self) -> u64 {
        self.spent.max(self.ticks + if self.clock == Clock::On { self.given } else { 0 })
    }

    /// Every enabled step, lazily.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let levels = self
            .limit()
            .is_none()
            .then(|| self.walk(|level| Box::new(level.index().ids(Class::Busy))));
        let clock = self.clock_is_enabled().then_some(Step::CLOCK);
        levels.into_iter().flatten().flat_map(Ambient::steps).chain(clock)
    }

    /// How many steps are enabled.
    pub fn step_count(&self) -> u64 {
        if self.limit().is_some() {
            0
        } else {
            self.host.steps_within() + u64::from(self.clock_is_enabled())
        }
    }

    /// Why no step is enabled, if none is.
    pub fn stop(&self) -> Option<Stop> {
        let sums = self.host.index().sums;
        let end = || {
            (self.step_count() == 0)
                .then(|| Stop::End(End::with(sums.consumers > 0, sums.movers > 0)))
        };
        self.limit().map(Stop::Limit).or_else(end)
    }

    /// Whether some active ambient has `hosted > bnd` or `remaining > cap`.
    pub fn has_breach(&self) -> bool {
        self.host.index().sums.breaches > 0
    }

    /// The active ambients, each before those inside it.
    pub fn ambients(&self) -> impl Iterator<Item = AmbientView<'_>> {
        self.descendants().map(|ambient| AmbientView::new(self, ambient))
    }

    /// The state after `step`.
    pub fn after(&self, step: Step) -> Result<Self, NotEnabled> {
        let mut next = self.clone();
        next.apply(step).map(|()| next)
    }

    /// Takes `step` in place, which copies nothing that no other state shares.
    pub fn apply(&mut self, step: Step) -> Result<(), NotEnabled> {
        let path =
            self.path(step.at).filter(|path| self.allows_at(path, step)).ok_or(NotEnabled)?;
        let mut reduction = Reduction { system: &self.system, ledger: &mut self.ledger };
        reduction.at(Arc::make_mut(&mut self.host), &path, step.act);
        self.ledger.steps += 1;
        self.ticks += u64::from(step.act == Act::Clock);
        self.given += u64::from(step.act == Act::Hand);
        self.spent += u64::from(step.spends_host_tick());
        if step.act == Act::Clock {
            self.ledger.spinning = Spinning::default();
        } else if self.ledger.spinning.streak > 0 && self.is_at_rest() {
            self.ledger.spinning.streak = 0;
        }
        self.ledger
            .spinning
            .measure(self.host.processes(), self.system.facts().long_streak().pow(2));
        Ok(())
    }

    pub(crate) fn allows(&self, step: Step) -> bool {
        self.path(step.at).is_some_and(|path| self.allows_at(&path, step))
    }

    fn allows_at(&self, path: &[Id], step: Step) -> bool {
        self.limit().is_none()
            && match step.act {
                Act::Hand => path.is_empty(),
                Act::Clock => path.is_empty() && self.clock_is_enabled(),
                act => self.follow(path).is_some_and(|level| level.allows(act)),
            }
    }

    /// Whether `verb target`, waiting at `level`, has what it needs to fire.
    pub(crate) fn can_move(&self, level: &Ambient, verb: Verb, target: Name) -> bool {
        let parent = || self.ambient(self.parent(level.id)?);
        let holds_target = |holder: &Ambient| {
            holder.index().group(Class::Named, target.to_bits()).any(|id| id != level.id)
        };
        match verb {
            Verb::In => parent().is_some_and(holds_target),
            Verb::Out => parent().is_some_and(|parent| parent.name == target),
            Verb::Open => holds_target(level),
        }
    }

    /// No other step is enabled, and some consumer is active.
    fn clock_is_enabled(&self) -> bool {
        self.clock == Clock::On
            && self.host.steps_within() == 0
            && self.host.index().sums.consumers > 0
            && self.limit().is_none()
    }

    fn limit(&self) -> Option<Limit> {
        let grown =
            u64::from(self.host.index().sums.ambients).saturating_sub(self.system.facts().ambients);
        Limit::passed(self.host.processes(), self.host.index().depth())
            .or((grown > GROWTH).then_some(Limit::Growth))
    }

    pub(crate) fn host(&self) -> &Ambient {
        &self.host
    }

    pub(crate) fn parent(&self, id: Id) -> Option<Id> {
        self.ledger.parents.get(id).copied()
    }

    /// An ambient, then those around it from the inside out, without the host.
    pub(crate) fn lineage(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| self.parent(id)).take_while(|&id| id != Id::HOST)
    }

    /// The active ambient with this id, or the host.
    pub(crate) fn ambient(&self, id: Id) -> Option<&Ambient> {
        self.follow(&self.path(id)?)
    }

    /// The host, and the ambients on the way from it down to `id`.
    pub(crate) fn way_to(&self, id: Id) -> impl Iterator<Item = &Ambient> {
        let mut path = self.path(id).unwrap_or_default();
        std::iter::successors(Some(self.host()), move |level| level.child(path.pop()?))
    }

    /// The ids of the active ambients, in the order written, from `id` on.
    pub(crate) fn ids_from(&self, id: Id) -> impl Iterator<Item = Id> {
        self.ledger.parents.from(id).map(|(id, _)| id)
    }

    /// The active ambients that are written at `site`: one at most, unless it is in a replication.
    pub(crate) fn ids_at(&self, site: Site) -> impl Iterator<Item = Id> {
        let parents = &self.ledger.parents;
        let first = parents.at_or_after(Id { site, copy: 0 }).map(|(id, _)| id);
        std::iter::successors(first, |&id| parents.id_after(id))
            .take_while(move |id| id.site == site)
    }

    /// How many copies the replication at `site` has made.
    pub(crate) fn copies_made(&self, site: Site) -> u32 {
        self.ledger.copies.get(site).copied().unwrap_or(0)
    }

    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Ambient> {
        self.walk(|level| Box::new(level.children().iter().map(|(id, _)| id))).skip(1)
    }

    /// The host and, depth first, the children that `select` gives.
    pub(crate) fn walk<'a>(
        &'a self,
        select: fn(&'a Ambient) -> Box<dyn Iterator<Item = Id> + 'a>,
    ) -> impl Iterator<Item = &'a Ambient> {
        let mut stack = vec![(self.host(), select(&self.host))];
        std::iter::once(self.host()).chain(std::iter::from_fn(move || {
            loop {
                let (parent, rest) = stack.last_mut()?;
                match rest.next().and_then(|id| parent.child(id)) {
                    Some(child) => {
                        stack.push((child, select(child)));
                        return Some(child);
                    }
                    None => drop(stack.pop()),
                }
            }
        }))
    }

    fn path(&self, mut id: Id) -> Option<Vec<Id>> {
        let mut path = Vec::new();
        while id != Id::HOST {
            path.push(id);
            id = self.parent(id)?;
        }
        Some(path)
    }

    fn follow(&self, path: &[Id]) -> Option<&Ambient> {
        path.iter().rev().try_fold(self.host(), |level, &id| level.child(id))
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
