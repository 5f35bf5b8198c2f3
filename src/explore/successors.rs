//! The rules again, on hash-consed levels. A property test holds them equal to the debugger's.

use rustc_hash::FxHashSet;

use super::Halt;
use super::store::{
    ARRIVED, FROZEN, HEAD, Head, ITEMS, Item, Kind, MOST_TICKS, READY, Store, UNKNOWN,
};
use super::symmetry::Eagerness;
use super::table::Lists;
use crate::limits::descend;
use crate::term::{Action, Mark, Symbol, Verb};

/// An ambient's memo is these four counts, then the lists that they count.
const EAGER: usize = 0;
/// The ambient after each step inside it.
const INNER: usize = 1;
/// For each of its `in` and `out` threads: the thread, and the ambient after it has fired.
const TRAVELS: usize = 2;
/// For each child that can leave it: the ambient without the child, and the child.
const EXITS: usize = 3;
const LISTS: usize = 4;

pub(super) struct Stepper {
    pub store: Store,
    eagerness: Eagerness,
    /// Each thread that has fired, with the head of its level.
    pub fired: FxHashSet<(Item, u32)>,
    /// Buffers to use again.
    spare: Vec<Lists>,
    draft: Vec<u32>,
}

impl Stepper {
    pub fn new(store: Store, eagerness: Eagerness) -> Self {
        Self { store, eagerness, fired: FxHashSet::default(), spare: vec![], draft: vec![] }
    }

    /// Appends the level after each step in or below it. Returns whether it took just one, eagerly.
    pub fn successors(&mut self, level: &[u32], out: &mut Lists) -> Result<bool, Halt> {
        let items = &level[ITEMS..];
        for &item in items {
            let node = self.store.node(item);
            if node.kind == Kind::Ambient && node.memo == UNKNOWN {
                descend(|| self.remember(item))?;
            }
        }
        if (self.eagerness.receive || self.eagerness.lone_job) && self.eager(level, out)? {
            return Ok(true);
        }
        if level[ARRIVED] > 0 {
            self.receive(level, out);
        }
        let (mut unserved, mut marked, least) = (false, false, self.store.least_rank(level));
        for at in distinct(level, HEAD) {
            let item = level[at];
            let (kind, frozen) = (self.store.node(item).kind, item & FROZEN != 0);
            let is_due = (kind == Kind::Wait || kind == Kind::Ambient && !frozen)
                && self.store.is_eligible(level, item, least);
            let gets_tick = is_due && level[READY] > 0;
            unserved |= is_due;
            marked |=
                frozen || kind != Kind::Ambient && self.store.marked(item, Mark::Unfrozen) != item;
            match kind {
                Kind::Ambient => self.by_ambient(level, at, gets_tick, out)?,
                Kind::Consume | Kind::EndlessWork if !frozen => self.request(level, at, out)?,
                Kind::Wait if gets_tick => self.consume(level, at, out),
                Kind::Open => self.open(level, at, out),
                // A travel is a step of the level around this one.
                Kind::Consume | Kind::EndlessWork | Kind::Wait | Kind::Travel => {}
            }
            if level.len() > 64 {
                self.store.afford(out.bytes())?;
            }
        }
        if marked && !unserved {
            self.round(level, out);
        }
        Ok(false)
    }

    fn eager(&mut self, level: &[u32], out: &mut Lists) -> Result<bool, Halt> {
        let store = &self.store;
        let is_eager = |item: &Item| {
            store.node(*item).kind == Kind::Ambient
                && store.pool[store.node(*item).memo as usize + EAGER] > 0
        };
        let undisturbed = || matches!(store.head(level), Head::Ambient(name, _) if store.system.program().symbols[name].target.is_none());
        match level[ITEMS..] {
            _ if self.eagerness.receive && level[ARRIVED] > 0 => self.receive(level, out),
            [job]
                if self.eagerness.lone_job
                    && store.node(job).kind == Kind::Consume
                    && undisturbed() =>
            {
                match job & FROZEN {
                    0 => self.request(level, ITEMS, out)?,
                    _ => self.round(level, out),
                }
            }
            ref items => {
                let Some(index) = items.iter().position(is_eager) else { return Ok(false) };
                let after = store.pool[store.node(items[index]).memo as usize + LISTS];
                replace(out, level, ITEMS + index, after | items[index] & FROZEN);
            }
        }
        Ok(true)
    }

