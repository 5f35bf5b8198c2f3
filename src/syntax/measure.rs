//! Works out how large a file would grow before expanding it, so that a refusal is immediate.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Call, Expression, File, Form, Node, Template, Turns, Word};
use super::{Code, Diagnostic, Span, dialects, hints};
use crate::limits::{Limit, PROCESSES};
use crate::text::{counted, misspelt, quoted};

/// Template uses and loop turns are no processes, but each takes time.
const EFFORT: u64 = 10 * PROCESSES;

/// The templates of a file, known to be defined once, used rightly and not recursive.
pub(super) struct Templates<'a> {
    by_name: FxHashMap<&'a str, usize>,
    file: &'a File<'a>,
    costs: Vec<Cost>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    processes: u64,
    effort: u64,
    /// It depends on numbers or on arguments, so only a walk can tell it.
    pub varies: bool,
}

impl Cost {
    const VARYING: Self = Self { processes: 0, effort: 0, varies: true };

    pub fn of(processes: u64, effort: u64) -> Self {
        Self { processes, effort, varies: false }
    }

    pub fn plus(self, other: Self) -> Self {
        let processes = self.processes.saturating_add(other.processes);
        Self {
            processes,
            effort: self.effort.saturating_add(other.effort),
            varies: self.varies || other.varies,
        }
    }

    pub fn times(self, copies: u64) -> Self {
        if copies == 0 || self.is_nothing() {
            return Self::default();
        }
        Self {
            processes: self.processes.saturating_mul(copies),
            effort: self.effort.saturating_mul(copies),
            ..self
        }
    }

    pub fn is_nothing(self) -> bool {
        self.processes == 0 && !self.varies
    }

    pub fn is_too_high(self) -> bool {
        self.processes > PROCESSES || self.effort > EFFORT
    }
}

pub(super) fn turns(first: u64, last: u64) -> u64 {
    last.checked_sub(first).map_or(0, |more| more.saturating_add(1))
}

pub(super) fn recursive(used: &Word, template: &Template) -> Diagnostic {
    Diagnostic::syntax(used.span, format!("{} is recursive: it uses itself", quoted(&used.text)))
        .also(template.name.span, "defined here")
        .hint("for endless behaviour use a replication, as in `!open job.P`")
}

pub(super) fn templates<'a>(file: &'a File<'a>) -> Result<Templates<'a>, Diagnostic> {
    let costs = vec![Cost::default(); file.nodes.len()];
    let mut templates = Templates { by_name: FxHashMap::default(), file, costs };
    for (index, template) in file.templates.iter().enumerate() {
        templates.define(index, template)?;
    }
    for template in &file.templates {
        templates.check_calls(template.body.clone(), &template.parameters)?;
    }
    templates.check_calls(file.main.clone(), &[])?;
    for index in templates.callees_first()? {
        templates.measure(file.templates[index].body.clone());
    }
    templates.measure(file.main.clone());
    if !templates.cost(file.main.clone()).is_too_high() {
        return Ok(templates);
    }
    let culprit = file.main.clone().rev().find(|&node| templates.costs[node].is_too_high());
    let span = file.nodes[culprit.unwrap_or(file.main.start)].span;
    Err(Diagnostic::new(Code::Limit, span, format!("this expands past {}", Limit::Processes)))
}

impl<'a> Templates<'a> {
    pub fn get(&self, name: &str) -> Option<&'a Template<'a>> {
        self.by_name.get(name).map(|&index| &self.file.templates[index])
    }

    /// Checks the uses of templates, and marks those that may be uses of arguments.
    fn check_calls(&mut self, nodes: Range<usize>, parameters: &[Word]) -> Result<(), Diagnostic> {
        let parameters: FxHashSet<&str> = parameters.iter().map(|word| &*word.text).collect();
        for index in nodes {
            let Node { form: Form::Call(call), span, .. } = &self.file.nodes[index] else {
                continue;
            };
            if call.is_tentative
                || call.arguments.is_empty() && parameters.contains(&*call.name.text)
            {
                self.costs[index] = Cost::VARYING;
            } else {
                self.called(call, *span)?;
            }
        }
        Ok(())
    }

    fn define(&mut self, index: usize, template: &'a Template) -> Result<(), Diagnostic> {
        let Word { text, span, .. } = &template.name;
        if matches!(&**text, "c" | "č") {
            return Err(Diagnostic::syntax(*span, "a template cannot be called `c`")
                .hint("`c` alone is the capability that consumes a tick"));
        }
        if let Some(earlier) = self.by_name.insert(text, index) {
            return Err(Diagnostic::syntax(*span, format!("{} is defined twice", quoted(text)))
                .also(self.file.templates[earlier].name.span, "first defined here"));
        }
        let mut seen = FxHashSet::default();
        match template.parameters.iter().find(|word| !seen.insert(&word.text)) {
            Some(Word { text, span, .. }) => Err(Diagnostic::syntax(
                *span,
                format!("two parameters are called {}", quoted(text)),
            )),
            None => Ok(()),
        }
    }

