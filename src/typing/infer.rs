//! Works out the type of every process and the contract of every name.
//!
//! Each depends on others, through nesting and through `in`. They are computed depth first, and
//! whatever depends on a cycle that has no finite answer stays [`Figure::Unknown`].

use super::uses::{Use, Uses};
use super::{Contract, Figure, Origin, Role};
use crate::term::{Form, Program, Site, Sites, Symbol};

/// How often figures on a cycle are worked out. In the second half they must not change.
const ROUNDS: usize = 16;

/// A process's coeffect and effect.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Type {
    pub req: Figure,
    pub prov: u64,
    pub subs: Figure,
}

impl Type {
    /// T-Par
    fn beside(self, other: Self) -> Self {
        Self {
            req: self.req.max(other.req),
            prov: self.prov + other.prov,
            subs: self.subs + other.subs,
        }
    }
}

/// What an inferred contract must cover, beyond the paper's rules.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Floor {
    pub bnd: Figure,
    pub req: Figure,
}

#[derive(Clone, Debug)]
pub(super) struct Solution {
    /// By symbol; empty unless the checking is strict.
    pub floors: Vec<Floor>,
    pub types: Sites<Type>,
    /// By symbol.
    pub contracts: Vec<Contract>,
    pub contracted: Vec<Symbol>,
    /// In each, a name's contract depends on the next one's, and the last one's on the first's.
    pub cycles: Vec<Vec<Symbol>>,
}

#[derive(Clone, Copy)]
enum Unknown {
    Type(Site),
    Contract(Symbol),
}

enum Task {
    Enter(Unknown),
    Leave(Unknown),
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Pending,
    /// Entered when this many contracts were open.
    Open(u32),
    Solved,
}

/// With `undeclared`, that name's declaration is ignored.
pub(super) fn solve(
    program: &Program,
    uses: &Uses,
    undeclared: Option<Symbol>,
    floors: Vec<Floor>,
) -> Solution {
    let mut solution = Solution { floors, ..Solution::declared(program, uses, undeclared) };
    let sites = program.process.len();
    let index = |unknown| match unknown {
        Unknown::Type(site) => site.index(),
        Unknown::Contract(symbol) => sites + symbol.index(),
    };
    let mut visits = vec![Visit::Pending; sites + program.symbols.len()];
    let (mut tasks, mut open) = (Vec::new(), Vec::new());
    // Only cycles that share no name with an earlier one are kept: the rest say nothing new.
    let mut in_known_cycle = 0;
    let mut order = Vec::new();
    let contracts = program.symbols.iter().map(|(symbol, _)| Unknown::Contract(symbol));
    for root in contracts.chain(program.process.sites().rev().map(Unknown::Type)) {
        tasks.push(Task::Enter(root));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(unknown) => match visits[index(unknown)] {
                    Visit::Solved => {}
                    Visit::Open(depth) if (depth as usize) < in_known_cycle => {}
                    Visit::Open(depth) => {
                        solution.cycles.push(open[depth as usize..].to_vec());
                        in_known_cycle = open.len();
                    }
                    Visit::Pending => {
                        visits[index(unknown)] = Visit::Open(open.len() as u32);
                        if let Unknown::Contract(symbol) = unknown {
                            open.push(symbol);
                        }
                        tasks.push(Task::Leave(unknown));
                        solution
                            .needs(program, uses, unknown, |need| tasks.push(Task::Enter(need)));
                    }
                },
                Task::Leave(unknown) => {
                    visits[index(unknown)] = Visit::Solved;
                    order.push(unknown);
                    match unknown {
                        Unknown::Type(site) => solution.types[site] = solution.judge(program, site),
                        Unknown::Contract(symbol) => {
                            solution.infer(program, uses, symbol);
                            open.pop();
                            in_known_cycle = in_known_cycle.min(open.len());
                        }
                    }
                }
            }
        }
    }
    if !solution.cycles.is_empty() {
        solution.settle_cycles(program, uses, &order);
    }
    for (symbol, _) in program.symbols.iter() {
        solution.contracts[symbol.index()].tkn = solution.taken(program, uses, symbol);
    }
    solution
}

impl Solution {
    fn declared(program: &Program, uses: &Uses, undeclared: Option<Symbol>) -> Self {
        let unknown = Figure::Unknown;
        let open = Contract {
            cap: unknown,
            bnd: unknown,
            tkn: unknown,
            origin: Origin::Inferred,
            role: Role::Assumption,
        };
        let mut contracts = vec![open; program.symbols.len()];
        let mut contracted = Vec::new();
        for (symbol, entry) in program.symbols.iter() {
            let contract = &mut contracts[symbol.index()];
            if let Some(declared) = entry.contract.filter(|_| undeclared != Some(symbol)) {
                (contract.cap, contract.bnd) = (declared.cap.into(), declared.bnd.into());
                contract.origin = Origin::Declared;
            }
            if entry.ambient.is_some() {
                contract.role = Role::Commitment;
            }
            let entered =
                uses.of(symbol, Use::Entry).chain(uses.of(symbol, Use::OtherEntry)).next();
            if entry.ambient.or(entered).is_some() || entry.contract.is_some() {
                contracted.push(symbol);
            }
        }
        let types = Sites::filled(&program.process, Type { req: unknown, prov: 0, subs: unknown });
        Self { types, contracts, contracted, cycles: vec![], floors: vec![] }
    }

