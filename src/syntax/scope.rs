//! What each name stands for at a point of the expansion.

use std::borrow::Cow;
use std::fmt::Write as _;

use rustc_hash::FxHashMap;

use super::ast::Word;
use super::{Code, Diagnostic};
use crate::term::{Symbol, Symbols};
use crate::text::quoted;

/// A long name in a long loop could otherwise fill the memory.
const NAME_BYTES: usize = 512 << 20;

/// One use of a template. Bindings made in one frame are hidden from every other, which is why a
/// template never captures a name.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Frame(u64);

/// Undoes a binding.
pub(super) struct Shadowed(Symbol, Option<(Frame, Symbol)>);

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub symbols: Symbols,
    pub frame: Frame,
    frames: u64,
    /// By the free symbol with the same spelling.
    bound: FxHashMap<Symbol, (Frame, Symbol)>,
    counters: Vec<(Frame, &'a str, u64)>,
    name_bytes: usize,
}

impl<'a> Scope<'a> {
    /// Enters a template, and returns the frame to go back to.
    pub fn enter(&mut self) -> Frame {
        self.frames += 1;
        std::mem::replace(&mut self.frame, Frame(self.frames))
    }

    pub fn bind(&mut self, spelling: Symbol, to: Symbol) -> Shadowed {
        Shadowed(spelling, self.bound.insert(spelling, (self.frame, to)))
    }

    pub fn unbind(&mut self, Shadowed(spelling, before): Shadowed) {
        match before {
            Some(binding) => self.bound.insert(spelling, binding),
            None => self.bound.remove(&spelling),
        };
    }

    pub fn push_counter(&mut self, variable: &'a str, value: u64) {
        self.counters.push((self.frame, variable, value));
    }

    pub fn pop_counter(&mut self) {
        self.counters.pop();
    }

    pub fn resolve(&mut self, word: &Word) -> Result<Symbol, Diagnostic> {
        let free = self.free(word)?;
        Ok(match self.bound.get(&free) {
            Some(&(frame, symbol)) if frame == self.frame => symbol,
            _ => free,
        })
    }

    /// The public name that `word` spells, with its counters filled in.
    pub fn free(&mut self, word: &Word) -> Result<Symbol, Diagnostic> {
        let text = self.interpolate(word)?;
        self.name_bytes += text.len();
        if self.name_bytes > NAME_BYTES {
            let message = "the names in this system expand past the limit of 512 MiB";
            return Err(Diagnostic::new(Code::Limit, word.span, message));
        }
        Ok(self.symbols.free(&text))
    }

    fn interpolate<'w>(&self, word: &'w Word) -> Result<Cow<'w, str>, Diagnostic> {
        let Some((head, tail)) = word.text.split_once('$') else {
            return Ok(Cow::Borrowed(&word.text));
        };
        if head.is_empty() {
            return Err(Diagnostic::syntax(word.span, "a name cannot start with a number")
                .hint("put a letter before the `$`, as in `vm$i`"));
        }
        let mut text = head.to_owned();
        for piece in tail.split('$') {
            // In `vm$i_a` the counter is the longest one that fits; of equal ones, the innermost.
            let visible = self.counters.iter().rev().take_while(|(frame, ..)| *frame == self.frame);
            let fitting = visible.filter(|(_, variable, _)| piece.starts_with(variable));
            let best = fitting.min_by_key(|(_, variable, _)| std::cmp::Reverse(variable.len()));
            let Some((_, variable, value)) = best else {
                let message = format!("no `for` here counts {}", quoted(&format!("${piece}")));
                return Err(Diagnostic::syntax(word.span, message).hint(
                    "`$i` works inside `for i in 1..3 (...)`; pass a template the whole name",
                ));
            };
            let _ = write!(text, "{value}{}", &piece[variable.len()..]);
        }
        Ok(text.into())
    }
}
