//! The System pane: ambients as nested boxes.

use crate::text::Columns;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};

use super::layout::{Piece, Placed, Planner};
use super::paint::{edge, put_right, row_of};
use super::{Painter, Target};
use crate::semantics::{Ambient, Class, Id, Step, Thread};
use crate::term::{Action, Fraction, Mark};
use crate::text::{abridged, clipped, grouped};
use crate::tui::app::Selection;
use crate::tui::look::{BAD, FAINT, FROZEN, NEXT, PLAIN, SELECTED, STRONG, TICK};

/// What the last step changed, and what the selected next step would touch.
#[derive(Clone, Copy)]
struct Highlights {
    last: Option<Step>,
    next: Option<Step>,
    selection: Option<Selection>,
}

impl Highlights {
    fn changed(self, id: Id) -> bool {
        self.last.is_some_and(|step| step.subject() == id)
    }

    fn touches(self, id: Id) -> bool {
        self.next.is_some_and(|step| step.subject() == id || step.target() == Some(id))
    }

    fn selected(self, selection: Selection) -> Style {
        if self.selection == Some(selection) { SELECTED } else { PLAIN }
    }
}

impl<'a> Painter<'a> {
    /// Returns the ambients that are laid out, each with its depth.
    pub(super) fn boxes(&mut self, area: Rect) -> Vec<(&'a Ambient, usize)> {
        let app = self.app;
        let (pieces, height) = Planner::new(
            app.state(),
            &app.folded,
            app.camera,
            &mut self.canvas.windows,
            (area.width, area.height),
        )
        .plan();
        let rows = |placed: &Placed| placed.y.saturating_sub(1)..placed.y + placed.height + 1;
        let is_watched = |placed: &&Placed| match placed.piece {
            Piece::Frame(ambient) | Piece::Chip(ambient) => {
                app.state().lineage(app.camera.ambient).any(|id| id == ambient.id)
            }
            Piece::Thread(_, thread) => app.camera.thread == Some(thread.id),
            _ => false,
        };
        let watched = pieces.iter().rfind(is_watched).map_or(0..1, rows);
        let top = self.scroll(
            area,
            self.canvas.top,
            Some(watched).filter(|_| self.canvas.follow),
            height,
        );
        (self.canvas.top, self.canvas.shows_crowd) =
            (top, pieces.iter().any(|placed| matches!(placed.piece, Piece::Crowd(_))));
        let marks =
            Highlights { last: app.last_step(), next: app.chosen_step(), selection: app.selection };
        for placed in &pieces {
            let visible =
                placed.y.max(top)..(placed.y + placed.height).min(top + usize::from(area.height));
            for y in visible {
                let row =
                    Rect { x: area.x + placed.x, width: placed.width, ..row_of(area, y - top) }
                        .intersection(area);
                self.piece(placed, y - placed.y, row, marks);
            }
        }
        self.in_tree_order(&pieces)
    }

