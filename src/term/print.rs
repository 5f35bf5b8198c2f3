//! Prints a process so that it parses back, in the language or in another notation.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use rustc_hash::FxHashSet;

use super::{Action, Form, Fraction, Mark, Name, Process, Program, Site, Tick, Verb};

/// How the pieces of a process are spelt.
pub(crate) trait Notation {
    fn bar(&self) -> &'static str;
    fn zero(&self) -> &'static str;
    fn ellipsis(&self) -> &'static str;
    fn tick(&self, tick: Tick) -> &'static str;
    fn copies(&self, out: &mut String, count: u64);
    /// What goes before an ambient's `[`.
    fn ambient(&self, out: &mut String, name: &str, mark: Mark, credit: Fraction);
    fn movement(&self, out: &mut String, verb: Verb, name: &str);
    fn consume(&self, out: &mut String, mark: Mark, power: usize);
    fn restriction(&self, out: &mut String, program: &Program, names: &[Name]);
}

/// The `.vta` language.
pub(crate) struct Plain;

impl Notation for Plain {
    fn bar(&self) -> &'static str {
        " | "
    }

    fn zero(&self) -> &'static str {
        "0"
    }

    fn ellipsis(&self) -> &'static str {
        "…"
    }

    fn tick(&self, tick: Tick) -> &'static str {
        match tick {
            Tick::Arrived => "tick?",
            Tick::Ready => "tick!",
        }
    }

    fn copies(&self, out: &mut String, count: u64) {
        let _ = write!(out, "{count} * ");
    }

    fn ambient(&self, out: &mut String, name: &str, mark: Mark, credit: Fraction) {
        out.extend([tilde(mark), name]);
        if credit != Fraction::ZERO {
            let _ = write!(out, "{{{credit}}}");
        }
    }

    fn movement(&self, out: &mut String, verb: Verb, name: &str) {
        let _ = write!(out, "{verb} {name}");
    }

    fn consume(&self, out: &mut String, mark: Mark, power: usize) {
        out.extend([tilde(mark), "c"]);
        if power > 1 {
            let _ = write!(out, "^{power}");
        }
    }

    fn restriction(&self, out: &mut String, program: &Program, names: &[Name]) {
        for (i, &name) in names.iter().enumerate() {
            out.extend([if i == 0 { "(new " } else { ", " }, &program.label(name)]);
            let entry = &program.symbols[name.symbol];
            if entry.contract.is_some() || entry.speed.is_some() {
                out.push(':');
            }
            if let Some(contract) = entry.contract {
                let _ = write!(out, " <{}, {}>", contract.cap, contract.bnd);
            }
            if let Some(speed) = entry.speed {
                let _ = write!(out, " speed {}", speed.rate);
            }
        }
        out.push_str(") ");
    }
}

fn tilde(mark: Mark) -> &'static str {
    if mark == Mark::Frozen { "~" } else { "" }
}

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// A run of `c` or of ticks this long is written with a count.
    pub run: usize,
    /// Past about this many characters of the plain notation, the rest is left out.
    pub budget: usize,
}

impl Style {
    /// Spelt out as the paper does, unless a run is too long to count by eye.
    pub const WHOLE: Self = Self { run: 9, budget: usize::MAX };

    pub fn brief(budget: usize) -> Self {
        Self { run: 3, budget }
    }
}

pub(crate) struct Printer<'a> {
    pub program: &'a Program,
    pub process: &'a Process,
    pub notation: &'a dyn Notation,
    pub style: Style,
}

enum Task {
    Node(Site),
    /// The siblings from the first site up to the second, each after a bar.
    More(Site, Site),
    Text(&'static str),
}

impl<'a> Printer<'a> {
    pub fn plain(program: &'a Program, process: &'a Process, style: Style) -> Self {
        Self { program, process, notation: &Plain, style }
    }

    /// The whole process, under a restriction of the private names that it leaves free.
    pub fn closed(&self) -> String {
        let (mut bound, mut free) = (FxHashSet::default(), BTreeSet::new());
        for form in self.process.sites().map(|site| self.process[site]) {
            let private = |name: &Name| self.program.symbols[name.symbol].restriction.is_some();
            match (form, form.name().filter(private)) {
                (Form::New(name), _) => drop(bound.insert(name)),
                (_, Some(name)) if !bound.contains(&name) => drop(free.insert(name)),
                _ => {}
            }
        }
        if free.is_empty() {
            return self.at(Site::HOST);
        }
        let (mut out, mut tasks) = (String::new(), vec![]);
        self.notation.restriction(&mut out, self.program, &Vec::from_iter(free));
        self.operand(Site::HOST, &mut out, &mut tasks);
        self.run(out, tasks)
    }

