//! Conditions on a state, for breakpoints, notes and queries.

use std::fmt;
use std::sync::Arc;

use wildmatch::WildMatch;

use crate::semantics::{End, Id, State, Stop};
use crate::syntax::ast::{Formula, Operation, Pattern, Property, Quantity, Test};
use crate::syntax::{self, Diagnostic, Source};
use crate::term::{Mark, Program, Site, Symbol};
use crate::text::{nearest, quoted};
use crate::typing::{Figure, Live};
use crate::{LoadError, System};

/// A condition on the states of one system, such as `vm* in cloud and not breach`. It displays as
/// it was written.
///
/// ```
/// use ambiscope::{Condition, Scheduler, System};
///
/// let system = System::parse("cloud[] | vm[in cloud]")?;
/// let inside = Condition::parse("vm in cloud", &system)?;
/// let start = system.start();
/// assert!(!inside.holds(&start));
/// assert!(inside.holds(&start.after(Scheduler::Default.choose(&start).unwrap())?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Condition {
    text: Arc<str>,
    formula: Arc<Formula<Names>>,
}

/// The ambients that a pattern matches.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    symbols: Vec<Symbol>,
    sites: Vec<Site>,
}

impl Names {
    pub fn contains(&self, symbol: Symbol) -> bool {
        self.symbols.binary_search(&symbol).is_ok()
    }
}

/// A state in whatever form, as conditions see it.
pub(crate) trait Scene {
    type Ambient: Copy;
    fn system(&self) -> &System;
    fn end(&self) -> Option<End>;
    fn has_breach(&self) -> bool;
    /// The active ambients that have one of the names.
    fn named(&self, names: &Names) -> impl Iterator<Item = Self::Ambient>;
    /// The ambient around this one, unless that is the host.
    fn around(&self, ambient: Self::Ambient) -> Option<Self::Ambient>;
    fn symbol(&self, ambient: Self::Ambient) -> Symbol;
    fn look_at(&self, ambient: Self::Ambient) -> Option<(Mark, Live)>;
}

impl Condition {
    /// Parses a condition. Every name in it must match an ambient written in `system`.
    pub fn parse(text: &str, system: &System) -> Result<Self, LoadError> {
        let source = Source::new("<condition>", text)?;
        syntax::condition(source.text())
            .and_then(|formula| Self::resolve(system.program(), formula, source.text().trim()))
            .map_err(|diagnostic| LoadError::Invalid { text: source.clone(), diagnostic })
    }

    pub(crate) fn resolve(
        program: &Program,
        formula: Formula<Pattern>,
        text: &str,
    ) -> Result<Self, Diagnostic> {
        let names = |pattern| matching(program, pattern);
        let resolved = formula.into_iter().map(|operation| {
            Ok(match operation {
                Operation::Not => Operation::Not,
                Operation::And => Operation::And,
                Operation::Or => Operation::Or,
                Operation::Test(Test::End(end)) => Operation::Test(Test::End(end)),
                Operation::Test(Test::AnyBreach) => Operation::Test(Test::AnyBreach),
                Operation::Test(Test::Ambient(subject, property)) => {
                    let subject = names(subject)?;
                    let property = match property {
                        Property::In(outer) => Property::In(names(outer)?),
                        Property::Within(outer) => Property::Within(names(outer)?),
                        Property::Exists => Property::Exists,
                        Property::Frozen => Property::Frozen,
                        Property::Breach => Property::Breach,
                        Property::Compare(quantity, relation, number) => {
                            Property::Compare(quantity, relation, number)
                        }
                    };
                    Operation::Test(Test::Ambient(subject, property))
                }
            })
        });
        Ok(Self {
            text: text.into(),
            formula: Arc::new(resolved.collect::<Result<_, Diagnostic>>()?),
        })
    }

    /// Whether it is true in a state of the system that it was parsed for.
    pub fn holds(&self, state: &State) -> bool {
        self.holds_in(state)
    }

    pub(crate) fn holds_in(&self, scene: &impl Scene) -> bool {
        let mut values: Vec<bool> = Vec::new();
        for operation in self.formula.iter() {
            let mut pop = || values.pop().unwrap_or(false);
            let value = match operation {
                Operation::Not => !pop(),
                Operation::And => pop() & pop(),
                Operation::Or => pop() | pop(),
                Operation::Test(Test::End(end)) => scene.end() == Some(*end),
                Operation::Test(Test::AnyBreach) => scene.has_breach(),
                Operation::Test(Test::Ambient(_, Property::Breach)) if !scene.has_breach() => false,
                Operation::Test(Test::Ambient(names, property)) => {
                    scene.named(names).any(|ambient| has(scene, ambient, property))
                }
            };
            values.push(value);
        }
        values.pop().unwrap_or(false)
    }

