//! Conditions as data, with their names looked up in a program. `condition` tests them on states.

use std::fmt;
use std::sync::Arc;

use wildmatch::WildMatch;

use crate::syntax::Diagnostic;
use crate::syntax::formula::{Formula, Operation, Pattern, Property, Test};
use crate::term::{Program, Site, Symbol};
use crate::text::{nearest, quoted};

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
    pub(crate) formula: Arc<Formula<Names>>,
}

/// The ambients that a pattern matches.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    symbols: Vec<Symbol>,
    pub sites: Vec<Site>,
}

impl Names {
    pub fn contains(&self, symbol: Symbol) -> bool {
        self.symbols.binary_search(&symbol).is_ok()
    }
}

impl Condition {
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
