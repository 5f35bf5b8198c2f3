//! Hash-consed processes. Equal subtrees are one node, so comparing them is comparing numbers, and
//! what is worked out for one is kept for every state that has it.
//!
//! A *level* is a list of words: its head, its counts of `tick?` and `tick!`, then its items in
//! order. An *item* is a node's number, shifted to make room for its frozen mark.

use rustc_hash::FxHashMap;

use super::Halt;
use super::options::{Budget, Spender};
use super::table::{Lists, Table, hash};
use crate::System;
use crate::system::{Demand, Rank};
use crate::term::{Action, Form, Fraction, Mark, Name, Process, Site, Sites, Symbol, Tick};
use crate::typing::{Figure, Live};

pub(super) const HEAD: usize = 0;
pub(super) const ARRIVED: usize = 1;
pub(super) const READY: usize = 2;
pub(super) const ITEMS: usize = 3;

/// Past this many, ticks are over the limit on processes, and their number no longer matters.
pub(super) const MOST_TICKS: u64 = 1 << 30;

pub(super) type Item = u32;
pub(super) const FROZEN: Item = 1;
/// In a memo: not worked out yet.
pub(super) const UNKNOWN: Item = Item::MAX;

/// What a node is, but for its contents. A `c` is unfrozen here: its mark is in its item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Ambient(Symbol, Fraction),
    Prefix(Action<Symbol>),
    Replication(Action<Symbol>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Ambient,
    Consume,
    Wait,
    EndlessWork,
    Open,
    /// `in` or `out`, which the level around acts on.
    Travel,
}

/// What is active in a node or a level, at any depth, and how large it is.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub processes: u32,
    pub depth: u16,
    pub consumer: bool,
    pub mover: bool,
    pub breach: bool,
    /// A thread is own work; an ambient is busy; a level has one of those.
    pub busy: bool,
    /// It has a `c` or a `tick?.` anywhere, active or not.
    pub timed: bool,
}

/// What a search reads of a node at every state. It is kept small.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub kind: Kind,
    pub replicated: bool,
    /// Its name, or its target.
    pub symbol: Symbol,
    pub summary: Summary,
    /// For an ambient, itself after `serve`; for a `c` or a `!c`, its request.
    pub next: Item,
    /// For an ambient, where its memo starts in the pool; for a prefix that marks pass, its `freeze`.
    pub memo: u32,
    /// For a prefix that marks pass, its `unfreeze`.
    pub thawed: Item,
}

pub(super) struct Store {
    pub system: System,
    /// The symbol that stands for each.
    names: Vec<Symbol>,
    heads: Vec<Head>,
    head_numbers: FxHashMap<Head, u32>,
    table: Table,
    pub nodes: Vec<Node>,
    /// What each node adds to the live figures of its level.
    lives: Vec<Live>,
    /// The urgency of each, unless all is as in the paper.
    urgencies: Vec<Option<u64>>,
    pub pool: Vec<u32>,
    budget: Budget,
    /// The bytes in use when the budget was last told.
    reported: usize,
    beside: usize,
}

impl Store {
    pub fn new(system: System, names: Vec<Symbol>, budget: Budget) -> Self {
        let (heads, head_numbers, table, nodes, lives, urgencies, pool) = Default::default();
        Self {
            system,
            names,
            heads,
            head_numbers,
            table,
            nodes,
            lives,
            urgencies,
            pool,
            budget,
            reported: 0,
            beside: 0,
        }
    }

    #[inline]
    pub fn node(&self, item: Item) -> &Node {
        &self.nodes[item as usize >> 1]
    }

    #[inline]
    pub fn level(&self, item: Item) -> &[u32] {
        self.table.lists.get(item as usize >> 1)
    }

    pub fn head(&self, level: &[u32]) -> Head {
        self.heads[level[HEAD] as usize]
    }

    pub fn head_number(&mut self, head: Head) -> u32 {
        *self.head_numbers.entry(head).or_insert_with(|| {
            self.heads.push(head);
            self.heads.len() as u32 - 1
        })
    }

    /// `freeze` or `unfreeze` of an item.
    #[inline]
    pub fn marked(&self, item: Item, mark: Mark) -> Item {
        match (self.node(item), mark) {
            (Node { replicated: true, .. }, _) => item,
            (Node { kind: Kind::Ambient | Kind::Consume, .. }, _) => {
                item & !FROZEN | Item::from(mark == Mark::Frozen)
            }
            (node, Mark::Frozen) => node.memo,
            (node, Mark::Unfrozen) => node.thawed,
        }
    }