    /// A cycle can have a least answer, such as all zeros. It is found by starting from zero and
    /// working the figures out again in `order`: if they stop growing, they soon do.
    fn settle_cycles(&mut self, program: &Program, uses: &Uses, order: &[Unknown]) {
        let mut least = self.clone();
        for contract in
            least.contracts.iter_mut().filter(|contract| contract.origin == Origin::Inferred)
        {
            (contract.cap, contract.bnd) = (Figure::ZERO, Figure::ZERO);
        }
        least.types = Sites::filled(&program.process, Type::default());
        let mut earlier = Vec::new();
        for round in 0..ROUNDS {
            if round == ROUNDS / 2 {
                earlier = least.contracts.clone();
            }
            for &unknown in order {
                match unknown {
                    Unknown::Type(site) => least.types[site] = least.judge(program, site),
                    Unknown::Contract(symbol) => least.infer(program, uses, symbol),
                }
            }
        }
        let grows = |symbol: &Symbol| {
            least.contract(*symbol) != earlier[symbol.index()]
                || least.contract(*symbol).cap == Figure::Overflow
        };
        let is_settled = least.contracts == earlier;
        self.cycles.retain(|cycle| cycle.iter().any(grows));
        if is_settled && self.cycles.is_empty() {
            *self = Self { cycles: vec![], ..least };
        } else if self.cycles.is_empty() {
            // A cycle that shares a name with one that settles is not listed by itself.
            self.cycles
                .extend(self.contracted.iter().copied().find(grows).map(|symbol| vec![symbol]));
        }
    }

    fn needs(
        &self,
        program: &Program,
        uses: &Uses,
        unknown: Unknown,
        mut need: impl FnMut(Unknown),
    ) {
        let process = &program.process;
        match unknown {
            Unknown::Type(site) => match process[site] {
                Form::Ambient { name, .. } => need(Unknown::Contract(name.symbol)),
                Form::Replication => {}
                Form::Host | Form::Prefix(_) | Form::New(_) | Form::Ticks(..) => {
                    process.children(site).map(Unknown::Type).for_each(need)
                }
            },
            Unknown::Contract(symbol) if self.contract(symbol).origin == Origin::Declared => {}
            Unknown::Contract(symbol) => {
                let bodies = uses.of(symbol, Use::Ambient).flat_map(|site| process.children(site));
                let entries =
                    uses.of(symbol, Use::Entry).flat_map(|site| [site, program.owners[site]]);
                bodies.chain(entries).map(Unknown::Type).for_each(need);
            }
        }
    }

    /// The table of the paper's rules, with the least use of T-Sub.
    fn judge(&self, program: &Program, site: Site) -> Type {
        match program.process[site] {
            Form::Replication => Type::default(),
            Form::Ticks(_, prov) => Type { prov, ..Type::default() },
            Form::Ambient { name, .. } => {
                let Contract { cap, bnd, .. } = self.contract(name.symbol);
                Type { req: cap, prov: 0, subs: bnd + Figure::ONE }
            }
            Form::Prefix(action) if action.is_timed() => {
                let Type { req, prov, subs } = self.body(program, site);
                Type { req: req + Figure::ONE, prov, subs: subs.max(Figure::ONE) }
            }
            Form::Prefix(_) | Form::New(_) | Form::Host => self.body(program, site),
        }
    }

    /// Example 6: `bnd = tkn` and `cap = bnd × r`.
    fn infer(&mut self, program: &Program, uses: &Uses, symbol: Symbol) {
        if self.contract(symbol).origin == Origin::Inferred {
            let floor = self.floors.get(symbol.index()).copied().unwrap_or_default();
            let bnd = self.taken(program, uses, symbol).max(floor.bnd);
            let cap = bnd * self.heaviest(program, uses, symbol).max(floor.req);
            let contract = &mut self.contracts[symbol.index()];
            (contract.cap, contract.bnd) = (cap, bnd);
        }
    }

    /// Example 6's `r`: the largest `req` of the body, a guest, or what follows a guest's `in`.
    pub fn heaviest(&self, program: &Program, uses: &Uses, symbol: Symbol) -> Figure {
        let bodies = uses.of(symbol, Use::Ambient).map(|site| self.body(program, site).req);
        let entries = uses.of(symbol, Use::Entry).flat_map(|site| [site, program.owners[site]]);
        bodies.chain(entries.map(|site| self.types[site].req)).max().unwrap_or_default()
    }

    /// `tkn`: the body's `subs`, and `bnd(n) + 1` for each `in` written in an ambient `n`.
    fn taken(&self, program: &Program, uses: &Uses, symbol: Symbol) -> Figure {
        let body = uses.of(symbol, Use::Ambient).map(|site| self.body(program, site).subs).max();
        let guests = uses.of(symbol, Use::Entry).map(|site| self.types[program.owners[site]].subs);
        guests.fold(body.unwrap_or_default(), |sum, slots| sum + slots)
    }

    /// The type of what is inside or after `site`.
    pub fn body(&self, program: &Program, site: Site) -> Type {
        program
            .process
            .children(site)
            .map(|child| self.types[child])
            .fold(Type::default(), Type::beside)
    }

    pub fn contract(&self, symbol: Symbol) -> Contract {
        self.contracts[symbol.index()]
    }
}
