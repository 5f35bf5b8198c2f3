//! Parses an `assert` line. It is parsed by itself, since elsewhere a line's end is only space.

use super::formula::{Assertion, Claim};
use super::grammar::Rule;
use super::pairs::{Parsed, pairs, part, parts};
use super::parse_condition::formula;
use super::parse_number::expression;
use super::scope::Scope;
use super::{Diagnostic, Span};

pub(super) fn assertion(text: &str, span: Span, parameters: &[(&str, u64)]) -> Parsed<Assertion> {
    let line = text[span.range()].trim_end();
    let parse = || {
        let incomplete = || Diagnostic::syntax(Span::new(0, line.len()), "this is incomplete");
        let pair = pairs(Rule::lone_assertion, line)?.next().ok_or_else(incomplete)?;
        let mut conditions = parts(&pair, Rule::condition).map(|condition| formula(&condition));
        let mut next = || conditions.next().ok_or_else(incomplete)?;
        let claim = match parts(&pair, Rule::mode).next().map(|mode| mode.as_str()) {
            Some("sometime") => Claim::Sometime(next()?),
            Some("never") => Claim::Never(next()?),
            Some("always") => Claim::Always(next()?),
            Some(_) => Claim::Eventually(next()?),
            None => Claim::LeadsTo(next()?, next()?),
        };
        let bound = parts(&pair, Rule::bound)
            .next()
            .map(|bound| expression(&part(&bound, Rule::expression)?))
            .transpose()?;
        let within = bound
            .as_ref()
            .map(|ticks| Scope::new(line, parameters.to_vec()).number(ticks))
            .transpose()?;
        Ok(Assertion { claim, within, span: Span::new(span.start(), span.start() + line.len()) })
    };
    parse().map_err(|fault: Diagnostic| fault.shifted(span.start()))
}
