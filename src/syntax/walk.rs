//! Goes through a file's templates, copies and loops. It keeps its own stack, since chains and
//! templates can nest far deeper than brackets.

use std::ops::{Range, RangeInclusive};

use super::Span;
use super::ast::{Call, Expression, File, Form, Loop, Node, Turns, Word};
use super::faults::Mismatch;
use super::measure::{Cost, Templates, recursive};
use super::pairs::Parsed;
use super::parse_process::no_guard;
use super::scope::{Frame, Scope, Shadowed};

/// What is made of the processes that a walk comes to.
pub(super) trait Sink<'a> {
    const HAS_NAMES: bool;

    /// Says whether it has dealt with something of this size, which then need not be walked.
    fn takes_whole(&mut self, cost: Cost, scope: &Scope, span: Span) -> Parsed<bool>;

    /// Opens an ambient, a prefix so many times over, a replication, a restriction or a tick.
    fn open(
        &mut self,
        node: &'a Node<'a>,
        times: u64,
        scope: &mut Scope<'a>,
    ) -> Parsed<Option<Shadowed<'a>>>;

    fn close(&mut self, times: u64);
}

enum Task<'a> {
    Siblings(Range<usize>),
    Close(u64),
    Numbers {
        variable: &'a str,
        turns: RangeInclusive<u64>,
        body: Range<usize>,
    },
    Names {
        variable: &'a Word<'a>,
        names: &'a [Word<'a>],
        body: Range<usize>,
    },
    Copies {
        left: u64,
        body: Range<usize>,
    },
    EndTurn,
    Unbind(Shadowed<'a>),
    /// From a template, and from an argument that is a process.
    Return(Frame),
    Resume(Frame),
}

struct Walk<'a, 'w, S> {
    file: &'a File<'a>,
    templates: &'a Templates<'a>,
    scope: &'w mut Scope<'a>,
    sink: &'w mut S,
    tasks: Vec<Task<'a>>,
    /// The arguments that are being read as processes, and where each is used.
    wanted: Vec<(Mismatch<'a>, Span)>,
}

pub(super) fn walk<'a>(
    file: &'a File<'a>,
    templates: &'a Templates<'a>,
    scope: &mut Scope<'a>,
    sink: &mut impl Sink<'a>,
) -> Parsed<()> {
    let tasks = vec![Task::Siblings(file.main.clone())];
    let mut walk = Walk { file, templates, scope, sink, tasks, wanted: vec![] };
    while let Some(task) = walk.tasks.pop() {
        walk.run(task)?;
    }
    Ok(())
}

impl<'a, S: Sink<'a>> Walk<'a, '_, S> {
    fn run(&mut self, task: Task<'a>) -> Parsed<()> {
        match task {
            Task::Siblings(nodes) if !nodes.is_empty() => {
                let node = &self.file.nodes[nodes.start];
                self.tasks
                    .extend((node.end < nodes.end).then_some(Task::Siblings(node.end..nodes.end)));
                if !self.sink.takes_whole(
                    self.templates.cost(nodes.start..node.end),
                    self.scope,
                    node.span,
                )? {
                    self.node(nodes.start)?;
                }
            }
            Task::Siblings(_) | Task::Copies { left: 0, .. } | Task::Names { names: [], .. } => {}
            Task::Close(times) => self.sink.close(times),
            Task::Numbers { variable, mut turns, body } => {
                if let Some(turn) = turns.next() {
                    self.scope.begin_turn(variable, Some(turn), None);
                    let again = Task::Numbers { variable, turns, body: body.clone() };
                    self.tasks.extend([again, Task::EndTurn, Task::Siblings(body)]);
                }
            }
            Task::Names { variable, names: [name, names @ ..], body } => {
                self.tasks.push(Task::Names { variable, names, body: body.clone() });
                let name = S::HAS_NAMES.then(|| self.scope.resolve(name)).transpose()?;
                if let Some(name) = name {
                    let spelling = self.scope.free(variable)?;
                    self.tasks.push(Task::Unbind(self.scope.bind(spelling, name)));
                }
                self.scope.begin_turn(&variable.text, None, name);
                self.tasks.extend([Task::EndTurn, Task::Siblings(body)]);
            }
            Task::Copies { left, body } => {
                let again = Task::Copies { left: left - 1, body: body.clone() };
                self.tasks.extend([again, Task::Siblings(body)]);
            }
            Task::EndTurn => self.scope.end_turn(),
            Task::Unbind(shadowed) => self.scope.unbind(shadowed),
            Task::Return(caller) => self.scope.leave(caller),
            Task::Resume(frame) => {
                self.scope.frame = frame;
                self.wanted.pop();
            }
        }
        Ok(())
    }

