//! All that the debugger knows, and how events reach it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEvent, KeyEventKind};
use rustc_hash::FxHashSet;

use super::Look;
use super::background::Background;
use super::keys::{self, Action, Direction, Landmark};
use super::prompt::Prompt;
use super::view::Canvas;
use crate::timeline::{Chart, Watch};
use crate::{BranchId, Id, State, Step, System, Timeline};

/// What the main pane shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub(crate) enum View {
    System,
    Rounds,
    Branches,
    Source,
    Term,
    Derivation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    Next,
    Timeline,
    Main,
    Contracts,
}

/// An ambient or the host, or one of its threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Selection {
    pub ambient: Id,
    pub thread: Option<Id>,
}

impl From<Id> for Selection {
    fn from(ambient: Id) -> Self {
        Self { ambient, thread: None }
    }
}

/// Where a step happens.
impl From<Step> for Selection {
    fn from(step: Step) -> Self {
        Self { ambient: step.subject(), thread: step.thread() }
    }
}

/// The timeline is moving by itself.
#[derive(Clone, Copy, Debug)]
pub(super) enum Motion {
    Play { direction: Direction, due: Instant },
    Run { direction: Direction, to: Landmark, from: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    Info,
    Error,
}

/// A page laid over the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Overlay {
    Help,
    /// The paragraphs are worked out once: finding a breach's cause can replay the history.
    Why(Vec<String>),
    Report,
    Breakpoints,
}

/// How the user leaves the debugger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// For good.
    Quit,
    /// For the demo picker.
    Demos,
}

/// The debugger.
pub struct App {
    pub(super) timeline: Timeline,
    pub(super) description: String,
    pub(super) watch: Watch,
    /// Made when it is first shown.
    pub(super) chart: Option<Chart>,
    pub(super) background: Background,
    pub(super) look: Look,
    pub(super) view: View,
    pub(super) focus: Pane,
    pub(super) presenting: bool,
    pub(super) selection: Option<Selection>,
    /// What the System pane keeps in sight: the action, or else the selection.
    pub(super) camera: Selection,
    pub(super) folded: FxHashSet<Id>,
    /// The selected row of the Next pane.
    pub(super) choice: usize,
    pub(super) chosen_branch: BranchId,
    pub(super) motion: Option<Motion>,
    pub(super) pace: usize,
    /// The scheduler has just been changed, so it chooses even where the history already goes on.
    pub(super) rescheduled: bool,
    pub(super) overlay: Option<Overlay>,
    pub(super) prompt: Prompt,
    pub(super) message: Option<(Tone, String)>,
    pub(super) canvas: Canvas,
    pub(super) saved_to: Option<PathBuf>,
    /// Why the file on disk does not load, while it does not.
    pub(super) broken_edit: Option<String>,
    /// The history from before an edit cut it short, and how many steps were left. If none is taken
    /// before the next edit, that one replays this.
    pub(super) uncut: Option<(Timeline, usize)>,
    /// Whether there is a picker to go back to.
    pub(super) has_picker: bool,
    pub(super) exit: Option<Exit>,
}

impl App {
    /// A debugger at the timeline's position.
    pub fn new(timeline: Timeline, look: Look) -> Self {
        let mut app = Self {
            description: timeline.system().source().description(),
            watch: Watch::new(&timeline),
            chosen_branch: timeline.branch(),
            timeline,
            chart: None,
            background: Background::default(),
            look,
            view: View::System,
            focus: Pane::Next,
            presenting: false,
            selection: None,
            camera: Id::HOST.into(),
            folded: FxHashSet::default(),
            choice: 0,
            motion: None,
            pace: super::update::FIRST_PACE,
            rescheduled: false,
            overlay: None,
            prompt: Prompt::default(),
            message: None,
            canvas: Canvas::default(),
            saved_to: None,
            broken_edit: None,
            uncut: None,
            has_picker: false,
            exit: None,
        };
        app.arrived();
        app
    }

