//! Spells a thread out as a process.

use super::Thread;
use crate::System;
use crate::term::{Form, Naming, Printer, Process, Program, Site, Style, canonical};

impl Thread {
    /// Appends the nodes from `first` to the thread's end, with its names and marks filled in.
    pub(super) fn write(&self, program: &Program, first: Site, out: &mut Process) {
        let source = &program.process;
        // Nodes before this one are out of the reach of the thread's marks.
        let mut shielded = Site::HOST;
        for site in (first.0..source.end(self.site).0).map(Site) {
            let mut form = source[site].renamed(|name| self.copies.name(program, name.symbol));
            if site == self.head() {
                form = Form::Prefix(self.action);
            } else if site >= shielded {
                form = form.marked(self.marks);
                if !form.passes_marks() {
                    shielded = source.end(site);
                }
            }
            out.push_with(form, source.end(site).0 - site.0 - 1);
        }
    }

    fn alone(&self, program: &Program, first: Site) -> Process {
        let mut process = Process::new();
        self.write(program, first, &mut process);
        process.close(Site::HOST);
        process
    }

    /// The thread as a process, cut short after about `budget` bytes.
    pub fn brief(&self, program: &Program, budget: usize) -> String {
        Printer::plain(program, &self.alone(program, self.site), Style::brief(budget))
            .at(Site::HOST)
    }
}

/// Whether the same process follows the heads of two threads.
pub(super) fn same_continuation(system: &System, a: &Thread, b: &Thread) -> bool {
    let program = system.program();
    let form = |thread: &Thread| {
        canonical(
            &thread.alone(program, thread.head().next()),
            |name| Naming::Fixed(name.to_bits()),
            |_| 0,
        )
    };
    let plainly = a.head() == b.head()
        && b.marks.is_none()
        && a.copies.is_nameless()
        && b.copies.is_nameless();
    plainly || form(a) == form(b)
}
