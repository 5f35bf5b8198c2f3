//! The header, the caption and the footer.

use crate::text::Columns;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::Painter;
use super::paint::wrapped;
use crate::text::{clipped, counted, grouped, tail};
use crate::tui::app::{Motion, Tone};
use crate::tui::keys::{BINDINGS, Direction};
use crate::tui::look::{BAD, FAINT, GOOD, NEXT, PLAIN, SELECTED, STRONG, WARNING};
use crate::tui::prompt::Mode;
use crate::tui::update::PACES;
use crate::{End, Scheduler, Stop};

/// Only this much of a description is wrapped for the caption.
const CAPTION_COLUMNS: usize = 2_000;

impl Painter<'_> {
    pub(super) fn header(&mut self, area: Rect) {
        let (app, timeline, state) = (self.app, &self.app.timeline, self.app.state());
        let typing = app.system().typing();
        let verdict = match (typing.errors.len(), typing.warnings.len()) {
            (0, 0) => Span::styled("well-typed", GOOD),
            (0, _) => Span::styled("well-typed", WARNING),
            _ => Span::styled("ill-typed", BAD),
        };
        let findings = match (typing.errors.len() as u64, typing.warnings.len() as u64) {
            (0, 0) => None,
            (0, warnings) => {
                Some(Span::styled(format!("{} (e)", counted(warnings, "warning")), WARNING))
            }
            (errors, _) => Some(Span::styled(format!("{} (e)", counted(errors, "error")), BAD)),
        };
        let stop = state.stop().map(|stop| {
            Span::styled(
                format!(" {stop} "),
                SELECTED.patch(if stop == Stop::End(End::Done) { GOOD } else { BAD }),
            )
        });
        let playing = match app.motion {
            Some(Motion::Play { direction, .. }) => {
                let arrow = if direction == Direction::Forward { '▶' } else { '◀' };
                Some(Span::styled(format!("{arrow} {}/s", PACES[app.pace]), NEXT))
            }
            _ => None,
        };
        let branches = timeline.branches().len();
        let seed = if let Scheduler::Random(seed) = timeline.scheduler {
            Some(format!("seed {seed}").into())
        } else {
            None
        };
        // With a rank: the highest go first if the line is too long.
        let parts = [
            (2, Some(verdict)),
            (5, findings),
            (
                0,
                Some(Span::styled(
                    format!("step {}/{}", timeline.position(), timeline.len()),
                    STRONG,
                )),
            ),
            (1, Some(format!("host tick {}", state.host_tick()).into())),
            (3, (branches > 1).then(|| format!("branch {}", timeline.branch().0 + 1).into())),
            (4, seed),
            (0, stop),
            (0, state.has_breach().then(|| Span::styled("breach", BAD))),
            (0, app.broken_edit.as_ref().map(|_| Span::styled("broken edit (e)", BAD))),
            (0, playing),
        ];
        let mut parts: Vec<_> =
            parts.into_iter().filter_map(|(rank, part)| Some((rank, part?))).collect();
        let name = app.system().source().file_name();
        let gap = if area.width < 100 { "  " } else { "   " };
        let used = |parts: &[(u8, Span)]| {
            1 + parts.iter().map(|part| gap.len() + part.1.columns()).sum::<usize>()
        };
        for rank in (1..=5).rev() {
            if used(&parts) + name.columns().min(if rank == 5 { 24 } else { 12 })
                > area.width.into()
            {
                parts.retain(|part| part.0 != rank);
            }
        }
        let name = clipped(name, usize::from(area.width).saturating_sub(used(&parts)));
        let parts = parts.into_iter().flat_map(|part| [gap.into(), part.1]);
        self.put(
            area,
            0,
            Line::from_iter([" ".into(), Span::styled(name, STRONG)].into_iter().chain(parts)),
        );
    }

    /// Enough for any of the system's captions, so that nothing below jumps as they change.
    pub(super) fn caption_height(&self, area: Rect) -> u16 {
        let notes = self.app.system().notes().iter().take(100).map(|note| note.caption.as_str());
        let texts = notes.chain([self.app.description.as_str()]).filter(|text| !text.is_empty());
        let tallest = texts
            .map(|text| wrapped(&clipped(text, CAPTION_COLUMNS), area.width - 2).len())
            .max()
            .unwrap_or(0);
        let most = if self.app.presenting { 4 } else { (area.height / 12).min(3) };
        (tallest as u16).min(most) + if self.app.presenting && tallest > 0 { 2 } else { 0 }
    }

    /// The latest note to have come true, or else the description.
    pub(super) fn caption(&mut self, area: Rect) {
        let (app, position) = (self.app, self.app.timeline.position());
        let area = area.inner(Margin::new(1, u16::from(app.presenting && area.height > 2)));
        // At the start the description has its turn, even if a note already holds.
        let latest =
            app.watch.last_caption(position).filter(|_| position > 0 || app.description.is_empty());
        let (text, style) = match latest {
            Some((at, _)) => {
                let notes: Vec<_> = app
                    .watch
                    .captions_at(at)
                    .take(8)
                    .map(|note| &*app.system().notes()[note].caption)
                    .collect();
                (notes.join(" "), if at == position || app.presenting { STRONG } else { PLAIN })
            }
            None => (clipped(&app.description, CAPTION_COLUMNS).into_owned(), PLAIN),
        };
        let mut lines = wrapped(&clipped(&text, CAPTION_COLUMNS), area.width);
        if let Some(last) =
            usize::from(area.height).checked_sub(1).filter(|last| last + 1 < lines.len())
        {
            lines[last] = lines[last..].join(" ");
        }
        for (row, line) in lines.into_iter().enumerate() {
            self.put(area, row, Span::styled(line, style));
        }
    }

    /// The prompt, or else progress, a message or the key hints. Returns where the cursor goes.
    pub(super) fn footer(&mut self, area: Rect) -> Option<Position> {
        let app = self.app;
        if let Some(mode) = app.prompt.mode {
            return Some(self.prompt(area, mode));
        }
        let (width, height) = self.canvas.size;
        let status = match (app.motion, app.background.progress(), &app.message) {
            (_, _, Some((tone, text))) => {
                Some((text.clone(), if *tone == Tone::Error { BAD } else { STRONG }))
            }
            (Some(Motion::Run { .. }), ..) => Some((
                format!(
                    "Running: step {}. Any key stops it.",
                    grouped(app.timeline.position() as u64)
                ),
                NEXT,
            )),
            (_, Some(states), _) => {
                Some((format!("Searching: {}. Esc cancels.", counted(states, "state")), NEXT))
            }
            _ if width < 80 || height < 24 => Some((
                format!("{width}x{height} is too small to show everything: 80x24 is needed."),
                WARNING,
            )),
            _ if app.presenting => Some(("p leaves the presentation".into(), FAINT)),
            _ => None,
        };
        match status {
            Some((text, style)) => {
                // A long message grows upward, over the panes.
                let lines = wrapped(&clipped(&text, CAPTION_COLUMNS), area.width - 2);
                let rows = lines.len().clamp(1, 4) as u16;
                let area = Rect { y: area.y + 1 - rows, height: rows, ..area };
                Clear.render(area, self.buffer);
                lines.into_iter().enumerate().for_each(|(row, line)| {
                    self.put(area, row, Span::styled(format!(" {line}"), style))
                });
            }
            None => self.hints(area),
        }
        None
    }

    fn hints(&mut self, area: Rect) {
        let hints = |rank| {
            BINDINGS.iter().filter_map(|binding| binding.hint).filter(move |hint| hint.2 <= rank)
        };
        let gap = if area.width < 110 { "  " } else { "   " };
        let line = |rank| {
            let spans = hints(rank).flat_map(|(keys, word, _)| {
                [gap.into(), Span::styled(keys, STRONG), format!(" {word}").into()]
            });
            Line::from_iter([" ".into()].into_iter().chain(spans.skip(1)))
        };
        let fitting = (0..=5).rev().map(line).find(|line| line.columns() <= area.width.into());
        self.put(area, 0, fitting.unwrap_or_default());
    }

    fn prompt(&mut self, area: Rect, mode: Mode) -> Position {
        let prompt = &self.app.prompt;
        if let Some(completion) = &prompt.completion {
            let above = Rect { y: area.y - 1, ..area };
            Clear.render(above, self.buffer);
            let candidates =
                completion.candidates.iter().enumerate().skip(completion.index.saturating_sub(3));
            let style = |index| if index == completion.index { SELECTED } else { PLAIN };
            self.put(
                above,
                0,
                Line::from_iter(
                    candidates.map(|(index, word)| Span::styled(format!(" {word} "), style(index))),
                ),
            );
        }
        // The start of a long line scrolls out of sight.
        let before = tail(&prompt.before, usize::from(area.width) - 4);
        let (sigil, example) = match mode {
            Mode::Command => {
                (":", "break COND, goto N, save FILE, find COND, worst, …  Tab completes")
            }
            Mode::Find => ("/", "the name of an ambient"),
        };
        let example = Span::styled(example, FAINT);
        let rest = if prompt.before.is_empty() && prompt.after.is_empty() {
            example
        } else {
            prompt.after.as_str().into()
        };
        self.put(area, 0, Line::from_iter([Span::styled(sigil, STRONG), before.into(), rest]));
        Position::new(area.x + 1 + before.columns() as u16, area.y)
    }
}
