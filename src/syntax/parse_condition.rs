//! Turns pest's pairs for a condition into a formula.

use std::iter::Peekable;

use pest::iterators::Pairs;

use super::formula::{Formula, Pattern, Property, Quantifier, Relation, Side};
use super::grammar::Rule;
use super::pairs::{Pair, Parsed, number, pairs, part, parts, span, spelling};
use super::{Code, Diagnostic, Span};
use crate::limits::{DEPTH, descend};

/// Parses a condition that stands alone.
pub(crate) fn condition(text: &str) -> Parsed<Formula> {
    pairs(Rule::lone_condition, text)?
        .next()
        .map_or(Ok(Formula::Constant(false)), |pair| formula(&pair))
}

pub(super) fn formula(pair: &Pair) -> Parsed<Formula> {
    Tokens::of(pair).disjunction(0)
}

/// The grammar gives a flat list, since a quantifier nests with no bracket to warn of it.
struct Tokens<'a> {
    rest: Peekable<Pairs<'a, Rule>>,
    whole: Span,
}

impl<'a> Tokens<'a> {
    fn of(condition: &Pair<'a>) -> Self {
        Self { rest: condition.clone().into_inner().peekable(), whole: span(condition) }
    }

    fn takes(&mut self, rule: Rule) -> bool {
        self.rest.next_if(|token| token.as_rule() == rule).is_some()
    }

    fn joined(
        &mut self,
        by: Rule,
        join: fn(Vec<Formula>) -> Formula,
        mut operand: impl FnMut(&mut Self) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let mut operands = vec![operand(self)?];
        while self.takes(by) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 { operands.remove(0) } else { join(operands) })
    }

    fn disjunction(&mut self, depth: u32) -> Parsed<Formula> {
        self.joined(Rule::kw_or, Formula::Or, |tokens| {
            tokens.joined(Rule::kw_and, Formula::And, |tokens| {
                tokens
                    .joined(Rule::bar, Formula::Beside, |tokens| descend(|| tokens.operand(depth)))
            })
        })
    }

    fn operand(&mut self, depth: u32) -> Parsed<Formula> {
        // Each bracket may have a `not`.
        if depth > 2 * DEPTH {
            return Err(Diagnostic::new(
                Code::Limit,
                self.whole,
                "this condition nests past the limit of 2,000 levels",
            ));
        }
        if std::iter::from_fn(|| self.takes(Rule::kw_not).then_some(())).count() % 2 == 1 {
            return Ok(Formula::Not(Box::new(self.operand(depth + 1)?)));
        }
        let token =
            self.rest.next().ok_or_else(|| Diagnostic::syntax(self.whole, "this is incomplete"))?;
        let inner = || {
            parts(&token, Rule::condition)
                .next()
                .map_or(Ok(Formula::Void), |inner| Tokens::of(&inner).disjunction(depth + 1))
        };
        Ok(match token.as_rule() {
            Rule::kw_somewhere => {
                Formula::Somewhere(Box::new(descend(|| self.operand(depth + 1))?))
            }
            Rule::quantifier => Formula::Quantified {
                quantifier: if part(&token, Rule::kw_all).is_ok() {
                    Quantifier::All
                } else {
                    Quantifier::Some
                },
                variable: pattern(part(&token, Rule::variable)?),
                range: pattern(part(&token, Rule::pattern)?),
                body: Box::new(self.disjunction(depth + 1)?),
            },
            Rule::enclosed => inner()?,
            Rule::location => {
                Formula::Inside(pattern(part(&token, Rule::pattern)?), Box::new(inner()?))
            }
            Rule::comparison => comparison(&token)?,
            _ => test(&token),
        })
    }
}

fn test(pair: &Pair) -> Formula {
    let mut patterns = parts(pair, Rule::pattern).map(pattern);
    let Some(subject) = patterns.next() else {
        return match pair.as_str() {
            "true" => Formula::Constant(true),
            "false" => Formula::Constant(false),
            "void" => Formula::Void,
            word => word.parse().map_or(Formula::AnyBreach, Formula::End),
        };
    };
    let word = parts(pair, Rule::quality).next();
    let property = match (word.as_ref().map(Pair::as_str), patterns.next()) {
        (_, Some(outer)) if part(pair, Rule::kw_in).is_ok() => Property::In(outer),
        (_, Some(outer)) => Property::Within(outer),
        (Some("frozen"), _) => Property::Frozen,
        (Some("busy"), _) => Property::Busy,
        (Some("finished"), _) => Property::Finished,
        (Some("late"), _) => Property::Late,
        (Some(_), _) => Property::Exists,
        (None, _) => Property::Breach,
    };
    Formula::Ambient(subject, property)
}

fn comparison(pair: &Pair) -> Parsed<Formula> {
    let sign = part(pair, Rule::relation)?.as_str();
    let differs = matches!(sign, "!=" | "≠");
    let relation = Relation {
        less: differs || sign.contains(['<', '≤']),
        equal: !differs && sign.contains(['=', '≤', '≥']),
        greater: differs || sign.contains(['>', '≥']),
    };
    let mut inner = pair.clone().into_inner();
    let [left, right] =
        [inner.next(), inner.next_back()].map(|it| side(it.as_ref().unwrap_or(pair)));
    Ok(Formula::Compare(left?, relation, right?))
}

fn side(pair: &Pair) -> Parsed<Side> {
    Ok(match pair.as_rule() {
        Rule::number => Side::Number(number(pair)?),
        Rule::kw_ticks => Side::Ticks,
        Rule::variable => Side::Parameter(pattern(pair.clone())),
        _ => {
            let subject = pattern(part(pair, Rule::pattern)?);
            match part(pair, Rule::quantity)?.as_str().parse() {
                Ok(quantity) => Side::Figure(quantity, subject),
                Err(_) => Side::Count(subject),
            }
        }
    })
}

fn pattern(pair: Pair) -> Pattern {
    Pattern { text: spelling(pair.as_str()).into_owned(), span: span(&pair) }
}
