//! The assumption-commitment type system: inference, checking, derivations and live figures.

mod annotate;
mod checker;
mod derivation;
mod errors;
mod figure;
mod infer;
mod live;
mod report;
mod uses;
mod warnings;

pub(crate) use annotate::annotate;
pub(crate) use derivation::{Inference, inferences};
pub use derivation::{Judgement, TypeRule};
pub use figure::Figure;
pub use live::Live;
pub(crate) use live::live_figures;

use crate::syntax::{Diagnostic, Severity};
use crate::term::{Program, Site, Symbol};
use infer::Solution;
use uses::Uses;

/// An ambient's resource contract, `<cap, bnd, tkn>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contract {
    /// The ticks that its body may require.
    pub cap: Figure,
    /// Its slots.
    pub bnd: Figure,
    /// The slots taken by its body and reserved for guests.
    pub tkn: Figure,
    /// Where `cap` and `bnd` come from.
    pub origin: Origin,
    /// Whether the system has the ambient.
    pub role: Role,
}

/// Where a contract comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Origin {
    /// The source states it.
    Declared,
    /// It is worked out as in the paper's Example 6.
    Inferred,
}

/// Which side of a judgement a contract is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    /// The ambient is outside the system.
    Assumption,
    /// The ambient is inside it.
    Commitment,
}

/// The type of a whole system, and what is wrong with it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Typing {
    /// The coeffect: the ticks required by the slowest part.
    pub req: Figure,
    /// The ticks written at the top level.
    pub prov: Figure,
    /// The slots needed, with `bnd + 1` for an ambient.
    pub subs: Figure,
    /// The slots in use, with what an ambient holds plus 1.
    pub hosted: Figure,
    /// `req × subs`: the `cap` that an ambient around the system would need.
    pub budget: Figure,
    /// The type errors; none if the system is well-typed.
    pub errors: Vec<Diagnostic>,
    /// The warnings.
    pub warnings: Vec<Diagnostic>,
    solution: Solution,
}

impl Typing {
    pub(crate) fn new(program: &Program, mut warnings: Vec<Diagnostic>) -> Self {
        let uses = Uses::new(program);
        let solution = infer::solve(program, &uses, None);
        let whole = solution.body(program, Site::HOST);
        let mut report = report::Report::default();
        let checker = checker::Checker { program, uses: &uses, solution: &solution };
        errors::check(&checker, &mut report);
        warnings::check(&checker, &mut report);
        let (errors, more): (Vec<_>, Vec<_>) =
            report.finish().partition(|found| found.severity() == Severity::Error);
        warnings.extend(more);
        Self {
            req: whole.req,
            prov: whole.prov.into(),
            subs: whole.subs,
            hosted: live::hosted(program).into(),
            budget: whole.req * whole.subs,
            errors,
            warnings,
            solution,
        }
    }

    /// Whether the system is well-typed.
    pub fn is_ok(&self) -> bool {
        self.errors.is_empty()
    }

    pub(crate) fn contract(&self, symbol: Symbol) -> &Contract {
        &self.solution.contracts[symbol.index()]
    }

    /// The symbols that have a contract: ambients, targets of `in`, and declared names.
    pub(crate) fn contracted(&self) -> impl Iterator<Item = Symbol> {
        self.solution.contracted.iter().copied()
    }
}
