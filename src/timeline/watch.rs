//! Finds where breakpoints fire along a branch. It reads on a step at a time, so that a long
//! history never holds up a key.

use super::breakpoint::Breakpoint;
use super::history::{BranchId, Timeline};
use super::track::Track;
use crate::semantics::State;

pub(crate) struct Watch {
    branch: BranchId,
    /// How many steps it has read, and the state after them.
    position: usize,
    state: State,
    /// Whether each breakpoint's condition holds in that state.
    truths: Vec<bool>,
    /// The breakpoints that fire, by their place in the list.
    pub stops: Track<usize>,
}

fn holds(breakpoint: &Breakpoint, state: &State) -> bool {
    matches!(breakpoint, Breakpoint::When(condition) if condition.holds(state))
}

impl Watch {
    /// Make a new one whenever the breakpoints change.
    pub fn new(timeline: &Timeline) -> Self {
        let (branch, state) = (timeline.branch(), timeline.state_at(timeline.branch(), 0));
        let truths =
            timeline.breakpoints.iter().map(|breakpoint| holds(breakpoint, &state)).collect();
        Self { branch, position: 0, state, truths, stops: Track::default() }
    }

    /// Whether it has read the current branch as far as `position`.
    pub fn knows(&self, timeline: &Timeline, position: usize) -> bool {
        self.truths.is_empty() || self.branch == timeline.branch() && self.position >= position
    }

    /// Reads one more step, and says whether there was one.
    pub fn advance(&mut self, timeline: &Timeline) -> bool {
        if self.truths.is_empty() {
            return false;
        }
        if self.branch != timeline.branch() {
            self.rewind(timeline);
            return true;
        }
        let Some(step) =
            timeline.step(self.position).filter(|&step| self.state.apply(step).is_ok())
        else {
            return false;
        };
        self.position += 1;
        for (index, (breakpoint, truth)) in
            timeline.breakpoints.iter().zip(&mut self.truths).enumerate()
        {
            let held = std::mem::replace(truth, holds(breakpoint, &self.state));
            if *truth && !held
                || matches!(breakpoint, Breakpoint::Rule(rule) if *rule == step.rule())
            {
                self.stops.push(self.position, index);
            }
        }
        true
    }

    /// Forgets what the new branch does not share with the old.
    fn rewind(&mut self, timeline: &Timeline) {
        self.position = self.position.min(timeline.shared(self.branch, timeline.branch()));
        self.branch = timeline.branch();
        self.state = timeline.state_at(self.branch, self.position);
        self.stops.truncate(self.position);
        self.truths =
            timeline.breakpoints.iter().map(|breakpoint| holds(breakpoint, &self.state)).collect();
    }

    /// The breakpoint that fires at `position`.
    pub fn stop_at(&self, position: usize) -> Option<usize> {
        self.stops.within(position..position + 1).last().map(|stop| stop.1)
    }
}
