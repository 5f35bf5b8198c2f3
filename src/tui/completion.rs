//! What Tab offers at the prompt.

use strum::VariantNames as _;

use super::paths::files;
use crate::screen::commands::{self, Argument};
use crate::screen::prompt::Mode;
use crate::syntax::vocabulary;
use crate::{Policy, Rule, System};

const MOST_CANDIDATES: usize = 50;

/// What can complete `word`, given the line before it.
pub(super) fn candidates(system: &System, mode: Mode, context: &str, word: &str) -> Vec<String> {
    let symbols = system.program().symbols.iter().filter(|(_, entry)| entry.ambient.is_some());
    let names = symbols.map(|(_, entry)| &*entry.label);
    let words_of_conditions = || vocabulary::words().map(|word| -> &str { word });
    let words: Vec<_> = context.split_whitespace().collect();
    let argument = words
        .first()
        .and_then(|word| commands::named(word.trim_end_matches('!')).ok())
        .map(|entry| entry.argument);
    let candidates: Box<dyn Iterator<Item = &str>> = match (mode, argument, &words[..]) {
        (Mode::Find, ..) => Box::new(names),
        (_, _, []) => Box::new(commands::names().map(|name| -> &str { name })),
        (_, Some(Argument::Breakpoint), [_, "rule"]) => Box::new(Rule::VARIANTS.iter().copied()),
        (_, Some(Argument::Breakpoint), [_]) => {
            Box::new(words_of_conditions().chain(["rule"]).chain(names))
        }
        (_, Some(Argument::Breakpoint | Argument::Condition), _) if context.ends_with('(') => {
            Box::new(names)
        }
        (_, Some(Argument::Breakpoint | Argument::Condition), _) => {
            Box::new(names.chain(words_of_conditions()))
        }
        (_, Some(Argument::Policy), [_]) => Box::new(Policy::VARIANTS.iter().copied()),
        (_, Some(Argument::Assignment), _) => {
            Box::new(system.parameters().map(|parameter| parameter.0))
        }
        (_, Some(Argument::Design), [_, "policy"]) => Box::new(Policy::VARIANTS.iter().copied()),
        (_, Some(Argument::Design), _) if !word.is_empty() && "policy".starts_with(word) => {
            return [vec!["policy".into()], files(word, MOST_CANDIDATES)].concat();
        }
        (_, Some(Argument::File | Argument::Design), _) => return files(word, MOST_CANDIDATES),
        _ => return vec![],
    };
    candidates
        .filter(|candidate| candidate.starts_with(word))
        .take(MOST_CANDIDATES)
        .map(str::to_owned)
        .collect()
}
