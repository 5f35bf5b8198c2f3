//! Conditions and assertions as written.

use crate::term::{End, Span};

/// A name in a condition; `*` matches any text.
pub(crate) struct Pattern {
    pub text: String,
    pub span: Span,
}

pub(crate) enum Formula {
    Constant(bool),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    End(End),
    AnyBreach,
    /// Some active ambient that the pattern matches has the property.
    Ambient(Pattern, Property<Pattern>),
    Compare(Side, Relation, Side),
    Quantified {
        quantifier: Quantifier,
        variable: Pattern,
        range: Pattern,
        body: Box<Formula>,
    },
    Void,
    /// `A[F]`
    Inside(Pattern, Box<Formula>),
    /// `F | G`
    Beside(Vec<Formula>),
    Somewhere(Box<Formula>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantifier {
    All,
    Some,
}

#[derive(Clone, Debug)]
pub(crate) enum Property<P> {
    Exists,
    Frozen,
    Breach,
    Busy,
    Finished,
    Late,
    In(P),
    Within(P),
}

/// One side of a comparison.
pub(crate) enum Side {
    Number(u64),
    Parameter(Pattern),
    Ticks,
    Count(Pattern),
    Figure(Quantity, Pattern),
}

#[derive(Clone, Copy, Debug, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Quantity {
    Remaining,
    Hosted,
    Req,
    Prov,
}

/// Which outcomes of a comparison count as true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Relation {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

impl Relation {
    pub fn holds(self, left: u128, right: u128) -> bool {
        self.less && left < right || self.equal && left == right || self.greater && left > right
    }

    /// With its sides swapped.
    pub fn mirrored(self) -> Self {
        Self { less: self.greater, greater: self.less, ..self }
    }
}

/// What an assertion says of its conditions.
#[derive(Clone, Debug)]
pub(crate) enum Claim<C> {
    Sometime(C),
    Never(C),
    Always(C),
    Eventually(C),
    LeadsTo(C, C),
}

impl<C> Claim<C> {
    pub fn try_map<D, E>(&self, mut f: impl FnMut(&C) -> Result<D, E>) -> Result<Claim<D>, E> {
        Ok(match self {
            Self::Sometime(condition) => Claim::Sometime(f(condition)?),
            Self::Never(condition) => Claim::Never(f(condition)?),
            Self::Always(condition) => Claim::Always(f(condition)?),
            Self::Eventually(condition) => Claim::Eventually(f(condition)?),
            Self::LeadsTo(cause, effect) => Claim::LeadsTo(f(cause)?, f(effect)?),
        })
    }
}

/// An `assert` line. The spans in its formulas count from the start of `span`.
pub(crate) struct Assertion {
    pub claim: Claim<Formula>,
    pub within: Option<u64>,
    pub span: Span,
}
