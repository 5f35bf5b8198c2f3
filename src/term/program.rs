//! The expanded source of a system. Every state points into it.

use std::borrow::Cow;

use super::{Form, Name, Process, Site, Sites, Span, Symbol, Symbols};

#[derive(Debug)]
pub(crate) struct Program {
    pub process: Process,
    pub spans: Sites<Span>,
    pub parents: Sites<Site>,
    /// The ambient that each site is written in.
    pub owners: Sites<Site>,
    pub symbols: Symbols,
    /// For each ambient that a template makes, in order: the innermost use and the outermost.
    pub template_uses: Vec<(Site, [Span; 2])>,
}

impl Program {
    pub fn new(process: Process, spans: Vec<Span>, mut symbols: Symbols) -> Self {
        let mut parents = Sites::filled(&process, Site::HOST);
        let mut owners = parents.clone();
        for site in process.sites() {
            let mut owner = owners[site];
            match process[site] {
                Form::Ambient { name, .. } => {
                    symbols[name.symbol].ambient.get_or_insert(site);
                    owner = site;
                }
                prefix @ Form::Prefix(_) => {
                    if let Some(name) = prefix.name() {
                        symbols[name.symbol].target.get_or_insert(site);
                    }
                }
                Form::Host | Form::Replication | Form::New(_) | Form::Ticks(..) => {}
            }
            for child in process.children(site) {
                parents[child] = site;
                owners[child] = owner;
            }
        }
        symbols.label_private_names();
        Self { process, spans: spans.into(), parents, owners, symbols, template_uses: vec![] }
    }

    /// The name of the ambient, target or restriction at `site`; the host's where there is none.
    pub fn symbol(&self, site: Site) -> Symbol {
        self.process[site].name().map_or(Symbol::HOST, |name| name.symbol)
    }

    /// The uses of templates that make the ambient at `site`, if any do.
    pub fn uses_making(&self, site: Site) -> Option<[Span; 2]> {
        let found = self.template_uses.binary_search_by_key(&site, |made| made.0).ok()?;
        Some(self.template_uses[found].1)
    }

    /// What is written between a site and the ambient around it, from the inside out.
    pub fn above(&self, site: Site) -> impl Iterator<Item = Site> {
        std::iter::successors(Some(self.parents[site]), |&site| Some(self.parents[site]))
            .take_while(move |&outer| outer != self.owners[site])
    }

    /// Whether it is active for as long as the ambient around it is, until it fires or moves.
    pub fn is_unguarded(&self, site: Site) -> bool {
        self.above(site).all(|outer| self.process[outer].action().is_none())
    }

    pub fn label(&self, name: impl Into<Name>) -> Cow<'_, str> {
        self.symbols.label(name.into())
    }

    pub fn ambients(&self) -> impl Iterator<Item = (Site, Symbol)> {
        self.process.sites().filter_map(|site| Some((site, self.process[site].ambient()?.symbol)))
    }

    pub fn has(&self, test: impl Fn(&Form) -> bool) -> bool {
        self.process.sites().any(|site| test(&self.process[site]))
    }
}
