//! What the checks for errors and for warnings both work from.

use super::infer::Solution;
use super::uses::Uses;
use crate::term::{Program, Site, Symbol};
use crate::text::clipped;

pub(super) struct Checker<'a> {
    pub program: &'a Program,
    pub uses: &'a Uses,
    pub solution: &'a Solution,
}

impl Checker<'_> {
    /// Short enough for a message.
    pub fn name(&self, symbol: Symbol) -> String {
        clipped(&self.program.label(symbol), 40).into_owned()
    }

    pub fn quoted(&self, symbol: Symbol) -> String {
        format!("`{}`", self.name(symbol))
    }

    /// The name of the ambient that a site is written in.
    pub fn owner(&self, site: Site) -> Symbol {
        self.program.symbol(self.program.owners[site])
    }
}
