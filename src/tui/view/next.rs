//! The Next pane: the enabled steps to choose from, or why there are none.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::paint::{edge, put_right, row_of, wrapped};
use super::{Painter, Target};
use crate::explore::Outlook;
use crate::text::Columns;
use crate::text::grouped;
use crate::timeline::Why;
use crate::tui::app::Pane;
use crate::tui::look::{BAD, FAINT, GOOD, NEXT, PLAIN};
use crate::{End, Step, Stop};

fn range(outlook: Option<Outlook>) -> String {
    match outlook {
        None => "no end".into(),
        Some(Outlook { best, worst: None }) => format!("{best}+"),
        Some(Outlook { best, worst: Some(worst) }) if best == worst => best.to_string(),
        Some(Outlook { best, worst: Some(worst) }) => format!("{best}–{worst}"),
    }
}

impl Painter<'_> {
    /// A step's rule and its sentence. Where there is room, the sentences line up.
    pub(super) fn step_words(&self, step: Step, width: u16, style: Style) -> [Span<'static>; 2] {
        let sentence = self.app.system().describe_briefly(step, usize::from(width) / 4 + 1);
        let (rule, sentence) = match width {
            46.. => (format!("{:<8} ", step.rule()), sentence),
            _ => (format!("{}: ", step.rule()), sentence.replacen("the host", "host", 1)),
        };
        [Span::styled(rule, style.patch(FAINT)), Span::styled(sentence, style)]
    }

    pub(super) fn next(&mut self, area: Rect) {
        let (app, count) = (self.app, self.app.choice_count() as usize);
        let title = if count > usize::from(area.height - 2) {
            format!("Next ({})", grouped(count as u64))
        } else {
            "Next".into()
        };
        let inside = self.pane(area, Pane::Next, &title);
        if count == 0 {
            return self.ending(area, inside);
        }
        let top =
            self.scroll(inside, self.canvas.next_top, Some(app.choice..app.choice + 1), count);
        self.canvas.next_top = top;
        let before = app.timeline.step(app.timeline.position());
        if before.is_some() {
            self.legend(area, "= as before  Enter on another forks");
        }
        for (row, step) in app.choices().skip(top).take(inside.height.into()).enumerate() {
            let (index, row) = (top + row, row_of(inside, row));
            let outlook = app
                .background
                .outlook(app.state(), step)
                .map(|outlook| Span::styled(format!(" {} ", range(outlook)), GOOD));
            let (marker, style) = if index == app.choice { ("▸", NEXT) } else { (" ", PLAIN) };
            let marker = format!("{marker}{}", if before == Some(step) { '=' } else { ' ' });
            let mut line =
                Line::from_iter([Span::styled(marker, style)].into_iter().chain(self.step_words(
                    step,
                    inside.width,
                    style,
                )));
            let taken = app
                .timeline
                .branch_with(step)
                .filter(|_| before != Some(step))
                .map(|branch| format!("branch {}", branch.0 + 1));
            line.extend(
                self.job(step)
                    .into_iter()
                    .chain(taken)
                    .map(|aside| Span::styled(format!("  {aside}"), FAINT)),
            );
            let aside = outlook.as_ref().map_or(0, Span::columns) as u16;
            self.put(Rect { width: row.width.saturating_sub(aside), ..row }, 0, line);
            if let Some(outlook) = outlook {
                put_right(self.buffer, row, 0, outlook);
                put_right(self.buffer, edge(area), 0, Span::styled(" ticks to the end ", FAINT));
            }
            self.target(row, Target::Choice(index));
        }
    }

    /// The thread that fires, where the sentence alone does not say which.
    fn job(&self, step: Step) -> Option<String> {
        let threads = self.app.state().ambient(step.subject())?.threads();
        let thread = threads
            .get(step.thread()?)
            .filter(|thread| threads.len() > 1 && thread.action.is_timed())?;
        Some(thread.brief(self.app.system().program(), 24))
    }

    fn ending(&mut self, area: Rect, inside: Rect) {
        let done = self.app.state().stop() == Some(Stop::End(End::Done));
        self.legend(
            area,
            if done { "← steps back  Home rewinds" } else { "w: why  t: give a tick" },
        );
        let paragraphs = Why(self.app.state()).end().into_iter().enumerate();
        let lines = paragraphs.flat_map(|(index, text)| {
            let style = if index > 0 {
                PLAIN
            } else if done {
                GOOD
            } else {
                BAD
            };
            wrapped(&text, inside.width - 2)
                .into_iter()
                .map(move |line| Span::styled(format!(" {line}"), style))
        });
        lines.enumerate().for_each(|(row, line)| self.put(inside, row, line));
    }
}
