//! What a source asserts of every schedule.

use super::node::Condition;
use super::resolve::Context;
use crate::syntax::Diagnostic;
use crate::syntax::formula::{self, Claim};
use crate::term::Span;
use crate::text::counted;

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub claim: Claim<Condition>,
    pub within: Option<u64>,
    /// From `assert` to the end of the claim.
    pub span: Span,
}

impl Assertion {
    pub fn resolve(written: &formula::Assertion, context: Context) -> Result<Self, Diagnostic> {
        let claim = written.claim.try_map(|formula| context.resolve(formula, ""));
        Ok(Self {
            claim: claim.map_err(|fault| fault.shifted(written.span.start()))?,
            within: written.within,
            span: written.span,
        })
    }

    pub fn in_words(&self) -> String {
        let within = self
            .within
            .map_or(String::new(), |ticks| format!(", within {},", counted(ticks, "tick")));
        match &self.claim {
            Claim::Sometime(condition) => {
                format!("some run{within} reaches a state where {}", condition.in_words())
            }
            Claim::Never(condition) => {
                format!("no run{within} reaches a state where {}", condition.in_words())
            }
            Claim::Always(condition) => format!(
                "in every state{} {}",
                if within.is_empty() { "," } else { &within },
                condition.in_words()
            ),
            Claim::Eventually(condition) => {
                format!("every run{within} reaches a state where {}", condition.in_words())
            }
            Claim::LeadsTo(cause, effect) => {
                format!(
                    "whenever {}, every run{within} goes on to a state where {}",
                    cause.in_words(),
                    effect.in_words()
                )
            }
        }
    }
}
