//! The rounds chart: a lane per ambient and consumer, a column per host tick.

use std::ops::Range;

use crate::text::Columns;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::paint::{put_right, row_of, scrolled};
use super::{Painter, Target};
use crate::text::{abridged, padded};
use crate::timeline::{Activity, Chart, Lane, LaneKind};
use crate::tui::look::{FAINT, FROZEN, GOOD, NEXT, PLAIN, SELECTED, STRONG, TICK};

const TOTALS: &str = " got used idle";

impl Painter<'_> {
    pub(super) fn rounds(&mut self, area: Rect) {
        let inside = self.main_pane(
            area,
            "● served  ■ consumed  2 twice  ~ frozen  · waits  │ round ends  → moves",
        );
        let Some(chart) = &self.app.chart else { return };
        let body = Rect { y: inside.y + 1, height: inside.height.saturating_sub(1), ..inside };
        let watched = self
            .app
            .selection
            .filter(|_| self.canvas.follow)
            .and_then(|selection| chart.lanes().position(|lane| lane.id == selection.ambient));
        let top = self.scroll(
            body,
            self.canvas.top,
            watched.map(|row| row..row + 2),
            chart.lanes().len(),
        );
        self.canvas.top = top;
        let lanes: Vec<_> = chart.lanes().skip(top).take(body.height.into()).collect();
        let label = |lane: &Lane| {
            format!(
                "{}{}",
                " ".repeat(1 + lane.depth.min(6)),
                abridged(
                    &chart.label(lane),
                    (usize::from(inside.width) / 4).saturating_sub(2 + lane.depth.min(6))
                )
            )
        };
        let labels = lanes
            .iter()
            .map(|lane| label(lane).columns() + 1)
            .max()
            .unwrap_or(0)
            .clamp(11, usize::from(inside.width) / 4);
        let fitting = (usize::from(inside.width) - labels - TOTALS.len() - 1) as u32 / 2;
        let now = chart.column_at(self.app.timeline.position());
        let wanted = now.saturating_sub(2) as usize..now as usize + 3;
        let first = scrolled(
            self.canvas.first_column as usize,
            Some(wanted),
            chart.column() as usize + 1,
            fitting as u16,
        ) as u32;
        self.canvas.first_column = first;
        let columns = first..(first + fitting).min(chart.column() + 1);
        let grid = Rect { x: inside.x + labels as u16, width: 2 * fitting as u16, ..inside };
        self.put(inside, 0, Span::styled(" host tick", FAINT));
        put_right(self.buffer, inside, 0, Span::styled(format!("{TOTALS} "), FAINT));
        self.axis(chart, grid, columns.clone(), now);
        for (row, lane) in lanes.iter().enumerate() {
            let (style, totals) = match lane.kind {
                LaneKind::Ambient => (
                    STRONG,
                    format!(" {:>3} {:>4} {:>4} ", lane.received(), lane.used, chart.idle(lane)),
                ),
                LaneKind::Consumer => (PLAIN, format!(" {:>3} {:>4} {:>4} ", "", lane.used, "")),
            };
            let selected = self.app.selection.is_some_and(|selection| selection.ambient == lane.id);
            let label =
                Span::styled(padded(&label(lane), labels), if selected { SELECTED } else { style });
            self.put(
                body,
                row,
                Line::from_iter(
                    [label]
                        .into_iter()
                        .chain(columns.clone().flat_map(|column| cell(lane, column, now))),
                ),
            );
            put_right(self.buffer, body, row, totals);
        }
        if !chart.is_complete(&self.app.timeline) {
            self.put(inside, 0, Span::styled(" charting…", NEXT));
        } else if chart.column() == 0 {
            let row = (lanes.len() + 1).min(usize::from(body.height).saturating_sub(1));
            self.put(
                body,
                row,
                Span::styled(
                    " No tick has been handed out yet. End runs to the end; space plays.",
                    FAINT,
                ),
            );
        }
    }

    /// Numbers every fifth column, and the present one.
    fn axis(&mut self, chart: &Chart, grid: Rect, columns: Range<u32>, now: u32) {
        let digits = columns.end.to_string().len() as u32;
        let every = if columns.end <= 10 { 1 } else { 5 };
        for column in columns.clone() {
            let from_here =
                Rect { x: grid.x + 2 * (column - columns.start) as u16, ..grid }.intersection(grid);
            let clear_of_cursor = 2 * column.abs_diff(now) > digits || every == 1;
            if column == now
                || column % every == 0 && clear_of_cursor && u32::from(from_here.width) >= digits
            {
                self.put(
                    row_of(from_here, 0),
                    0,
                    Span::styled(column.to_string(), if column == now { SELECTED } else { FAINT }),
                );
            }
            chart.start_of(column).into_iter().for_each(|position| {
                self.target(Rect { width: 2, ..from_here }, Target::Position(position))
            });
        }
    }
}

/// What a lane does in a column, and what comes before the next.
fn cell(lane: &Lane, column: u32, now: u32) -> [Span<'static>; 2] {
    let (glyph, style) = match lane.activity(column) {
        Activity::Absent => (" ", PLAIN),
        Activity::Served => ("●", TICK),
        Activity::Consumed => ("■", GOOD),
        Activity::Frozen => ("~", FROZEN),
        Activity::Waiting => ("·", FAINT),
    };
    let glyph = match lane.ticks_in(column) {
        0 | 1 => glyph.to_owned(),
        several @ 2..=9 => several.to_string(),
        _ => "+".into(),
    };
    let after = if lane.moves_in(column) {
        Span::styled("→", NEXT)
    } else {
        Span::styled(if lane.round_ends(column) { "│" } else { " " }, FAINT)
    };
    [Span::styled(glyph, if column == now { style.patch(SELECTED) } else { style }), after]
}
