//! What can go wrong with a number or an argument. An argument is worked out in every way that it
//! can be read, so a fault is kept small, and put into words only if that reading is wanted.

use super::ast::{Computation, Operator};
use super::{Diagnostic, Span};
use crate::text::quoted;

#[derive(Clone, Copy)]
pub(super) enum Fault<'a> {
    /// At a place in a computation, which was worked out in this frame.
    Faulty(Cause, Span, &'a Computation<'a>, usize),
    Mismatch(Mismatch<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Unknown,
    Negative,
    Overflow,
    DivisionByZero,
}

/// An argument of the wrong kind.
#[derive(Clone, Copy)]
pub(super) struct Mismatch<'a> {
    pub template: &'a str,
    pub parameter: &'a str,
    pub given: Span,
}

impl Operator {
    pub fn apply(self, left: u64, right: u64) -> Result<u64, Cause> {
        match self {
            Self::Plus => left.checked_add(right).ok_or(Cause::Overflow),
            Self::Minus => left.checked_sub(right).ok_or(Cause::Negative),
            Self::Times => left.checked_mul(right).ok_or(Cause::Overflow),
            Self::Over => left.checked_div(right).ok_or(Cause::DivisionByZero),
            Self::Remainder => left.checked_rem(right).ok_or(Cause::DivisionByZero),
        }
    }
}

impl Cause {
    pub fn describe(self, written: &str) -> String {
        match self {
            Self::Unknown => format!("no number is called {written}"),
            Self::Negative => format!("{written} is negative, and numbers cannot be"),
            Self::Overflow => format!("{written} overflows: it is more than 2^64 - 1"),
            Self::DivisionByZero => format!("{written} divides by zero"),
        }
    }
}

impl Mismatch<'_> {
    pub fn explain(self, wanted: &str, used: Span, text: &str) -> Diagnostic {
        let (template, parameter) = (quoted(self.template), quoted(self.parameter));
        let given = quoted(text[self.given.range()].lines().next().unwrap_or_default());
        Diagnostic::syntax(
            self.given,
            format!("{template} wants a {wanted} for {parameter}, but gets {given}"),
        )
        .also(used, format!("used as a {wanted} here"))
    }
}
