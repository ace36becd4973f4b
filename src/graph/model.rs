//! A graph as data, and cutting it down to what one can look at.

use serde::Serialize;

use crate::cycles::HandleKind;
use crate::error::Location;
use crate::program::Lists;

/// Which graph to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GraphKind {
    /// The dependency graph, with a node for each predicate.
    #[default]
    Predicates,
    /// The dependency graph, with a node for each ground atom.
    Atoms,
    /// The Extended Dependency Graph, with a node for each ground rule.
    Edg,
    /// The EDG of the kernel, with the admissible colouring of an answer set.
    ColouredEdg,
    /// The Cycle Graph of the 3-kernel.
    Cycles,
}

/// A graph of a program, made by [`graph`](crate::graph()). It serializes as the JSON of `aspkern graph`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Graph {
    pub(crate) kind: GraphKind,
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) omitted_nodes: usize,
    pub(crate) omitted_edges: usize,
    /// False if the listing of cycles stopped at its cap.
    pub(crate) cycles_complete: bool,
    /// What was focused on or left out, in words.
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Parity {
    Odd,
    Even,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Colour {
    Green,
    Red,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Node {
    pub id: usize,
    pub label: String,
    /// The atoms or the predicate that it stands for.
    pub atoms: Vec<String>,
    /// For a cycle its parity. For other nodes: odd if it shares a component with an odd cycle, and even if
    /// with an even cycle through negation.
    pub parity: Option<Parity>,
    pub colour: Option<Colour>,
    pub in_focus: bool,
    pub location: Option<Location>,
}

/// From what is used to what uses it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub negative: bool,
    pub handle: Option<HandleKind>,
    /// For a handle: its literal, and the atom that it is attached to.
    pub literal: Option<String>,
    pub atom: Option<String>,
}

/// How many edges a picture can take for each node.
const EDGES_PER_NODE: usize = 6;

impl Graph {
    /// Keeps the `most` nodes that are nearest to those in focus, or else to the first ones.
    pub(super) fn trim(&mut self, most: usize, radius: Option<usize>) {
        let neighbours = Lists::build(self.nodes.len(), |lists| {
            self.edges
                .iter()
                .flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)])
                .for_each(|(a, b)| lists.add(a, b));
        });
        let mut kept: Vec<_> = (0..self.nodes.len())
            .filter(|&id| self.nodes[id].in_focus)
            .take(most)
            .map(|id| (id, 0))
            .collect();
        let mut is_kept = vec![false; self.nodes.len()];
        kept.iter().for_each(|&(id, _)| is_kept[id] = true);
        let mut seeds = (0..self.nodes.len()).filter(|_| radius.is_none());
        let mut next = 0;
        while kept.len() < most {
            let Some(&(id, distance)) = kept.get(next) else {
                let Some(seed) = seeds.find(|&id| !is_kept[id]) else { break };
                is_kept[seed] = true;
                kept.push((seed, 0));
                continue;
            };
            next += 1;
            let near = neighbours[id].iter().filter(|_| radius.is_none_or(|radius| distance < radius));
            let room = most - kept.len();
            kept.extend(
                near.filter(|&&other| !std::mem::replace(&mut is_kept[other], true))
                    .take(room)
                    .map(|&other| (other, distance + 1)),
            );
        }
        let (nodes, edges) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.edges));
        let (node_count, edge_count) = (nodes.len(), edges.len());
        let mut new_id = vec![None; node_count];
        for (id, node) in nodes.into_iter().enumerate().filter(|&(id, _)| is_kept[id]) {
            new_id[id] = Some(self.nodes.len());
            self.nodes.push(Node { id: self.nodes.len(), ..node });
        }
        let renumber = |edge: Edge| Some(Edge { from: new_id[edge.from]?, to: new_id[edge.to]?, ..edge });
        self.edges =
            edges.into_iter().filter_map(renumber).take(most.saturating_mul(EDGES_PER_NODE)).collect();
        self.omitted_nodes += node_count - self.nodes.len();
        self.omitted_edges += edge_count - self.edges.len();
    }
}
