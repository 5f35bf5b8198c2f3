//! Names and processes, and the persistent map that the ambient tree is made of.

mod canonical;
mod fraction;
mod map;
mod name;
mod print;
mod process;
mod program;

pub(crate) use canonical::{Naming, canonical, mix};
pub use fraction::Fraction;
pub(crate) use map::Map;
pub(crate) use name::{Declared, Name, Speed, Symbol, Symbols};
pub(crate) use print::{Notation, Printer, Style};
pub(crate) use process::{Action, Form, Mark, Process, Site, Sites, Tick, Verb};
pub(crate) use program::Program;
