//! A small state space with its states and rules kept, for drawing.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::options::Reduction;
use super::symmetry::Symmetry;
use crate::{Rule, State};

pub(crate) struct Graph {
    /// In order of distance from the start.
    pub states: Vec<State>,
    /// The rules that lead from one state to another.
    pub edges: BTreeMap<(usize, usize), Vec<Rule>>,
    /// The states before this one have all their edges.
    pub expanded: usize,
}

impl Graph {
    pub fn new(start: &State, max_states: usize) -> Self {
        let symmetry = Symmetry::new(start.system(), Reduction::Off, &[]);
        let mut numbers = FxHashMap::from_iter([(symmetry.form(start), 0)]);
        let mut graph = Self { states: vec![start.clone()], edges: BTreeMap::new(), expanded: 0 };
        while let Some(state) = graph.states.get(graph.expanded).cloned() {
            for (step, next) in
                state.steps().filter_map(|step| Some((step, state.after(step).ok()?)))
            {
                let number = *numbers.entry(symmetry.form(&next)).or_insert(graph.states.len());
                if number >= max_states {
                    return graph;
                }
                graph.states.extend((number == graph.states.len()).then_some(next));
                let rules = graph.edges.entry((graph.expanded, number)).or_default();
                rules.extend(Some(step.rule()).filter(|rule| !rules.contains(rule)));
            }
            graph.expanded += 1;
        }
        graph
    }
}