    /// Lets `d` leave for the picker.
    pub fn with_picker(self) -> Self {
        Self { has_picker: true, ..self }
    }

    /// Its history.
    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Whether the user has left, and for where.
    pub fn exit(&self) -> Option<Exit> {
        self.exit
    }

    /// Takes a key, a mouse event or pasted text.
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Press => self.key(key),
            Event::Mouse(mouse) => self.mouse(mouse),
            Event::Paste(text) => self.prompt.paste(&text),
            _ => {}
        }
    }

    fn key(&mut self, key: KeyEvent) {
        let action = keys::action(key);
        self.message = None;
        if keys::is_interrupt(key) {
            return if self.background.is_searching() {
                self.cancel_search()
            } else {
                self.act(Action::Quit)
            };
        }
        if self.prompt.is_open() {
            return self.prompt_key(key);
        }
        if matches!(self.motion, Some(Motion::Run { .. })) && action != Some(Action::Quit) {
            self.motion = None;
            return self.say(format!("Stopped at step {}.", self.timeline.position()));
        }
        match action {
            Some(action) if self.overlay.is_some() => self.act_in_overlay(action),
            Some(action) => self.act(action),
            None => self.overlay = None,
        }
    }

    /// How long it can wait before [`App::work`] is due; for ever if it is idle.
    pub fn patience(&self) -> Option<Duration> {
        let playing = match self.motion {
            _ if self.is_reading() => Some(Duration::ZERO),
            Some(Motion::Run { .. }) => Some(Duration::ZERO),
            Some(Motion::Play { due, .. }) => Some(due.saturating_duration_since(Instant::now())),
            None => None,
        };
        playing.into_iter().chain(self.background.patience()).min()
    }

    /// Does up to a frame's worth of what goes on by itself.
    pub fn work(&mut self) {
        self.move_on();
        self.poll_background();
    }

    /// Works until it is idle or playing, for those that need a finished screen.
    pub fn settle(&mut self) {
        self.work();
        while let Some(wait) =
            self.patience().filter(|_| !matches!(self.motion, Some(Motion::Play { .. })))
        {
            std::thread::sleep(wait.min(Duration::from_millis(1)));
            self.work();
        }
    }

    /// Goes to a position and shows a view, as for an export.
    pub(crate) fn show(&mut self, view: View, position: usize) {
        self.act(Action::Show(view));
        self.goto(position);
        self.settle();
    }

    pub(super) fn system(&self) -> &System {
        self.timeline.system()
    }

    pub(super) fn state(&self) -> &State {
        self.timeline.state()
    }

    pub(super) fn last_step(&self) -> Option<Step> {
        self.timeline.step(self.timeline.position().checked_sub(1)?)
    }

    /// What `→` would do.
    pub(super) fn upcoming(&self) -> Option<Step> {
        if self.rescheduled {
            self.timeline.scheduler.choose(self.state())
        } else {
            self.timeline.upcoming()
        }
    }

    /// The rows of the Next pane: what `→` would do, then every other enabled step.
    pub(super) fn choices(&self) -> impl Iterator<Item = Step> {
        let first = self.upcoming();
        first.into_iter().chain(self.state().steps().filter(move |&step| Some(step) != first))
    }

    pub(super) fn choice_count(&self) -> u64 {
        self.state().step_count() + u64::from(self.upcoming() == Some(Step::HAND))
    }

    pub(super) fn chosen_step(&self) -> Option<Step> {
        self.choices().nth(self.choice)
    }

    pub(super) fn selected_ambient(&self) -> Id {
        self.selection.map_or(Id::HOST, |selection| selection.ambient)
    }

    pub(super) fn say(&mut self, message: impl Into<String>) {
        self.message = Some((Tone::Info, message.into()));
    }

    /// Shows an error until the next key.
    pub fn complain(&mut self, message: impl Into<String>) {
        self.message = Some((Tone::Error, message.into()));
    }
}
