//! A file as written, before templates, copies and loops are expanded.

use std::borrow::Cow;
use std::ops::Range;

use crate::term::{Action, Declared, End, Fraction, Mark, Span, Speed, Tick};

pub(super) struct File<'a> {
    /// Every process in the file, each in preorder.
    pub nodes: Vec<Node<'a>>,
    pub main: Range<usize>,
    pub contracts: Vec<(Word<'a>, Declared)>,
    pub speeds: Vec<(Word<'a>, Speed)>,
    pub templates: Vec<Template<'a>>,
    pub notes: Vec<Note>,
}

/// A name as written, with every kind of prime made `'`.
#[derive(Clone, Debug)]
pub(super) struct Word<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

pub(super) struct Template<'a> {
    pub name: Word<'a>,
    pub parameters: Vec<Word<'a>>,
    pub body: Range<usize>,
}

/// The nodes from just after this one up to `end` are what it applies to.
pub(super) struct Node<'a> {
    pub form: Form<'a>,
    pub span: Span,
    pub end: usize,
}

pub(super) enum Form<'a> {
    Ambient { name: Word<'a>, mark: Mark, credit: Fraction },
    Prefix { action: Action<Word<'a>>, times: u64 },
    Replication,
    New(Box<Binder<'a>>),
    Tick(Tick),
    Copies(u64),
    For { variable: Word<'a>, first: u64, last: u64 },
    Call { name: Word<'a>, arguments: Vec<Word<'a>> },
}

pub(super) struct Binder<'a> {
    pub name: Word<'a>,
    pub contract: Option<Declared>,
    pub speed: Option<Speed>,
}

pub(crate) struct Note {
    pub when: Formula<Pattern>,
    pub caption: String,
}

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
