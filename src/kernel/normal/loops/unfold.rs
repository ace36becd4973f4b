//! Unfolds a loop along a feedback vertex set (Eiter, Hecher and Kiesel 2021).
//!
//! Without the cut atoms the loop is acyclic. Each copy of it reads the cut atoms from the copy before, and
//! derives at least one more of them until all are there, so one copy more than there are cut atoms is
//! enough. The last copy is the original atoms.
//!
//! # Example
//!
//! Cutting `b` breaks this loop, so there are two copies. The first has no `b` to read, and lacks that rule.
//!
//! ```text
//! the loop    a  :- x.    a :- b.     b  :- y.    b  :- a.
//! copy 1      a1 :- x.                b1 :- y.    b1 :- a1.
//! copy 2      a  :- x.    a :- b1.    b  :- y.    b  :- a.
//! ```
//!
//! With `y` alone, the first copy derives only `b1`, and the second derives `a` from it, and `b`.

use super::System;
use crate::base::Lists;
use crate::program::{Atom, Rules};

/// A greedy feedback vertex set, unless unfolding along it would be larger than `limit`.
pub(super) fn feedback_set(system: &System, limit: usize) -> Option<Vec<bool>> {
    let count = system.atoms.len();
    let copy_size =
        2 * count + system.supports.iter().flatten().map(|support| 2 + support.needs.len()).sum::<usize>();

    let mut graph = Graph::new(system);
    let mut cut = vec![false; count];
    let mut copies = 1;
    loop {
        graph.trim();
        let Some(vertex) = graph.busiest() else { return Some(cut) };
        copies += 1;
        if copy_size.saturating_mul(copies) > limit {
            return None;
        }
        cut[vertex] = true;
        graph.leaving.push(vertex);
    }
}

/// The part of a loop that may still hold a cycle. Edges lead from heads to the atoms that they need.
struct Graph {
    successors: Lists<u32>,
    predecessors: Lists<u32>,
    /// These count only the edges whose other end is not gone.
    out_degree: Vec<usize>,
    in_degree: Vec<usize>,
    is_gone: Vec<bool>,
    /// Vertices that are cut, or that have no edge left in one direction.
    leaving: Vec<usize>,
}

impl Graph {
    fn new(system: &System) -> Self {
        let count = system.atoms.len();
        let successors = Lists::build(count, |pairs| {
            for (head, supports) in system.supports.iter().enumerate() {
                for &need in supports.iter().flat_map(|support| &support.needs) {
                    pairs.add(head, need);
                }
            }
        });
        let predecessors = successors.transposed(count);

        let out_degree: Vec<_> = successors.iter().map(<[_]>::len).collect();
        let in_degree: Vec<_> = predecessors.iter().map(<[_]>::len).collect();
        let leaving =
            (0..count).filter(|&vertex| out_degree[vertex] == 0 || in_degree[vertex] == 0).collect();
        Self { successors, predecessors, out_degree, in_degree, is_gone: vec![false; count], leaving }
    }

    /// Removes vertices until each that is left has an edge in and an edge out.
    fn trim(&mut self) {
        while let Some(vertex) = self.leaving.pop() {
            if std::mem::replace(&mut self.is_gone[vertex], true) {
                continue;
            }
            for (edges, degrees) in
                [(&self.successors, &mut self.in_degree), (&self.predecessors, &mut self.out_degree)]
            {
                for other in edges[vertex].iter().map(|&other| other as usize) {
                    degrees[other] -= 1;
                    if degrees[other] == 0 {
                        self.leaving.push(other);
                    }
                }
            }
        }
    }

    fn busiest(&self) -> Option<usize> {
        (0..self.is_gone.len())
            .filter(|&vertex| !self.is_gone[vertex])
            .max_by_key(|&vertex| self.out_degree[vertex] * self.in_degree[vertex])
    }
}

pub(super) fn write(system: &System, cut: &[bool], rules: &mut Rules) {
    let copies = cut.iter().filter(|&&is_cut| is_cut).count() + 1;
    let mut previous: Option<Vec<Atom>> = None;
    for copy in 1..=copies {
        let current = if copy == copies {
            system.atoms.clone()
        } else {
            system.atoms.iter().map(|_| rules.fresh()).collect()
        };

        for (&head, supports) in current.iter().zip(&system.supports) {
            for support in supports {
                let source = |&need: &u32| {
                    let atoms = if cut[need as usize] { previous.as_ref()? } else { &current };
                    Some(atoms[need as usize].positive())
                };
                if let Some(needs) = support.needs.iter().map(source).collect::<Option<Vec<_>>>() {
                    rules.add_normal(head, needs.into_iter().chain(support.condition));
                }
            }
        }
        previous = Some(current);
    }
}
