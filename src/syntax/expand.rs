//! Expands templates, copies and loops into one process. It keeps its own stack, since chains and
//! templates can nest far deeper than brackets.

use std::ops::{Range, RangeInclusive};

use super::ast::{self, File, Word};
use super::measure::Templates;
use super::scope::{Frame, Scope, Shadowed};
use super::{Code, Diagnostic, Span};
use crate::limits::{DEPTH, Limit};
use crate::term::{Action, Form, Fraction, Mark, Name, Process, Program, Site, Symbol};
use crate::text::quoted;

enum Task<'a> {
    Siblings(Range<usize>),
    /// Ends the scope of this many nodes, the last ones opened.
    Close(u64),
    Loop {
        variable: &'a str,
        turns: RangeInclusive<u64>,
        body: Range<usize>,
    },
    Copies {
        left: u64,
        body: Range<usize>,
    },
    PopCounter,
    Unbind(Shadowed),
    Return(Frame),
}

struct Expansion<'a> {
    file: &'a File<'a>,
    templates: &'a Templates<'a>,
    scope: Scope<'a>,
    tasks: Vec<Task<'a>>,
    process: Process,
    spans: Vec<Span>,
    open: Vec<Site>,
    replications: Vec<Site>,
    depth: u32,
    /// The uses of templates that are being expanded, and those that made each ambient.
    calls: Vec<Span>,
    template_uses: Vec<(Site, [Span; 2])>,
}

pub(super) fn expand<'a>(
    file: &'a File<'a>,
    templates: &'a Templates<'a>,
) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
    let mut expansion = Expansion {
        file,
        templates,
        scope: Scope::default(),
        tasks: vec![Task::Siblings(file.main.clone())],
        process: Process::new(),
        spans: vec![file.nodes.get(file.main.start).map(|node| node.span).unwrap_or_default()],
        open: vec![],
        replications: vec![],
        depth: 0,
        calls: vec![],
        template_uses: vec![],
    };
    expansion.declare()?;
    while let Some(task) = expansion.tasks.pop() {
        expansion.run(task)?;
    }
    let Expansion { mut process, spans, scope, template_uses, .. } = expansion;
    process.close(Site::HOST);
    Ok((
        Program { template_uses, ..Program::new(process, spans, scope.symbols) },
        empty_ranges(file),
    ))
}

fn empty_ranges(file: &File) -> Vec<Diagnostic> {
    let warning = |node: &ast::Node| {
        let ast::Form::For { first, last, .. } = node.form else { return None };
        // `1..0` is how a resizable system says "none".
        (first > last.saturating_add(1)).then(|| {
            Diagnostic::new(Code::EmptyRange, node.span, "this `for` makes no copies")
                .hint(format!("a loop counts upward: did you mean `{last}..{first}`?"))
        })
    };
    file.nodes.iter().filter_map(warning).take(20).collect()
}

impl<'a> Expansion<'a> {
    fn declare(&mut self) -> Result<(), Diagnostic> {
        let clash = |word: &Word, what: &str, earlier: Span| {
            Diagnostic::syntax(
                word.span,
                format!("{} has two different {what}", quoted(&word.text)),
            )
            .also(earlier, "first declared here")
        };
        for (word, contract) in &self.file.contracts {
            let symbol = self.scope.free(word)?;
            let first = *self.scope.symbols[symbol].contract.get_or_insert(*contract);
            if (first.cap, first.bnd) != (contract.cap, contract.bnd) {
                return Err(clash(word, "contracts", first.span));
            }
        }
        for (word, speed) in &self.file.speeds {
            let symbol = self.scope.free(word)?;
            let first = *self.scope.symbols[symbol].speed.get_or_insert(*speed);
            if first.rate != speed.rate {
                return Err(clash(word, "speeds", first.span));
            }
        }
        Ok(())
    }

    fn run(&mut self, task: Task<'a>) -> Result<(), Diagnostic> {
        match task {
            Task::Siblings(nodes) if !nodes.is_empty() => {
                let rest = self.file.nodes[nodes.start].end..nodes.end;
                self.tasks.extend((!rest.is_empty()).then_some(Task::Siblings(rest)));
                if !self.templates.vanishes(nodes.start) {
                    self.node(nodes.start)?;
                }
            }
            Task::Siblings(_) | Task::Copies { left: 0, .. } => {}
            Task::Close(count) => (0..count).for_each(|_| self.close()),
            Task::Loop { variable, mut turns, body } => {
                if let Some(turn) = turns.next() {
                    self.scope.push_counter(variable, turn);
                    let again = Task::Loop { variable, turns, body: body.clone() };
                    self.tasks.extend([again, Task::PopCounter, Task::Siblings(body)]);
                }
            }
            Task::Copies { left, body } => {
                let again = Task::Copies { left: left - 1, body: body.clone() };
                self.tasks.extend([again, Task::Siblings(body)]);
            }
            Task::PopCounter => self.scope.pop_counter(),
            Task::Unbind(shadowed) => self.scope.unbind(shadowed),
            Task::Return(frame) => {
                self.scope.frame = frame;
                self.calls.pop();
            }
        }
        Ok(())
    }

