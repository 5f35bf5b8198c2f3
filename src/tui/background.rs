//! Searches that run on other threads while the screen stays live.

use std::thread::JoinHandle;
use std::time::Duration;

use super::App;
use crate::explore::{Atlas, Exploration, Goal, Monitor, Options, Outlook, Witness, explore};
use crate::text::counted;
use crate::{BranchId, Clock, State, Step};

/// A system with more processes than this has too many states for an atlas, or takes too long to pack.
const ATLAS_PROCESSES: u64 = 300;

/// Dropping it cancels it.
struct Job<T> {
    thread: Option<JoinHandle<T>>,
    monitor: Monitor,
}

impl<T: Send + 'static> Job<T> {
    fn start(work: impl FnOnce(&Monitor) -> T + Send + 'static) -> Self {
        let monitor = Monitor::default();
        let watched = monitor.clone();
        Self { thread: std::thread::Builder::new().spawn(move || work(&watched)).ok(), monitor }
    }

    fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    fn result(mut self) -> Option<T> {
        self.thread.take()?.join().ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

struct Search {
    job: Job<Exploration>,
    goal: Goal,
    from: (BranchId, usize),
}

#[derive(Default)]
pub(super) struct Background {
    search: Option<Search>,
    atlas: Option<Atlas>,
    survey: Option<Job<Option<Atlas>>>,
    /// A space that was too large is tried again from this position on, when less of it is left.
    next_survey: usize,
}

impl Background {
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    /// How many states the running search has seen.
    pub fn progress(&self) -> Option<u64> {
        self.search.as_ref().map(|search| search.job.monitor.states())
    }

    pub fn patience(&self) -> Option<Duration> {
        let survey = self.survey.as_ref().map(|_| Duration::from_millis(15));
        survey.or(self.search.as_ref().map(|_| Duration::from_millis(50)))
    }

    /// The ticks from `state` to an end if `step` is taken: none if unknown, and none within that
    /// if no end can be reached.
    pub fn outlook(&self, state: &State, step: Step) -> Option<Option<Outlook>> {
        let atlas = self.atlas.as_ref()?;
        let next = state.after(step).ok().filter(is_small)?;
        let tick = next.ticks() - state.ticks();
        Some(atlas.outlook(&next)?.map(|left| Outlook {
            best: left.best + tick,
            worst: left.worst.map(|worst| worst + tick),
        }))
    }
}

fn is_small(state: &State) -> bool {
    state.host().processes() <= ATLAS_PROCESSES
}

impl App {
    pub(super) fn search(&mut self, goal: Goal) {
        let (start, options) =
            (self.state().clone(), Options { goal: goal.clone(), ..Options::default() });
        let job = Job::start(move |monitor| explore(&start, &options, monitor));
        self.motion = None;
        self.background.search =
            Some(Search { job, goal, from: (self.timeline.branch(), self.timeline.position()) });
    }

    pub(super) fn cancel_search(&mut self) {
        let seen = self.background.progress().unwrap_or(0);
        self.background.search = None;
        self.say(format!("Search cancelled after {}.", counted(seen, "state")));
    }

    pub(super) fn poll_background(&mut self) {
        if let Some(Search { job, goal, from }) =
            self.background.search.take_if(|search| search.job.is_finished())
        {
            match job.result() {
                Some(found) => self.adopt(&found, &goal, from),
                None => self.complain("The search could not be run."),
            }
        }
        let (background, state) = (&mut self.background, self.timeline.state());
        if let Some(atlas) =
            background.survey.take_if(|job| job.is_finished()).and_then(Job::result).flatten()
        {
            (background.atlas, background.next_survey) = (Some(atlas), 0);
        }
        let position = self.timeline.position();
        let due = background.survey.is_none() && position >= background.next_survey;
        let uncovered = || !background.atlas.as_ref().is_some_and(|atlas| atlas.covers(state));
        if due && state.clock() == Clock::On && is_small(state) && uncovered() {
            let start = state.clone();
            background.survey = Some(Job::start(move |monitor| Atlas::new(&start, monitor)));
            background.next_survey = position + 8 + position / 4;
        }
    }

    /// Adds a search's witness to the history.
    fn adopt(&mut self, found: &Exploration, goal: &Goal, (branch, position): (BranchId, usize)) {
        let seen = counted(found.states, "state");
        let Some(steps) = &found.witness else {
            return match (found.halt, goal) {
                (Some(halt), _) => self.complain(format!("No answer after {seen}: {halt}.")),
                _ if found.answer == Some(true) => {
                    self.complain("There is such a run, but its steps could not be retraced.")
                }
                (None, Goal::Find(condition)) => self.say(format!(
                    "`{condition}` cannot happen from step {position} ({seen} searched)."
                )),
                _ if found.min_ticks.is_none() => {
                    self.say(format!("No run from step {position} ends."))
                }
                _ => self.say("There is no worst run: a run can take any number of ticks."),
            };
        };
        if steps.is_empty() {
            return self
                .say(format!("No step is needed: step {position} is already such a state."));
        }
        self.timeline.jump(branch, position);
        let ticks = self.state().ticks();
        let _ = steps.iter().try_for_each(|&step| self.timeline.take(step));
        let what = match goal {
            Goal::Find(condition) => format!("Found `{condition}`"),
            Goal::Witness(Witness::Best) => "Best run".into(),
            _ => "Worst run".into(),
        };
        self.motion = None;
        self.chosen_branch = self.timeline.branch();
        self.arrived();
        self.say(format!(
            "{what}: {} and {} from step {position}, on branch {} ({seen} searched).",
            counted(self.state().ticks() - ticks, "tick"),
            counted(steps.len() as u64, "step"),
            self.timeline.branch().0 + 1
        ));
    }
}
