//! Following the file as it is edited.

use super::app::App;
use crate::screen::{Overlay, Panes};
use crate::text::{counted, grouped};
use crate::timeline::{Breakpoint, Timeline};
use crate::{LoadError, ReadError, Source, System};

fn total_steps(timeline: &Timeline) -> usize {
    timeline.branches().map(|branch| timeline.branch_info(branch).steps.len()).sum()
}

impl App {
    /// Takes the file as it now is. If it does not load, the old system and history stay.
    pub fn reload(&mut self, source: Result<Source, ReadError>) {
        if source
            .as_ref()
            .is_ok_and(|source| source.text() == self.session().system().source().text())
        {
            if self.mend() {
                self.say("The file is as it was.");
            }
            return;
        }
        match source.map_err(LoadError::from).and_then(|source| {
            System::load_with(source, self.session().system().overrides().clone())
        }) {
            Ok(system) => self.replace_system(&system),
            Err(error) if self.screen.model.status.broken_edit == Some(error.to_string()) => {}
            Err(error) => {
                self.screen.model.status.broken_edit = Some(error.to_string());
                self.open_overlay(Overlay::Report);
            }
        }
    }

    /// Forgets a broken edit, and says whether there was one.
    fn mend(&mut self) -> bool {
        let model = self.model();
        model.overlay.take_if(|_| model.status.broken_edit.is_some());
        model.status.broken_edit.take().is_some()
    }

    fn replace_system(&mut self, system: &System) {
        self.mend();
        let uncut = self.edits.uncut.take().filter(|uncut| uncut.1 == total_steps(self.timeline()));
        let mut old = uncut.map_or_else(|| self.timeline().clone(), |uncut| uncut.0);
        (old.breakpoints, old.scheduler) =
            (self.timeline().breakpoints.clone(), self.timeline().scheduler);
        let mut replayed = old.replay_on(system);
        self.edits.dropped_breakpoints.retain(|text| {
            Breakpoint::parse(text, system)
                .map(|back| replayed.timeline.breakpoints.push(back))
                .is_err()
        });
        let mut message = match (replayed.kept, old.len()) {
            (_, 0) => "Reloaded.".to_owned(),
            (kept, all) if kept == all => {
                format!("Reloaded, and replayed all {}.", counted(all as u64, "step"))
            }
            (kept, all) => format!(
                "Reloaded, and replayed {} of {}: step {} no longer applies.",
                grouped(kept as u64),
                counted(all as u64, "step"),
                kept + 1
            ),
        };
        if replayed.other_branches_cut > 0 {
            message += &format!(" Other branches cut short: {}.", replayed.other_branches_cut);
        }
        if !replayed.dropped.is_empty() {
            message += &format!(" Breakpoints dropped: {}.", replayed.dropped.join(", "));
        }
        self.edits.dropped_breakpoints.extend(replayed.dropped);
        let left = total_steps(&replayed.timeline);
        self.edits.uncut = (left < total_steps(&old)).then_some((old, left));
        self.model().replace_timeline(replayed.timeline);
        // These point into the old program.
        (self.search, self.screen.panes, self.screen.targets) = (None, Panes::default(), vec![]);
        self.say(message);
    }
}
