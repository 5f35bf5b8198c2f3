//! Expands a file into one process, once it is known to be within the limits.

use super::ast::{self, Expression, File, Node, Turns};
use super::measure::{Cost, Templates};
use super::pairs::Parsed;
use super::scope::{Scope, Shadowed};
use super::walk::{Sink, walk};
use super::{Code, Diagnostic, Span};
use crate::limits::{DEPTH, Limit};
use crate::term::{Action, Form, Mark, Name, Process, Program, Site};
use crate::text::quoted;

/// Counts what a walk would make, and stops it at a limit.
#[derive(Default)]
struct Tally(Cost);

impl Tally {
    fn add(&mut self, cost: Cost, scope: &Scope, span: Span) -> Parsed<()> {
        self.0 = self.0.plus(cost);
        if !self.0.plus(Cost::of(0, scope.effort / 4)).is_too_high() {
            return Ok(());
        }
        let values = scope
            .parameters
            .iter()
            .take(6)
            .map(|(name, value)| format!("{} is {value}", quoted(name)));
        let values = values.reduce(|all, next| format!("{all} and {next}"));
        let error = Diagnostic::new(
            Code::Limit,
            span,
            format!("here the system expands past {}", Limit::Processes),
        );
        Err(values.into_iter().fold(error, Diagnostic::hint))
    }
}

impl<'a> Sink<'a> for Tally {
    const HAS_NAMES: bool = false;

    fn takes_whole(&mut self, cost: Cost, scope: &Scope, span: Span) -> Parsed<bool> {
        self.add(if cost.varies { Cost::of(0, 1) } else { cost }, scope, span)
            .map(|()| !cost.varies)
    }

    fn open(
        &mut self,
        node: &'a Node<'a>,
        times: u64,
        scope: &mut Scope<'a>,
    ) -> Parsed<Option<Shadowed<'a>>> {
        let is_process = !matches!(node.form, ast::Form::Replication | ast::Form::New(_));
        self.add(if is_process { Cost::of(times, 0) } else { Cost::of(0, 4) }, scope, node.span)
            .map(|()| None)
    }

    fn close(&mut self, _: u64) {}
}

struct Builder {
    process: Process,
    spans: Vec<Span>,
    open: Vec<Site>,
    replications: Vec<Site>,
    depth: u32,
    template_uses: Vec<(Site, [Span; 2])>,
}

pub(super) fn expand<'a>(
    file: &'a File<'a>,
    templates: &'a Templates<'a>,
    mut scope: Scope<'a>,
) -> Parsed<Program> {
    if templates.cost(file.main.clone()).varies {
        walk(file, templates, &mut scope, &mut Tally::default())?;
    }
    let spans = vec![file.nodes.get(file.main.start).map(|node| node.span).unwrap_or_default()];
    let (open, replications, template_uses) = Default::default();
    let mut builder =
        Builder { process: Process::new(), spans, open, replications, depth: 0, template_uses };
    walk(file, templates, &mut scope, &mut builder)?;
    let Builder { mut process, spans, template_uses, .. } = builder;
    process.close(Site::HOST);
    Ok(Program { template_uses, ..Program::new(process, spans, scope.symbols) })
}

pub(super) fn empty_ranges(file: &File) -> Vec<Diagnostic> {
    let warning = |node: &Node| {
        let ast::Form::For(repeat) = &node.form else { return None };
        let Turns::Numbers(Expression::Literal(first), Expression::Literal(last)) = repeat.turns
        else {
            return None;
        };
        // `1..0` is how a resizable system says "none".
        (first > last.saturating_add(1)).then(|| {
            Diagnostic::new(Code::EmptyRange, node.span, "this `for` makes no copies")
                .hint(format!("a loop counts upward: did you mean `{last}..{first}`?"))
        })
    };
    file.nodes.iter().filter_map(warning).take(20).collect()
}

impl Builder {
    fn add(&mut self, form: Form, span: Span) -> Site {
        let site = self.process.open(form);
        self.spans.push(span);
        self.open.push(site);
        site
    }
}

impl<'a> Sink<'a> for Builder {
    const HAS_NAMES: bool = true;

    fn takes_whole(&mut self, cost: Cost, _: &Scope, _: Span) -> Parsed<bool> {
        Ok(cost.is_nothing())
    }

    fn open(
        &mut self,
        Node { form, span, .. }: &'a Node<'a>,
        times: u64,
        scope: &mut Scope<'a>,
    ) -> Parsed<Option<Shadowed<'a>>> {
        match form {
            &ast::Form::Ambient { ref name, mark, credit } => {
                self.depth += 1;
                if self.depth > DEPTH {
                    return Err(Diagnostic::new(
                        Code::Limit,
                        *span,
                        format!("ambients nest past {}", Limit::Depth),
                    ));
                }
                let site = self
                    .add(Form::Ambient { name: scope.resolve(name)?.into(), mark, credit }, *span);
                self.template_uses.extend(scope.uses().map(|uses| (site, uses)));
            }
            ast::Form::Prefix { action, .. } => {
                let mut action = action.try_map(|word| scope.resolve(word).map(Name::from))?;
                for _ in 0..times {
                    self.add(Form::Prefix(action), *span);
                    // `~c^3` is `~c.c.c`.
                    action = Action::Consume(Mark::Unfrozen);
                }
            }
            ast::Form::Replication => {
                let site = self.add(Form::Replication, *span);
                self.replications.push(site);
            }
            ast::Form::New(binder) => {
                let spelling = scope.free(&binder.name)?;
                let symbol = scope.symbols.private(
                    spelling,
                    self.process.next_site(),
                    self.replications.last().copied(),
                );
                scope.symbols[symbol].contract =
                    binder.contract.as_ref().map(|it| scope.contract(it)).transpose()?;
                scope.symbols[symbol].speed =
                    binder.speed.as_ref().map(|it| scope.speed(it)).transpose()?;
                self.add(Form::New(symbol.into()), *span);
                return Ok(Some(scope.bind(spelling, symbol)));
            }
            ast::Form::Tick(tick) => drop(self.add(Form::Ticks(*tick, 1), *span)),
            ast::Form::Copies(_) | ast::Form::For(_) | ast::Form::Call(_) => {
                debug_assert!(false, "the walk unfolds these")
            }
        }
        Ok(None)
    }

    fn close(&mut self, times: u64) {
        for site in self.open.drain(self.open.len() - times as usize..) {
            self.process.close(site);
            match self.process[site] {
                Form::Ambient { .. } => self.depth -= 1,
                Form::Replication => drop(self.replications.pop()),
                Form::Host | Form::Prefix(_) | Form::New(_) | Form::Ticks(..) => {}
            }
        }
    }
}
