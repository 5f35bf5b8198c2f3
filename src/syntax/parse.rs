//! Turns pest's pairs into a spanned tree.

use std::ops::Range;

use super::ast::{Binder, File, Form, Node, Note, Template, Word};
use super::grammar::Rule;
use super::pairs::{Pair, Parsed, number, pairs, part, parts, span, word};
use super::{Diagnostic, parse_condition};
use crate::limits::descend;
use crate::term::{Action, Declared, Fraction, Mark, Speed, Tick, Verb};

pub(super) fn file(text: &str) -> Parsed<File<'_>> {
    let mut file = File {
        nodes: vec![],
        main: 0..0,
        contracts: vec![],
        speeds: vec![],
        templates: vec![],
        notes: vec![],
    };
    for pair in pairs(Rule::file, text)? {
        let name = || part(&pair, Rule::name).map(word);
        match pair.as_rule() {
            Rule::contract => file.contracts.push((name()?, bounds(&part(&pair, Rule::bounds)?)?)),
            Rule::speed => file.speeds.push((name()?, speed(&part(&pair, Rule::fraction)?)?)),
            Rule::template => {
                let parameters = words(parts(&pair, Rule::parameters));
                let body = process(&part(&pair, Rule::process)?, &mut file.nodes)?;
                file.templates.push(Template { name: name()?, parameters, body });
            }
            Rule::note => file.notes.push(Note {
                when: parse_condition::formula(&part(&pair, Rule::condition)?)?,
                caption: caption(part(&pair, Rule::caption)?.as_str()),
            }),
            Rule::process => file.main = process(&pair, &mut file.nodes)?,
            _ => {}
        }
    }
    Ok(file)
}

fn process<'a>(pair: &Pair<'a>, nodes: &mut Vec<Node<'a>>) -> Parsed<Range<usize>> {
    let start = nodes.len();
    descend(|| parts(pair, Rule::term).try_for_each(|pair| term(pair, nodes)))?;
    Ok(start..nodes.len())
}

/// A chain of prefixes and what follows it. Every link's scope runs to the end of the chain.
fn term<'a>(pair: Pair<'a>, nodes: &mut Vec<Node<'a>>) -> Parsed<()> {
    let start = nodes.len();
    let mut body = None;
    let mut replicated = false;
    for link in pair.into_inner() {
        let mut push = |form, span| nodes.push(Node { form, span, end: 0 });
        let here = span(&link);
        match link.as_rule() {
            Rule::bang => push(Form::Replication, here),
            Rule::copies => push(Form::Copies(number(&part(&link, Rule::number)?)?), here),
            Rule::restriction => {
                for pair in parts(&link, Rule::binder) {
                    push(Form::New(Box::new(binder(&pair)?)), span(&pair));
                }
            }
            Rule::movement => push(movement(&link)?, here),
            Rule::consume => push(consume(&link, replicated)?, here),
            Rule::wait => push(Form::Prefix { action: Action::Wait, times: 1 }, here),
            Rule::arrived => push(Form::Tick(Tick::Arrived), here),
            Rule::ready => push(Form::Tick(Tick::Ready), here),
            Rule::ambient => {
                let name = word(part(&link, Rule::name)?);
                let credit = parts(&link, Rule::credit).next().map(|pair| credit(&pair));
                let credit = credit.transpose()?.unwrap_or(Fraction::ZERO);
                let here = name.span;
                push(Form::Ambient { name, mark: mark(&link), credit }, here);
            }
            Rule::repeat => {
                let variable = word(part(&link, Rule::name)?);
                let range = numbers(&link)?;
                let head = here.to(span(&part(&link, Rule::body_open)?));
                if let [first, last] = range[..] {
                    push(Form::For { variable, first, last }, head);
                }
            }
            Rule::call => {
                let arguments = words(parts(&link, Rule::arguments));
                push(Form::Call { name: word(part(&link, Rule::name)?), arguments }, here);
            }
            _ => {}
        }
        replicated = link.as_rule() == Rule::bang;
        body = parts(&link, Rule::process).next();
    }
    let links = start..nodes.len();
    if let Some(body) = body {
        process(&body, nodes)?;
    }
    let end = nodes.len();
    nodes[links].iter_mut().for_each(|node| node.end = end);
    Ok(())
}

