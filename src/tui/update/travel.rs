//! Moving along the timeline: steps, runs and play, and the breakpoints that stop them.

use std::time::{Duration, Instant};

use crate::Id;
use crate::semantics::{Act, Step, Stop};
use crate::text::grouped;
use crate::tui::app::{App, Motion, Selection, View};
use crate::tui::keys::{Direction, Landmark};

/// Steps a second.
pub(in crate::tui) const PACES: [u32; 8] = [1, 2, 4, 8, 15, 30, 60, 240];
pub(in crate::tui) const FIRST_PACE: usize = 1;
/// After a jump, the camera goes where this many steps would have led it.
const RECENT: usize = 10;
/// How long to work before looking for a key.
const SLICE: Duration = Duration::from_millis(12);
/// A run of an endless system pauses after this many steps, before its history fills the memory.
const LONGEST_RUN: usize = 10_000_000;
/// While playing, a new caption stays for this long a character, at the first pace.
const READING_TIME: Duration = Duration::from_millis(30);

/// Calls `work` until it returns false or the slice is used, and says whether it finished.
fn within_slice(mut work: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + SLICE;
    loop {
        if !(0..8).all(|_| work()) {
            return true;
        }
        if Instant::now() >= deadline {
            return false;
        }
    }
}

impl App {
    pub(in crate::tui) fn step(&mut self, direction: Direction) {
        self.motion = None;
        if self.shift(direction) { self.arrived() } else { self.say_stuck(direction) }
    }

    fn shift(&mut self, direction: Direction) -> bool {
        self.rescheduled &=
            direction == Direction::Forward && self.timeline.position() < self.timeline.len();
        match direction {
            Direction::Forward => {
                self.upcoming().is_some_and(|step| self.timeline.take(step).is_ok())
            }
            Direction::Back => self.timeline.back(),
        }
    }

    fn say_stuck(&mut self, direction: Direction) {
        match (direction, self.state().stop()) {
            (Direction::Forward, Some(Stop::Limit(limit))) => {
                self.complain(format!("The system has grown past {limit}."))
            }
            (Direction::Forward, _) => {
                self.say("This run has ended. ← steps back, and Home rewinds.")
            }
            (Direction::Back, _) => self.say("This is the start."),
        }
    }

    pub(in crate::tui) fn take(&mut self, step: Step) {
        self.motion = None;
        let before = self.timeline.branch();
        if self.timeline.take(step).is_err() {
            return self.say_stuck(Direction::Forward);
        }
        self.arrived();
        if self.timeline.branch() != before {
            self.say(format!(
                "Now on branch {}. Branch {} is kept: 3 shows them all.",
                self.timeline.branch().0 + 1,
                before.0 + 1
            ));
        }
    }

    pub(in crate::tui) fn goto(&mut self, position: usize) {
        (self.motion, self.rescheduled) = (None, false);
        self.timeline.goto(position);
        self.arrived();
    }

    /// Brings the rest of the screen up to a new position.
    pub(in crate::tui) fn arrived(&mut self) {
        (self.choice, self.canvas.follow) = (0, true);
        if self.view != View::Branches {
            self.chosen_branch = self.timeline.branch();
        }
        let state = self.timeline.state();
        let present = |selection: Selection| {
            let threads = state.ambient(selection.ambient)?.threads();
            Some(Selection {
                thread: selection.thread.filter(|&id| threads.get(id).is_some()),
                ..selection
            })
        };
        self.selection = self.selection.and_then(present);
        // A tick on its way down passes the ambients around the camera; staying put keeps the view calm.
        let follow = |camera: Selection, step: Step| {
            let action = Selection::from(step);
            let around = || {
                action.ambient == Id::HOST
                    || state.lineage(camera.ambient).any(|id| id == action.ambient)
            };
            if action.thread.is_none() && around() { camera } else { action }
        };
        let position = self.timeline.position();
        let recent =
            (position.saturating_sub(RECENT)..position).filter_map(|at| self.timeline.step(at));
        let steps = recent.chain(self.timeline.upcoming().filter(|_| position == 0));
        self.camera = self
            .selection
            .or_else(|| present(steps.fold(self.camera, follow)))
            .unwrap_or(Id::HOST.into());
        self.read_ahead();
    }

    /// Whether the breakpoints, the notes or the chart have yet to catch up with the history.
    pub(in crate::tui) fn is_reading(&self) -> bool {
        let chart = self.chart.as_ref().filter(|_| self.view == View::Rounds);
        !self.watch.knows(&self.timeline, self.timeline.len())
            || chart.is_some_and(|chart| !chart.is_complete(&self.timeline))
    }

