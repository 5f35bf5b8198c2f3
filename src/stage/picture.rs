//! One state, laid out: pieces that can be drawn in cells or as vector shapes.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Offset, Position, Rect};
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::cells::{edge, put, put_right, row_of};
use super::look::{BAD, FROZEN, PLAIN, TRAIL};
use super::scene::Selection;
use crate::semantics::Id;
use crate::text::Columns;

/// Frozen is dashed and cyan, a breach is red, and what has just changed is heavy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Border {
    pub frozen: bool,
    pub breach: bool,
    pub heavy: bool,
}

impl Border {
    pub fn style(self) -> Style {
        match self {
            Self { breach: true, .. } => BAD.remove_modifier(Modifier::BOLD),
            Self { frozen: true, .. } => FROZEN,
            _ => PLAIN,
        }
    }
}

/// An ambient or the host, without the ambients in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub id: Id,
    pub parent: Id,
    /// How many ambients are around it, as drawn.
    pub depth: usize,
    pub area: Rect,
    /// Without one, the title is its first row, and the foot is at the right of that.
    pub border: Option<Border>,
    pub title: Line<'static>,
    pub foot: Line<'static>,
    /// Each with the thread that it is of.
    pub rows: Vec<(Line<'static>, Option<Id>)>,
}

/// Where a mover was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trail {
    pub mover: Id,
    pub name: String,
    pub from: Rect,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Picture {
    /// Each before those inside it.
    pub pieces: Vec<Piece>,
    pub trails: Vec<Trail>,
    /// Words that belong to no ambient.
    pub asides: Vec<(Rect, Line<'static>)>,
}

impl Piece {
    /// The area of its rows.
    pub fn body(&self) -> Rect {
        match self.border {
            Some(_) => self.area.inner(Margin::new(1, 1)),
            None => {
                Rect { y: self.area.y + 1, height: self.area.height.saturating_sub(1), ..self.area }
            }
        }
    }

    /// Where its title begins, and its foot.
    pub fn anchors(&self) -> [Position; 2] {
        let Rect { x, y, .. } = self.area;
        match self.border {
            Some(_) => [
                Position::new(x + 3, y),
                Position::new(x + 3, self.area.bottom().saturating_sub(1)),
            ],
            None => [
                Position::new(x, y),
                Position::new(
                    self.area.right().saturating_sub(self.foot.columns() as u16).max(x),
                    y,
                ),
            ],
        }
    }

    /// Where a tick waits in it, and where one is used.
    pub fn tick_stops(&self) -> [Position; 2] {
        let [title, foot] = self.anchors();
        let name = self.title.spans.iter().take(2).map(Span::columns).sum::<usize>() as u16;
        let done =
            self.foot.spans.iter().map(|span| span.content.matches('■').count()).sum::<usize>()
                as u16;
        let last = self.area.right().saturating_sub(1);
        [(title, name + 1), (foot, done.saturating_sub(1))]
            .map(|(at, along)| Position::new((at.x + along).min(last), at.y))
    }

    pub fn paint(&self, buffer: &mut Buffer) {
        let area = self.area;
        match self.border {
            Some(border) if area.height >= 2 => self.paint_frame(border, buffer),
            _ => {
                put(buffer, area, 0, self.title.clone());
                if self.title.columns() + self.foot.columns() <= area.width.into() {
                    put_right(buffer, area, 0, self.foot.clone());
                }
            }
        }
        for (row, (line, _)) in self.rows.iter().enumerate() {
            put(buffer, self.body(), row, line.clone());
        }
    }

    /// Paints it over whatever is there.
    pub fn cover(&self, buffer: &mut Buffer) {
        Clear.render(self.area, buffer);
        self.paint(buffer);
    }

    fn paint_frame(&self, border: Border, buffer: &mut Buffer) {
        let (across, down) = match (border.frozen, border.heavy) {
            (false, false) => ("─", "│"),
            (true, false) => ("╌", "╎"),
            (false, true) => ("━", "┃"),
            (true, true) => ("╍", "╏"),
        };
        let corners = if border.heavy {
            [("┏", "┓"), ("┗", "┛")]
        } else {
            [("╭", "╮"), ("╰", "╯")]
        };
        let (area, last) = (self.area, usize::from(self.area.height) - 1);
        for row in 1..last {
            put(buffer, area, row, Span::styled(down, border.style()));
            put_right(buffer, area, row, Span::styled(down, border.style()));
        }
        let rule = across.repeat(usize::from(area.width).saturating_sub(2));
        for (row, (left, right), words) in
            [(0, corners[0], &self.title), (last, corners[1], &self.foot)]
        {
            put(buffer, area, row, Span::styled(format!("{left}{rule}{right}"), border.style()));
            if words.columns() > 0 {
                let spans =
                    [" ".into()].into_iter().chain(words.spans.iter().cloned()).chain([" ".into()]);
                put(buffer, edge(area), row, Line::from_iter(spans).style(PLAIN.fg(Color::Reset)));
            }
        }
    }
}

impl Trail {
    /// The cells on the way to `to`: along the row of its words, and then up or down.
    fn way(&self, to: Rect) -> Vec<Position> {
        let from = Position::new(
            self.from.x + self.from.width / 2,
            self.from.y + self.from.height.saturating_sub(1) / 2,
        );
        let beside = (to.top()..to.bottom()).contains(&from.y);
        // From above or below it comes in at the right, clear of the names.
        let column = if beside { to.x + to.width / 2 } else { to.x + to.width * 3 / 4 };
        let between = |a: u16, b: u16| -> Vec<u16> {
            if a <= b { (a..=b).collect() } else { (b..=a).rev().collect() }
        };
        let along = between(from.x, column).into_iter().map(|x| Position::new(x, from.y));
        let down = between(from.y, to.y).into_iter().skip(1).map(|y| Position::new(column, y));
        along.chain(down).take_while(|&cell| !to.contains(cell)).collect()
    }

    /// The longest words that fit, and where they begin.
    pub fn label(&self) -> (Position, String) {
        let forms =
            [format!("{} was here", self.name), format!("{} left", self.name), "was here".into()];
        let words = forms
            .into_iter()
            .find(|words| words.columns() <= self.from.width.into())
            .unwrap_or_default();
        let x = self.from.x + (self.from.width - words.columns() as u16) / 2;
        (Position::new(x, self.from.y + self.from.height.saturating_sub(1) / 2), words)
    }

    /// It passes under the `others`, and never between two words.
    fn paint(&self, to: Option<Rect>, others: &[Rect], buffer: &mut Buffer) {
        let (at, words) = self.label();
        put(
            buffer,
            Rect::new(at.x, at.y, words.columns() as u16, 1),
            0,
            Span::styled(words, TRAIL),
        );
        let way = to.map(|to| self.way(to)).unwrap_or_default();
        let has_word = |x: u16, y| {
            let symbol = buffer.cell((x, y)).map_or(" ", |cell| cell.symbol());
            !symbol.starts_with(|c| matches!(c, ' ' | '\u{2500}'..='\u{257f}'))
        };
        let is_clear =
            |cell: Position| !(cell.x.saturating_sub(1)..=cell.x + 1).any(|x| has_word(x, cell.y));
        // Only its head is drawn over a border.
        let is_free = |cell: Position| {
            is_clear(cell)
                && !others.iter().any(|other| other.contains(cell))
                && (Some(&cell) == way.last()
                    || buffer.cell(cell).is_some_and(|found| found.symbol() == " "))
        };
        let free: Vec<_> = way.windows(2).filter(|pair| is_free(pair[1])).collect();
        for (index, pair) in free.iter().enumerate() {
            let (line, head) = match (pair[1].x.cmp(&pair[0].x), pair[1].y > pair[0].y) {
                (std::cmp::Ordering::Greater, _) => ("┄", "▶"),
                (std::cmp::Ordering::Less, _) => ("┄", "◀"),
                (_, true) => ("┊", "▼"),
                (_, false) => ("┊", "▲"),
            };
            buffer[pair[1]]
                .set_symbol(if index + 1 == free.len() { head } else { line })
                .set_style(TRAIL);
        }
    }
}

impl Picture {
    pub fn piece(&self, id: Id) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.id == id)
    }

    /// Moves it from the origin to the corner of `area`.
    pub fn within(mut self, area: Rect) -> Self {
        let pieces = self.pieces.iter_mut().map(|piece| &mut piece.area);
        let others = self
            .trails
            .iter_mut()
            .map(|trail| &mut trail.from)
            .chain(self.asides.iter_mut().map(|aside| &mut aside.0));
        for rect in pieces.chain(others) {
            *rect = rect.offset(Offset { x: area.x.into(), y: area.y.into() }).intersection(area);
        }
        self
    }

    pub fn paint(&self, buffer: &mut Buffer) {
        self.paint_where(buffer, |_| true);
    }

    pub(super) fn paint_where(&self, buffer: &mut Buffer, wanted: impl Fn(&Piece) -> bool) {
        self.pieces.iter().filter(|piece| wanted(piece)).for_each(|piece| piece.paint(buffer));
        for (area, line) in &self.asides {
            put(buffer, *area, 0, line.clone());
        }
        for trail in &self.trails {
            let to = self.piece(trail.mover).filter(|piece| wanted(piece)).map(|piece| piece.area);
            let is_an_end = |area: &Rect| {
                area.intersects(trail.from) || to.is_some_and(|to| area.intersects(to))
            };
            let others: Vec<_> = self
                .pieces
                .iter()
                .filter(|piece| piece.border.is_some())
                .map(|piece| piece.area)
                .filter(|area| !is_an_end(area))
                .collect();
            trail.paint(to, &others, buffer);
        }
    }

    /// What a click means where, those on top last.
    pub fn targets(&self) -> impl Iterator<Item = (Rect, Selection)> {
        self.pieces.iter().flat_map(|piece| {
            let whole = if piece.id == Id::HOST { row_of(piece.area, 0) } else { piece.area };
            let rows = piece.rows.iter().enumerate().map(|(row, &(_, thread))| {
                (row_of(piece.body(), row), Selection { ambient: piece.id, thread })
            });
            [(whole, piece.id.into())].into_iter().chain(rows)
        })
    }
}
