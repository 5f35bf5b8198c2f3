//! Host ticks that no run exceeds, found without a search. docs/guarantees.md has the argument.

mod bound;
mod causes;
mod crowd;
mod levels;
mod pace;
mod work;

pub use bound::{Guarantee, NoGuarantee};
