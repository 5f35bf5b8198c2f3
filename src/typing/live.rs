//! Live figures: the type of an ambient's body as it is now, under the contracts as loaded.

use super::{Contract, Figure};
use crate::term::{Form, Program, Site, Sites, Symbol};

/// The live figures of a process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Live {
    /// The ticks that its slowest part still requires.
    pub req: Figure,
    /// The ticks that it holds.
    pub prov: u64,
    /// The slots that it fills.
    pub hosted: u64,
}

impl Live {
    pub(crate) fn new(req: Figure, prov: u64, hosted: u64) -> Self {
        Self { req, prov, hosted }
    }

    /// `P | Q`
    pub(crate) fn beside(self, other: Self) -> Self {
        Self::new(self.req.max(other.req), self.prov + other.prov, self.hosted + other.hosted)
    }

    /// `c.P`
    pub(crate) fn after_work(self) -> Self {
        Self::new(self.req + Figure::ONE, self.prov, self.hosted.max(1))
    }

    /// `n[P]`
    pub(crate) fn enclosed(self, contract: &Contract) -> Self {
        Self::new(self.remaining(contract), 0, self.hosted + 1)
    }

    /// The remaining coeffect, `max(0, req × bnd - prov)`: the least `cap` that types this body now.
    pub fn remaining(self, contract: &Contract) -> Figure {
        self.req.times_less(contract.bnd, self.prov)
    }

    /// Whether `hosted > bnd`.
    pub(crate) fn overfills(self, contract: &Contract) -> bool {
        Figure::from(self.hosted).exceeds(contract.bnd)
    }

    /// Whether `hosted > bnd` or `remaining > cap`.
    pub fn breaches(self, contract: &Contract) -> bool {
        self.overfills(contract) || self.remaining(contract).exceeds(contract.cap)
    }
}

/// The live figures that each site has for as long as it is under a prefix.
pub(crate) fn live_figures<'a>(
    program: &Program,
    contract: impl Fn(Symbol) -> &'a Contract,
) -> Sites<Live> {
    fold(program, |body, site| body.enclosed(contract(program.symbol(site))))
}

/// Only their `hosted` counts, which no contract affects.
pub(super) fn hosted_figures(program: &Program) -> Sites<Live> {
    fold(program, |body, _| Live::new(Figure::ZERO, 0, body.hosted + 1))
}

fn fold(program: &Program, enclose: impl Fn(Live, Site) -> Live) -> Sites<Live> {
    let process = &program.process;
    let mut figures = Sites::filled(process, Live::default());
    for site in process.sites().rev() {
        let body =
            process.children(site).map(|child| figures[child]).fold(Live::default(), Live::beside);
        figures[site] = match process[site] {
            Form::Replication => Live::default(),
            Form::Ticks(_, prov) => Live { prov, ..Live::default() },
            Form::Ambient { .. } => enclose(body, site),
            Form::Prefix(action) if action.is_timed() => body.after_work(),
            Form::Prefix(_) | Form::New(_) | Form::Host => body,
        };
    }
    figures
}