    /// The unfrozen item for a level whose items are in order.
    pub fn intern(&mut self, level: &[u32]) -> Result<Item, Halt> {
        let (item, is_new) = self.add(level)?;
        if is_new && matches!(self.head(level), Head::Prefix(Action::Move(..) | Action::Wait)) {
            // Both marked forms are made now, from those of the parts, so marking never recurses.
            let mut family = [item; 3];
            for (member, mark) in family.iter_mut().zip([Mark::Frozen, Mark::Unfrozen]) {
                let mut marked = level.to_vec();
                marked[ITEMS..].iter_mut().for_each(|part| *part = self.marked(*part, mark));
                marked[ITEMS..].sort_unstable();
                *member = self.add(&marked)?.0;
            }
            for member in family {
                let node = &mut self.nodes[member as usize >> 1];
                (node.memo, node.thawed) = (family[0], family[1]);
            }
        }
        Ok(item)
    }

    fn add(&mut self, level: &[u32]) -> Result<(Item, bool), Halt> {
        let hash = hash(level);
        let slot = match self.table.find(level, hash) {
            Ok(number) => return Ok((number << 1, false)),
            Err(slot) => slot,
        };
        self.afford(0)?;
        let (node, live) = self.describe(level);
        if self.has_policies() {
            let inner =
                level[ITEMS..].iter().filter_map(|&item| self.urgencies[item as usize >> 1]).min();
            let demand = self.system.schedule(node.symbol).demand(node.summary.busy, inner);
            self.urgencies.push(demand.urgency.filter(|_| node.kind == Kind::Ambient));
        }
        self.nodes.push(node);
        self.lives.push(live);
        Ok((self.table.add(level, hash, slot) << 1, true))
    }

    /// As [`Store::afford`], with the bytes that the model holds outside the store from now on.
    #[inline]
    pub fn afford_beside(&mut self, bytes: usize) -> Result<(), Halt> {
        self.beside = bytes;
        self.afford(0)
    }

    /// Brings into the cache what interning these levels will read first.
    pub fn touch(&self, levels: &Lists) {
        self.table.touch(levels);
    }

    /// Fails if the store and `extra` bytes are over budget, or the search has been cancelled.
    #[inline]
    pub fn afford(&mut self, extra: usize) -> Result<(), Halt> {
        let bytes = self.table.bytes()
            + 4 * self.pool.len()
            + (size_of::<Node>() + size_of::<Live>()) * self.nodes.len()
            + size_of_val(&self.urgencies[..])
            + self.beside
            + extra;
        if bytes.abs_diff(self.reported) < 1 << 18 {
            return Ok(());
        }
        self.reported = bytes;
        self.budget.spend(Spender::Model, bytes)
    }

    #[inline]
    pub fn summary(&self, level: &[u32]) -> Summary {
        let ticks = Summary {
            processes: level[ARRIVED].saturating_add(level[READY]),
            ..Summary::default()
        };
        level[ITEMS..].iter().map(|&item| self.node(item).summary).fold(ticks, |a, b| Summary {
            processes: a.processes.saturating_add(b.processes),
            depth: a.depth.max(b.depth),
            consumer: a.consumer | b.consumer,
            mover: a.mover | b.mover,
            breach: a.breach | b.breach,
            busy: a.busy | b.busy,
            timed: a.timed | b.timed,
        })
    }

    #[inline]
    pub fn has_policies(&self) -> bool {
        !self.system.facts().schedules.is_empty()
    }

    /// Where a level's policy puts one of its items.
    pub fn rank(&self, level: &[u32], item: Item) -> Rank {
        let Head::Ambient(name, _) = self.head(level) else { return Rank::NEVER };
        let (schedule, node) = (self.system.schedule(name), self.node(item));
        let demand =
            Demand { is_busy: node.summary.busy, urgency: self.urgencies[item as usize >> 1] };
        match node.kind {
            Kind::Ambient => self.system.schedule(node.symbol).rank(schedule.policy, demand),
            Kind::Consume | Kind::Wait | Kind::EndlessWork => schedule.own_rank(),
            Kind::Open | Kind::Travel => Rank::NEVER,
        }
    }

    /// The rank of those who are eligible, unless everyone is.
    #[inline]
    pub fn least_rank(&self, level: &[u32]) -> Option<Rank> {
        self.has_policies()
            .then(|| level[ITEMS..].iter().map(|&item| self.rank(level, item)).min())?
    }

