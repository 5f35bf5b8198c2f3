//! What each name, number and parameter stands for at a point of the expansion.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::ast::{Argument, Call, Computation, Expression, Figures, Operation, Template, Word};
use super::faults::{Cause, Fault, Mismatch};
use super::pairs::Parsed;
use super::parse_process::fraction;
use super::{Code, Diagnostic, Span};
use crate::term::{Declared, Speed, Symbol, Symbols};
use crate::text::{misspelt, quoted};

/// A long name in a long loop could otherwise fill the memory.
const NAME_BYTES: usize = 512 << 20;

/// One use of a template. What is bound in one frame is hidden from every other, which is why a
/// template never captures a name.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame(usize);

#[derive(Default)]
struct Locals<'a> {
    variables: Vec<Variable<'a>>,
    /// The innermost use of a template that it is in, and the outermost; and how many there are.
    uses: Option<[Span; 2]>,
    depth: usize,
}

struct Variable<'a> {
    word: &'a str,
    /// None for a loop over names.
    number: Option<Result<u64, Fault<'a>>>,
    name: Option<Symbol>,
    /// For a template's parameter.
    passed: Option<Passed<'a>>,
}

/// An argument, with the frame in which it was written.
#[derive(Clone, Copy)]
pub(super) struct Passed<'a> {
    pub argument: &'a Argument<'a>,
    pub from: Frame,
    pub mismatch: Mismatch<'a>,
}

type Binding<'a> = Result<Symbol, Mismatch<'a>>;

/// Undoes a binding.
pub(super) struct Shadowed<'a>((Frame, Symbol), Option<Binding<'a>>);