    fn node(&mut self, index: usize) -> Parsed<()> {
        let node = &self.file.nodes[index];
        let body = index + 1..node.end;
        let times = match &node.form {
            Form::Prefix { times, .. } => self.scope.number(times)?,
            Form::Replication => self.check_guard(&self.file.nodes[body.start]).map(|()| 1)?,
            Form::Ambient { .. } | Form::New(_) | Form::Tick(_) => 1,
            Form::Copies(copies) => {
                let left = self.scope.number(copies)?;
                return self.repeat(node, left, body.clone(), Task::Copies { left, body });
            }
            Form::For(repeat) => return self.begin_loop(node, repeat, body),
            Form::Call(call) => return self.call(call, node.span),
        };
        let shadowed = self.sink.open(node, times, self.scope)?;
        self.tasks.extend(shadowed.map(Task::Unbind));
        self.tasks.extend([Task::Close(times), Task::Siblings(body)]);
        Ok(())
    }

    fn check_guard(&mut self, guard: &'a Node<'a>) -> Parsed<()> {
        if let Form::Prefix { times: times @ Expression::Computed(_), .. } = &guard.form
            && self.scope.number(times)? == 0
        {
            return Err(no_guard(guard.span));
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        node: &Node,
        turns: u64,
        body: Range<usize>,
        task: Task<'a>,
    ) -> Parsed<()> {
        if !self.sink.takes_whole(self.templates.cost(body).times(turns), self.scope, node.span)? {
            self.tasks.push(task);
        }
        Ok(())
    }

    fn begin_loop(
        &mut self,
        node: &Node,
        Loop { variable, turns }: &'a Loop<'a>,
        body: Range<usize>,
    ) -> Parsed<()> {
        let (count, task) = match turns {
            Turns::Names(names) => {
                (names.len() as u64, Task::Names { variable, names, body: body.clone() })
            }
            Turns::Numbers(first, last) => {
                let (first, last) = (self.scope.number(first)?, self.scope.number(last)?);
                let task = Task::Numbers {
                    variable: &variable.text,
                    turns: first..=last,
                    body: body.clone(),
                };
                (super::measure::turns(first, last), task)
            }
        };
        self.repeat(node, count, body, task)
    }

    fn call(&mut self, call: &'a Call<'a>, span: Span) -> Parsed<()> {
        let (template, caller) = (self.templates.get(&call.name.text), self.scope.frame);
        // A parameter that is given a name leaves a template with its spelling in sight.
        let passed = self.scope.passed(&call.name.text).filter(|passed| {
            call.arguments.is_empty() && (template.is_none() || passed.argument.name.is_none())
        });
        if let Some(passed) = passed {
            let process = passed.argument.process.clone();
            let process =
                process.ok_or_else(|| passed.mismatch.explain("process", span, self.file.text))?;
            self.wanted.push((passed.mismatch, span));
            self.scope.frame = passed.from;
            self.tasks.extend([Task::Resume(caller), Task::Siblings(process)]);
            return Ok(());
        }
        let template = match (template, self.wanted.last()) {
            (None, Some((mismatch, used))) if call.is_tentative => {
                return Err(mismatch.explain("process", *used, self.file.text));
            }
            _ => self.templates.called(call, span)?,
        };
        if self.scope.depth() > self.file.templates.len() {
            return Err(recursive(&call.name, template));
        }
        let shadowed = self.scope.enter(template, call, span, S::HAS_NAMES)?;
        self.tasks.push(Task::Return(caller));
        self.tasks.extend(shadowed.into_iter().map(Task::Unbind));
        self.tasks.push(Task::Siblings(template.body.clone()));
        Ok(())
    }
}
