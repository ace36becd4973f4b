//! The search takes the open node with the lowest bound, and dives from there until a bound or a conflict
//! ends it. Each step of the dive leaves its other branch as an open node.
//!
//! A node is only closed by propagation, by a certain bound, or when all its variables have values. So the
//! search is complete whatever the relaxation's point is.

use super::Config;
use super::bound::Bound;
use super::branching::{Pseudocosts, is_fractional};
use super::cuts::{ConflictGraph, Supports, rounded_sums};
use super::relaxation::Relaxation;
use super::row::value_of;
use super::tree::{Branch, Node, Tree};
use crate::base::{Budget, Result};
use crate::count::{Costs, Formula, Propagator};
use crate::program::{Atom, Lit};

/// What the search shares with others that work on the same problem.
pub(crate) trait SharedBounds {
    /// Only a solution that costs less is of interest. It never rises.
    fn ceiling(&self) -> i64;

    /// Takes a solution, which need not be new or below the ceiling.
    fn offer(&self, true_variables: &[usize]);

    /// No solution below the ceiling costs less than this. Says whether to go on.
    fn raise(&self, lower: i64) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// There is no solution below the ceiling.
    Exhausted,
    GaveUp,
}

struct BranchAndCut<'a> {
    formula: &'a Formula,
    bounds: &'a dyn SharedBounds,
    config: &'a Config,
    budget: &'a Budget,
    propagator: Propagator,
    relaxation: Relaxation<'a>,
    supports: Supports<'a>,
    conflicts: ConflictGraph,
    pseudocosts: Pseudocosts,
    tree: Tree,
    nodes_seen: u64,
    has_given_up: bool,
}

/// Offers every solution that is still below the ceiling.
pub(crate) fn minimize(
    formula: &Formula,
    costs: &Costs,
    bounds: &dyn SharedBounds,
    config: &Config,
    budget: &Budget,
) -> Result<Ending> {
    let Some(propagator) = Propagator::new(&formula.forbidden) else { return Ok(Ending::Exhausted) };
    let mut search = BranchAndCut {
        formula,
        bounds,
        config,
        budget,
        propagator,
        relaxation: Relaxation::new(formula, costs, config),
        supports: Supports::new(formula),
        conflicts: ConflictGraph::new(&formula.forbidden),
        pseudocosts: Pseudocosts::new(formula.variable_count()),
        tree: Tree::new(),
        nodes_seen: 0,
        has_given_up: false,
    };
    search.run()
}

