//! Figures for papers and slides, and data for plots. docs/export.md shows each.

mod cast;
mod csv;
mod dot;
mod latex;
mod proof;
mod svg_rounds;
mod svg_screen;

use std::io::{self, Write};
use std::path::Path;

use ratatui::buffer::Buffer;

use crate::files::write_atomically;
use crate::timeline::Watch;
use crate::tui::{App, Look, View};
use crate::{Id, Overwrite, State, Step, Timeline};

/// A file format. It displays and parses as its name in lower case.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Graphviz.
    Dot,
    /// A fragment for `\input`.
    Latex,
    /// A picture.
    Svg,
    /// asciicast v2.
    Cast,
    /// A table.
    Csv,
}

/// What an export shows. It displays and parses as its name in lower case.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Subject {
    /// The current state.
    State,
    /// The state space from the current state.
    Graph,
    /// The run.
    Trace,
    /// The type derivation.
    Derivation,
    /// The debugger.
    Screen,
    /// The rounds chart of the run.
    Rounds,
}

impl Format {
    /// What it can show, the default first.
    pub fn subjects(self) -> &'static [Subject] {
        match self {
            Self::Dot => &[Subject::State, Subject::Graph],
            Self::Latex => &[Subject::State, Subject::Trace, Subject::Derivation],
            Self::Svg => &[Subject::Screen, Subject::Rounds],
            Self::Cast | Self::Csv => &[Subject::Trace],
        }
    }

    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_lowercase() {
            "tex" => Some(Self::Latex),
            "gv" => Some(Self::Dot),
            extension => extension.parse().ok(),
        }
    }
}

/// How to export. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// A trace or a chart ends at this position, or at the end of the branch.
    pub until: usize,
    /// The columns and rows of a screen or a cast.
    pub size: (u16, u16),
    /// The most states that a graph has.
    pub max_states: usize,
    /// The ambient whose derivation is shown; the host for the whole system's.
    pub ambient: Id,
}

impl Default for Settings {
    fn default() -> Self {
        Self { until: usize::MAX, size: (120, 36), max_states: 500, ambient: Id::HOST }
    }
}

/// Why an export failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The format cannot show the subject.
    #[error("{0} has no {1} view; it has {views}", views = .0.subjects().iter().map(Subject::to_string).collect::<Vec<_>>().join(", "))]
    Unsupported(Format, Subject),
    /// There is more than the format's consumers can take. Nothing has been written.
    #[error("not exported: it would have more than the limit of {0}")]
    TooLarge(&'static str),
    /// The graph has been written, but only as far as this many states.
    #[error("the graph is incomplete: it stops at the limit of {0} states")]
    Incomplete(usize),
    /// The file is a system or a recording.
    #[error("not exported: that would overwrite a system or a recording")]
    WouldOverwrite,
    /// The output could not be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// A subject in a format that can show it.
#[derive(Clone, Copy, Debug)]
pub struct Export(Format, Subject);

impl Export {
    /// With no subject, the format's default.
    pub fn new(format: Format, subject: Option<Subject>) -> Result<Self, ExportError> {
        match subject.unwrap_or(format.subjects()[0]) {
            subject if format.subjects().contains(&subject) => Ok(Self(format, subject)),
            subject => Err(ExportError::Unsupported(format, subject)),
        }
    }

    /// What it shows.
    pub fn subject(self) -> Subject {
        self.1
    }

    /// Writes it for the timeline's current branch and position.
    pub fn write(
        self,
        timeline: &Timeline,
        settings: &Settings,
        out: &mut dyn Write,
    ) -> Result<(), ExportError> {
        let until = settings.until.min(timeline.len());
        match (self.0, self.1) {
            (Format::Dot, Subject::Graph) => dot::graph(timeline.state(), settings.max_states, out),
            (Format::Dot, _) => Ok(dot::state(timeline.state(), out)?),
            (Format::Latex, Subject::Trace) => latex::trace(timeline, until, out),
            (Format::Latex, Subject::Derivation) => {
                proof::derivation(timeline.system(), settings.ambient, out)
            }
            (Format::Latex, _) => latex::state(timeline.state(), out),
            (Format::Svg, Subject::Rounds) => svg_rounds::chart(timeline, until, out),
            (Format::Svg, _) => {
                let mut app = App::new(timeline.clone(), Look::default());
                app.show(View::System, timeline.position());
                Ok(svg_screen::screen(&app.snapshot(settings.size), out)?)
            }
            (Format::Cast, _) => cast::trace(timeline, until, settings.size, out),
            (Format::Csv, _) => csv::trace(timeline, until, out),
        }
    }

    /// Writes it to a file, atomically. It replaces any file but a `.vta` or a `.vtr` unasked.
    pub fn save(
        self,
        timeline: &Timeline,
        settings: &Settings,
        path: &Path,
        overwrite: Overwrite,
    ) -> Result<(), ExportError> {
        let precious = path.exists()
            && path.extension().is_some_and(|extension| extension == "vta" || extension == "vtr");
        if precious && overwrite == Overwrite::Refuse {
            return Err(ExportError::WouldOverwrite);
        }
        let mut outcome = Ok(());
        let written = write_atomically(path, |out| {
            outcome = self.write(timeline, settings, out);
            let keep = matches!(outcome, Ok(()) | Err(ExportError::Incomplete(_)));
            if keep { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        match outcome {
            Ok(()) | Err(ExportError::Incomplete(_)) => written.map_err(Into::into).and(outcome),
            failed => failed,
        }
    }
}

pub(crate) fn save_screen(screen: &Buffer, path: &Path) -> Result<(), ExportError> {
    Ok(write_atomically(path, |out| svg_screen::screen(screen, out))?)
}

/// A state of a run, with the step that led to it and the notes that it made true.
struct Moment<'a> {
    position: usize,
    step: Option<Step>,
    state: &'a State,
    note: String,
}

/// For the formats that spend a paragraph or a frame on every step.
fn check_length(steps: usize) -> Result<(), ExportError> {
    if steps > 10_000 {
        return Err(ExportError::TooLarge("10,000 steps; end it sooner with --step"));
    }
    Ok(())
}

/// Goes through the current branch from its start to `until`.
fn replay(
    timeline: &Timeline,
    until: usize,
    mut visit: impl FnMut(Moment) -> Result<(), ExportError>,
) -> Result<(), ExportError> {
    let (mut state, mut watch) = (timeline.state_at(timeline.branch(), 0), Watch::new(timeline));
    for (position, step) in
        std::iter::once(None).chain(timeline.steps().map(Some)).take(until + 1).enumerate()
    {
        if let Some(step) = step {
            // It applied when it was taken.
            let _ = state.apply(step);
            watch.advance(timeline);
        }
        let notes: Vec<_> = watch
            .captions_at(position)
            .map(|note| &*timeline.system().notes()[note].caption)
            .collect();
        visit(Moment { position, step, state: &state, note: notes.join(" ") })?;
    }
    Ok(())
}

/// Text for an XML element or attribute.
fn xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
