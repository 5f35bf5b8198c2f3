//! Draws a step so that each enabled one is as likely as any other.

use super::dice::Dice;
use super::offer::Offer;
use super::rules::movement;
use super::{Act, Ambient, Class, Id, State, Step};
use crate::system::System;
use crate::term::mix;

impl State {
    /// A function of the seed and the number of steps taken.
    pub(crate) fn draw_uniformly(&self, seed: u64) -> Option<Step> {
        if self.host().steps_within() == 0 || self.step_count() == 0 {
            return self.allows(Step::CLOCK).then_some(Step::CLOCK);
        }
        let mut dice = Dice(mix(seed) ^ mix(self.steps_taken()).rotate_left(32));
        let mut level = self.host();
        loop {
            let (here, deeper) = (level.steps_here(), level.index().sums.steps);
            match dice.below(here + deeper) {
                roll if roll < here => {
                    return level
                        .nth_act(self.system(), roll, &mut dice)
                        .map(|act| Step { at: level.id, act });
                }
                roll => level = level.stepping_child(self.system(), roll - here, &mut dice)?,
            }
        }
    }
}

/// One of `count` ambients: that at `index` in the list, or in a crowd one that is found by guessing,
/// which takes fewer tries than there are members to count past.
fn pick(
    system: &System,
    (index, count): (u64, u64),
    dice: &mut Dice,
    mut members: impl Iterator<Item = Id>,
    is_member: impl Fn(Id) -> bool,
) -> Option<Id> {
    match &system.facts().uncopied_ambients {
        Some(sites) if count * count > 16 * sites.len() as u64 => std::iter::repeat_with(|| Id {
            site: sites[dice.below(sites.len() as u64) as usize],
            copy: 0,
        })
        .find(|&id| is_member(id)),
        _ => members.nth(index as usize),
    }
}

impl Ambient {
    fn nth_act(&self, system: &System, roll: u64, dice: &mut Dice) -> Option<Act> {
        let Some(mut roll) = roll.checked_sub(movement::count(self)) else {
            return movement::acts(self).nth(roll as usize);
        };
        let offer = self
            .offers()
            .into_iter()
            .find(|offer| roll.checked_sub(offer.count(self)).map(|rest| roll = rest).is_none())?;
        match offer {
            Offer::One(act) => Some(act),
            Offer::ForChildren { class, group, count, act } => {
                pick(system, (roll, count), dice, self.index().group(class, group), |id| {
                    offer.has(self, id)
                })
                .map(act)
            }
            Offer::Nothing | Offer::ForThreads(..) => offer.acts(self).nth(roll as usize),
        }
    }

    /// The rolls go first to one step of each child, and then to the others.
    fn stepping_child(&self, system: &System, roll: u64, dice: &mut Dice) -> Option<&Self> {
        let (count, stepping) =
            (self.index().count(Class::Stepping), self.index().ids(Class::Stepping));
        let Some(mut roll) = roll.checked_sub(count) else {
            let has_step = |id| self.child(id).is_some_and(|child| child.steps_within() > 0);
            return self.child(pick(system, (roll, count), dice, stepping, has_step)?);
        };
        stepping.filter_map(|id| self.child(id)).find(|child| {
            roll.checked_sub(child.steps_within() - 1).map(|rest| roll = rest).is_none()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_is_as_likely_as_any_other() {
        let crowd = "2 * tick! | for i in 1..60 (v$i[c]) | a[c | c.c | tick? | b[c | out a] | in v1] | open v2";
        let state = System::parse(crowd).unwrap().start();
        let mut counts: std::collections::HashMap<_, _> =
            state.steps().map(|step| (step, 0)).collect();
        (0..1_000 * state.step_count())
            .for_each(|seed| *counts.get_mut(&state.draw_uniformly(seed).unwrap()).unwrap() += 1);
        // Five standard deviations.
        assert!(counts.values().all(|count| (842..=1_158).contains(count)), "{counts:?}");
    }
}
