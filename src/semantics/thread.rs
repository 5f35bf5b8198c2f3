//! Threads: active prefixes and replications. A thread is a pointer into the program.

use std::sync::Arc;

use super::Id;
use crate::System;
use crate::term::{Action, Form, Map, Mark, Name, Program, Site, Symbol};

/// Which copy of each enclosing replication a process belongs to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Copies {
    /// The copy of the nearest one.
    pub nearest: u32,
    /// The copy of each that has private names, by its site.
    binding: Option<Arc<Map<Site, u32>>>,
}

impl Copies {
    /// These, inside copy number `copy` of the replication at `site`.
    pub fn within(&self, system: &System, site: Site, copy: u32) -> Self {
        let mut binding = self.binding.clone();
        if system.facts().sites[site].binds {
            Arc::make_mut(binding.get_or_insert_default()).insert(site, copy);
        }
        Self { nearest: copy, binding }
    }

    /// Whether no name depends on these.
    pub fn is_nameless(&self) -> bool {
        self.binding.is_none()
    }

    pub fn name(&self, program: &Program, symbol: Symbol) -> Name {
        let copy = self.binding.as_ref().and_then(|binding| {
            binding.get(program.symbols[symbol].restriction?.replication?).copied()
        });
        Name { symbol, copy: copy.unwrap_or(0) }
    }
}

/// Whether a `!c`, or its request, has had its turn. Only the default scheduler reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    First,
    /// It had one in this round, at this step.
    Again(u64),
}

#[derive(Clone, Debug)]
pub(crate) struct Thread {
    pub id: Id,
    /// A prefix or a replication.
    pub site: Site,
    /// The capability at the head, or the guard: what the site has, with its name and mark as now.
    pub action: Action,
    /// What `freeze` or `unfreeze` last did to the marks beyond the head; nothing is rewritten.
    pub marks: Option<Mark>,
    pub copies: Copies,
    pub replicated: bool,
    pub turn: Turn,
}

impl Thread {
    pub fn new(program: &Program, id: Id, site: Site, marks: Option<Mark>, copies: Copies) -> Self {
        let replicated = program.process[site] == Form::Replication;
        let head = if replicated {
            program.process[site.next()]
        } else {
            program.process[site].marked(marks)
        };
        let action = head.renamed(|name| copies.name(program, name.symbol)).action();
        debug_assert!(action.is_some(), "a thread starts with a prefix");
        let action = action.unwrap_or(Action::Wait);
        let marks = marks.filter(|_| !replicated && head.passes_marks());
        Self { id, site, action, marks, copies, replicated, turn: Turn::First }
    }

    /// The prefix that fires next.
    pub fn head(&self) -> Site {
        if self.replicated { self.site.next() } else { self.site }
    }

    /// `freeze` or `unfreeze`.
    pub fn mark(&mut self, mark: Mark) {
        match &mut self.action {
            _ if self.replicated => self.turn = Turn::First,
            Action::Consume(own) => *own = mark,
            Action::Move(..) | Action::Wait => self.marks = Some(mark),
        }
    }

    /// Whether `unfreeze` would change it.
    pub fn is_marked(&self, system: &System) -> bool {
        let beyond = system.facts().sites[self.site];
        match (self.action, self.marks) {
            _ if self.replicated => false,
            (Action::Consume(mark), _) => mark == Mark::Frozen,
            (_, None) => beyond.marked,
            (_, Some(Mark::Frozen)) => beyond.markable,
            (_, Some(Mark::Unfrozen)) => false,
        }
    }
}
