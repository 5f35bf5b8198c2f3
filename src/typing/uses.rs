//! Where each name is used.

use crate::term::{Action, Form, Program, Site, Sites, Symbol, Verb};

#[derive(Clone, Copy)]
pub(super) enum Use {
    /// An ambient with the name.
    Ambient,
    /// An `in` that reserves slots: one that is inside an ambient and guards no replication.
    Entry,
    /// Any other `in`.
    OtherEntry,
    Open,
}

/// A list of sites for each symbol and use, linked through one table to spare allocations.
pub(super) struct Uses {
    first: Vec<[Site; 4]>,
    next: Sites<Site>,
}

impl Uses {
    pub fn new(program: &Program) -> Self {
        let process = &program.process;
        let mut first = vec![[Site::HOST; 4]; program.symbols.len()];
        let mut next = Sites::filled(process, Site::HOST);
        for site in process.sites().rev() {
            let reserves = || !process.is_guard(site) && program.owners[site] != Site::HOST;
            let kind = match process[site] {
                Form::Ambient { .. } => Use::Ambient,
                Form::Prefix(Action::Move(Verb::In, _)) if reserves() => Use::Entry,
                Form::Prefix(Action::Move(Verb::In, _)) => Use::OtherEntry,
                Form::Prefix(Action::Move(Verb::Open, _)) => Use::Open,
                Form::Prefix(Action::Move(Verb::Out, _) | Action::Consume(_) | Action::Wait)
                | Form::Host
                | Form::Replication
                | Form::New(_)
                | Form::Ticks(..) => continue,
            };
            next[site] =
                std::mem::replace(&mut first[program.symbol(site).index()][kind as usize], site);
        }
        Self { first, next }
    }

    /// The sites, in the order written.
    pub fn of(&self, symbol: Symbol, kind: Use) -> impl Iterator<Item = Site> + Clone {
        let some = |site: Site| Some(site).filter(|&site| site != Site::HOST);
        std::iter::successors(some(self.first[symbol.index()][kind as usize]), move |&site| {
            some(self.next[site])
        })
    }
}
