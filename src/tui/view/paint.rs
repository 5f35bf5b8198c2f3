//! What the panes share: borders, lines of text and scrolling.

use std::ops::Range;

use crate::text::Columns;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Widget};
use strum::VariantArray as _;

use super::{Painter, Target};
use crate::text::clipped;
pub(in crate::tui) use crate::text::wrapped;
use crate::tui::app::{Pane, View};
use crate::tui::look::{FAINT, PLAIN, SELECTED, STRONG};

/// Below this, nothing useful fits.
const SMALLEST: (u16, u16) = (60, 16);

/// Says so if the area is too small to draw in.
pub(in crate::tui) fn too_small(area: Rect, buffer: &mut Buffer) -> bool {
    let small = area.width < SMALLEST.0 || area.height < SMALLEST.1;
    if small {
        let text = format!(
            "The terminal is too small ({}x{}). ambiscope needs 80x24; q quits.",
            area.width, area.height
        );
        for (row, line) in wrapped(&text, area.width).into_iter().enumerate() {
            put(buffer, area, row, Line::from(line));
        }
    }
    small
}

/// Writes a row of `area`, if it has one, ending in `…` if the line is too long.
pub(in crate::tui) fn put<'a>(
    buffer: &mut Buffer,
    area: Rect,
    row: usize,
    line: impl Into<Line<'a>>,
) {
    if row >= usize::from(area.height) {
        return;
    }
    let line: Line = line.into();
    let (mut x, y) = (area.x, area.y + row as u16);
    for span in &line.spans {
        let room = usize::from(area.right() - x);
        let text = clipped(&span.content, room);
        x = buffer.set_stringn(x, y, &text, room, line.style.patch(span.style)).0;
        if text != span.content {
            break;
        }
    }
}

/// Writes against the right edge of a row.
pub(super) fn put_right<'a>(
    buffer: &mut Buffer,
    area: Rect,
    row: usize,
    line: impl Into<Line<'a>>,
) {
    let line: Line = line.into();
    let width = line.columns().min(area.width.into()) as u16;
    put(buffer, Rect { x: area.right() - width, width, ..area }, row, line);
}

/// Draws a titled border, and returns what is inside it.
pub(in crate::tui) fn bordered(
    buffer: &mut Buffer,
    area: Rect,
    title: &str,
    title_style: Style,
) -> Rect {
    let block = Block::bordered().border_style(FAINT);
    let inside = block.inner(area);
    block.render(area, buffer);
    put(buffer, edge(area), 0, Span::styled(format!(" {title} "), title_style.not_dim()));
    inside
}

/// The part of a box's top and bottom edges that can have words on it.
pub(super) fn edge(area: Rect) -> Rect {
    Rect { x: area.x + 2, width: area.width.saturating_sub(4), ..area }
}

pub(super) fn row_of(area: Rect, row: usize) -> Rect {
    Rect { y: area.y.saturating_add(row.min(u16::MAX.into()) as u16), height: 1, ..area }
        .intersection(area)
}

/// The first row to show, moved as little as will keep `wanted` in sight.
pub(super) fn scrolled(
    top: usize,
    wanted: Option<Range<usize>>,
    rows: usize,
    height: u16,
) -> usize {
    let height = usize::from(height);
    let top =
        wanted.map_or(top, |wanted| top.max(wanted.end.saturating_sub(height)).min(wanted.start));
    top.min(rows.saturating_sub(height))
}

impl Painter<'_> {
    pub(super) fn put<'l>(&mut self, area: Rect, row: usize, line: impl Into<Line<'l>>) {
        put(self.buffer, area, row, line);
    }

    pub(super) fn target(&mut self, area: Rect, target: Target) {
        self.canvas.targets.push((area, target));
    }

    /// A pane's border. The focused pane's title is reversed.
    pub(super) fn pane(&mut self, area: Rect, pane: Pane, title: &str) -> Rect {
        self.target(area, Target::Pane(pane));
        bordered(
            self.buffer,
            area,
            title,
            if self.app.focus == pane { SELECTED.patch(STRONG) } else { STRONG },
        )
    }

    /// Words on a pane's bottom edge; entries are two spaces apart, and the last go if it is narrow.
    pub(super) fn legend(&mut self, area: Rect, legend: &str) {
        let room = usize::from(edge(area).width);
        let cuts = legend.match_indices("  ").map(|(at, _)| at).chain([legend.len()]);
        if let Some(text) =
            cuts.map(|at| &legend[..at]).take_while(|text| text.columns() + 2 <= room).last()
        {
            self.put(
                edge(area),
                usize::from(area.height).saturating_sub(1),
                Span::styled(format!(" {text} "), FAINT),
            );
        }
    }

    /// The main pane's border, with the other views' keys on it.
    pub(super) fn main_pane(&mut self, area: Rect, legend: &str) -> Rect {
        let title = self.app.view.to_string();
        let inside = self.pane(area, Pane::Main, &title);
        self.legend(area, legend);
        let others = View::VARIANTS.iter().zip(1..).filter(|(view, _)| **view != self.app.view);
        let tabs: Vec<_> = others.map(|(view, key)| (*view, format!(" {key} {view} "))).collect();
        let width = tabs.iter().map(|tab| tab.1.len() as u16).sum::<u16>();
        if self.app.presenting {
            return inside;
        }
        if usize::from(width) + title.len() + 3 > edge(area).width.into() {
            put_right(self.buffer, edge(area), 0, Span::styled(" 2-6 more views ", FAINT));
            return inside;
        }
        let mut x = edge(area).right() - width;
        for (view, text) in tabs {
            let tab = Rect::new(x, area.y, text.len() as u16, 1);
            self.put(tab, 0, Span::styled(text, FAINT));
            self.target(tab, Target::Tab(view));
            x = tab.right();
        }
        inside
    }

    /// Arrows on the right edge of a pane whose inside has more above or below.
    pub(super) fn more(&mut self, inside: Rect, above: bool, below: bool) {
        let edge = Rect { x: inside.right(), width: 1, ..inside }.intersection(self.buffer.area);
        for (row, arrow, shown) in
            [(0, "↑", above), (usize::from(inside.height).saturating_sub(1), "↓", below)]
        {
            if shown {
                self.put(edge, row, Span::styled(arrow, PLAIN.not_dim()));
            }
        }
    }

    /// [`scrolled`] for a pane's inside, with its arrows drawn.
    pub(super) fn scroll(
        &mut self,
        inside: Rect,
        top: usize,
        wanted: Option<Range<usize>>,
        rows: usize,
    ) -> usize {
        let top = scrolled(top, wanted, rows, inside.height);
        self.more(inside, top > 0, top + usize::from(inside.height) < rows);
        top
    }
}