    /// `serve`, `in` and `out` for one ambient, and the steps inside it.
    fn by_ambient(
        &mut self,
        level: &[u32],
        at: usize,
        gets_tick: bool,
        out: &mut Lists,
    ) -> Result<(), Halt> {
        let item = level[at];
        if gets_tick {
            let served = self.served(item)?;
            replace(out, level, at, served)[READY] -= 1;
        }
        let memo = self.store.node(item).memo as usize;
        let [inner, travels, exits] =
            [INNER, TRAVELS, EXITS].map(|count| self.store.pool[memo + count] as usize);
        let mut next = memo + LISTS + inner;
        for &after in &self.store.pool[memo + LISTS..next] {
            replace(out, level, at, after | item & FROZEN);
        }
        for _ in 0..travels {
            let (thread, guest) = (self.store.pool[next], self.store.pool[next + 1]);
            next += 2;
            if let (Verb::In, target) = self.travel(thread) {
                let before = out.len();
                self.enter(level, at, guest, target, out)?;
                if out.len() > before {
                    self.fired.insert((thread, self.store.level(item)[HEAD]));
                }
            }
        }
        for pair in self.store.pool[next..next + 2 * exits].chunks_exact(2) {
            begin(&mut self.draft, level, &[at]).extend([pair[0] | item & FROZEN, pair[1]]);
            out.push(sorted(&mut self.draft));
        }
        Ok(())
    }

    fn travel(&self, thread: Item) -> (Verb, Symbol) {
        match self.store.head(self.store.level(thread)) {
            Head::Prefix(Action::Move(verb, target))
            | Head::Replication(Action::Move(verb, target)) => (verb, target),
            _ => (Verb::Open, Symbol::HOST),
        }
    }

    fn is_named(&self, item: Item, name: Symbol) -> bool {
        self.store.node(item).kind == Kind::Ambient && self.store.node(item).symbol == name
    }

    fn enter(
        &mut self,
        level: &[u32],
        from: usize,
        guest: Item,
        target: Symbol,
        out: &mut Lists,
    ) -> Result<(), Halt> {
        for at in distinct(level, from) {
            if self.is_named(level[at], target) {
                begin(&mut self.draft, self.store.level(level[at]), &[]).push(guest);
                let host = self.store.intern(sorted(&mut self.draft))? | level[at] & FROZEN;
                begin(&mut self.draft, level, &[from, at]).push(host);
                out.push(sorted(&mut self.draft));
            }
        }
        Ok(())
    }

    fn open(&mut self, level: &[u32], thread: usize, out: &mut Lists) {
        for at in distinct(level, thread) {
            if self.is_named(level[at], self.store.node(level[thread]).symbol) {
                self.fired.insert((level[thread], level[HEAD]));
                self.fire(level, thread, Some(at), None);
                add_contents(&mut self.draft, &self.store, level[at], Some(Mark::Frozen));
                out.push(sorted(&mut self.draft));
            }
        }
    }

    fn request(&mut self, level: &[u32], at: usize, out: &mut Lists) -> Result<(), Halt> {
        let item = level[at];
        if self.store.node(item).next == UNKNOWN {
            begin(&mut self.draft, self.store.level(item), &[])[HEAD] =
                self.store.head_number(Head::Prefix(Action::Wait));
            self.store.nodes[item as usize >> 1].next = self.store.intern(&self.draft)?;
        }
        let node = self.store.node(item);
        if !node.replicated {
            replace(out, level, at, node.next);
        } else if !level[ITEMS..].contains(&node.next) {
            begin(&mut self.draft, level, &[]).push(node.next);
            out.push(sorted(&mut self.draft));
        }
        Ok(())
    }

    fn receive(&mut self, level: &[u32], out: &mut Lists) {
        let Head::Ambient(name, credit) = self.store.head(level) else { return };
        let (whole, rest) = credit.accrue(self.store.system.program().symbols[name].rate());
        let head = if rest == credit {
            level[HEAD]
        } else {
            self.store.head_number(Head::Ambient(name, rest))
        };
        let after = out.push(level);
        (after[HEAD], after[ARRIVED]) = (head, level[ARRIVED] - 1);
        after[READY] += whole.min(MOST_TICKS) as u32;
    }

    fn consume(&mut self, level: &[u32], at: usize, out: &mut Lists) {
        self.fired.insert((level[at], level[HEAD]));
        self.fire(level, at, None, Some(Mark::Frozen));
        self.draft[READY] -= 1;
        out.push(sorted(&mut self.draft));
    }

    fn served(&mut self, item: Item) -> Result<Item, Halt> {
        if self.store.node(item).next == UNKNOWN {
            begin(&mut self.draft, self.store.level(item), &[])[ARRIVED] += 1;
            self.store.nodes[item as usize >> 1].next = self.store.intern(&self.draft)? | FROZEN;
        }
        Ok(self.store.node(item).next)
    }

