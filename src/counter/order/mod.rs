//! Candidate orders for the search, best first.
//!
//! The number of states at a variable is exponential in what links the variables before it to those
//! after it. Tree decompositions keep that small on tree-like formulas, sweeps on meshes, and where there is
//! no such structure the program's own order tends to propagate best.

mod cost;
mod graph;
mod layout;
mod sweep;
mod tree;

use super::formula::Formula;
use crate::budget::Budget;
use crate::program::Atom;
use graph::Graph;
pub(crate) use layout::Layout;

/// Orders that are estimated to be this many bits worse than the best are not worth a try.
const MAX_HANDICAP: f64 = 12.0;
/// From this estimate on, the estimates say little, and the program's own order gets a try regardless.
const UNSTRUCTURED: f64 = 30.0;

const NO_PARENT: u32 = u32::MAX;

/// By variable, where it stands in a list of them all.
fn positions(variables: &[Atom]) -> Vec<u32> {
    let mut position_from_variable = vec![0; variables.len()];
    for (variable, position) in variables.iter().zip(0..) {
        position_from_variable[variable.index()] = position;
    }
    position_from_variable
}

/// The program's own order, with each variable that only stands for others put right after those.
pub(crate) fn source_order(formula: &Formula) -> Layout {
    let count = formula.variable_count();
    let is_original = &formula.is_guessed;
    let mut position: Vec<_> =
        (0..count).map(|variable| if is_original[variable] { variable } else { 0 }).collect();
    for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()) {
        let last = rule.atoms().filter(|atom| is_original[atom.index()]).map(Atom::index).max().unwrap_or(0);
        for atom in rule.atoms().filter(|atom| !is_original[atom.index()]) {
            position[atom.index()] = position[atom.index()].max(last);
        }
    }

    let mut order: Vec<_> = formula.forbidden.atoms().collect();
    order.sort_by_key(|variable| (position[variable.index()], !is_original[variable.index()]));
    Layout::new(formula, &graph::group_sizes(formula), order)
}

pub(crate) fn candidates(formula: &Formula, budget: &Budget) -> Vec<Layout> {
    let group_sizes = graph::group_sizes(formula);
    let graphs = Graph::variants(formula);

    let sweeps = graphs.iter().flat_map(|graph| sweep::sweeps(graph).map(|order| graph.variables_in(&order)));
    let mut layouts = best_two(formula, &group_sizes, sweeps, budget);

    let to_beat = layouts.first().map_or(f64::INFINITY, |layout| layout.width);
    let traversals = graphs
        .iter()
        .flat_map(|graph| tree::traversals(graph, to_beat, budget).map(|order| graph.variables_in(&order)));
    layouts.extend(best_two(formula, &group_sizes, traversals, budget));
    if budget.check().is_err() {
        return Vec::new();
    }

    let own = source_order(formula);
    let best = layouts.iter().map(|layout| layout.estimate).fold(own.estimate, f64::min);
    layouts.retain(|layout| layout.estimate <= best + MAX_HANDICAP.max(best / 3.0));
    if own.estimate <= best + MAX_HANDICAP || best > UNSTRUCTURED {
        layouts.push(own);
    }
    layouts.retain(Layout::is_feasible);
    layouts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
    layouts
}

/// Layouts with the same estimate count as one.
fn best_two(
    formula: &Formula,
    group_sizes: &[u32],
    orders: impl Iterator<Item = Vec<Atom>>,
    budget: &Budget,
) -> Vec<Layout> {
    let mut layouts = Vec::new();
    for order in orders.take_while(|_| budget.check().is_ok()) {
        layouts.push(Layout::new(formula, group_sizes, order));
        layouts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
        layouts.dedup_by(|a, b| (a.estimate - b.estimate).abs() < 1e-6);
        layouts.truncate(2);
    }
    layouts
}

#[cfg(test)]
pub(crate) fn random_order(formula: &Formula, rng: &mut fastrand::Rng) -> Layout {
    let mut order: Vec<_> = formula.forbidden.atoms().collect();
    rng.shuffle(&mut order);
    Layout::new(formula, &graph::group_sizes(formula), order)
}