fn movement<'a>(pair: &Pair<'a>) -> Parsed<Form<'a>> {
    let verb = match pair.clone().into_inner().next().map(|keyword| keyword.as_rule()) {
        Some(Rule::kw_in) => Verb::In,
        Some(Rule::kw_out) => Verb::Out,
        _ => Verb::Open,
    };
    Ok(Form::Prefix { action: Action::Move(verb, word(part(pair, Rule::name)?)), times: 1 })
}

fn consume<'a>(pair: &Pair<'a>, replicated: bool) -> Parsed<Form<'a>> {
    let times = numbers(pair)?.first().copied().unwrap_or(1);
    let mark = mark(pair);
    if replicated && mark == Mark::Frozen {
        return Err(
            Diagnostic::syntax(span(pair), "a replication is never frozen").hint("write `!c`")
        );
    }
    if replicated && times == 0 {
        return Err(Diagnostic::syntax(
            span(pair),
            "`c^0` leaves this replication without a guard",
        )
        .hint("write `!c`, or a power of at least 1"));
    }
    Ok(Form::Prefix { action: Action::Consume(mark), times })
}

fn mark(pair: &Pair) -> Mark {
    match pair.clone().into_inner().next().map(|first| first.as_rule()) {
        Some(Rule::frozen | Rule::kw_frozen_c) => Mark::Frozen,
        _ => Mark::Unfrozen,
    }
}

fn binder<'a>(pair: &Pair<'a>) -> Parsed<Binder<'a>> {
    Ok(Binder {
        name: word(part(pair, Rule::name)?),
        contract: parts(pair, Rule::bounds).next().map(|pair| bounds(&pair)).transpose()?,
        speed: parts(pair, Rule::fraction).next().map(|pair| speed(&pair)).transpose()?,
    })
}

fn bounds(pair: &Pair) -> Parsed<Declared> {
    let figures = numbers(pair)?;
    let figure = |i: usize| figures.get(i).copied();
    let (cap, bnd) = (figure(0).unwrap_or(0), figure(1).unwrap_or(0));
    Ok(Declared { cap, bnd, tkn: figure(2), span: span(pair) })
}

fn fraction(pair: &Pair) -> Parsed<Fraction> {
    let figures = numbers(pair)?;
    let figure = |i: usize| figures.get(i).copied().unwrap_or(1);
    Fraction::new(figure(0), figure(1))
        .ok_or_else(|| Diagnostic::syntax(span(pair), "a fraction cannot divide by zero"))
}

fn speed(pair: &Pair) -> Parsed<Speed> {
    match fraction(pair)? {
        Fraction::ZERO => Err(Diagnostic::syntax(span(pair), "a speed must be positive")
            .hint("write a whole number or a fraction, such as `2` or `1/2`")),
        rate => Ok(Speed { rate, span: span(pair) }),
    }
}

fn credit(pair: &Pair) -> Parsed<Fraction> {
    let credit = fraction(&part(pair, Rule::fraction)?)?;
    if credit.is_proper() {
        return Ok(credit);
    }
    Err(Diagnostic::syntax(span(pair), "credit must be less than one tick")
        .hint("write each whole tick as `tick!` inside the ambient"))
}

fn caption(quoted: &str) -> String {
    let mut chars = quoted.chars();
    chars.next();
    chars.next_back();
    chars.as_str().replace("\\\"", "\"").replace("\\\\", "\\").replace('\t', " ")
}

fn numbers(pair: &Pair) -> Parsed<Vec<u64>> {
    parts(pair, Rule::number).map(|pair| number(&pair)).collect()
}

fn words<'a>(lists: impl Iterator<Item = Pair<'a>>) -> Vec<Word<'a>> {
    lists.flat_map(|list| parts(&list, Rule::name)).map(word).collect()
}
