//! What `solve --stats` reports: the work of all solvers together, and the size of the program.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Problem;
use crate::base::Lock;
use crate::base::clingo::Effort;
use crate::program::{Loops, Program, Rules};

/// Where the solvers of one problem add up their work as they end. Clones share the sum.
pub(crate) type Tally = Arc<Lock<Effort>>;

/// A program's size, counted as clasp counts it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// With the statements of the next four kinds.
    pub rules: usize,
    pub choices: usize,
    pub minimize: usize,
    pub edges: usize,
    pub heuristics: usize,
    pub disjunctions: usize,
    pub atoms: usize,
    /// The distinct ones, with those of the next two kinds.
    pub bodies: usize,
    pub sums: usize,
    pub counts: usize,
    /// The components with a positive loop, those of them with a head cycle, and their atoms.
    pub loops: usize,
    pub head_cycles: usize,
    pub loop_atoms: usize,
}

impl Size {
    fn new(rules: &Rules, minimize: usize, edges: usize, heuristics: usize) -> Self {
        let bodies: FxHashSet<_> = rules.iter().map(|rule| (rule.body, rule.sum)).collect();
        let weighted = || bodies.iter().filter_map(|(_, sum)| *sum);
        let counts = weighted().filter(|sum| sum.weights.iter().all(|&weight| weight == 1)).count();

        let loops = Loops::new(rules);
        let pairs = rules.iter().flat_map(|rule| loops.head_cycles(rule));
        let head_cycles: FxHashSet<_> = pairs.map(|(atom, _)| loops.of(atom)).collect();
        Self {
            rules: rules.len() + minimize + edges + heuristics,
            choices: rules.iter().filter(|rule| rule.choice).count(),
            minimize,
            edges,
            heuristics,
            disjunctions: rules.iter().filter(|rule| rule.is_disjunction()).count(),
            atoms: rules.atom_count(),
            bodies: bodies.len(),
            sums: weighted().count() - counts,
            counts,
            loops: loops.len(),
            head_cycles: head_cycles.len(),
            loop_atoms: rules.atoms().filter(|&atom| loops.of(atom).is_some()).count(),
        }
    }
}

/// The size of the ground program, and of what the solvers were given.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sizes {
    pub original: Size,
    pub reduced: Size,
}

impl Sizes {
    /// Without a `problem`, the program was searched as it is.
    pub fn new(source: &Program, problem: Option<&Problem>) -> Self {
        let Program { rules, objectives, edges, heuristics, .. } = source;
        let original = Size::new(rules, objectives.len(), edges.len(), heuristics.len());
        let reduced = problem.map_or(original, |Problem { rules, objectives, edges, heuristics, .. }| {
            Size::new(rules, objectives.len(), edges.len(), heuristics.len())
        });
        Self { original, reduced }
    }
}
