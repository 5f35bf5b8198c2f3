//! The mouse selects, folds, scrolls and scrubs.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::app::App;
use crate::screen::keys::Action;
use crate::screen::{Pane, Target, View};

impl App {
    pub(super) fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        // What was drawn last is on top.
        let mut under = self.screen.targets.iter().rev().filter(|(area, _)| area.contains(at));
        let target = under.clone().next().copied();
        let pane = under.find_map(
            |(_, target)| if let Target::Pane(pane) = target { Some(*pane) } else { None },
        );
        match (event.kind, target) {
            (MouseEventKind::ScrollUp, _) => self.wheel(pane, -1),
            (MouseEventKind::ScrollDown, _) => self.wheel(pane, 1),
            (MouseEventKind::Down(_), _) if self.model().overlay.is_some() => {
                self.model().overlay = None
            }
            (MouseEventKind::Down(MouseButton::Left), Some((area, target))) => {
                self.make_way();
                let arrangement = &mut self.model().arrangement;
                arrangement.focus = pane.unwrap_or(arrangement.focus);
                self.click(target, area, at);
            }
            (MouseEventKind::Down(MouseButton::Right), Some((_, Target::Item(item)))) => {
                self.fold(item.ambient)
            }
            (MouseEventKind::Drag(MouseButton::Left), _) => self.scrub(at),
            (MouseEventKind::Up(_), _) => self.scrubbing = None,
            _ => {}
        }
    }

    fn wheel(&mut self, pane: Option<Pane>, by: isize) {
        match pane {
            _ if self.model().overlay.is_some() => self.act_in_overlay(Action::Select(by)),
            Some(pane) => self.select(pane, by),
            None => {}
        }
    }

    /// A second click on what is selected acts on it.
    fn click(&mut self, target: Target, area: Rect, at: Position) {
        self.scrubbing = None;
        let model = &mut self.screen.model;
        let attention = &mut model.attention;
        match target {
            Target::Pane(_) => {}
            Target::Tab(view) => self.open_view(view),
            Target::Item(item)
                if attention.selection == Some(item)
                    && item.thread.is_none()
                    && model.arrangement.view == View::System =>
            {
                self.fold(item.ambient)
            }
            Target::Item(item) => attention.point_at(item),
            Target::Choice(choice) if choice == attention.choice => self.act(Action::Choose),
            Target::Choice(choice) => {
                let by = choice as isize - attention.choice as isize;
                self.select(Pane::Next, by);
            }
            Target::Branch(branch) if branch == attention.branch => self.act(Action::Choose),
            Target::Branch(branch) => attention.branch = branch,
            Target::Position(position) => self.goto(position),
            Target::Scrubber(steps) => {
                self.scrubbing = Some((area, steps));
                self.scrub(at);
            }
        }
    }

    fn scrub(&mut self, at: Position) {
        let Some((bar, steps)) = self.scrubbing else { return };
        let last = usize::from(bar.width.saturating_sub(1)).max(1);
        let along = usize::from(at.x.saturating_sub(bar.x)).min(last);
        self.goto((along * steps + last / 2) / last);
        // Rows for passed captions would take the bar from under the mouse.
        self.model().status.jumped_from = None;
    }
}