pub(super) struct Scope<'a> {
    pub symbols: Symbols,
    /// Each `param`, in the order written.
    pub parameters: Vec<(&'a str, u64)>,
    pub frame: Frame,
    /// How many operations of arithmetic it has done.
    pub effort: u64,
    text: &'a str,
    frames: Vec<Locals<'a>>,
    /// By the public symbol with the same spelling.
    names: FxHashMap<(Frame, Symbol), Binding<'a>>,
    name_bytes: usize,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str, parameters: Vec<(&'a str, u64)>) -> Self {
        let (symbols, frame, names) = Default::default();
        Self {
            symbols,
            parameters,
            frame,
            effort: 0,
            text,
            frames: vec![Locals::default()],
            names,
            name_bytes: 0,
        }
    }

    fn locals(&self) -> &Locals<'a> {
        &self.frames[self.frame.0]
    }

    /// The uses of templates that are being expanded: the innermost and the outermost.
    pub fn uses(&self) -> Option<[Span; 2]> {
        self.locals().uses
    }

    /// How many there are.
    pub fn depth(&self) -> usize {
        self.locals().depth
    }

    /// Enters a template with its numbers and processes, and these names if they are wanted.
    pub fn enter(
        &mut self,
        template: &'a Template<'a>,
        call: &'a Call<'a>,
        span: Span,
        with_names: bool,
    ) -> Parsed<Vec<Shadowed<'a>>> {
        let (mut variables, mut names) = (Vec::new(), Vec::new());
        for (parameter, argument) in template.parameters.iter().zip(&call.arguments) {
            let mismatch = Mismatch {
                template: &template.name.text,
                parameter: &parameter.text,
                given: argument.span,
            };
            let number = match argument.number.as_ref().map(|number| self.evaluate(number)) {
                Some(Err(Fault::Faulty(Cause::Unknown, ..))) if argument.name.is_some() => {
                    Err(Fault::Mismatch(mismatch))
                }
                number => number.unwrap_or(Err(Fault::Mismatch(mismatch))),
            };
            let name = match &argument.name {
                Some(word) if with_names => self.binding(word)?,
                _ => Err(mismatch),
            };
            let passed = Some(Passed { argument, from: self.frame, mismatch });
            variables.push(Variable {
                word: &parameter.text,
                number: Some(number),
                name: name.ok(),
                passed,
            });
            names.extend(with_names.then_some((parameter, name)));
        }
        let uses = Some([span, self.uses().map_or(span, |uses| uses[1])]);
        self.frames.push(Locals { variables, uses, depth: self.depth() + 1 });
        self.frame = Frame(self.frames.len() - 1);
        names
            .into_iter()
            .map(|(parameter, name)| self.free(parameter).map(|free| self.rebind(free, name)))
            .collect()
    }

    pub fn leave(&mut self, caller: Frame) {
        self.frames.pop();
        self.frame = caller;
    }

    pub fn bind(&mut self, spelling: Symbol, to: Symbol) -> Shadowed<'a> {
        self.rebind(spelling, Ok(to))
    }

    fn rebind(&mut self, spelling: Symbol, to: Binding<'a>) -> Shadowed<'a> {
        Shadowed((self.frame, spelling), self.names.insert((self.frame, spelling), to))
    }

    pub fn unbind(&mut self, Shadowed(key, before): Shadowed<'a>) {
        match before {
            Some(binding) => self.names.insert(key, binding),
            None => self.names.remove(&key),
        };
    }

    /// Starts a turn of a loop, over numbers or over names.
    pub fn begin_turn(&mut self, word: &'a str, number: Option<u64>, name: Option<Symbol>) {
        self.frames[self.frame.0].variables.push(Variable {
            word,
            number: number.map(Ok),
            name,
            passed: None,
        });
    }

    pub fn end_turn(&mut self) {
        self.frames[self.frame.0].variables.pop();
    }

    /// What was given for a parameter of the template that is being expanded.
    pub fn passed(&self, word: &str) -> Option<Passed<'a>> {
        self.locals()
            .variables
            .iter()
            .filter(|variable| variable.word == word)
            .find_map(|variable| variable.passed)
    }

    fn lookup(&self, frame: Frame, word: &str) -> Option<Result<u64, Fault<'a>>> {
        let locals = self.frames[frame.0].variables.iter().rev();
        let global = || {
            self.parameters
                .iter()
                .find(|parameter| parameter.0 == word)
                .map(|parameter| Ok(parameter.1))
        };
        locals
            .filter(|variable| variable.word == word)
            .find_map(|variable| variable.number)
            .or_else(global)
    }

    fn evaluate(&mut self, expression: &'a Expression<'a>) -> Result<u64, Fault<'a>> {
        let computation = match expression {
            Expression::Literal(number) => return Ok(*number),
            Expression::Computed(computation) => computation,
        };
        self.effort += computation.operations.len() as u64;
        let faulty = |cause, span| Fault::Faulty(cause, span, computation, self.frame.0);
        let mut stack = Vec::new();
        for operation in &computation.operations {
            let value = match *operation {
                Operation::Number(number) => number,
                Operation::Variable(ref word, span) => {
                    self.lookup(self.frame, word).unwrap_or(Err(faulty(Cause::Unknown, span)))?
                }
                Operation::Apply(operator, span) => {
                    let (right, left) = (stack.pop().unwrap_or(0), stack.pop().unwrap_or(0));
                    operator.apply(left, right).map_err(|cause| faulty(cause, span))?
                }
            };
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or(0))
    }

    pub fn number(&mut self, expression: &'a Expression<'a>) -> Parsed<u64> {
        let used = if let Expression::Computed(computation) = expression {
            computation.span
        } else {
            Span::default()
        };
        self.evaluate(expression).map_err(|fault| self.explain(fault, used))
    }

    fn explain(&self, fault: Fault, used: Span) -> Diagnostic {
        let (cause, span, computation, frame) = match fault {
            Fault::Mismatch(mismatch) => return mismatch.explain("number", used, self.text),
            Fault::Faulty(cause, span, computation, frame) => {
                (cause, span, computation, Frame(frame))
            }
        };
        let written = &self.text[span.range()];
        let error = Diagnostic::syntax(span, cause.describe(&quoted(written)));
        if cause != Cause::Unknown {
            return self.values(computation, frame).into_iter().fold(error, Diagnostic::hint);
        }
        let locals = self.frames[frame.0].variables.iter().map(|variable| variable.word);
        let word = written.trim_start_matches('$');
        error.hint(
            match misspelt(word, locals.chain(self.parameters.iter().map(|parameter| parameter.0)))
            {
                Some(like) if like == word => {
                    "it is a name here, as its `for` goes over names".into()
                }
                Some(like) => format!("did you mean {}?", quoted(like)),
                None => format!(
                    "declare it, before any `param` that uses it, as `param {} = 3`",
                    quoted(word).trim_matches('`')
                ),
            },
        )
    }

    /// As in "here `n` is 2".
    fn values(&self, computation: &Computation, frame: Frame) -> Option<String> {
        let mut values = Vec::new();
        for operation in &computation.operations {
            if let Operation::Variable(word, _) = operation
                && let Some(Ok(value)) = self.lookup(frame, word)
                && let value = format!("{} is {value}", quoted(word))
                && values.len() < 6
                && !values.contains(&value)
            {
                values.push(value);
            }
        }
        (!values.is_empty()).then(|| format!("here {}", values.join(" and ")))
    }

    fn numbers(&mut self, figures: &'a Figures<'a>) -> Parsed<Vec<u64>> {
        figures.numbers.iter().map(|number| self.number(number)).collect()
    }

    pub fn contract(&mut self, figures: &'a Figures<'a>) -> Parsed<Declared> {
        let numbers = self.numbers(figures)?;
        let figure = |index: usize| numbers.get(index).copied();
        Ok(Declared {
            cap: figure(0).unwrap_or(0),
            bnd: figure(1).unwrap_or(0),
            tkn: figure(2),
            span: figures.span,
        })
    }

    pub fn speed(&mut self, figures: &'a Figures<'a>) -> Parsed<Speed> {
        Ok(Speed { rate: fraction(&self.numbers(figures)?, figures.span)?, span: figures.span })
    }

    fn binding(&mut self, word: &'a Word<'a>) -> Parsed<Binding<'a>> {
        let free = self.free(word)?;
        Ok(self.names.get(&(self.frame, free)).copied().unwrap_or(Ok(free)))
    }

    pub fn resolve(&mut self, word: &'a Word<'a>) -> Parsed<Symbol> {
        self.binding(word)?.map_err(|mismatch| mismatch.explain("name", word.span, self.text))
    }

    /// The public name that `word` spells, with each `$` filled in.
    pub fn free(&mut self, word: &'a Word<'a>) -> Parsed<Symbol> {
        let text = self.spell(word)?;
        Ok(self.symbols.free(&text))
    }

    pub fn spell(&mut self, word: &'a Word<'a>) -> Parsed<Cow<'a, str>> {
        let mut pieces = word.text.split('$');
        let (mut text, mut splices) =
            (Cow::Borrowed(pieces.next().unwrap_or_default()), word.splices.iter());
        if text.is_empty() {
            return Err(Diagnostic::syntax(word.span, "a name cannot start with `$`")
                .hint("put a letter before it, as in `vm$i`"));
        }
        for piece in pieces {
            let (value, rest) =
                match piece.strip_prefix("()").and_then(|rest| Some((splices.next()?, rest))) {
                    Some((splice, rest)) => (self.number(splice)?.to_string(), rest),
                    None => self.fill(piece, word.span)?,
                };
            text.to_mut().extend([&value, rest]);
            self.afford(text.len(), word.span)?;
        }
        if matches!(text, Cow::Owned(_)) && super::hints::RESERVED.contains(&&*text) {
            return Err(Diagnostic::syntax(
                word.span,
                format!("this spells `{text}`, which is reserved"),
            ));
        }
        self.afford(text.len(), word.span)?;
        self.name_bytes += text.len();
        Ok(text)
    }

    fn afford(&self, bytes: usize, span: Span) -> Parsed<()> {
        if self.name_bytes + bytes <= NAME_BYTES {
            return Ok(());
        }
        Err(Diagnostic::new(
            Code::Limit,
            span,
            "the names in this system expand past the limit of 512 MiB",
        ))
    }

    /// What stands for the start of `piece`, and the rest of it. In `vm$i_a` the variable is the
    /// longest that fits, and of equal ones the innermost; but a loop's comes before a template's.
    fn fill(&self, piece: &'a str, span: Span) -> Parsed<(String, &'a str)> {
        let fitting = || {
            self.locals().variables.iter().rev().filter(|variable| piece.starts_with(variable.word))
        };
        let has_counter =
            fitting().any(|variable| variable.passed.is_none() && variable.number.is_some());
        let local = fitting()
            .filter(|variable| !has_counter || variable.passed.is_none())
            .min_by_key(|variable| Reverse(variable.word.len()));
        let longer = |word: &str| {
            piece.starts_with(word) && local.is_none_or(|local| word.len() > local.word.len())
        };
        if let Some((word, value)) = self
            .parameters
            .iter()
            .filter(|global| longer(global.0))
            .max_by_key(|global| global.0.len())
        {
            return Ok((value.to_string(), &piece[word.len()..]));
        }
        let Some(variable) = local else {
            let message = format!(
                "no `for` here counts {}, and no parameter has that name",
                quoted(&format!("${piece}"))
            );
            return Err(Diagnostic::syntax(span, message).hint(
                "`$i` works inside `for i in 1..3 (...)`; a template gets `i` as an argument",
            ));
        };
        let value = match (variable.number, variable.name.map(|name| &self.symbols[name])) {
            (Some(Ok(number)), _) => number.to_string(),
            (_, Some(name)) if name.restriction.is_none() => name.spelling.to_string(),
            (_, Some(name)) => {
                let message = format!(
                    "{} is private, so its spelling cannot be part of a name",
                    quoted(&name.spelling)
                );
                return Err(Diagnostic::syntax(span, message));
            }
            (Some(Err(Fault::Mismatch(mismatch))), None) => {
                return Err(mismatch.explain("number or a name", span, self.text));
            }
            (Some(Err(fault)), None) => return Err(self.explain(fault, span)),
            (None, None) => String::new(),
        };
        Ok((value, &piece[variable.word.len()..]))
    }
}