    #[inline]
    pub fn is_eligible(&self, level: &[u32], item: Item, least: Option<Rank>) -> bool {
        least.is_none_or(|least| least != Rank::NEVER && self.rank(level, item) == least)
    }

    /// The live figures of a level.
    pub fn live(&self, level: &[u32]) -> Live {
        let ticks = Live::new(Figure::ZERO, u64::from(level[ARRIVED]) + u64::from(level[READY]), 0);
        level[ITEMS..].iter().map(|&item| self.lives[item as usize >> 1]).fold(ticks, Live::beside)
    }

    fn describe(&self, level: &[u32]) -> (Node, Live) {
        let (inner, body) = (self.summary(level), self.live(level));
        let processes = inner.processes.saturating_add(1);
        let node = |kind, symbol, replicated, summary| Node {
            kind,
            replicated,
            symbol,
            summary,
            next: UNKNOWN,
            memo: UNKNOWN,
            thawed: UNKNOWN,
        };
        let (action, replicated) = match self.head(level) {
            Head::Prefix(action) => (action, false),
            Head::Replication(action) => (action, true),
            Head::Ambient(symbol, _) => {
                let contract = self.system.typing().contract(symbol);
                let breach = inner.breach || body.breaches(contract);
                let busy = self.system.schedule(symbol).demand(inner.busy, None).is_busy;
                let summary = Summary { processes, depth: inner.depth + 1, breach, busy, ..inner };
                return (node(Kind::Ambient, symbol, false, summary), body.enclosed(contract));
            }
        };
        let (kind, symbol) = match action {
            Action::Move(crate::term::Verb::Open, target) => (Kind::Open, target),
            Action::Move(_, target) => (Kind::Travel, target),
            Action::Consume(_) if replicated => (Kind::EndlessWork, Symbol::HOST),
            Action::Consume(_) => (Kind::Consume, Symbol::HOST),
            Action::Wait => (Kind::Wait, Symbol::HOST),
        };
        let (consumer, mover) = (!replicated && action.is_timed(), !replicated && action.is_move());
        let live = match (consumer, mover) {
            (true, _) => body.after_work(),
            (_, true) => body,
            _ => Live::default(),
        };
        (
            node(
                kind,
                symbol,
                replicated,
                Summary {
                    processes,
                    depth: inner.depth,
                    consumer,
                    mover,
                    breach: false,
                    busy: action.is_timed(),
                    timed: action.is_timed() || inner.timed,
                },
            ),
            live,
        )
    }

    /// The top level of a process.
    pub fn pack(&mut self, process: &Process) -> Result<Vec<u32>, Halt> {
        let mut items = Sites::filled(process, UNKNOWN);
        let mut level = Vec::new();
        for site in process.sites().rev() {
            let name = |name: &Name| Ok::<_, Halt>(self.names[name.symbol.index()]);
            let (head, body) = match process[site] {
                Form::New(_) | Form::Ticks(..) => continue,
                Form::Prefix(_) if process.is_guard(site) => continue,
                Form::Host => (Head::Ambient(Symbol::HOST, Fraction::ZERO), site),
                Form::Ambient { name: own, credit, .. } => {
                    (Head::Ambient(name(&own)?, credit), site)
                }
                Form::Prefix(Action::Consume(_)) => {
                    (Head::Prefix(Action::Consume(Mark::Unfrozen)), site)
                }
                Form::Prefix(action) => (Head::Prefix(action.try_map(name)?), site),
                Form::Replication => match process[site.next()].action() {
                    Some(guard) => (Head::Replication(guard.try_map(name)?), site.next()),
                    None => continue,
                },
            };
            level = vec![self.head_number(head), 0, 0];
            for part in process.parts(body) {
                match process[part] {
                    Form::Ticks(Tick::Arrived, count) => {
                        level[ARRIVED] += count.min(MOST_TICKS) as u32
                    }
                    Form::Ticks(Tick::Ready, count) => level[READY] += count.min(MOST_TICKS) as u32,
                    Form::Host
                    | Form::Ambient { .. }
                    | Form::Prefix(_)
                    | Form::Replication
                    | Form::New(_) => level.push(items[part]),
                }
            }
            level[ITEMS..].sort_unstable();
            if site != Site::HOST {
                items[site] =
                    self.intern(&level)? | Item::from(process[site].mark() == Some(Mark::Frozen));
            }
        }
        Ok(level)
    }
}