impl BranchAndCut<'_> {
    fn run(&mut self) -> Result<Ending> {
        let root = self.propagator.trail.len();
        while let Some(node) = self.tree.take_lowest().filter(|node| node.lower < self.bounds.ceiling()) {
            self.propagator.backtrack(root);
            if self.tree.literals(&node).all(|lit| self.propagator.require(lit)) {
                self.dive(node)?;
            }
            if self.has_given_up {
                return Ok(Ending::GaveUp);
            }
        }
        Ok(Ending::Exhausted)
    }

    /// Makes a literal part of the node at hand. Says whether that went without a conflict.
    fn extend(&mut self, node: &mut Node, lit: Lit) -> bool {
        if !self.propagator.holds(lit) {
            self.tree.extend(node, lit);
        }
        self.propagator.require(lit)
    }

    fn dive(&mut self, mut node: Node) -> Result<()> {
        while node.branch.is_none_or(|branch| self.extend(&mut node, branch.lit)) {
            let bound = self.bound(&mut node)?;
            if let Some(branch) = node.branch {
                self.record(branch, bound.is_some());
            }
            let Some(bound) = bound else { break };

            let point = self.relaxation.point();
            let estimate = self.relaxation.estimate();
            if !point.iter().copied().any(is_fractional) {
                self.try_solution(&point);
            }
            let ceiling = self.bounds.ceiling();
            if node.lower >= ceiling || !bound.implied_below(ceiling).all(|lit| self.extend(&mut node, lit)) {
                break;
            }

            let Some(variable) = self.pick(&point, estimate)? else {
                self.try_solution(&point);
                break;
            };
            let lit = variable.with_value(point[variable.index()] >= self.config.true_from);
            let branch = |lit: Lit| Branch { lit, value: value_of(lit, &point), estimate };
            self.tree.leave_open(node.with_branch(branch(!lit)));
            node = node.with_branch(branch(lit));
        }
        Ok(())
    }

    /// By variable.
    fn values(&self) -> Vec<Option<bool>> {
        self.formula.forbidden.atoms().map(|variable| self.propagator.known(variable.positive())).collect()
    }

    /// Solves the relaxation, and adds rows while they help. Nothing if the node is closed, or the search ends.
    fn bound(&mut self, node: &mut Node) -> Result<Option<Bound>> {
        let depth = usize::from(node.branch.is_some());
        let is_rounding = self.nodes_seen.is_multiple_of(self.config.nodes_per_rounding);
        self.nodes_seen += 1;

        let values = self.values();
        let mut rounds = 0;
        let mut idle_rounds = 0;
        let mut last_gain = f64::NEG_INFINITY;
        loop {
            let Some(bound) = self.solve(node, &values)? else { return Ok(None) };
            let point = self.relaxation.point();
            rounds += 1;
            if rounds > self.config.rounds[depth] {
                return Ok(Some(bound));
            }
            if self.relaxation.tighten(&point) {
                continue;
            }

            let estimate = self.relaxation.estimate();
            let gap = (self.bounds.ceiling() as f64 - estimate).min(estimate.abs() + 1.0);
            idle_rounds += 1;
            if estimate > last_gain + self.config.clear_gain * gap {
                (last_gain, idle_rounds) = (estimate, 0);
            }
            if idle_rounds >= self.config.idle_rounds[depth] && point.iter().copied().any(is_fractional) {
                return Ok(Some(bound));
            }

            let mut cuts = [self.supports.cuts(&point), self.conflicts.cuts(&point, self.config)].concat();
            if cuts.is_empty() && is_rounding {
                cuts = rounded_sums(&self.relaxation, &point, self.config);
            } else if node.branch.is_none() {
                // The root takes all that the program's structure has to give.
                idle_rounds = 0;
            }
            self.relaxation.learn(cuts);
            if !self.relaxation.tighten(&point) {
                return Ok(Some(bound));
            }
        }
    }

    /// With the rows as they are. It also tells the shared bounds.
    fn solve(&mut self, node: &mut Node, values: &[Option<bool>]) -> Result<Option<Bound>> {
        let Some(bound) = self.relaxation.solve(values, self.bounds.ceiling(), self.budget)? else {
            return Ok(None);
        };
        node.lower = node.lower.max(bound.least());
        self.has_given_up = !self.bounds.raise(self.tree.lowest_bound(node)) || self.is_full();
        Ok((!self.has_given_up).then_some(bound))
    }

    fn is_full(&self) -> bool {
        let bytes = self.tree.bytes() + self.relaxation.bytes();
        self.relaxation.is_full() || bytes as u64 > self.budget.spare_memory()
    }

    /// For a branch whose relaxation has just been solved.
    fn record(&mut self, branch: Branch, is_open: bool) {
        let ceiling = self.bounds.ceiling();
        let reached = if is_open { self.relaxation.estimate() } else { ceiling as f64 };
        if is_fractional(branch.value) && (is_open || ceiling < i64::MAX) {
            self.pseudocosts.record(branch.lit, branch.value, reached - branch.estimate);
        }
    }

    /// The variable to branch on. Nothing if all have values.
    fn pick(&mut self, point: &[f64], estimate: f64) -> Result<Option<Atom>> {
        let mut candidates = self.pseudocosts.ranking(point);
        candidates.retain(|&variable| !self.propagator.is_assigned(variable));
        candidates.truncate(self.config.candidates);

        for &variable in &candidates {
            if self.pseudocosts.trials(variable) >= self.config.trials {
                continue;
            }
            for lit in [variable.positive(), variable.negative()] {
                if !self.try_branch(Branch { lit, value: value_of(lit, point), estimate })? {
                    return Ok(Some(variable));
                }
            }
        }

        let promise = |variable: &Atom| self.pseudocosts.promise(*variable, point[variable.index()]);
        let best = candidates.into_iter().max_by(|a, b| promise(a).total_cmp(&promise(b)));
        let is_open = |&variable: &Atom| !self.propagator.is_assigned(variable);
        Ok(best.or_else(|| self.formula.forbidden.atoms().find(is_open)))
    }

    /// Says whether it stays open.
    fn try_branch(&mut self, branch: Branch) -> Result<bool> {
        let depth = self.propagator.trail.len();
        let is_open = self.propagator.require(branch.lit)
            && self.relaxation.solve(&self.values(), self.bounds.ceiling(), self.budget)?.is_some();
        self.propagator.backtrack(depth);
        self.record(branch, is_open);
        Ok(is_open)
    }

    /// Gives each open variable its value at the point, rounded, and offers the result if it is a solution.
    fn try_solution(&mut self, point: &[f64]) {
        let depth = self.propagator.trail.len();
        let is_consistent = self.formula.forbidden.atoms().zip(point).all(|(variable, &value)| {
            self.propagator.is_assigned(variable) || self.propagator.decide(variable.with_value(value > 0.5))
        });
        let solution: Vec<_> = self.values().into_iter().map(|value| value == Some(true)).collect();
        self.propagator.backtrack(depth);

        if is_consistent && self.supports.is_founded(&solution) {
            self.bounds.offer(&Vec::from_iter((0..solution.len()).filter(|&variable| solution[variable])));
        }
    }
}
