//! The parser that pest makes from `grammar.pest`.

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
pub(super) struct Grammar;
