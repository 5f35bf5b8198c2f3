//! Works out how large a file would grow before expanding it, so that a refusal is immediate.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ast::{File, Form, Template, Word};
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
struct Cost {
    processes: u64,
    effort: u64,
}

impl Cost {
    fn plus(self, other: Self) -> Self {
        let processes = self.processes.saturating_add(other.processes);
        Self { processes, effort: self.effort.saturating_add(other.effort) }
    }

    fn times(self, copies: u64) -> Self {
        let copies = if self.processes == 0 { 0 } else { copies };
        let processes = self.processes.saturating_mul(copies);
        Self { processes, effort: self.effort.saturating_mul(copies) }
    }

    fn too_high(self) -> bool {
        self.processes > PROCESSES || self.effort > EFFORT
    }
}

pub(super) fn templates<'a>(file: &'a File<'a>) -> Result<Templates<'a>, Diagnostic> {
    let costs = vec![Cost::default(); file.nodes.len()];
    let mut templates = Templates { by_name: FxHashMap::default(), file, costs };
    for (index, template) in file.templates.iter().enumerate() {
        templates.define(index, template)?;
    }
    for node in &file.nodes {
        if let Form::Call { name, arguments } = &node.form {
            templates.check_call(name, arguments.len(), node.span)?;
        }
    }
    for index in templates.callees_first()? {
        templates.measure(file.templates[index].body.clone());
    }
    templates.measure(file.main.clone());
    if !templates.cost(file.main.clone()).too_high() {
        return Ok(templates);
    }
    let culprit = file.main.clone().rev().find(|&node| templates.costs[node].too_high());
    let span = file.nodes[culprit.unwrap_or(file.main.start)].span;
    Err(Diagnostic::new(Code::Limit, span, format!("this expands past {}", Limit::Processes)))
}

impl<'a> Templates<'a> {
    pub fn get(&self, name: &str) -> Option<&'a Template<'a>> {
        self.by_name.get(name).map(|&index| &self.file.templates[index])
    }

    /// Whether a node expands to nothing at all.
    pub fn vanishes(&self, node: usize) -> bool {
        self.costs[node].processes == 0
    }

    fn define(&mut self, index: usize, template: &'a Template) -> Result<(), Diagnostic> {
        let Word { text, span } = &template.name;
        if matches!(&**text, "c" | "č") {
            return Err(Diagnostic::syntax(*span, "a template cannot be called `c`")
                .hint("`c` alone is the capability that consumes a tick"));
        }
        if let Some(earlier) = self.by_name.insert(text, index) {
            return Err(Diagnostic::syntax(*span, format!("{} is defined twice", quoted(text)))
                .also(self.file.templates[earlier].name.span, "first defined here"));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        match template.parameters.iter().find(|word| !seen.insert(&word.text)) {
            Some(Word { text, span }) => Err(Diagnostic::syntax(
                *span,
                format!("two parameters are called {}", quoted(text)),
            )),
            None => Ok(()),
        }
    }

    fn check_call(&self, name: &Word, given: usize, span: Span) -> Result<(), Diagnostic> {
        let shown = quoted(&name.text);
        let Some(template) = self.get(&name.text) else {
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
            return Ok(());
        }
        let message = format!("{shown} takes {}, but gets {given}", counted(wanted as u64, "name"));
        Err(Diagnostic::syntax(span, message)
            .also(template.name.span, "defined here")
            .hint("the names go in parentheses, with no space before the `(`"))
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
                let Some(node) = rest.next().map(|node| &self.file.nodes[node]) else {
                    visits[*index] = Visit::Closed;
                    order.push(*index);
                    stack.pop();
                    continue;
                };
                let Form::Call { name, .. } = &node.form else { continue };
                let Some(&callee) = self.by_name.get(&*name.text) else { continue };
                match visits[callee] {
                    Visit::Pending => stack.push((callee, templates[callee].body.clone())),
                    Visit::Closed => {}
                    Visit::Open => {
                        let message =
                            format!("{} is recursive: it uses itself", quoted(&name.text));
                        return Err(Diagnostic::syntax(name.span, message)
                            .also(templates[callee].name.span, "defined here")
                            .hint("for endless behaviour use a replication, as in `!open job.P`"));
                    }
                }
            }
        }
        Ok(order)
    }

    fn measure(&mut self, nodes: Range<usize>) {
        for index in nodes.rev() {
            let node = &self.file.nodes[index];
            let inner = self.cost(index + 1..node.end);
            let own = |processes| Cost { processes, effort: 1 };
            self.costs[index] = match &node.form {
                Form::Ambient { .. } | Form::Tick(_) => inner.plus(own(1)),
                Form::Prefix { times, .. } => inner.plus(own(*times)),
                Form::Replication => inner,
                Form::New(_) => inner.plus(Cost { processes: 0, effort: 5 }),
                Form::Copies(copies) => inner.times(*copies).plus(own(0)),
                Form::For { first, last, .. } => {
                    let turns = last.checked_sub(*first).map_or(0, |more| more.saturating_add(1));
                    inner.times(turns).plus(own(0))
                }
                Form::Call { name, arguments } => {
                    let body = self.get(&name.text).map(|template| template.body.clone());
                    let call = Cost { processes: 0, effort: 1 + arguments.len() as u64 / 4 };
                    self.cost(body.unwrap_or_default()).plus(call)
                }
            };
        }
    }

    fn cost(&self, mut siblings: Range<usize>) -> Cost {
        let mut total = Cost::default();
        while !siblings.is_empty() {
            total = total.plus(self.costs[siblings.start]);
            siblings.start = self.file.nodes[siblings.start].end;
        }
        total
    }
}