    /// About how many ambients a test of it looks at.
    pub(crate) fn cost(&self) -> usize {
        self.patterns().map(|names| names.sites.len()).sum()
    }

    /// Every pattern in it. Two names that each pattern treats alike are the same to the condition.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = &Names> {
        let both = self.formula.iter().map(|operation| match operation {
            Operation::Test(Test::Ambient(a, Property::In(b) | Property::Within(b))) => {
                [Some(a), Some(b)]
            }
            Operation::Test(Test::Ambient(a, _)) => [Some(a), None],
            _ => [None, None],
        });
        both.flatten().flatten()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn matching(program: &Program, pattern: Pattern) -> Result<Names, Diagnostic> {
    let matcher = WildMatch::new(&pattern.text);
    let ambients = || program.symbols.iter().filter(|(_, entry)| entry.ambient.is_some());
    let matches = ambients()
        .filter(|(_, entry)| matcher.matches(&entry.spelling) || matcher.matches(&entry.label));
    let mut names = Names { symbols: matches.map(|(symbol, _)| symbol).collect(), sites: vec![] };
    if names.symbols.is_empty() {
        let verb = if pattern.text.contains('*') { "matches" } else { "is called" };
        let error = Diagnostic::syntax(
            pattern.span,
            format!("no ambient {verb} {}", quoted(&pattern.text)),
        );
        return Err(match nearest(&pattern.text, ambients().map(|(_, entry)| &*entry.spelling)) {
            Some(like) => error.hint(format!("did you mean {}?", quoted(like))),
            None => error,
        });
    }
    names.sites = program
        .ambients()
        .filter(|&(_, symbol)| names.contains(symbol))
        .map(|(site, _)| site)
        .collect();
    Ok(names)
}

fn has<S: Scene>(scene: &S, ambient: S::Ambient, property: &Property<Names>) -> bool {
    let mut around = std::iter::successors(scene.around(ambient), |&outer| scene.around(outer))
        .map(|outer| scene.symbol(outer));
    let contract = scene.system().typing().contract(scene.symbol(ambient));
    match property {
        Property::Exists => true,
        Property::In(names) => around.next().is_some_and(|outer| names.contains(outer)),
        Property::Within(names) => around.any(|outer| names.contains(outer)),
        Property::Frozen => scene.look_at(ambient).is_some_and(|(mark, _)| mark == Mark::Frozen),
        Property::Breach => scene.look_at(ambient).is_some_and(|(_, live)| live.breaches(contract)),
        Property::Compare(quantity, relation, number) => {
            scene.look_at(ambient).is_some_and(|(_, live)| {
                let figure = match quantity {
                    Quantity::Remaining => live.remaining(contract),
                    Quantity::Hosted => live.hosted.into(),
                    Quantity::Req => live.req,
                    Quantity::Prov => live.prov.into(),
                };
                match figure.cmp(&(*number).into()) {
                    _ if figure == Figure::Unknown => false,
                    std::cmp::Ordering::Less => relation.less,
                    std::cmp::Ordering::Equal => relation.equal,
                    std::cmp::Ordering::Greater => relation.greater,
                }
            })
        }
    }
}

impl Scene for State {
    type Ambient = Id;

    fn system(&self) -> &System {
        self.system()
    }

    fn end(&self) -> Option<End> {
        match self.stop()? {
            Stop::End(end) => Some(end),
            Stop::Limit(_) => None,
        }
    }

    fn has_breach(&self) -> bool {
        self.has_breach()
    }

    fn named(&self, names: &Names) -> impl Iterator<Item = Id> {
        names.sites.iter().flat_map(|&site| self.ids_at(site))
    }

    fn around(&self, ambient: Id) -> Option<Id> {
        self.parent(ambient).filter(|&parent| parent != Id::HOST)
    }

    fn symbol(&self, ambient: Id) -> Symbol {
        self.system().program().symbol(ambient.site)
    }

    fn look_at(&self, ambient: Id) -> Option<(Mark, Live)> {
        self.ambient(ambient).map(|ambient| (ambient.mark, ambient.live()))
    }
}
