//! Names and processes, and the persistent map that the ambient tree is made of.

mod canonical;
mod ends;
mod fraction;
mod map;
mod name;
mod policy;
mod print;
mod process;
mod program;
mod site;
mod span;

pub(crate) use canonical::{Naming, canonical, mix};
pub use ends::{Clock, End};
pub use fraction::Fraction;
pub(crate) use map::Map;
pub(crate) use name::{Declared, Entry, Name, Speed, Symbol, Symbols};
pub use policy::Policy;
pub(crate) use print::{Notation, Printer, Style};
pub(crate) use process::{Action, Form, Mark, Process, Sites, Tick, Verb};
pub(crate) use program::Program;
pub(crate) use site::Site;
pub(crate) use span::Span;
