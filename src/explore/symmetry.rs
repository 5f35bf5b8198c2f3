//! Which names a search may confuse, and which steps it may take first. docs/explore.md has the argument.

use rustc_hash::FxHashMap;

use super::{Goal, Options, Reduction, Witness};
use crate::term::{Form, Fraction, Name, Naming, Program, Site, Symbol, canonical};
use crate::{Condition, State, System};

/// Telling targeted names apart costs the general model, so it pays only for this many alike.
const TARGETS_WORTH_SWAPPING: usize = 4;

/// Which steps commute with every other and change nothing that can be asked about.
#[derive(Clone, Copy, Default)]
pub(super) struct Eagerness {
    /// `receive`, in a system where every speed is 1.
    pub receive: bool,
    /// The `request` and `round` of a lone job, in an ambient that nothing enters or opens.
    pub lone_job: bool,
}

pub(super) struct Symmetry {
    /// By symbol: the class of names that it may be swapped with.
    classes: Vec<Option<u64>>,
    /// The names, each one ambient's, that have a class and that a quantifier ranges over.
    ranged: Vec<Symbol>,
    reduction: Reduction,
    /// Even with no reduction, private names have to be numbered afresh in every state.
    renumbers: bool,
    pub eagerness: Eagerness,
}

impl Symmetry {
    pub fn new(system: &System, options: &Options, conditions: &[Condition]) -> Self {
        let (program, reducing) = (system.program(), options.reduction == Reduction::On);
        let patterns: Vec<_> = conditions.iter().flat_map(Condition::patterns).collect();
        let (mut numbers, mut ranged) = (FxHashMap::default(), Vec::new());
        let mut classes = vec![None; program.symbols.len()];
        for (symbol, entry) in
            program.symbols.iter().filter(|(_, entry)| reducing || entry.restriction.is_some())
        {
            let contract = system.typing().contract(symbol);
            let matched: Vec<bool> =
                patterns.iter().map(|(names, _)| names.position(symbol).is_some()).collect();
            // A quantifier can tell whether two ambients share a name.
            let sites = patterns
                .iter()
                .filter(|pattern| pattern.1)
                .find_map(|(names, _)| Some(names.nth(names.position(symbol)?).sites));
            let is_single = |sites: &[Site]| {
                sites.len() == 1
                    && around(program, sites[0])
                        .all(|site| program.process[site] != Form::Replication)
            };
            let apart = sites.filter(|sites| !is_single(sites)).map(|_| symbol);
            ranged.extend(sites.filter(|_| apart.is_none()).map(|_| symbol));
            let (key, next) = (
                (
                    contract.cap,
                    contract.bnd,
                    entry.rate(),
                    *system.schedule(symbol),
                    matched,
                    apart,
                ),
                numbers.len() as u64,
            );
            classes[symbol.index()] = Some(*numbers.entry(key).or_insert(next));
        }
        // Taking a step early can lengthen the way to a state that is no end.
        let eager = reducing
            && !matches!(options.goal, Goal::Witness(Witness::Breach))
            && conditions.is_empty();
        let uniform = program.symbols.iter().all(|(_, entry)| entry.rate() == Fraction::ONE);
        Self {
            classes,
            ranged,
            reduction: options.reduction,
            renumbers: reducing
                && Self::new(
                    system,
                    &Options { reduction: Reduction::Off, ..options.clone() },
                    conditions,
                )
                .representatives(system)
                .is_none(),
            eagerness: Eagerness { receive: eager && uniform, lone_job: eager },
        }
    }

    /// The same for names that it may confuse.
    pub fn kind(&self, symbol: Symbol) -> Result<u64, Symbol> {
        self.classes[symbol.index()].ok_or(symbol)
    }

    /// The names that each representative stands for, where a quantifier ranges over them.
    pub fn aliases(&self, representatives: &[Symbol]) -> FxHashMap<Symbol, Vec<Symbol>> {
        let mut aliases = FxHashMap::<_, Vec<_>>::default();
        self.ranged.iter().for_each(|&symbol| {
            aliases.entry(representatives[symbol.index()]).or_default().push(symbol)
        });
        aliases
    }

    /// A form that is the same for states that differ only by swapping names within their classes.
    pub fn form(&self, state: &State) -> Vec<u8> {
        let class = |name: Name| self.classes[name.symbol.index()];
        let naming =
            |name: Name| class(name).map_or(Naming::Fixed(name.to_bits()), Naming::Swappable);
        canonical(&state.snapshot(), naming, |name| class(name).unwrap_or(0))
    }

    /// For each symbol, one to stand for it, if such a fixed choice gives all the merging that is
    /// due. Otherwise the names have to be numbered afresh in every state.
    pub fn representatives(&self, system: &System) -> Option<Vec<Symbol>> {
        let (program, reducing) = (system.program(), self.reduction == Reduction::On);
        if self.renumbers {
            return None;
        }
        let mut ambients = vec![0u32; self.classes.len()];
        program.ambients().for_each(|(_, symbol)| ambients[symbol.index()] += 1);
        let mut names = vec![Symbol::HOST; self.classes.len()];
        let (mut anonymous, mut alike) = (FxHashMap::default(), FxHashMap::default());
        for (symbol, entry) in program.symbols.iter() {
            names[symbol.index()] = symbol;
            let Some(class) = self.classes[symbol.index()] else { continue };
            let only = entry.ambient.filter(|_| ambients[symbol.index()] == 1);
            let guard = only.map(|site| nearest_prefix(program, site));
            let nameless = match entry.restriction {
                _ if entry.target.is_some() => false,
                // `!c.P` compares `P` with what waits, names included.
                _ if system.facts().has_endless_work => guard == Some(Site::HOST),
                Some(new) if !reducing => guard == Some(nearest_prefix(program, new.site)),
                _ => true,
            };
            if nameless {
                names[symbol.index()] = *anonymous.entry(class).or_insert(symbol);
                continue;
            }
            if entry
                .restriction
                .is_some_and(|new| new.replication.is_some() || system.facts().has_endless_work)
            {
                return None;
            }
            let size =
                entry.ambient.filter(|_| reducing).map(|site| system.facts().sites[site].processes);
            let count = alike.entry((class, size)).or_insert(0);
            *count += 1;
            if reducing && *count >= TARGETS_WORTH_SWAPPING || !reducing && *count > 1 {
                return None;
            }
        }
        // Once all else that named it has gone, a name looks like a nameless one of its class.
        let confusable = alike.keys().any(|(class, _)| anonymous.contains_key(class));
        (reducing || !confusable).then_some(names)
    }
}

/// `site`, and each that it is inside.
fn around(program: &Program, site: Site) -> impl Iterator<Item = Site> {
    std::iter::successors(Some(site), |&site| (site != Site::HOST).then(|| program.parents[site]))
}

/// The prefix that `site` is under, or the host if it is active.
fn nearest_prefix(program: &Program, site: Site) -> Site {
    around(program, site)
        .find(|&site| matches!(program.process[site], Form::Prefix(_)))
        .unwrap_or(Site::HOST)
}
