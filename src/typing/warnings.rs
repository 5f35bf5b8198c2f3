//! What the rules accept, but a user would want to know.

use super::checker::Checker;
use super::report::Report;
use super::uses::Use;
use super::{Contract, Figure};
use crate::syntax::{Code, Diagnostic};
use crate::term::{Fraction, Site, Symbol};
use crate::text::{nearest, quoted};

pub(super) fn check(checker: &Checker, report: &mut Report) {
    for (symbol, _) in checker.program.symbols.iter() {
        checker.unknown_name(symbol, report);
        checker.declarations(symbol, report);
    }
}

/// Where the paper's rules let a breach through.
pub(super) fn check_gaps(checker: &Checker, report: &mut Report) {
    for (symbol, _) in checker.program.symbols.iter() {
        checker.heavy_guest(symbol, report);
        checker.unreserved_entry(symbol, report);
    }
    checker.inherited_entry(report);
}

impl Checker<'_> {
    fn unknown_name(&self, symbol: Symbol, report: &mut Report) {
        let symbols = &self.program.symbols;
        let entry = &symbols[symbol];
        let (span, what) = match (entry.ambient, entry.target, entry.contract, entry.speed) {
            (None, Some(site), None, _) => (self.program.spans[site], ""),
            (None, _, _, Some(speed)) => (speed.span, ", so this speed has no effect"),
            (None, None, Some(contract), _) => (contract.span, ", so this contract has no effect"),
            _ => return,
        };
        report.add(Code::UnknownName, |code| {
            let warning = Diagnostic::new(
                code,
                span,
                format!("no ambient is called {}{what}", self.quoted(symbol)),
            );
            let ambients = symbols.iter().filter(|(_, entry)| entry.ambient.is_some());
            match nearest(&entry.spelling, ambients.map(|(_, entry)| &*entry.spelling)) {
                Some(same) if same == &*entry.spelling => warning.hint(format!(
                    "the ambient spelt {} is on the other side of a `new`",
                    quoted(same)
                )),
                Some(like) => warning.hint(format!("did you mean {}?", quoted(like))),
                None => warning.hint("if it is outside the system, declare its contract"),
            }
        });
    }

    fn declarations(&self, symbol: Symbol, report: &mut Report) {
        let entry = &self.program.symbols[symbol];
        let computed = self.solution.contract(symbol).tkn;
        if let Some(declared) = entry.contract
            && let Some(tkn) = declared.tkn.filter(|&tkn| Figure::from(tkn) != computed)
        {
            report.add(Code::TknDiffers, |code| {
                let message = format!(
                    "{} declares tkn {tkn}, but it works out as {computed}",
                    self.quoted(symbol)
                );
                Diagnostic::new(code, declared.span, message)
                    .hint("tkn is always computed; it can be left out")
            });
        }
        // A message does its work, if it has any, where it is opened.
        let is_message = || {
            let process = &self.program.process;
            let mut inside =
                self.uses.of(symbol, Use::Ambient).flat_map(|site| process.subtree(site));
            self.uses.of(symbol, Use::Open).next().is_some()
                || !inside
                    .any(|site| process[site].action().is_some_and(|action| action.is_timed()))
        };
        if let Some(speed) =
            entry.speed.filter(|speed| speed.rate.is_proper() && entry.ambient.is_some())
            && !(speed.rate == Fraction::ZERO && is_message())
        {
            report.add(Code::SlowSpeed, |code| {
                let message = format!(
                    "{} has speed {}, but contracts assume speed 1",
                    self.quoted(symbol),
                    speed.rate
                );
                Diagnostic::new(code, speed.span, message).hint(match speed.rate {
                    Fraction::ZERO => "it is never served and never opened, so its work is never done",
                    _ => "it can need more ticks than its cap; `ambiscope explore` gives the real range",
                })
            });
        }
    }

    /// `bnd(m) × cap(n) > cap(m)` for an `in m` in `n`, where T-In itself has no complaint.
    fn heavy_guest(&self, host: Symbol, report: &mut Report) {
        let Contract { cap, bnd, .. } = self.solution.contract(host);
        for site in self.uses.of(host, Use::Entry) {
            let guest = self.owner(site);
            let work = self.solution.contract(guest).cap;
            if !(bnd * work).exceeds(cap) || (bnd * self.solution.types[site].req).exceeds(cap) {
                continue;
            }
            report.add(Code::HeavyGuest, |code| {
                let message = format!(
                    "{} can overrun the cap of {}: bnd {bnd} × the guest's cap {work} = {} > cap {cap}",
                    self.quoted(guest),
                    self.quoted(host),
                    bnd * work
                );
                Diagnostic::new(code, self.program.spans[site], message)
                    .here("T-In counts only the work after this")
                    .hint(format!("the whole guest moves, so {} needs cap {}", self.quoted(host), bnd * work))
            });
        }
    }

    fn unreserved_entry(&self, host: Symbol, report: &mut Report) {
        for site in
            self.uses.of(host, Use::OtherEntry).filter(|&site| self.owner(site) != Symbol::HOST)
        {
            report.add(Code::UnreservedEntry, |code| {
                let (guest, host) = (self.quoted(self.owner(site)), self.quoted(host));
                Diagnostic::new(
                    code,
                    self.program.spans[site],
                    format!("{host} reserves no slots for {guest}"),
                )
                .here("T-Rep does not count a replicated `in`")
                .hint(format!("it breaches the contract of {host} unless that has slots to spare"))
            });
        }
    }

    fn inherited_entry(&self, report: &mut Report) {
        let heirs = [self.heirs(|contract| contract.bnd), self.heirs(|contract| contract.cap)];
        for (host, _) in self.program.symbols.iter() {
            for site in self.uses.of(host, Use::Entry) {
                let typed_in = self.owner(site);
                // An ambient cannot enter itself, so an heir that is the target does no harm.
                let heir = heirs
                    .iter()
                    .filter_map(|heirs| heirs[typed_in.index()])
                    .find(|heir| heir.0 != host);
                let Some((heir, open)) = heir else { continue };
                report.add(Code::InheritedEntry, |code| {
                    let (heir, typed_in, host) =
                        (self.quoted(heir), self.quoted(typed_in), self.quoted(host));
                    let message =
                        format!("{heir} can inherit this `in`, and is larger than {typed_in}");
                    Diagnostic::new(code, self.program.spans[site], message)
                        .here(format!("{host} reserves room only for {typed_in}"))
                        .also(self.program.spans[open], "this hands it on")
                        .hint("`ambiscope explore --find breach` shows whether it matters")
                });
            }
        }
    }

    /// For each name, the largest ambient that its body can end up in by `open`, if larger than itself.
    fn heirs(&self, size: impl Fn(Contract) -> Figure) -> Vec<Option<(Symbol, Site)>> {
        let size = |symbol| size(self.solution.contract(symbol));
        let opens =
            self.program.symbols.iter().flat_map(|(opened, _)| self.uses.of(opened, Use::Open));
        let mut opens: Vec<_> = opens.map(|site| (self.owner(site), site)).collect();
        opens.retain(|&(opener, _)| opener != Symbol::HOST);
        opens.sort_unstable();
        let mut openers: Vec<Symbol> = opens.iter().map(|&(opener, _)| opener).collect();
        openers.dedup();
        openers.sort_by_key(|&opener| std::cmp::Reverse(size(opener)));
        let mut heirs = vec![None; self.program.symbols.len()];
        let mut seen = vec![false; heirs.len()];
        for heir in openers {
            let mut stack = vec![heir];
            while let Some(opener) = stack.pop() {
                let own = opens[opens.partition_point(|open| open.0 < opener)..].iter();
                for &(_, site) in own.take_while(|open| open.0 == opener) {
                    let opened = self.program.symbol(site);
                    if !std::mem::replace(&mut seen[opened.index()], true) {
                        heirs[opened.index()] =
                            size(heir).exceeds(size(opened)).then_some((heir, site));
                        stack.push(opened);
                    }
                }
            }
        }
        heirs
    }
}
