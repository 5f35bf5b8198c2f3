//! Schedulers. Each is a pure function of the state, so a rewound run goes the same way again.

use super::{Act, Ambient, Class, Id, State, Step};
use crate::term::mix;

/// Chooses among the enabled steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Moves first, then requests; a tick is followed down to its consumer before the next is
    /// handed out; service goes in the order written.
    #[default]
    Default,
    /// Any enabled step, chosen by this seed.
    Random(u64),
}

/// What the default scheduler takes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    Move,
    Request,
    /// It takes a tick a step nearer to its consumer.
    Flow,
    /// It only gets a level ready for a tick that has not come.
    Tidy,
}

impl Urgency {
    const ALL: [Self; 4] = [Self::Move, Self::Request, Self::Flow, Self::Tidy];
}

impl Scheduler {
    /// The step to take, unless the run has stopped.
    pub fn choose(self, state: &State) -> Option<Step> {
        if state.host().steps_within() == 0 || state.step_count() == 0 {
            return state.allows(Step::CLOCK).then_some(Step::CLOCK);
        }
        let dice = |seed| Dice(mix(seed) ^ mix(state.steps_taken()).rotate_left(32));
        match self {
            Self::Random(seed) => {
                let mut dice = dice(seed);
                let level = dice.level(state.host())?;
                dice.act(level).map(|act| Step { at: level.id, act })
            }
            Self::Default if state.is_overdue() => {
                let mut dice = dice(0);
                let level = dice.level(state.host())?;
                // Still no round starts while a `c` has yet to ask.
                let act = dice.act(level).and_then(|act| {
                    if act == Act::Round { level.first_request().or(Some(act)) } else { Some(act) }
                });
                act.map(|act| Step { at: level.id, act })
            }
            Self::Default if state.may_be_looping() => {
                let mut dice = dice(0);
                let level = dice.level(state.host())?;
                let orderly =
                    level.scheduling().filter(|_| level.index().moves == 0 || dice.below(2) == 0);
                // Drawing a move by lot is slow, so it is done only now and then.
                let rarity = (state.ledger.spinning.streak / 256).clamp(4, 256);
                let movement = || {
                    if dice.below(rarity) == 0 {
                        dice.movement(level)
                    } else {
                        level.moves().next()
                    }
                };
                orderly.or_else(movement).map(|act| Step { at: level.id, act })
            }
            Self::Default => in_order(state.host()),
        }
    }
}

/// The most urgent step; of those that pass a tick on or tidy up, the deepest.
fn in_order(host: &Ambient) -> Option<Step> {
    let urgency = host.urgency()?;
    let mut level = host;
    while let Some((_, child)) =
        level.index().first(Class::Busy).filter(|&(group, _)| group == urgency as u64)
    {
        if urgency == Urgency::Move && level.own_urgency() == Some(urgency) {
            break;
        }
        level = level.child(child)?;
    }
    let act = if urgency == Urgency::Move { level.moves().next() } else { level.scheduling() };
    act.map(|act| Step { at: level.id, act })
}

impl State {
    /// Whether replications have fired for so long that they may never stop. The levels are then
    /// taken by lot, which soon ends most loops that can end.
    fn may_be_looping(&self) -> bool {
        self.ledger.spinning.streak > self.system().facts().long_streak()
    }

    /// Why the default scheduler starves nothing. `clock` waits for every other step, so only an
    /// endless run with no `clock` could. Such a run fires for ever a replication that is a move or
    /// can bring ticks, since all else uses something up. It can shrink to a new low only so often,
    /// so the count of those firings since the last low passes any bound, and the run is overdue.
    /// From then on each step is drawn from all that are enabled. The bound says only how soon.
    fn is_overdue(&self) -> bool {
        self.ledger.spinning.is_overdue
    }

    /// Whether no replication can be in the middle of an endless loop.
    pub(super) fn is_at_rest(&self) -> bool {
        !self.system().facts().has_endless_ticks && self.host().urgency() != Some(Urgency::Move)
    }
}

impl Ambient {
    /// That of the most urgent step here or deeper.
    pub(super) fn urgency(&self) -> Option<Urgency> {
        let deeper =
            self.index().first(Class::Busy).and_then(|(group, _)| Urgency::ALL.get(group as usize));
        self.own_urgency().into_iter().chain(deeper.copied()).min()
    }

    fn own_urgency(&self) -> Option<Urgency> {
        if self.index().moves > 0 {
            Some(Urgency::Move)
        } else if matches!(self.index().first(Class::Requesting), Some((0, _))) {
            Some(Urgency::Request)
        } else if self.steps_here() == 0 {
            None
        } else if self.arrived + self.ready > 0 {
            Some(Urgency::Flow)
        } else {
            Some(Urgency::Tidy)
        }
    }

    /// The request of a thread that has not had its turn in this round.
    fn first_request(&self) -> Option<Act> {
        self.index()
            .first(Class::Requesting)
            .filter(|first| first.0 == 0)
            .map(|(_, thread)| Act::Request { thread })
    }

