//! What each action does.

mod mouse;
mod reload;
mod select;
mod travel;

pub(super) use travel::{FIRST_PACE, PACES};

use super::app::{App, Exit, Overlay, Pane, View};
use super::keys::{Action, Direction};
use super::prompt::Mode;
use crate::Step;
use crate::timeline::{Chart, Why};

impl App {
    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Step(direction) => self.step(direction),
            Action::Run(direction, to) => self.run(direction, to),
            Action::Play(direction) => self.play(direction),
            Action::Faster => self.set_pace(self.pace + 1),
            Action::Slower => self.set_pace(self.pace.saturating_sub(1)),
            Action::GiveTick => self.take(Step::HAND),
            Action::Select(by) => self.select(self.focus, by),
            Action::Choose => self.choose(),
            Action::Pane(direction) => self.next_pane(direction),
            Action::Fold => self.fold(self.selection.unwrap_or(self.camera).ambient),
            Action::Find => self.prompt.open(Mode::Find),
            Action::Prompt => self.prompt.open(Mode::Command),
            Action::Cancel if self.background.is_searching() => self.cancel_search(),
            Action::Cancel if self.presenting => self.presenting = false,
            Action::Cancel if self.view != View::System => self.open_view(View::System),
            Action::Cancel => (self.selection, self.focus) = (None, Pane::Next),
            Action::Show(view) => self.open_view(view),
            Action::Present => {
                self.open_view(View::System);
                self.presenting = !self.presenting;
            }
            Action::Why => self.open_overlay(Overlay::Why(self.why())),
            Action::Report => self.open_overlay(Overlay::Report),
            Action::Breakpoints => self.open_overlay(Overlay::Breakpoints),
            Action::Help => self.open_overlay(Overlay::Help),
            Action::Demos if self.has_picker => self.exit = Some(Exit::Demos),
            Action::Demos => self.say("The picker opens when ambiscope is started with no system."),
            Action::Quit => self.exit = Some(Exit::Quit),
        }
    }

    /// An overlay scrolls, and closes on any other key; a key that the help has just explained also acts.
    pub(super) fn act_in_overlay(&mut self, action: Action) {
        if let Action::Select(by) = action {
            self.canvas.overlay_top = self.canvas.overlay_top.saturating_add_signed(by);
            return;
        }
        let closed = self.overlay.take();
        if !matches!(action, Action::Quit | Action::Cancel | Action::Choose) {
            self.act(action);
        }
        // The key that opened it closes it.
        self.overlay = self.overlay.take().filter(|overlay| Some(overlay) != closed.as_ref());
    }

    pub(super) fn open_overlay(&mut self, overlay: Overlay) {
        (self.overlay, self.motion, self.canvas.overlay_top) = (Some(overlay), None, 0);
    }

    pub(super) fn open_view(&mut self, view: View) {
        if view == View::Rounds && self.chart.is_none() {
            self.chart = Some(Chart::new(&self.timeline));
        }
        if view != self.view {
            self.focus = if view == View::System { Pane::Next } else { Pane::Main };
            (self.canvas.top, self.canvas.follow) = (0, true);
        }
        (self.view, self.chosen_branch) = (view, self.timeline.branch());
        self.read_ahead();
    }

    fn next_pane(&mut self, direction: Direction) {
        let panes: &[Pane] = match self.view {
            View::System if self.presenting => &[Pane::Main, Pane::Contracts],
            View::System => &[Pane::Next, Pane::Main, Pane::Contracts, Pane::Timeline],
            _ => &[Pane::Next, Pane::Main, Pane::Timeline],
        };
        let now = panes.iter().position(|&pane| pane == self.focus).unwrap_or(panes.len() - 1);
        let by = if direction == Direction::Forward { 1 } else { panes.len() - 1 };
        self.focus = panes[(now + by) % panes.len()];
        if self.view == View::System
            && matches!(self.focus, Pane::Main | Pane::Contracts)
            && self.selection.is_none()
        {
            self.select(self.focus, 1);
        }
    }

    fn choose(&mut self) {
        match (self.focus, self.view) {
            (Pane::Main, View::Branches) => {
                self.motion = None;
                self.timeline.switch(self.chosen_branch);
                self.arrived();
            }
            (Pane::Main | Pane::Contracts, View::System) => self.fold(self.selected_ambient()),
            _ => match self.chosen_step() {
                Some(step) => self.take(step),
                None => self.step(Direction::Forward),
            },
        }
    }

    /// Breaches, then the end if this is one, then the selection or else what the camera is on.
    fn why(&self) -> Vec<String> {
        let (why, about) = (Why(self.state()), self.selection.unwrap_or(self.camera));
        let mut lines = self.timeline.why_breached();
        lines.extend(why.end());
        if let Some(level) = self
            .state()
            .ambient(about.ambient)
            .filter(|_| self.selection.is_some() || self.state().stop().is_none())
        {
            match self.selection.and_then(|selection| level.threads().get(selection.thread?)) {
                Some(thread) => lines.push(why.thread(level, thread)),
                None => lines.extend(why.ambient(level)),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        lines.retain(|line| seen.insert(line.clone()));
        lines
    }
}
