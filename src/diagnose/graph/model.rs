//! A graph as data, and cutting it down to what one can look at.

use std::collections::VecDeque;

use serde::Serialize;

use crate::base::error::Location;
use crate::base::graph::Lists;
use crate::kernel::cycles::HandleKind;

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
    /// The argument of [`explain`](crate::explain()), from the facts to the contradiction.
    Argument,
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
    pub(crate) notes: Vec<Note>,
}

/// What was focused on or left out. `report` has the words for it, also those in the JSON.
#[derive(Clone, Debug)]
pub(crate) enum Note {
    FocusedOn(Vec<String>),
    FocusedOnConflict,
    NoColouring,
    FreeTheory,
    CyclesCapped(usize),
    LeftOut { nodes: usize, edges: usize },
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

/// What a node of an argument is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    /// Facts, or the value of a constant.
    Given,
    /// Atoms that nothing gives.
    Missing,
    Step,
    Contradiction,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
    /// The statement that a step of an argument rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quote: Option<String>,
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
    /// Adds an edge from each of `sources`. Those beyond `max_edges` are only counted.
    pub(super) fn add_edges(&mut self, sources: &[usize], max_edges: usize, edge: impl Fn(usize) -> Edge) {
        let room = sources.len().min(max_edges - self.edges.len());
        self.edges.extend(sources[..room].iter().copied().map(edge));
        self.omitted_edges += sources.len() - room;
    }

    pub(super) fn note_what_is_left_out(&mut self) {
        if self.omitted_nodes + self.omitted_edges > 0 {
            self.notes.push(Note::LeftOut { nodes: self.omitted_nodes, edges: self.omitted_edges });
        }
    }

    /// Keeps the `most` nodes that are nearest to those in focus, or else to the first ones.
    pub(super) fn trim(&mut self, most: usize, radius: Option<usize>) {
        let is_kept = self.nearest(most, radius);

        let nodes = std::mem::take(&mut self.nodes);
        let mut new_id = vec![None; nodes.len()];
        for (id, node) in nodes.into_iter().enumerate() {
            if is_kept[id] {
                new_id[id] = Some(self.nodes.len());
                self.nodes.push(Node { id: self.nodes.len(), ..node });
            } else {
                self.omitted_nodes += 1;
            }
        }

        let edges = std::mem::take(&mut self.edges);
        let edge_count = edges.len();
        let renumber = |edge: Edge| Some(Edge { from: new_id[edge.from]?, to: new_id[edge.to]?, ..edge });
        self.edges =
            edges.into_iter().filter_map(renumber).take(most.saturating_mul(EDGES_PER_NODE)).collect();
        self.omitted_edges += edge_count - self.edges.len();
    }

    /// By node: whether it is among the first `most`, breadth first from the focus. Without a radius, the
    /// search starts anew at the first node left whenever it runs dry.
    fn nearest(&self, most: usize, radius: Option<usize>) -> Vec<bool> {
        let neighbours = Lists::build(self.nodes.len(), |lists| {
            for edge in &self.edges {
                lists.add(edge.from, edge.to);
                lists.add(edge.to, edge.from);
            }
        });
        let mut search =
            Search { is_kept: vec![false; self.nodes.len()], room: most, queue: VecDeque::new() };
        for id in (0..self.nodes.len()).filter(|&id| self.nodes[id].in_focus) {
            search.keep(id, 0);
        }

        let mut seeds = 0..self.nodes.len();
        while search.room > 0 {
            if let Some((id, distance)) = search.queue.pop_front() {
                if radius.is_none_or(|radius| distance < radius) {
                    for &other in &neighbours[id] {
                        search.keep(other, distance + 1);
                    }
                }
            } else if radius.is_none()
                && let Some(seed) = seeds.next()
            {
                search.keep(seed, 0);
            } else {
                break;
            }
        }
        search.is_kept
    }
}

struct Search {
    is_kept: Vec<bool>,
    /// How many more nodes may be kept.
    room: usize,
    /// Kept nodes whose neighbours are still to be looked at, each with its distance.
    queue: VecDeque<(usize, usize)>,
}

impl Search {
    fn keep(&mut self, id: usize, distance: usize) {
        if self.room > 0 && !self.is_kept[id] {
            self.is_kept[id] = true;
            self.room -= 1;
            self.queue.push_back((id, distance));
        }
    }
}
