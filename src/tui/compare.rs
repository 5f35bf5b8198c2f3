//! `:compare`: runs another system beside this one, on another thread.

use super::app::App;
use super::paths::path;
use super::reload::{assigned, one_line, policy_named};
use crate::screen::{Comparison, Job, Overlay};
use crate::semantics::State;
use crate::syntax::Source;
use crate::system::System;
use crate::text::printable;
use crate::timeline::Course;

/// Neither run goes further than this past the history.
const MOST_STEPS: u64 = 3_000_000;
/// Nor, since an endless run would show as a blur, past so many for each process, and some more.
const STEPS_PER_PROCESS: u64 = 200;
const LEAST_STEPS: u64 = 20_000;

impl App {
    /// A file, `policy P`, or values for parameters.
    fn other_system(&self, argument: &str) -> Result<System, String> {
        let system = self.session().system();
        let (mut source, mut overrides) = (system.source().clone(), system.overrides().clone());
        match argument.split_once([' ', '=']).filter(|_| !path(argument).is_file()) {
            _ if matches!(argument, "" | "policy") => return Err("Name a file or a change: :compare other.vta, :compare policy busy, :compare guests=8".into()),
            Some(("policy", name)) => overrides.policy = Some(policy_named(name.trim_start_matches([' ', '=']))?),
            Some(_) if argument.contains('=') => overrides.parameters.extend(assigned(argument.trim_start_matches("set "))?),
            _ => {
                source = Source::open(&path(argument)).map_err(|error| error.to_string())?;
                overrides = Default::default();
            }
        }
        System::load_with(source, overrides).map_err(one_line)
    }

    pub(super) fn compare(&mut self, argument: &str) -> Result<String, String> {
        let (other, label) = (self.other_system(argument)?, printable(argument).into_owned());
        let (timeline, scheduler) = (self.timeline(), self.timeline().scheduler);
        let (start, history) =
            (timeline.state_at(timeline.branch(), 0), Vec::from_iter(timeline.steps()));
        self.comparing = Some(Job::start(move |monitor| {
            let run = |(start, history): (State, &[_])| {
                let most = history.len() as u64
                    + (LEAST_STEPS + STEPS_PER_PROCESS * start.host().processes()).min(MOST_STEPS);
                Course::new(start, |state| {
                    let step = history
                        .get(state.steps_taken() as usize)
                        .copied()
                        .or_else(|| scheduler.choose(state));
                    step.filter(|_| state.steps_taken() < most && !monitor.is_cancelled())
                })
            };
            Comparison { label, courses: [(start, &history[..]), (other.start(), &[])].map(run) }
        }));
        Ok("Running both…".into())
    }

    pub(super) fn poll_comparison(&mut self) {
        if let Some(comparison) =
            self.comparing.take_if(|job| job.is_finished()).and_then(Job::result)
        {
            self.model().status.message = None;
            self.open_overlay(Overlay::Comparison(Box::new(comparison)));
        }
    }
}