    fn round(&mut self, level: &[u32], out: &mut Lists) {
        let after = out.push(level);
        after[ITEMS..].iter_mut().for_each(|item| *item = self.store.marked(*item, Mark::Unfrozen));
        sorted(after);
    }

    /// Drafts the level after the thread at `at` has fired, without the item at `gone`.
    fn fire(&mut self, level: &[u32], at: usize, gone: Option<usize>, marks: Option<Mark>) {
        let spent = if self.store.node(level[at]).replicated { usize::MAX } else { at };
        begin(&mut self.draft, level, &[spent, gone.unwrap_or(usize::MAX)]);
        add_contents(&mut self.draft, &self.store, level[at], marks);
    }

    /// Works out an ambient's memo.
    fn remember(&mut self, item: Item) -> Result<(), Halt> {
        let (mut own, mut inner) =
            (self.spare.pop().unwrap_or_default(), self.spare.pop().unwrap_or_default());
        let level = &*own.push(self.store.level(item));
        let eager = self.successors(level, &mut inner)?;
        // The children's memos are made by now, so nothing else adds to the pool until this one is.
        let memo = self.store.pool.len();
        self.store.pool.extend([eager.into(), inner.len() as u32, 0, 0]);
        self.store.touch(&inner);
        for index in 0..inner.len() {
            let after = self.store.intern(inner.get(index))?;
            self.store.pool.push(after);
        }

        for at in distinct(level, HEAD) {
            if self.store.node(level[at]).kind == Kind::Travel {
                self.fire(level, at, None, None);
                let after = self.store.intern(sorted(&mut self.draft))? | FROZEN;
                self.store.pool.extend([level[at], after]);
                self.store.pool[memo + TRAVELS] += 1;
            }
        }
        for at in distinct(level, HEAD) {
            self.remember_exits(item, level, at, memo)?;
        }
        self.store.nodes[item as usize >> 1].memo = memo as u32;
        for mut buffer in [own, inner] {
            buffer.clear();
            self.spare.push(buffer);
        }
        Ok(())
    }

    fn remember_exits(
        &mut self,
        parent: Item,
        level: &[u32],
        at: usize,
        memo: usize,
    ) -> Result<(), Halt> {
        let child = *self.store.node(level[at]);
        if child.kind != Kind::Ambient {
            return Ok(());
        }
        let [inner, travels] =
            [INNER, TRAVELS].map(|count| self.store.pool[child.memo as usize + count] as usize);
        for pair in (0..travels).map(|index| child.memo as usize + LISTS + inner + 2 * index) {
            if self.travel(self.store.pool[pair]) == (Verb::Out, self.store.node(parent).symbol) {
                let without = self.store.intern(begin(&mut self.draft, level, &[at]))?;
                self.store.pool.extend([without, self.store.pool[pair + 1]]);
                self.store.pool[memo + EXITS] += 1;
                self.fired.insert((self.store.pool[pair], self.store.level(level[at])[HEAD]));
            }
        }
        Ok(())
    }
}

/// Appends `level` with one item replaced, and moves that item to its place in the order.
#[inline]
fn replace<'a>(out: &'a mut Lists, level: &[u32], mut at: usize, item: Item) -> &'a mut [u32] {
    let after = out.push(level);
    while at + 1 < after.len() && after[at + 1] < item {
        after[at] = after[at + 1];
        at += 1;
    }
    while at > ITEMS && after[at - 1] > item {
        after[at] = after[at - 1];
        at -= 1;
    }
    after[at] = item;
    after
}

/// The places of a level's items, other than `but`. Of equal items, the first stands for all.
fn distinct(level: &[u32], but: usize) -> impl Iterator<Item = usize> {
    let is_first = move |at: usize| at == ITEMS || at - 1 == but || level[at - 1] != level[at];
    (ITEMS..level.len()).filter(move |&at| at != but && is_first(at))
}

/// Starts a draft as `level` without the items at `gone`.
fn begin<'a>(draft: &'a mut Vec<u32>, level: &[u32], gone: &[usize]) -> &'a mut Vec<u32> {
    draft.clear();
    draft.extend(
        level.iter().enumerate().filter(|(at, _)| !gone.contains(at)).map(|(_, &word)| word),
    );
    draft
}

/// Adds a node's contents to a draft.
fn add_contents(draft: &mut Vec<u32>, store: &Store, from: Item, marks: Option<Mark>) {
    let contents = store.level(from);
    draft[ARRIVED] += contents[ARRIVED];
    draft[READY] += contents[READY];
    draft.extend(
        contents[ITEMS..].iter().map(|&item| marks.map_or(item, |mark| store.marked(item, mark))),
    );
}

fn sorted(level: &mut [u32]) -> &[u32] {
    level[ITEMS..].sort_unstable();
    level
}
