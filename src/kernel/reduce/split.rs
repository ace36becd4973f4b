//! Finds the bottom of a splitting (Lifschitz and Turner 1994) whose top is stratified.

use crate::base::{Components, Lists};
use crate::program::{Atom, Rules};

/// Which atoms the core must keep: those that are guessed, constrained, `kept` or on a cycle through
/// negation, and all that they depend on. The others have one value for each answer set of these.
pub(crate) fn needed(rules: &Rules, kept: &[Atom]) -> Vec<bool> {
    let graph = rules.dependency_graph(|_| true);
    let mut needed = vec![false; graph.len()];
    let guessed_or_constrained = rules.iter().filter(|rule| rule.forced_head().is_none());
    let seeds = kept.iter().copied().chain(guessed_or_constrained.flat_map(|rule| rule.atoms()));
    seeds.for_each(|atom| needed[atom.index()] = true);
    spread(&graph, &mut needed);

    let mut strata = None;
    for rule in rules.iter() {
        let Some(head) = rule.forced_head().filter(|head| !needed[head.index()]) else { continue };
        for lit in rule.body.iter().filter(|lit| lit.is_negative()) {
            let strata = strata.get_or_insert_with(|| Components::new(&graph));
            needed[head.index()] |= strata.of(lit.atom().index()) == strata.of(head.index());
        }
    }
    spread(&graph, &mut needed);
    needed
}

/// Marks all that the marked vertices depend on.
fn spread(graph: &Lists<u32>, needed: &mut [bool]) {
    let mut todo: Vec<_> = (0..graph.len() as u32).filter(|&vertex| needed[vertex as usize]).collect();
    while let Some(vertex) = todo.pop() {
        for &next in &graph[vertex as usize] {
            if !std::mem::replace(&mut needed[next as usize], true) {
                todo.push(next);
            }
        }
    }
}
