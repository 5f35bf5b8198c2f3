//! The source's ambients, numbered, and graphs over them.

use std::ops::{Index, IndexMut};

use petgraph::graph::DiGraph;

/// The host or an ambient, in the order written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place(pub u32);

impl Place {
    pub const HOST: Self = Self(0);
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ByPlace<T>(pub Vec<T>);

impl<T> ByPlace<T> {
    pub fn places(&self) -> impl DoubleEndedIterator<Item = Place> + use<T> {
        (0..self.0.len() as u32).map(Place)
    }

    /// A value for each of the same places.
    pub fn filled<U: Clone>(&self, value: U) -> ByPlace<U> {
        ByPlace(vec![value; self.0.len()])
    }
}

impl<T> Index<Place> for ByPlace<T> {
    type Output = T;

    fn index(&self, place: Place) -> &T {
        &self.0[place.0 as usize]
    }
}

impl<T> IndexMut<Place> for ByPlace<T> {
    fn index_mut(&mut self, place: Place) -> &mut T {
        &mut self.0[place.0 as usize]
    }
}

pub(crate) struct Graph(DiGraph<(), ()>);

impl Graph {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut graph = DiGraph::with_capacity(nodes, 0);
        (0..nodes).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(edges);
        Self(graph)
    }

    pub fn successors(&self, node: u32) -> impl Iterator<Item = u32> {
        self.0.neighbors(node.into()).map(|next| next.index() as u32)
    }

    /// The strongly connected components, each after those that it leads to.
    pub fn components(&self) -> impl Iterator<Item = Vec<u32>> + use<> {
        // Kosaraju's algorithm, since this crate's Tarjan recurses.
        let found = petgraph::algo::kosaraju_scc(&self.0).into_iter();
        found.map(|members| members.into_iter().map(|node| node.index() as u32).collect())
    }
}