    pub fn called(
        &self,
        Call { name, arguments, .. }: &Call,
        span: Span,
    ) -> Result<&'a Template<'a>, Diagnostic> {
        let given = arguments.len();
        let Some(template) = self.get(&name.text) else {
            let shown = quoted(&name.text);
            let defined = self.file.templates.iter().map(|template| &*template.name.text);
            let like = misspelt(&name.text, defined).or_else(|| hints::keyword_like(&name.text));
            let word = shown.trim_matches('`');
            let error = Diagnostic::syntax(name.span, format!("{shown} is not defined"));
            if let Some(help) = dialects::built_in(&name.text) {
                return Err(error.hint(help));
            }
            return Err(like
                .into_iter()
                .fold(error, |error, like| error.hint(format!("did you mean {}?", quoted(like))))
                .hint(format!(
                    "define it with `let {word} = ...`, or write `{word}[]` for an ambient"
                )));
        };
        let wanted = template.parameters.len();
        if given == wanted {
            return Ok(template);
        }
        let message = format!(
            "{} takes {}, but gets {given}",
            quoted(&name.text),
            counted(wanted as u64, "argument")
        );
        Err(Diagnostic::syntax(span, message)
            .also(template.name.span, "defined here")
            .hint("the arguments go in parentheses, with no space before the `(`"))
    }

    /// The templates in an order where each comes after those that it uses.
    fn callees_first(&self) -> Result<Vec<usize>, Diagnostic> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Pending,
            Open,
            Closed,
        }
        let templates = &self.file.templates;
        let mut visits = vec![Visit::Pending; templates.len()];
        let mut order = Vec::new();
        for root in 0..templates.len() {
            if visits[root] != Visit::Pending {
                continue;
            }
            let mut stack = vec![(root, templates[root].body.clone())];
            while let Some((index, rest)) = stack.last_mut() {
                visits[*index] = Visit::Open;
                let Some(node) = rest.next() else {
                    visits[*index] = Visit::Closed;
                    order.push(*index);
                    stack.pop();
                    continue;
                };
                let Form::Call(call) = &self.file.nodes[node].form else { continue };
                let callee =
                    self.by_name.get(&*call.name.text).filter(|_| !self.costs[node].varies);
                let Some(&callee) = callee else { continue };
                match visits[callee] {
                    Visit::Pending => stack.push((callee, templates[callee].body.clone())),
                    Visit::Closed => {}
                    Visit::Open => return Err(recursive(&call.name, &templates[callee])),
                }
            }
        }
        Ok(order)
    }

    fn measure(&mut self, nodes: Range<usize>) {
        for index in nodes.rev() {
            let node = &self.file.nodes[index];
            let inner = self.cost(index + 1..node.end);
            let own = |processes| Cost::of(processes, 1);
            self.costs[index] = match &node.form {
                Form::Ambient { .. } | Form::Tick(_) => inner.plus(own(1)),
                Form::Prefix { times: Expression::Literal(times), .. } => inner.plus(own(*times)),
                Form::Prefix { times: Expression::Computed(_), .. }
                | Form::Copies(Expression::Computed(_)) => Cost::VARYING,
                Form::Replication => inner,
                Form::New(_) => inner.plus(Cost::of(0, 5)),
                Form::Copies(Expression::Literal(copies)) => inner.times(*copies).plus(own(0)),
                Form::For(repeat) => match repeat.turns {
                    Turns::Numbers(Expression::Literal(first), Expression::Literal(last)) => {
                        inner.times(turns(first, last)).plus(own(0))
                    }
                    Turns::Numbers(..) => Cost::VARYING,
                    Turns::Names(ref names) => inner.times(names.len() as u64).plus(own(0)),
                },
                Form::Call(_) if self.costs[index].varies => Cost::VARYING,
                Form::Call(call) => {
                    let body = self.get(&call.name.text).map(|template| template.body.clone());
                    self.cost(body.unwrap_or_default())
                        .plus(Cost::of(0, 1 + call.arguments.len() as u64 / 4))
                }
            };
        }
    }

    pub fn cost(&self, mut siblings: Range<usize>) -> Cost {
        let mut total = Cost::default();
        while !siblings.is_empty() {
            total = total.plus(self.costs[siblings.start]);
            siblings.start = self.file.nodes[siblings.start].end;
        }
        total
    }
}
