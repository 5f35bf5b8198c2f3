//! The reduction rules. Each takes the level where it applies, and assumes that it is enabled.

use std::sync::Arc;

use super::spinning::Spinning;
use super::thread::{Copies, Turn};
use super::{Act, Ambient, Class, Id, Thread};
use crate::System;
use crate::limits::descend;
use crate::term::{Action, Form, Map, Mark, Site, Tick};

/// Far past the limit on processes, so a count cut here stops the run; far from overflow in a sum.
const MOST_TICKS: u64 = 1 << 32;

/// What a step changes outside the tree.
#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    /// The parent of each active ambient.
    pub parents: Map<Id, Id>,
    /// How many copies each replication has made.
    pub copies: Map<Site, u32>,
    pub spinning: Spinning,
    pub steps: u64,
}

pub(super) struct Reduction<'a> {
    pub system: &'a System,
    pub ledger: &'a mut Ledger,
}

impl Reduction<'_> {
    /// Applies `act` at the end of `path`, copying only the ambients on the way.
    pub fn at(&mut self, level: &mut Ambient, path: &[Id], act: Act) {
        match (path, act) {
            (&[parent], Act::Out { ambient, thread }) => self.out(level, parent, ambient, thread),
            (&[.., next], _) => {
                let deeper = &path[..path.len() - 1];
                let mut edit =
                    || level.edit_child(self.system, next, |child| self.at(child, deeper, act));
                // Asking how much stack is left costs time, and a few levels cannot use much.
                if path.len().is_multiple_of(8) { descend(edit) } else { edit() }
            }
            (_, Act::In { ambient, thread, target }) => self.enter(level, ambient, thread, target),
            (_, Act::Open { thread, target }) => self.open(level, thread, target),
            (_, Act::Request { thread }) => self.request(level, thread),
            (_, Act::Receive) => self.receive(level),
            (_, Act::Consume { thread }) => self.consume(level, thread),
            (_, Act::Serve { ambient }) => self.serve(level, ambient),
            (_, Act::Round) => self.round(level),
            (_, Act::Clock | Act::Hand) => self.clock(level),
            (_, Act::Out { .. }) => None,
        };
    }

    /// `n[in m.P | Q] | m[R]` → `m[R | ~n[P | Q]]`
    fn enter(&mut self, level: &mut Ambient, n: Id, thread: Id, m: Id) -> Option<()> {
        let guest = self.moved(level.remove_child(self.system, n)?, thread)?;
        level.edit_child(self.system, m, |host| self.adopt(host, guest))
    }

    /// `m[n[out m.P | Q] | R]` → `~n[P | Q] | m[R]`
    fn out(&mut self, level: &mut Ambient, m: Id, n: Id, thread: Id) -> Option<()> {
        let guest =
            level.edit_child(self.system, m, |host| host.remove_child(self.system, n))??;
        let guest = self.moved(guest, thread)?;
        self.adopt(level, guest);
        Some(())
    }

    /// `open n.P | n[Q]` → `P | freeze(Q)`
    fn open(&mut self, level: &mut Ambient, thread: Id, n: Id) -> Option<()> {
        let opened = level.remove_child(self.system, n)?;
        self.ledger.parents.remove(n);
        for mut child in opened.children().values().cloned() {
            Arc::make_mut(&mut child).mark = Mark::Frozen;
            self.adopt(level, child);
        }
        for mut thread in opened.threads().values().cloned() {
            thread.mark(Mark::Frozen);
            level.add_thread(self.system, thread);
        }
        level.arrived += opened.arrived;
        level.ready += opened.ready;
        level.done += opened.done;
        self.fire(level, thread, None)
    }

    /// `c.P` → `tick?.P`
    fn request(&mut self, level: &mut Ambient, thread: Id) -> Option<()> {
        let thread = self.take(level, thread)?;
        level.add_thread(self.system, Thread { action: Action::Wait, ..thread });
        Some(())
    }

    /// `tick?` → as many `tick!` as the speed and the credit make whole; at speed 1, one.
    fn receive(&mut self, level: &mut Ambient) -> Option<()> {
        let (whole, rest) =
            level.credit.accrue(self.system.program().symbols[level.name.symbol].rate());
        level.arrived -= 1;
        level.ready += whole.min(MOST_TICKS);
        level.credit = rest;
        Some(())
    }

    /// `tick! | tick?.P` → `freeze(P)`
    fn consume(&mut self, level: &mut Ambient, thread: Id) -> Option<()> {
        level.ready -= 1;
        level.done += 1;
        self.fire(level, thread, Some(Mark::Frozen))
    }

    /// `tick! | n[P]` → `~n[tick? | P]`
    fn serve(&mut self, level: &mut Ambient, n: Id) -> Option<()> {
        level.ready -= 1;
        level.edit_child(self.system, n, |child| {
            child.mark = Mark::Frozen;
            child.arrived += 1;
        })
    }

    /// `P` → `unfreeze(P)`
    fn round(&mut self, level: &mut Ambient) -> Option<()> {
        for id in Vec::from_iter(level.index().ids(Class::Served)) {
            level.edit_child(self.system, id, |child| child.mark = Mark::Unfrozen);
        }
        for id in
            Vec::from_iter(level.index().ids(Class::Marked).chain(level.index().ids(Class::Spent)))
        {
            let mut thread = level.remove_thread(self.system, id)?;
            thread.mark(Mark::Unfrozen);
            level.add_thread(self.system, thread);
        }
        level.round += 1;
        Some(())
    }

    /// `P` → `tick! | P`, at the top level.
    fn clock(&mut self, host: &mut Ambient) -> Option<()> {
        host.ready += 1;
        Some(())
    }

    /// An ambient after its `in` or `out` has fired: frozen, as a newcomer is.
    fn moved(&mut self, mut ambient: Arc<Ambient>, thread: Id) -> Option<Arc<Ambient>> {
        let inside = Arc::make_mut(&mut ambient);
        inside.mark = Mark::Frozen;
        self.fire(inside, thread, None)?;
        Some(ambient)
    }

    fn adopt(&mut self, level: &mut Ambient, child: Arc<Ambient>) {
        self.ledger.parents.insert(child.id, level.id);
        level.add_child(self.system, child);
    }

    /// Takes a thread out of its level. A replication stays, and gives a fresh copy of its guard.
    fn take(&mut self, level: &mut Ambient, id: Id) -> Option<Thread> {
        let mut thread = level.remove_thread(self.system, id)?;
        if !thread.replicated {
            return Some(thread);
        }
        let (site, timed) = (thread.site, thread.action.is_timed());
        let copy = self.ledger.copies.get(site).map_or(1, |copies| copies.wrapping_add(1));
        self.ledger.copies.insert(site, copy);
        let (facts, spinning) = (self.system.facts().sites[site], &mut self.ledger.spinning);
        spinning.streak += u64::from(!timed || facts.has_ticks);
        spinning.firings += u64::from(!timed || facts.has_ticks || facts.has_open);
        let copies = thread.copies.within(self.system, site, copy);
        let guard = Thread::new(
            self.system.program(),
            Id { site: site.next(), copy },
            site.next(),
            None,
            copies,
        );
        let turn = thread.turn;
        if timed {
            thread.turn = Turn::Again(self.ledger.steps);
        }
        level.add_thread(self.system, thread);
        Some(Thread { turn, ..guard })
    }

    /// Replaces a thread with what follows its head, marked with `marks` if given.
    fn fire(&mut self, level: &mut Ambient, id: Id, marks: Option<Mark>) -> Option<()> {
        let thread = self.take(level, id)?;
        self.activate(level, thread.site, marks.or(thread.marks), &thread.copies, Some(thread.id));
        Some(())
    }

    /// Makes the children of `site` active in `level`. If they are one thread, it keeps the `heir` id.
    pub fn activate(
        &mut self,
        level: &mut Ambient,
        site: Site,
        marks: Option<Mark>,
        copies: &Copies,
        heir: Option<Id>,
    ) {
        let (system, program) = (self.system, self.system.program());
        let heir = heir.filter(|_| program.process.parts(site).nth(1).is_none());
        for site in program.process.parts(site) {
            let id = Id { site, copy: copies.nearest };
            match program.process[site].marked(marks) {
                Form::Ambient { name, mark, credit } => {
                    let mut child =
                        Ambient::new(id, copies.name(program, name.symbol), mark, credit);
                    descend(|| self.activate(&mut child, site, None, copies, None));
                    self.adopt(level, Arc::new(child));
                }
                Form::Ticks(Tick::Arrived, count) => level.arrived += count,
                Form::Ticks(Tick::Ready, count) => level.ready += count,
                _ => level.add_thread(
                    system,
                    Thread::new(program, heir.unwrap_or(id), site, marks, copies.clone()),
                ),
            }
        }
    }
}
