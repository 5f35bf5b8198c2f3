//! The debugger's screen, as a state machine that draws into a buffer and never touches a terminal.
//!
//! A key becomes an action (`keys`), an action changes the [`App`] (`update`), and the app is
//! drawn (`view`). This module is for the binary, the tests and the benchmarks; it is no stable API.

mod app;
mod background;
mod commands;
mod keys;
mod look;
mod picker;
mod prompt;
mod update;
mod view;

pub(crate) use app::View;
pub use app::{App, Exit};
pub use look::{Glyphs, Look};
pub use picker::{Choice, Picker};
