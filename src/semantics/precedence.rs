//! The order in which the default scheduler takes steps.

/// What the default scheduler takes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Move,
    Request,
    /// It takes a tick a step nearer to its consumer.
    Flow,
    /// It only gets a level ready for a tick that has not come.
    Tidy,
}

impl Precedence {
    pub const ALL: [Self; 4] = [Self::Move, Self::Request, Self::Flow, Self::Tidy];
}
