//! Proposes orders of the variables for the search, with the best order first.
//!
//! The number of states at a variable is exponential in what links the variables before it to those
//! after it. Tree decompositions keep that small on tree-like formulas, sweeps on meshes, and annealing on
//! small irregular graphs. Where there is no such structure, the program's own order or one that closes
//! constraints early tends to propagate best.

mod anneal;
mod closing;
mod cost;
mod graph;
mod layout;
mod sweep;
mod tree;

use super::formula::Formula;
use crate::base::Budget;
use crate::program::{Atom, Rules};
use graph::Graph;
pub(crate) use layout::Layout;

/// A formula, with what all its orders are judged by.
struct Shape<'a> {
    formula: &'a Formula,
    /// By variable: the first of its group, of which at most one is true, and the size of that.
    leaders: Vec<Atom>,
    group_sizes: Vec<u32>,
    factor_scopes: Rules,
}

impl<'a> Shape<'a> {
    fn new(formula: &'a Formula) -> Self {
        let leaders = graph::group_leaders(formula, false);
        Self {
            formula,
            group_sizes: graph::group_sizes(&leaders),
            leaders,
            factor_scopes: formula.factor_scopes(),
        }
    }
}

/// By variable, where it stands in a list of them all.
fn positions(variables: &[Atom]) -> Vec<u32> {
    let mut position_from_variable = vec![0; variables.len()];
    for (variable, position) in variables.iter().zip(0..) {
        position_from_variable[variable.index()] = position;
    }
    position_from_variable
}

/// By position in a layout whose subtrees have these ends: the position of the parent.
pub(super) fn parents(ends: &[u32]) -> Vec<Option<u32>> {
    let mut parents: Vec<Option<u32>> = Vec::with_capacity(ends.len());
    for node in 0..ends.len() as u32 {
        let mut ancestors = std::iter::successors(node.checked_sub(1), |&above| parents[above as usize]);
        parents.push(ancestors.find(|&above| ends[above as usize] > node));
    }
    parents
}

pub(crate) fn source_order(formula: &Formula) -> Layout {
    Layout::new(&Shape::new(formula), with_defined_variables(formula, Atom::index))
}

/// The guessed variables by their ranks, with each that only stands for others put right after those.
fn with_defined_variables(formula: &Formula, rank: impl Fn(Atom) -> usize) -> Vec<Atom> {
    let is_original = |variable: &Atom| formula.is_guessed[variable.index()];
    let variables = formula.forbidden.atoms();
    let mut position: Vec<_> =
        variables.clone().map(|it| if is_original(&it) { rank(it) } else { 0 }).collect();
    for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()) {
        let last = rule.atoms().filter(is_original).map(&rank).max().unwrap_or(0);
        for atom in rule.atoms().filter(|atom| !is_original(atom)) {
            position[atom.index()] = position[atom.index()].max(last);
        }
    }

    let mut order: Vec<_> = variables.collect();
    order.sort_by_key(|variable| (position[variable.index()], !is_original(variable)));
    order
}

pub(crate) fn candidates(formula: &Formula, budget: &Budget) -> Vec<Layout> {
    let (shape, config) = (Shape::new(formula), &formula.config);
    let graphs = Graph::variants(&shape);

    let sweeps =
        graphs.iter().flat_map(|graph| sweep::sweeps(graph, config).map(|order| graph.variables_in(&order)));
    let mut layouts = best_two(&shape, sweeps, budget);
    let turned = layouts.first().and_then(|sweep| turned_forward(formula, &sweep.variables));

    let to_beat = layouts.first().map_or(f64::INFINITY, |layout| layout.width);
    let traversals = graphs.iter().flat_map(|graph| {
        tree::traversals(graph, to_beat, config, budget).map(|order| graph.variables_in(&order))
    });
    layouts.extend(best_two(&shape, traversals, budget));
    if budget.check().is_err() {
        return Vec::new();
    }

    let own = source_order(formula);
    let best = layouts.iter().map(|layout| layout.estimate).fold(own.estimate, f64::min);
    layouts.retain(|layout| layout.estimate <= best + config.max_handicap.max(best / 3.0));
    if own.estimate <= best + config.max_handicap || best > config.unstructured {
        layouts.push(own);
    }
    layouts.extend(turned.filter(|_| best > config.unstructured).map(|order| Layout::new(&shape, order)));
    layouts.retain(|layout| layout.is_feasible(config));
    layouts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));

    // Short keys win where the cache does the work, and full propagation where it does not.
    if let Some(short) = layouts.first().and_then(|best| best.with_short_reach(config)) {
        layouts.insert(if short.estimate > config.unstructured { layouts.len() } else { 0 }, short);
    }
    layouts
}

/// The reverse of an order that takes the guesses mostly against the program's own order. A plan propagates
/// far better from its first step than from its last, which the estimates do not see.
fn turned_forward(formula: &Formula, order: &[Atom]) -> Option<Vec<Atom>> {
    let guesses: Vec<_> = order.iter().map(|it| it.index()).filter(|&it| formula.is_guessed[it]).collect();
    let half = guesses.len() / 2;
    let is_backward = guesses[..half].iter().sum::<usize>() > guesses[guesses.len() - half..].iter().sum();
    is_backward.then(|| order.iter().rev().copied().collect())
}

/// Orders that are only worth making once the search has proved to be long.
#[derive(Default)]
pub(crate) struct LateOrders {
    /// It is expected to beat all others by far.
    pub favourite: Option<Layout>,
    pub others: Vec<Layout>,
}

pub(crate) fn late_orders(formula: &Formula, best: &Layout, budget: &Budget) -> LateOrders {
    let (shape, config) = (Shape::new(formula), &formula.config);
    let mut found = LateOrders::default();
    if best.estimate > config.unstructured {
        let mut groupings = vec![shape.leaders.clone(), graph::group_leaders(formula, true)];
        groupings.dedup();
        let orders = groupings.iter().filter_map(|leaders| closing::closing_order(formula, leaders));
        found.others =
            orders.map(|order| Layout::new(&shape, order)).filter(|it| it.is_feasible(config)).collect();
        return found;
    }

    let graph = Graph::new(&shape, &shape.leaders);
    if let Some(annealed) = anneal::annealed(&graph, formula, &graph.vertices_in(&best.variables), budget) {
        // The estimate knows of trees, which annealing does not, and nothing of the links within a loop.
        let layout = Layout::new(&shape, graph.variables_in(&annealed.vertices));
        let slack = if formula.loop_rules.is_empty() { -config.least_gain } else { annealed.gain };
        let is_better = annealed.gain >= config.least_gain && layout.estimate <= best.estimate + slack;
        found.favourite = is_better.then_some(layout);
    }
    found
}

/// Layouts with the same estimate count as one.
fn best_two(shape: &Shape<'_>, orders: impl Iterator<Item = Vec<Atom>>, budget: &Budget) -> Vec<Layout> {
    let mut layouts = Vec::new();
    for order in orders.take_while(|_| budget.check().is_ok()) {
        layouts.push(Layout::new(shape, order));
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
    let mut layout = Layout::new(&Shape::new(formula), order);
    if rng.bool() {
        layout.reach = rng.usize(2..5);
    }
    layout
}
