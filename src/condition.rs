//! Conditions on a state, for breakpoints, notes and queries.

use crate::logic::{Condition, Names};
use crate::semantics::{Id, State, Stop};
use crate::syntax::formula::{Operation, Property, Quantity, Test};
use crate::syntax::{self, Source};
use crate::system::{LoadError, System};
use crate::term::{End, Mark, Symbol};
use crate::typing::{Figure, Live};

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