    /// The subtree at `site`.
    pub fn at(&self, site: Site) -> String {
        self.run(String::new(), vec![Task::Node(site)])
    }

    /// The children of `site`, in parallel.
    pub fn inside(&self, site: Site) -> String {
        let (mut out, mut tasks) = (String::new(), vec![]);
        self.parallel(site, &mut out, &mut tasks);
        self.run(out, tasks)
    }

    fn run(&self, mut out: String, mut tasks: Vec<Task>) -> String {
        let mut spent = 0;
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(text) => out.push_str(text),
                Task::More(next, end) if next >= end => {}
                _ if spent > self.style.budget => {
                    if !out.ends_with(self.notation.ellipsis()) {
                        out.push_str(self.notation.ellipsis());
                    }
                }
                Task::More(next, end) => {
                    spent += 3;
                    out.push_str(self.notation.bar());
                    tasks.extend([Task::More(self.process.end(next), end), Task::Node(next)]);
                }
                Task::Node(site) => {
                    spent += self.process[site]
                        .name()
                        .map_or(2, |name| 3 + self.program.symbols[name.symbol].label.len());
                    self.node(site, &mut out, &mut tasks);
                }
            }
        }
        out
    }

    fn node(&self, site: Site, out: &mut String, tasks: &mut Vec<Task>) {
        let notation = self.notation;
        match self.process[site] {
            Form::Host => self.parallel(site, out, tasks),
            Form::Ambient { name, mark, credit } => {
                notation.ambient(out, &self.program.label(name), mark, credit);
                out.push('[');
                tasks.push(Task::Text("]"));
                if !self.is_leaf(site) {
                    self.parallel(site, out, tasks);
                }
            }
            Form::Prefix(action) => {
                let last = self.action(site, action, out);
                if action == Action::Wait || !self.is_leaf(last) {
                    out.push('.');
                    self.operand(last, out, tasks);
                }
            }
            Form::Replication => {
                out.push('!');
                tasks.push(Task::Node(site.next()));
            }
            Form::New(name) => {
                let entry = &self.program.symbols[name.symbol];
                if entry.ambient.is_some() || entry.target.is_some() {
                    notation.restriction(out, self.program, &[name]);
                }
                self.operand(site, out, tasks);
            }
            Form::Ticks(tick, count) if count >= self.style.run as u64 => {
                notation.copies(out, count);
                out.push_str(notation.tick(tick));
            }
            Form::Ticks(tick, count) => {
                out.push_str(&vec![notation.tick(tick); count as usize].join(notation.bar()));
            }
        }
    }

    /// Writes a prefix, or a run of `c`, and returns the last site written.
    fn action(&self, site: Site, action: Action, out: &mut String) -> Site {
        match action {
            Action::Move(verb, name) => {
                self.notation.movement(out, verb, &self.program.label(name))
            }
            Action::Wait => out.push_str(self.notation.tick(Tick::Arrived)),
            Action::Consume(mark) => {
                let end = self.process.end(site);
                let plain_c = |next: &Site| {
                    self.process[*next] == Form::Prefix(Action::Consume(Mark::Unfrozen))
                        && self.process.end(*next) == end
                };
                let run = self.process.subtree(site).skip(1).take_while(plain_c).count() + 1;
                let power = if run >= self.style.run { run } else { 1 };
                self.notation.consume(out, mark, power);
                return Site(site.0 + power as u32 - 1);
            }
        }
        site
    }

    /// The children of `site` as what follows a prefix: in parentheses if they are several.
    fn operand(&self, site: Site, out: &mut String, tasks: &mut Vec<Task>) {
        let several = |child| matches!(self.process[child], Form::Ticks(_, 2..));
        if self.process.children(site).nth(1).is_some() || self.process.children(site).any(several)
        {
            out.push('(');
            tasks.push(Task::Text(")"));
        }
        self.parallel(site, out, tasks);
    }

    fn parallel(&self, site: Site, out: &mut String, tasks: &mut Vec<Task>) {
        if self.is_leaf(site) {
            out.push_str(self.notation.zero());
        } else {
            let (first, end) = (site.next(), self.process.end(site));
            tasks.extend([Task::More(self.process.end(first), end), Task::Node(first)]);
        }
    }

    fn is_leaf(&self, site: Site) -> bool {
        self.process.end(site) == site.next()
    }
}
