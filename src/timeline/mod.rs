//! History: branches of steps, breakpoints over them, and recordings of them.

mod breakpoint;
mod chart;
mod compare;
mod history;
mod naming;
mod recording;
mod replay;
mod watch;
mod why;

pub use breakpoint::Breakpoint;
pub(crate) use chart::{Activity, Chart, Lane, LaneKind};
pub(crate) use compare::differences;
pub use history::{BranchId, Timeline};
pub use recording::RecordingError;
pub(crate) use watch::Watch;
pub(crate) use why::Why;