    fn node(&mut self, index: usize) -> Result<(), Diagnostic> {
        let ast::Node { form, span, end } = &self.file.nodes[index];
        let (span, body) = (*span, index + 1..*end);
        let opened = match form {
            ast::Form::Ambient { name, mark, credit } => {
                let name = self.scope.resolve(name)?;
                self.ambient(name, *mark, *credit, span)?;
                1
            }
            ast::Form::Prefix { action, times } => {
                let mut action = action.try_map(|word| self.scope.resolve(word).map(Name::from))?;
                for _ in 0..*times {
                    self.open(Form::Prefix(action), span);
                    // `~c^3` is `~c.c.c`.
                    action = Action::Consume(Mark::Unfrozen);
                }
                *times
            }
            ast::Form::Replication => {
                let site = self.open(Form::Replication, span);
                self.replications.push(site);
                1
            }
            ast::Form::New(binder) => {
                self.restriction(binder, span)?;
                1
            }
            ast::Form::Tick(tick) => {
                self.open(Form::Ticks(*tick, 1), span);
                1
            }
            ast::Form::Copies(left) => {
                self.tasks.push(Task::Copies { left: *left, body });
                return Ok(());
            }
            ast::Form::For { variable, first, last } => {
                self.tasks.push(Task::Loop {
                    variable: &variable.text,
                    turns: *first..=*last,
                    body,
                });
                return Ok(());
            }
            ast::Form::Call { name, arguments } => return self.call(name, arguments, span),
        };
        self.tasks.extend([Task::Close(opened), Task::Siblings(body)]);
        Ok(())
    }

    fn ambient(
        &mut self,
        name: Symbol,
        mark: Mark,
        credit: Fraction,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > DEPTH {
            return Err(Diagnostic::new(
                Code::Limit,
                span,
                format!("ambients nest past {}", Limit::Depth),
            ));
        }
        if !credit.can_accrue(self.scope.symbols[name].rate()) {
            return Err(Diagnostic::syntax(
                span,
                "this credit is too fine to add the speed to exactly",
            )
            .hint("the two must have a common denominator below 2^64"));
        }
        let site = self.open(Form::Ambient { name: name.into(), mark, credit }, span);
        self.template_uses.extend(
            self.calls
                .last()
                .zip(self.calls.first())
                .map(|(&inner, &outer)| (site, [inner, outer])),
        );
        Ok(())
    }

    fn restriction(&mut self, binder: &ast::Binder, span: Span) -> Result<(), Diagnostic> {
        let spelling = self.scope.free(&binder.name)?;
        let (site, replication) = (self.process.next_site(), self.replications.last().copied());
        let symbol = self.scope.symbols.private(spelling, site, replication);
        self.scope.symbols[symbol].contract = binder.contract;
        self.scope.symbols[symbol].speed = binder.speed;
        self.open(Form::New(symbol.into()), span);
        self.tasks.push(Task::Unbind(self.scope.bind(spelling, symbol)));
        Ok(())
    }

    fn call(&mut self, name: &Word, arguments: &[Word], span: Span) -> Result<(), Diagnostic> {
        let Some(template) = self.templates.get(&name.text) else { return Ok(()) };
        let arguments = arguments.iter().map(|word| self.scope.resolve(word));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        self.calls.push(span);
        self.tasks.push(Task::Return(self.scope.enter()));
        for (parameter, argument) in template.parameters.iter().zip(arguments) {
            let spelling = self.scope.free(parameter)?;
            self.tasks.push(Task::Unbind(self.scope.bind(spelling, argument)));
        }
        self.tasks.push(Task::Siblings(template.body.clone()));
        Ok(())
    }

    fn open(&mut self, form: Form, span: Span) -> Site {
        let site = self.process.open(form);
        self.spans.push(span);
        self.open.push(site);
        site
    }

    fn close(&mut self) {
        let Some(site) = self.open.pop() else { return };
        self.process.close(site);
        match self.process[site] {
            Form::Ambient { .. } => self.depth -= 1,
            Form::Replication => drop(self.replications.pop()),
            Form::Host | Form::Prefix(_) | Form::New(_) | Form::Ticks(..) => {}
        }
    }
}
