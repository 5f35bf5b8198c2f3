//! The Timeline pane: the steps around the present one, over a bar for the whole branch.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::paint::{edge, row_of};
use super::{Painter, Target};
use crate::tui::app::Pane;
use crate::tui::look::{BAD, FAINT, NEXT, PLAIN, STRONG};

impl Painter<'_> {
    pub(super) fn timeline(&mut self, area: Rect) {
        let inside = self.pane(area, Pane::Timeline, "Timeline");
        let (app, timeline) = (self.app, &self.app.timeline);
        let (now, last, height) = (timeline.position(), timeline.len(), usize::from(inside.height));
        let first = (now + height / 3).min(last).saturating_sub(height.saturating_sub(1));
        let digits = last.to_string().len();
        for (row, position) in (first..=last).take(height).enumerate() {
            let style = match position.cmp(&now) {
                std::cmp::Ordering::Less => PLAIN,
                std::cmp::Ordering::Equal => STRONG,
                std::cmp::Ordering::Greater => FAINT,
            };
            let forks = |branch| {
                timeline.branch_info(branch).fork == position
                    && timeline.shared(branch, timeline.branch()) >= position
            };
            let mark = match app.watch.stop_at(position) {
                Some(_) => Span::styled("◆", BAD),
                None if timeline.branches().skip(1).any(forks) => Span::styled("├", NEXT),
                None => " ".into(),
            };
            let mut line = Line::from_iter([
                Span::styled(if position == now { "▸" } else { " " }, STRONG),
                mark,
            ]);
            line.push_span(Span::styled(format!("{position:>digits$} "), style));
            match position.checked_sub(1).and_then(|before| timeline.step(before)) {
                Some(step) => line.extend(self.step_words(step, inside.width, style)),
                None => line.push_span(Span::styled("start", style)),
            }
            self.put(inside, row, line);
            self.target(row_of(inside, row), Target::Position(position));
        }
        if last > 0 {
            self.scrubber(row_of(edge(area), usize::from(area.height) - 1));
        }
    }

    /// Heavy up to the present, with a diamond wherever a breakpoint fires.
    fn scrubber(&mut self, bar: Rect) {
        let (timeline, cells) =
            (&self.app.timeline, usize::from(bar.width).saturating_sub(1).max(1));
        let cell_of = |position: usize| position * cells / timeline.len();
        let spans = (0..=cells).map(|cell| {
            let last_position =
                (((cell + 1) * timeline.len()).div_ceil(cells) - 1).min(timeline.len());
            let stops =
                self.app.watch.last_stop(last_position).is_some_and(|stop| cell_of(stop.0) == cell);
            match cell.cmp(&cell_of(timeline.position())) {
                std::cmp::Ordering::Equal => Span::styled("█", STRONG.not_dim()),
                _ if stops => Span::styled("◆", BAD.not_dim()),
                std::cmp::Ordering::Less => Span::styled("━", PLAIN.not_dim()),
                std::cmp::Ordering::Greater => Span::styled("─", FAINT),
            }
        });
        self.put(bar, 0, Line::from_iter(spans));
        self.target(bar, Target::Scrubber);
    }
}
