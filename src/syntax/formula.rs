//! Conditions as written.

use crate::term::{End, Span};

/// A name in a condition; `*` matches any text.
pub(crate) struct Pattern {
    pub text: String,
    pub span: Span,
}

/// A condition in postfix order, so that nothing recurses over it.
pub(crate) type Formula<P> = Vec<Operation<P>>;

#[derive(Clone, Debug)]
pub(crate) enum Operation<P> {
    Test(Test<P>),
    Not,
    And,
    Or,
}

#[derive(Clone, Debug)]
pub(crate) enum Test<P> {
    End(End),
    AnyBreach,
    /// Some active ambient that the pattern matches has the property.
    Ambient(P, Property<P>),
}

#[derive(Clone, Debug)]
pub(crate) enum Property<P> {
    Exists,
    Frozen,
    Breach,
    In(P),
    Within(P),
    Compare(Quantity, Relation, u64),
}

#[derive(Clone, Copy, Debug)]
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
