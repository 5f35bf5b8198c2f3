//! Selecting, scrolling, folding and finding.

use wildmatch::WildMatch;

use crate::semantics::{Ambient, Id};
use crate::term::Map;
use crate::text::{misspelt, printable, quoted};
use crate::tui::app::{App, Pane, Selection, View};
use crate::tui::view::branch_rows;

/// With no id, the first.
fn after<V: Clone>(map: &Map<Id, V>, id: Option<Id>) -> Option<Id> {
    id.map_or_else(|| map.at_or_after(Id::HOST).map(|(id, _)| id), |id| map.id_after(id))
}

impl App {
    pub(in crate::tui) fn select(&mut self, pane: Pane, by: isize) {
        match (pane, self.view) {
            (Pane::Next, _) => {
                let last = (self.choice_count() as usize).saturating_sub(1);
                self.choice = self.choice.saturating_add_signed(by).min(last);
                self.canvas.follow = true;
                if let Some(step) = self.chosen_step().filter(|_| self.selection.is_none()) {
                    self.camera = step.into();
                }
            }
            (Pane::Timeline, _) => self.goto(self.timeline.position().saturating_add_signed(by)),
            (Pane::Main | Pane::Contracts, View::System) => {
                (0..by.abs()).for_each(|_| self.select_neighbour(pane, by > 0))
            }
            (_, View::Branches) => {
                let rows = branch_rows(&self.timeline);
                let now = rows.iter().position(|row| row.0 == self.chosen_branch).unwrap_or(0);
                self.chosen_branch = rows[now.saturating_add_signed(by).min(rows.len() - 1)].0;
            }
            _ => self.scroll(by),
        }
    }

    pub(in crate::tui) fn scroll(&mut self, by: isize) {
        (self.canvas.top, self.canvas.follow) = (self.canvas.top.saturating_add_signed(by), false);
    }

    pub(in crate::tui) fn point_at(&mut self, selection: Selection) {
        (self.selection, self.camera, self.canvas.follow) = (Some(selection), selection, true);
    }

    /// The System pane goes through ambients and their threads, the Contracts pane through ambients.
    fn select_neighbour(&mut self, pane: Pane, down: bool) {
        let from = self.selection.unwrap_or(Id::HOST.into());
        let from = if pane == Pane::Main { from } else { from.ambient.into() };
        let found = if down { self.below(from, pane) } else { self.above(from, pane) };
        self.point_at(found.unwrap_or(from));
    }

    /// An ambient, if what is inside it can be selected.
    fn unfolded(&self, id: Id) -> Option<&Ambient> {
        self.state().ambient(id).filter(|_| !self.folded.contains(&id))
    }

    fn below(&self, from: Selection, pane: Pane) -> Option<Selection> {
        let inside = self.unfolded(from.ambient).and_then(|level| {
            let thread = after(level.threads(), from.thread).filter(|_| pane == Pane::Main);
            thread.map(|thread| Selection { thread: Some(thread), ..from }).or(after(
                level.children(),
                None,
            )
            .map(Into::into))
        });
        let state = self.state();
        let next_sibling = |id| after(state.ambient(state.parent(id)?)?.children(), Some(id));
        inside.or_else(|| state.lineage(from.ambient).find_map(next_sibling).map(Into::into))
    }

    fn above(&self, from: Selection, pane: Pane) -> Option<Selection> {
        let state = self.state();
        if let Some(thread) = from.thread {
            return Some(Selection {
                thread: state.ambient(from.ambient)?.threads().id_before(thread),
                ..from
            });
        }
        let parent = state.parent(from.ambient)?;
        let sibling = state.ambient(parent)?.children().id_before(from.ambient);
        let last_inside =
            std::iter::successors(sibling, |&id| self.unfolded(id)?.children().last_key()).last();
        let ambient = last_inside.unwrap_or(parent);
        let thread = self
            .unfolded(ambient)
            .and_then(|level| level.threads().last_key())
            .filter(|_| pane == Pane::Main);
        Some(Selection { ambient, thread })
    }

    pub(in crate::tui) fn fold(&mut self, id: Id) {
        if id == Id::HOST {
            self.say("Select an ambient to fold: Tab to the System pane, or / to find one.");
        } else if !self.folded.remove(&id) {
            self.folded.insert(id);
            self.selection = self.selection.map(|selection| selection.ambient.into());
        }
    }

    /// Selects the ambient with this name, or else the next whose name has it in it.
    pub(in crate::tui) fn find(&mut self, text: &str) {
        let (state, system) = (self.state(), self.system());
        let from = self.selected_ambient().successor();
        let ids =
            || state.ids_from(from).chain(state.ids_from(Id::HOST).take_while(|&id| id < from));
        let pattern = WildMatch::new_case_insensitive(&format!("*{text}*"));
        let found = ids()
            .find(|&id| system.name_of(id) == text)
            .or_else(|| ids().find(|&id| pattern.matches(&system.name_of(id))));
        let Some(id) = found else {
            let spellings =
                ids().map(|id| &*system.program().symbols[system.program().symbol(id.site)].label);
            let hint = misspelt(text, spellings)
                .map_or(String::new(), |like| format!(" Did you mean {}?", quoted(like)));
            return self.complain(format!(
                "No active ambient is called {}.{hint}",
                quoted(&printable(text))
            ));
        };
        for around in Vec::from_iter(state.lineage(id).skip(1)) {
            self.folded.remove(&around);
        }
        self.point_at(id.into());
        match self.view {
            View::System => self.say("Selected, and kept in sight until Esc."),
            View::Rounds | View::Derivation => self.canvas.top = 0,
            _ => self.open_view(View::System),
        }
    }
}
