//! Finds where breakpoints and notes fire along a branch. It reads on a step at a time, so that a
//! long history never holds up a key.

use super::{BranchId, Breakpoint, Timeline};
use crate::semantics::{State, Step};

/// A breakpoint or a note, by its place in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Trigger {
    Breakpoint(usize),
    Note(usize),
}

pub(crate) struct Watch {
    branch: BranchId,
    /// How many steps it has read, and the state after them.
    position: usize,
    state: State,
    /// Whether each trigger's condition holds in that state.
    truths: Vec<(Trigger, bool)>,
    /// By position.
    stops: Vec<(usize, usize)>,
    captions: Vec<(usize, usize)>,
}

impl Watch {
    /// Make a new one whenever the breakpoints change.
    pub fn new(timeline: &Timeline) -> Self {
        let notes = (0..timeline.system().notes().len()).map(Trigger::Note);
        let triggers = (0..timeline.breakpoints.len()).map(Trigger::Breakpoint).chain(notes);
        let mut watch = Self {
            branch: timeline.branch(),
            position: 0,
            state: timeline.state_at(timeline.branch(), 0),
            truths: triggers.map(|trigger| (trigger, false)).collect(),
            stops: vec![],
            captions: vec![],
        };
        watch.test(timeline, None);
        watch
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
        self.test(timeline, Some(step));
        true
    }

    /// Forgets what the new branch does not share with the old.
    fn rewind(&mut self, timeline: &Timeline) {
        self.position = self.position.min(timeline.shared(self.branch, timeline.branch()));
        self.branch = timeline.branch();
        self.state = timeline.state_at(self.branch, self.position);
        self.stops.retain(|stop| stop.0 <= self.position);
        self.captions.retain(|caption| caption.0 <= self.position);
        for index in 0..self.truths.len() {
            self.truths[index].1 = self.holds(timeline, self.truths[index].0);
        }
    }

    fn holds(&self, timeline: &Timeline, trigger: Trigger) -> bool {
        match trigger {
            Trigger::Note(note) => timeline.system().notes()[note].when.holds(&self.state),
            Trigger::Breakpoint(index) => {
                matches!(timeline.breakpoints.get(index), Some(Breakpoint::When(condition)) if condition.holds(&self.state))
            }
        }
    }

    fn test(&mut self, timeline: &Timeline, step: Option<Step>) {
        for index in 0..self.truths.len() {
            let (trigger, held) = self.truths[index];
            let holds = self.holds(timeline, trigger);
            self.truths[index].1 = holds;
            match (trigger, step) {
                (Trigger::Note(note), _) if holds && !held => {
                    self.captions.push((self.position, note))
                }
                (Trigger::Breakpoint(index), Some(step)) => {
                    let by_rule = matches!(timeline.breakpoints.get(index), Some(Breakpoint::Rule(rule)) if *rule == step.rule());
                    if by_rule || holds && !held {
                        self.stops.push((self.position, index));
                    }
                }
                _ => {}
            }
        }
    }

    /// The last breakpoint to fire at or before `position`, and where it did.
    pub fn last_stop(&self, position: usize) -> Option<(usize, usize)> {
        last(&self.stops, position)
    }

    /// The breakpoint that fires at `position`.
    pub fn stop_at(&self, position: usize) -> Option<usize> {
        self.last_stop(position).filter(|stop| stop.0 == position).map(|stop| stop.1)
    }

    /// The last note to fire at or before `position`, and where it did.
    pub fn last_caption(&self, position: usize) -> Option<(usize, usize)> {
        last(&self.captions, position)
    }

    /// The notes that fire at `position`.
    pub fn captions_at(&self, position: usize) -> impl Iterator<Item = usize> {
        let from = self.captions.partition_point(|hit| hit.0 < position);
        self.captions[from..].iter().take_while(move |hit| hit.0 == position).map(|hit| hit.1)
    }

    /// The positions at which a breakpoint fires.
    pub fn stops_of(&self, breakpoint: usize) -> impl Iterator<Item = usize> {
        self.stops.iter().filter(move |stop| stop.1 == breakpoint).map(|stop| stop.0)
    }
}

fn last(hits: &[(usize, usize)], position: usize) -> Option<(usize, usize)> {
    hits[..hits.partition_point(|hit| hit.0 <= position)].last().copied()
}
