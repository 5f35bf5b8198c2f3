//! States and the steps between them.
//!
//! A [`State`] is a persistent tree of [`Ambient`]s. Each keeps an index of what it holds, so the
//! enabled steps and the live figures are read off, never searched for.

mod ambient;
mod describe;
mod enabled;
mod facts;
mod id;
mod index;
mod rules;
mod scheduler;
mod snapshot;
mod spinning;
mod state;
mod step;
mod thread;
mod view;

pub(crate) use ambient::{Ambient, Progress};
pub(crate) use facts::Facts;
pub use id::Id;
pub(crate) use index::Class;
pub use scheduler::Scheduler;
pub use state::{Clock, End, NotEnabled, State, Stop};
pub(crate) use step::Act;
pub use step::{Rule, Step};
pub(crate) use thread::Thread;
pub use view::AmbientView;
