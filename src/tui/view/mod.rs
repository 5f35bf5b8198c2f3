//! Draws an [`App`]: this file lays the screen out, and each pane has a file of its own.

mod boxes;
mod branches;
mod chrome;
mod contracts;
mod derivation;
mod help;
mod layout;
mod next;
mod overlay;
mod paint;
mod rounds;
mod source;
mod term;
mod timeline;

pub(super) use branches::branch_rows;
pub(super) use paint::{bordered, put, too_small, wrapped};

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::app::{App, Pane, Selection, View};
use crate::BranchId;

/// What a click at some place means.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Pane(Pane),
    Tab(View),
    Item(Selection),
    Choice(usize),
    Branch(BranchId),
    Position(usize),
    Scrubber,
}

/// What one frame leaves for the next, and for the mouse.
#[derive(Default)]
pub(super) struct Canvas {
    pub size: (u16, u16),
    /// The first row shown in the main pane, and whether it scrolls to follow the action.
    pub top: usize,
    pub follow: bool,
    pub overlay_top: usize,
    pub targets: Vec<(Rect, Target)>,
    /// The bar that the mouse is dragging along.
    pub scrubbing: Option<Rect>,
    pub shows_crowd: bool,
    next_top: usize,
    contracts_top: usize,
    first_column: u32,
    windows: layout::Windows,
    term: Option<term::Printed>,
    comparison: Option<branches::Comparison>,
}

struct Painter<'a> {
    app: &'a App,
    canvas: &'a mut Canvas,
    buffer: &'a mut Buffer,
}

impl App {
    /// Draws a frame.
    pub fn render(&mut self, frame: &mut Frame) {
        if let Some(cursor) = self.paint(frame.buffer_mut(), |painter, area| painter.screen(area)) {
            frame.set_cursor_position(cursor);
        }
    }

    /// The screen at a size.
    pub(crate) fn snapshot(&mut self, (width, height): (u16, u16)) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.paint(&mut buffer, |painter, area| painter.screen(area));
        buffer
    }

    /// Draws only the boxes, for the picker.
    pub(super) fn preview(&mut self, area: Rect, buffer: &mut Buffer) {
        self.paint(buffer, |painter, _| painter.boxes(area).len());
    }

    fn paint<R>(&mut self, buffer: &mut Buffer, paint: impl FnOnce(&mut Painter, Rect) -> R) -> R {
        let (mut canvas, area) = (std::mem::take(&mut self.canvas), buffer.area);
        canvas.targets.clear();
        canvas.size = (area.width, area.height);
        let result = paint(&mut Painter { app: self, canvas: &mut canvas, buffer }, area);
        self.canvas = canvas;
        self.look.restrict(buffer);
        result
    }
}

impl Painter<'_> {
    /// Returns where the cursor goes, if there is one.
    fn screen(&mut self, area: Rect) -> Option<Position> {
        if too_small(area, self.buffer) {
            return None;
        }
        let steps = if self.app.presenting { 0 } else { (area.height / 4).clamp(5, 12) };
        let [header, caption, main, steps, footer] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Length(self.caption_height(area)),
            Constraint::Fill(1),
            Constraint::Length(steps),
            Constraint::Length(1),
        ])
        .areas(area);
        self.header(header);
        self.caption(caption);
        match self.app.view {
            View::System => self.system_and_contracts(main),
            View::Rounds => self.rounds(main),
            View::Branches => self.branches(main),
            View::Source => self.source(main),
            View::Term => self.term(main),
            View::Derivation => self.derivation(main),
        }
        if !self.app.presenting {
            let [next, timeline] = Layout::horizontal([Constraint::Fill(1); 2]).areas(steps);
            self.next(next);
            self.timeline(timeline);
        }
        let cursor = self.footer(footer);
        self.overlay(Rect { y: area.y + 1, height: area.height - 1, ..area });
        cursor
    }

    fn system_and_contracts(&mut self, area: Rect) {
        let side = (area.width * 2 / 5).clamp(38.min(area.width / 2), 64);
        let [system, contracts] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(area);
        let inside =
            self.main_pane(system, "○ arrived  ● to hand out  ~ frozen  ▸ next  • changed");
        let shown = self.boxes(inside);
        self.contracts(contracts, &shown);
    }
}