    pub(in crate::tui) fn read_ahead(&mut self) {
        let mut chart = self.chart.as_mut().filter(|_| self.view == View::Rounds);
        within_slice(|| {
            self.watch.advance(&self.timeline)
                | chart.as_mut().is_some_and(|chart| chart.advance(&self.timeline))
        });
    }

    pub(in crate::tui) fn run(&mut self, direction: Direction, to: Landmark) {
        let from = self.timeline.position();
        if direction == Direction::Back && from == 0
            || direction == Direction::Forward && self.timeline.upcoming().is_none()
        {
            self.motion = None;
            return self.say_stuck(direction);
        }
        self.motion = Some(Motion::Run { direction, to, from });
        self.move_on();
    }

    pub(in crate::tui) fn play(&mut self, direction: Direction) {
        if self.motion.take().is_none() {
            self.motion = Some(Motion::Play { direction, due: Instant::now() });
            self.move_on();
        }
    }

    pub(in crate::tui) fn set_pace(&mut self, pace: usize) {
        self.pace = pace.min(PACES.len() - 1);
        self.say(format!(
            "Playing at {} a second.",
            crate::text::counted(PACES[self.pace].into(), "step")
        ));
        if let Some(Motion::Play { due, .. }) = &mut self.motion {
            *due = (*due).min(Instant::now() + Duration::from_secs(1) / PACES[self.pace]);
        }
    }

    pub(in crate::tui) fn move_on(&mut self) {
        // Breakpoints must be known as far as here before anything can stop at one.
        if !self.watch.knows(&self.timeline, self.timeline.position()) {
            self.read_ahead();
        }
        match self.motion {
            _ if !self.watch.knows(&self.timeline, self.timeline.position()) => {}
            Some(Motion::Run { direction: Direction::Forward, to, from }) => {
                self.run_forward(to, from)
            }
            Some(Motion::Run { direction: Direction::Back, to, .. }) => self.run_back(to),
            Some(Motion::Play { direction, due }) if due <= Instant::now() => {
                self.play_step(direction)
            }
            _ => self.read_ahead(),
        }
    }

    fn marks(&self, to: Landmark, step: Step) -> bool {
        match to {
            Landmark::HostTick => step.spends_host_tick(),
            Landmark::Round => step.act == Act::Round && step.at == self.selected_ambient(),
            Landmark::End => false,
            Landmark::Step(position) => self.timeline.position() >= position,
        }
    }

    /// Says so, if a breakpoint fires at the current position.
    fn breaks_here(&mut self) -> bool {
        while !self.watch.knows(&self.timeline, self.timeline.position())
            && self.watch.advance(&self.timeline)
        {}
        let Some(index) = self.watch.stop_at(self.timeline.position()) else { return false };
        self.say(format!(
            "◆ Stopped at breakpoint {}: {}. w says why.",
            index + 1,
            self.timeline.breakpoints[index]
        ));
        true
    }

    fn run_forward(&mut self, to: Landmark, from: usize) {
        let finished = within_slice(|| {
            let moved = self.shift(Direction::Forward);
            if self.timeline.position() - from >= LONGEST_RUN {
                self.say(format!(
                    "Paused after {} steps: this system may never end.",
                    grouped(LONGEST_RUN as u64)
                ));
                return false;
            }
            let broke = moved && !matches!(to, Landmark::Step(_)) && self.breaks_here();
            moved && !broke && !self.last_step().is_some_and(|step| self.marks(to, step))
        });
        self.motion = self.motion.filter(|_| !finished);
        self.arrived();
    }

    fn run_back(&mut self, to: Landmark) {
        let before = self.timeline.position().saturating_sub(1);
        let stop = self.watch.last_stop(before).map_or(0, |stop| stop.0);
        let mut between = (stop + 1..=before).rev().take_while(|_| to != Landmark::End);
        let landmark = between.find(|&position| {
            self.timeline.step(position - 1).is_some_and(|step| self.marks(to, step))
        });
        self.goto(landmark.unwrap_or(stop));
        self.breaks_here();
    }

    fn play_step(&mut self, direction: Direction) {
        if !self.shift(direction) {
            self.motion = None;
            return self.say_stuck(direction);
        }
        self.arrived();
        let position = self.timeline.position();
        let at_edge = if direction == Direction::Forward {
            self.timeline.upcoming().is_none()
        } else {
            position == 0
        };
        let caption: usize = self
            .watch
            .captions_at(position)
            .map(|note| self.system().notes()[note].caption.len())
            .sum();
        let pause = (Duration::from_secs(1)
            + READING_TIME * PACES[FIRST_PACE] * caption.min(200) as u32)
            / PACES[self.pace];
        self.motion = (!self.breaks_here() && !at_edge)
            .then(|| Motion::Play { direction, due: Instant::now() + pause });
    }
}
