//! Keeps the graph of `#edge` statements acyclic (Gebser, Janhunen and Rintanen 2014): when an edge
//! appears, every edge that would close a cycle through it is made false.

use smallvec::SmallVec;

use super::{Assignment, Implication, Propagator, Reason, slot, slot_count};
use crate::base::Lists;
use crate::program::{Edge, node_count};

const FORWARD: usize = 0;
const BACKWARD: usize = 1;

struct Arc {
    /// Where it leads when followed forward, and backward.
    ends: [u32; 2],
    literal: i32,
}

/// The search that last reached a node, and by which arc.
#[derive(Clone, Copy)]
struct Mark {
    search: u64,
    arc: u32,
}

pub(in crate::solve) struct Acyclicity {
    arcs: Vec<Arc>,
    arcs_from_literal: Lists<u32>,
    /// By direction and node: all the arcs that leave it, and those that are present, oldest first.
    all: [Lists<u32>; 2],
    present: [Vec<SmallVec<[u32; 2]>>; 2],
    /// Present arcs whose consequences have not all been drawn.
    pending: Vec<u32>,
    /// By direction and node.
    marks: [Vec<Mark>; 2],
    reached: [Vec<u32>; 2],
    search: u64,
}

impl Acyclicity {
    /// `always` is a true variable, which stands for the condition of an edge that has none.
    pub fn new(edges: &[Edge], always: i32) -> Self {
        let arc = |edge: &Edge| Arc {
            ends: [edge.to, edge.from],
            literal: edge.condition.map_or(always, |lit| lit.number()),
        };
        let arcs: Vec<_> = edges.iter().map(arc).collect();
        let nodes = node_count(edges);
        let by =
            |keys, key: &dyn Fn(&Arc) -> usize| Lists::inverted_index(keys, || arcs.iter(), |arc| [key(arc)]);

        Self {
            arcs_from_literal: by(slot_count(arcs.iter().map(|arc| arc.literal)), &|arc| slot(arc.literal)),
            all: [FORWARD, BACKWARD].map(|direction| by(nodes, &|arc| arc.ends[1 - direction] as usize)),
            present: [(); 2].map(|()| vec![SmallVec::new(); nodes]),
            pending: Vec::new(),
            marks: [(); 2].map(|()| vec![Mark { search: 0, arc: 0 }; nodes]),
            reached: Default::default(),
            search: 0,
            arcs,
        }
    }

    fn close_cycles_through(&mut self, id: u32, assignment: &Assignment, implied: &mut Vec<Implication>) {
        self.search += 1;
        let Arc { ends, literal } = self.arcs[id as usize];
        self.spread(FORWARD, id);
        if self.is_reached(FORWARD, ends[BACKWARD]) {
            implied.push(self.forbid(literal, self.path(FORWARD, ends[BACKWARD], id)));
            return;
        }

        self.spread(BACKWARD, id);
        let side =
            if self.reached[FORWARD].len() <= self.reached[BACKWARD].len() { FORWARD } else { BACKWARD };
        for &node in &self.reached[side] {
            for arc in self.all[side][node as usize].iter().map(|&other| &self.arcs[other as usize]) {
                if self.is_reached(1 - side, arc.ends[side]) && !assignment.is_false(arc.literal) {
                    let rest = self.path(side, node, id).chain(self.path(1 - side, arc.ends[side], id));
                    implied.push(self.forbid(arc.literal, rest.chain([literal])));
                }
            }
        }
    }

    fn forbid(&self, literal: i32, rest_of_cycle: impl Iterator<Item = i32>) -> Implication {
        let others = rest_of_cycle.filter(|&other| other != literal);
        (-literal, Reason::Eager(others.map(|other| -other).collect()))
    }

    fn is_reached(&self, direction: usize, node: u32) -> bool {
        self.marks[direction][node as usize].search == self.search
    }

    /// Breadth first from one end of an arc, along the arcs that are present.
    fn spread(&mut self, direction: usize, start: u32) {
        let reached = &mut self.reached[direction];
        let marks = &mut self.marks[direction];
        let first = self.arcs[start as usize].ends[direction];
        reached.clear();
        reached.push(first);
        marks[first as usize] = Mark { search: self.search, arc: start };

        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            for &id in &self.present[direction][node as usize] {
                let end = self.arcs[id as usize].ends[direction];
                if marks[end as usize].search != self.search {
                    marks[end as usize] = Mark { search: self.search, arc: id };
                    reached.push(end);
                }
            }
        }
    }

    /// The literals of the arcs by which the search from `start` reached a node.
    fn path(&self, direction: usize, node: u32, start: u32) -> impl Iterator<Item = i32> {
        let arc_into =
            move |node: u32| Some(self.marks[direction][node as usize].arc).filter(|&id| id != start);
        std::iter::successors(arc_into(node), move |&id| arc_into(self.arcs[id as usize].ends[1 - direction]))
            .map(|id| self.arcs[id as usize].literal)
    }
}

impl Propagator for Acyclicity {
    fn watched(&self) -> Vec<i32> {
        self.arcs.iter().map(|arc| arc.literal).collect()
    }

    fn notify(&mut self, literal: i32) {
        for &id in &self.arcs_from_literal[slot(literal)] {
            let [to, from] = self.arcs[id as usize].ends;
            self.present[FORWARD][from as usize].push(id);
            self.present[BACKWARD][to as usize].push(id);
            self.pending.push(id);
        }
    }

    fn undo(&mut self, literal: i32) {
        for &id in &self.arcs_from_literal[slot(literal)] {
            let [to, from] = self.arcs[id as usize].ends;
            self.present[FORWARD][from as usize].pop();
            self.present[BACKWARD][to as usize].pop();
        }
    }

    fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        // An arc stays pending until it has nothing to say, as a conflict may undo less than the arc.
        while let Some(&id) = self.pending.last() {
            if assignment.is_true(self.arcs[id as usize].literal) {
                self.close_cycles_through(id, assignment, implied);
                if !implied.is_empty() {
                    return;
                }
            }
            self.pending.pop();
        }
    }
}
