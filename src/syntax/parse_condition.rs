//! Turns pest's pairs for a condition into a formula.

use super::formula::{Formula, Operation, Pattern, Property, Quantity, Relation, Test};
use super::grammar::Rule;
use super::pairs::{Pair, Parsed, number, pairs, part, parts, span, spelling};
use crate::limits::descend;
use crate::term::End;

/// Parses a condition that stands alone.
pub(crate) fn condition(text: &str) -> Parsed<Formula<Pattern>> {
    pairs(Rule::lone_condition, text)?.next().map_or(Ok(vec![]), |pair| formula(&pair))
}

pub(super) fn formula(pair: &Pair) -> Parsed<Formula<Pattern>> {
    let mut formula = Vec::new();
    disjunction(pair, &mut formula)?;
    Ok(formula)
}

fn disjunction(pair: &Pair, formula: &mut Formula<Pattern>) -> Parsed<()> {
    for (i, conjunction) in parts(pair, Rule::conjunction).enumerate() {
        for (j, pair) in parts(&conjunction, Rule::literal).enumerate() {
            descend(|| literal(&pair, formula))?;
            formula.extend((j > 0).then_some(Operation::And));
        }
        formula.extend((i > 0).then_some(Operation::Or));
    }
    Ok(())
}

fn literal(pair: &Pair, formula: &mut Formula<Pattern>) -> Parsed<()> {
    for inner in pair.clone().into_inner() {
        match inner.as_rule() {
            Rule::kw_not | Rule::close => {}
            Rule::condition => disjunction(&inner, formula)?,
            _ => formula.push(Operation::Test(test(&inner)?)),
        }
    }
    formula.extend((parts(pair, Rule::kw_not).count() % 2 == 1).then_some(Operation::Not));
    Ok(())
}

fn test(pair: &Pair) -> Parsed<Test<Pattern>> {
    if matches!(pair.as_rule(), Rule::comparison | Rule::reversed) {
        return comparison(pair);
    }
    let mut patterns = parts(pair, Rule::pattern).map(pattern);
    let Some(subject) = patterns.next() else {
        return Ok(pair.as_str().parse::<End>().map_or(Test::AnyBreach, Test::End));
    };
    let property = match (pair.as_rule(), patterns.next()) {
        (_, Some(outer)) if part(pair, Rule::kw_in).is_ok() => Property::In(outer),
        (_, Some(outer)) => Property::Within(outer),
        (Rule::is_frozen, _) => Property::Frozen,
        (Rule::breach, _) => Property::Breach,
        _ => Property::Exists,
    };
    Ok(Test::Ambient(subject, property))
}

fn comparison(pair: &Pair) -> Parsed<Test<Pattern>> {
    let measure = part(pair, Rule::measure)?;
    let quantity = match part(&measure, Rule::quantity)?.as_str() {
        "remaining" => Quantity::Remaining,
        "hosted" => Quantity::Hosted,
        "req" => Quantity::Req,
        _ => Quantity::Prov,
    };
    let sign = part(pair, Rule::relation)?.as_str();
    let differs = matches!(sign, "!=" | "≠");
    let mut relation = Relation {
        less: differs || sign.contains(['<', '≤']),
        equal: !differs && sign.contains(['=', '≤', '≥']),
        greater: differs || sign.contains(['>', '≥']),
    };
    if pair.as_rule() == Rule::reversed {
        std::mem::swap(&mut relation.less, &mut relation.greater);
    }
    let property = Property::Compare(quantity, relation, number(&part(pair, Rule::number)?)?);
    Ok(Test::Ambient(pattern(part(&measure, Rule::pattern)?), property))
}

fn pattern(pair: Pair) -> Pattern {
    Pattern { text: spelling(pair.as_str()).into_owned(), span: span(&pair) }
}
