//! The mouse selects, folds, scrolls and scrubs.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::tui::app::{App, Pane, View};
use crate::tui::keys::Action;
use crate::tui::view::Target;

impl App {
    pub(in crate::tui) fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        // What was drawn last is on top.
        let mut under = self.canvas.targets.iter().rev().filter(|(area, _)| area.contains(at));
        let target = under.clone().next().copied();
        let pane = under.find_map(
            |(_, target)| if let Target::Pane(pane) = target { Some(*pane) } else { None },
        );
        match (event.kind, target) {
            (MouseEventKind::ScrollUp, _) => self.wheel(pane, -1),
            (MouseEventKind::ScrollDown, _) => self.wheel(pane, 1),
            (MouseEventKind::Down(_), _) if self.overlay.is_some() => self.overlay = None,
            (MouseEventKind::Down(MouseButton::Left), Some((area, target))) => {
                (self.message, self.focus) = (None, pane.unwrap_or(self.focus));
                self.canvas.scrubbing = matches!(target, Target::Scrubber).then_some(area);
                self.click(target, area, at);
            }
            (MouseEventKind::Down(MouseButton::Right), Some((_, Target::Item(item)))) => {
                self.fold(item.ambient)
            }
            (MouseEventKind::Drag(MouseButton::Left), _) => {
                self.canvas.scrubbing.into_iter().for_each(|bar| self.scrub(bar, at))
            }
            (MouseEventKind::Up(_), _) => self.canvas.scrubbing = None,
            _ => {}
        }
    }

    fn wheel(&mut self, pane: Option<Pane>, by: isize) {
        match pane {
            _ if self.overlay.is_some() => self.act_in_overlay(Action::Select(by)),
            // A crowd is drawn a window at a time, so it scrolls by its selection.
            Some(Pane::Main) if self.view != View::Branches && !self.canvas.shows_crowd => {
                self.scroll(by)
            }
            Some(pane) => self.select(pane, by),
            None => {}
        }
    }

    /// A second click on what is selected acts on it.
    fn click(&mut self, target: Target, area: Rect, at: Position) {
        match target {
            Target::Pane(_) => {}
            Target::Tab(view) => self.open_view(view),
            Target::Item(item) if self.selection == Some(item) && item.thread.is_none() => {
                self.fold(item.ambient)
            }
            Target::Item(item) => self.point_at(item),
            Target::Choice(choice) if choice == self.choice => self.act(Action::Choose),
            Target::Choice(choice) => {
                self.select(Pane::Next, choice as isize - self.choice as isize)
            }
            Target::Branch(branch) if branch == self.chosen_branch => self.act(Action::Choose),
            Target::Branch(branch) => self.chosen_branch = branch,
            Target::Position(position) => self.goto(position),
            Target::Scrubber => self.scrub(area, at),
        }
    }

    fn scrub(&mut self, bar: Rect, at: Position) {
        let last = usize::from(bar.width.saturating_sub(1)).max(1);
        let along = usize::from(at.x.saturating_sub(bar.x)).min(last);
        self.goto((along * self.timeline.len() + last / 2) / last);
    }
}