    /// A member of a crowd that is unfolded below it is listed once, in its place among the rest.
    fn in_tree_order(&self, pieces: &[Placed<'a>]) -> Vec<(&'a Ambient, usize)> {
        let mut listed: Vec<(&Ambient, usize)> = Vec::new();
        for placed in pieces {
            let (Piece::Frame(ambient) | Piece::Chip(ambient)) = placed.piece else { continue };
            let place_of = |id| listed.iter().position(|row| Some(row.0.id) == id);
            if place_of(Some(ambient.id)).is_none() {
                let after =
                    place_of(self.app.state().parent(ambient.id)).map_or(0, |parent| parent + 1);
                let elders =
                    listed[after..].iter().take_while(|row| row.1 + 1 >= placed.depth).count();
                listed.insert(after + elders, (ambient, placed.depth - 1));
            }
        }
        listed
    }

    /// Draws one row of a piece.
    fn piece(&mut self, placed: &Placed, line: usize, row: Rect, marks: Highlights) {
        let faint = |text: String| Span::styled(text, FAINT);
        match placed.piece {
            Piece::Root(root) => self.root(root, row, marks),
            Piece::Frame(ambient) => self.frame(ambient, line, placed.height, row, marks),
            Piece::Chip(ambient) => self.chip(ambient, row, marks),
            Piece::Thread(level, thread) => self.thread(level, thread, row, marks),
            Piece::MoreThreads(count) => {
                self.put(row, 0, faint(format!(" and {} more", grouped(count as u64))))
            }
            Piece::Idle => self.put(row, 0, faint(" idle".into())),
            Piece::Crowd(level) => {
                let [served, due] =
                    [Class::Served, Class::Unserved].map(|class| level.index().count(class));
                let tally = format!(" {} frozen, {} to serve", grouped(served), grouped(due));
                let tally =
                    if row.width < 50 { format!(" {} frozen", grouped(served)) } else { tally };
                let head = Span::styled(format!("{} ambients:", grouped(served + due)), STRONG);
                self.put(row, 0, Line::from_iter([head, tally.into(), faint("  / finds".into())]));
            }
        }
    }

    fn root(&mut self, root: &Ambient, row: Rect, marks: Highlights) {
        let depth = self.app.state().lineage(root.id).count();
        let (mut title, ticks) = self.title(root, row.width.saturating_sub(12), marks);
        if !marks.touches(root.id) {
            title.spans.insert(0, if marks.changed(root.id) { "•" } else { " " }.into());
        }
        title.extend(ticks);
        title.push_span(Span::styled(format!("  round {}", root.round), FAINT));
        title.extend((depth > 0).then(|| Span::styled(format!("  at depth {depth}"), FAINT)));
        self.put(row, 0, title);
        self.target(row, Target::Item(root.id.into()));
    }

    /// An ambient's name with its marks, and its ticks. The name gives way so that both fit `width`.
    fn title(
        &self,
        ambient: &Ambient,
        width: u16,
        marks: Highlights,
    ) -> (Line<'static>, Vec<Span<'static>>) {
        let counts =
            [("○", ambient.arrived), ("●", ambient.ready)].into_iter().filter(|tick| tick.1 > 0);
        let ticks: Vec<_> =
            counts.map(|(glyph, count)| Span::styled(format!(" {glyph} {count}"), TICK)).collect();
        let name = if ambient.id == Id::HOST {
            "host".into()
        } else {
            self.app.system().program().label(ambient.name)
        };
        let (tilde, style) =
            if ambient.mark == Mark::Frozen { ("~", STRONG.patch(FROZEN)) } else { ("", STRONG) };
        let pointer = if marks.touches(ambient.id) { "▸" } else { "" };
        let room = usize::from(width)
            .saturating_sub(ticks.iter().map(Span::columns).sum::<usize>() + pointer.columns())
            .max(3);
        let name = abridged(&format!("{tilde}{name}"), room).into_owned();
        (
            Line::from_iter([
                Span::styled(pointer, NEXT),
                Span::styled(name, style.patch(marks.selected(ambient.id.into()))),
            ]),
            ticks,
        )
    }

    /// Speed and credit, where they are not the usual.
    fn pace(&self, ambient: &Ambient, room: u16) -> Option<String> {
        let (speed, credit) = (self.app.system().speed_of(ambient.id), ambient.credit);
        let forms = match (speed, credit) {
            (Fraction::ONE, Fraction::ZERO) => return None,
            (_, Fraction::ZERO) => [format!("speed {speed}"), format!("×{speed}")],
            _ => [format!("speed {speed}  credit {credit}"), format!("×{speed} cr {credit}")],
        };
        let [long, short] = forms;
        Some(if long.columns() + 2 <= room.into() { long } else { short })
    }

    /// Frozen is dashed and cyan; just changed is heavy.
    fn frame(
        &mut self,
        ambient: &Ambient,
        line: usize,
        height: usize,
        row: Rect,
        marks: Highlights,
    ) {
        let (frozen, changed, breach) = (
            ambient.mark == Mark::Frozen,
            marks.changed(ambient.id),
            ambient.is_in_breach(self.app.system()),
        );
        let (across, down) = match (frozen, changed) {
            (false, false) => ("─", "│"),
            (true, false) => ("╌", "╎"),
            (false, true) => ("━", "┃"),
            (true, true) => ("╍", "╏"),
        };
        let corners = if changed {
            [("┏", "┓"), ("┗", "┛")]
        } else {
            [("╭", "╮"), ("╰", "╯")]
        };
        let colour = if breach {
            BAD.remove_modifier(Modifier::BOLD)
        } else if frozen {
            FROZEN
        } else {
            PLAIN
        };
        self.target(row, Target::Item(ambient.id.into()));
        if line > 0 && line + 1 < height {
            self.put(row, 0, Span::styled(down, colour));
            return put_right(self.buffer, row, 0, Span::styled(down, colour));
        }
        let (left, right) = corners[usize::from(line > 0)];
        let rule = across.repeat(usize::from(row.width).saturating_sub(2));
        self.put(row, 0, Span::styled(format!("{left}{rule}{right}"), colour));
        let room = edge(row).width;
        let mut words = Line::default();
        if line == 0 {
            let (title, ticks) = self.title(ambient, room.saturating_sub(2), marks);
            let round = Span::styled(
                format!("  round {}", ambient.round),
                FAINT.fg(ratatui::style::Color::Reset),
            );
            words.extend(title.spans.into_iter().chain(ticks));
            let fits = words.columns() + round.columns() + 2 <= room.into();
            words.extend((fits && ambient.seats > 0).then_some(round));
        } else {
            words.extend(breach.then(|| Span::styled("BREACH", BAD)));
            let pace = self.pace(ambient, room.saturating_sub(words.columns() as u16));
            words
                .extend(pace.map(|pace| Span::raw(if breach { format!(" {pace}") } else { pace })));
        }
        if words.columns() > 0 {
            words.spans.insert(0, " ".into());
            words.push_span(" ");
            self.put(edge(row), 0, words.style(PLAIN.fg(ratatui::style::Color::Reset)));
        }
    }

    fn chip(&mut self, ambient: &Ambient, row: Rect, marks: Highlights) {
        let (mut line, ticks) = self.title(ambient, row.width.saturating_sub(4), marks);
        if !marks.touches(ambient.id) {
            line.spans
                .insert(0, Span::styled(if marks.changed(ambient.id) { "•" } else { " " }, STRONG));
        }
        let inner = ambient.index().sums;
        let breach = ambient.is_in_breach(self.app.system()) || inner.breaches > 0;
        let bracket = if breach {
            BAD
        } else if ambient.mark == Mark::Frozen {
            FROZEN
        } else {
            PLAIN
        };
        line.push_span(Span::styled("[", bracket));
        let ticks: String = ticks.iter().flat_map(|tick| tick.content.split_whitespace()).collect();
        let gap = if ticks.is_empty() || ambient.threads().is_empty() && inner.ambients == 0 {
            ""
        } else {
            " "
        };
        line.extend([Span::styled(ticks, TICK), gap.into()]);
        let pace = self.pace(ambient, 0).map_or(String::new(), |pace| format!(" {pace}"));
        let room = usize::from(row.width)
            .saturating_sub(line.columns() + 1 + usize::from(breach) + pace.columns());
        let many = (ambient.threads().len() > 3)
            .then(|| format!("{} threads", grouped(ambient.threads().len() as u64)));
        let threads = ambient.threads().values().take(if many.is_some() { 0 } else { 3 });
        let threads =
            threads.map(|thread| thread.brief(self.app.system().program(), room)).chain(many);
        let inside =
            (inner.ambients > 0).then(|| format!("+{} inside", grouped(inner.ambients.into())));
        let body = inside.into_iter().chain(threads).collect::<Vec<_>>().join(" | ");
        line.extend([
            clipped(&body, room).into_owned().into(),
            Span::styled(if breach { "]!" } else { "]" }, bracket),
            pace.into(),
        ]);
        self.put(row, 0, line);
        self.target(row, Target::Item(ambient.id.into()));
    }

    fn thread(&mut self, level: &Ambient, thread: &Thread, row: Rect, marks: Highlights) {
        let selection = Selection { ambient: level.id, thread: Some(thread.id) };
        let fires = |step: Option<Step>| step.and_then(Step::thread) == Some(thread.id);
        let (marker, style) = match (fires(marks.next), fires(marks.last)) {
            (true, _) => ("▸", NEXT),
            (_, true) => ("•", STRONG),
            _ if thread.action == Action::Consume(Mark::Frozen) => (" ", FROZEN),
            _ => (" ", PLAIN),
        };
        let status = match thread.action {
            Action::Wait => "waiting",
            Action::Consume(Mark::Frozen) => "frozen",
            Action::Move(verb, target)
                if !thread.replicated && !self.app.state().can_move(level, verb, target) =>
            {
                "waiting"
            }
            _ => "",
        };
        let text = thread.brief(self.app.system().program(), row.width.into());
        let mut line = Line::from_iter([
            Span::styled(marker, style),
            Span::styled(text, style.patch(marks.selected(selection))),
        ]);
        let status = Span::styled(format!("  {status}"), FAINT);
        line.extend((line.columns() + status.columns() <= row.width.into()).then_some(status));
        self.put(row, 0, line);
        self.target(row, Target::Item(selection));
    }
}