    /// This level's next step other than a move. A `!c` that has had its turn goes last.
    fn scheduling(&self) -> Option<Act> {
        let request = self.index().first(Class::Requesting);
        let taker =
            || match (self.index().first(Class::Unserved), self.index().first(Class::Waiting)) {
                (Some(child), Some(waiter)) if waiter < child => {
                    Some(Act::Consume { thread: waiter.1 })
                }
                (Some((_, ambient)), _) => Some(Act::Serve { ambient }),
                (None, waiter) => waiter.map(|(_, thread)| Act::Consume { thread }),
            };
        let handing = if self.ready > 0 { taker() } else { None };
        self.first_request()
            .or(handing)
            .or_else(|| (self.arrived > 0).then_some(Act::Receive))
            .or_else(|| self.can_round().then_some(Act::Round))
            .or_else(|| request.map(|(_, thread)| Act::Request { thread }))
    }
}

/// Random choices that take logarithmic time. Every enabled step has a chance, but not an equal one.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = mix(self.0);
        self.0 % bound.max(1)
    }

    fn weighted<T: Copy, const N: usize>(&mut self, options: [(u64, T); N]) -> Option<T> {
        let mut roll = self.below(options.iter().map(|option| option.0).sum());
        options.into_iter().find_map(|(weight, option)| match roll.checked_sub(weight) {
            Some(rest) => {
                roll = rest;
                None
            }
            None => Some(option),
        })
    }

    fn level<'a>(&mut self, mut level: &'a Ambient) -> Option<&'a Ambient> {
        while self.below(level.steps_within()) >= level.steps_here() {
            level = level.child(self.member(level, Class::Busy, None)?.1)?;
        }
        Some(level)
    }

    fn act(&mut self, level: &Ambient) -> Option<Act> {
        let count = |class| level.index().count(class);
        let takers = |class| if level.ready > 0 { count(class) } else { 0 };
        let choose = self.weighted::<fn(&mut Self, &Ambient) -> Option<Act>, 6>([
            (level.index().moves, Self::movement),
            (count(Class::Requesting), |dice, level| {
                Some(Act::Request { thread: dice.member(level, Class::Requesting, None)?.1 })
            }),
            (takers(Class::Waiting), |dice, level| {
                Some(Act::Consume { thread: dice.member(level, Class::Waiting, None)?.1 })
            }),
            (takers(Class::Unserved), |dice, level| {
                Some(Act::Serve { ambient: dice.member(level, Class::Unserved, None)?.1 })
            }),
            ((level.arrived > 0).into(), |_, _| Some(Act::Receive)),
            (level.can_round().into(), |_, _| Some(Act::Round)),
        ])?;
        choose(self, level)
    }

    fn movement(&mut self, level: &Ambient) -> Option<Act> {
        let exits = level.index().count(Class::Leaving);
        if self.below(exits + level.index().count(Class::Meeting)) < exits {
            let ambient = self.member(level, Class::Leaving, None)?.1;
            let thread =
                self.member(level.child(ambient)?, Class::Out, Some(level.name.to_bits()))?.1;
            return Some(Act::Out { ambient, thread });
        }
        let name = Some(self.member(level, Class::Meeting, None)?.0);
        let target = self.member(level, Class::Named, name)?.1;
        let open =
            self.member(level, Class::Open, name).map(|(_, thread)| Act::Open { thread, target });
        let entry = self
            .member(level, Class::Entering, name)
            .filter(|guest| guest.1 != target)
            .and_then(|(_, ambient)| {
                Some(Act::In {
                    ambient,
                    thread: self.member(level.child(ambient)?, Class::In, name)?.1,
                    target,
                })
            });
        let either = if self.below(2) == 0 { open.or(entry) } else { entry.or(open) };
        // The roll picked an ambient to enter itself.
        either.or_else(|| level.moves().next())
    }

    /// A member of a class or of one of its groups, by halving the range of keys until one is left.
    fn member(&mut self, level: &Ambient, class: Class, group: Option<u64>) -> Option<(u64, Id)> {
        let bits = |(group, id): (u64, Id)| u128::from(group) << 64 | u128::from(id.to_bits());
        let key = |bits: u128| ((bits >> 64) as u64, Id::from_bits(bits as u64));
        let index = level.index();
        let mut low = index.at_or_after(class, (group.unwrap_or(0), Id::HOST)).map(bits)?;
        let mut high = index
            .at_or_before(class, (group.unwrap_or(u64::MAX), Id::from_bits(u64::MAX)))
            .map(bits)?;
        while low < high {
            let middle = low + (high - low) / 2;
            if self.below(2) == 0 {
                high = index.at_or_before(class, key(middle)).map(bits)?;
            } else {
                low = index.at_or_after(class, key(middle + 1)).map(bits)?;
            }
        }
        (low == high).then(|| key(low))
    }
}
