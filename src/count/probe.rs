//! Learns from conflicts before the search: a literal whose propagation fails is false in every solution, and
//! one that follows from both values of a variable is true.
//!
//! The search itself learns no clauses. One that was learnt in another subtree can cut this subtree's count
//! short, and the cache would keep that (Sang, Bacchus, Beame, Kautz and Pitassi 2004). What it does keep of a
//! conflict is the count 0, under a key that leaves out all that had no bearing on it.

use super::formula::Formula;
use super::propagate::Propagator;
use super::simplify::simplify;
use crate::program::{Atom, Lit};

/// The formula without the variables that this fixes. Nothing if it has no solution.
pub(crate) fn probe(mut formula: Formula) -> Option<Formula> {
    let mut propagator = Propagator::new(&formula.forbidden)?;
    let known = propagator.trail.len();
    let effort = formula.config.probing_effort
        + formula.config.probing_effort_by_size * formula.forbidden.size() as u64;

    let mut has_learnt = true;
    while std::mem::take(&mut has_learnt) {
        for variable in formula.forbidden.atoms() {
            if propagator.visits > effort || propagator.is_assigned(variable) {
                continue;
            }
            for lit in implied_either_way(variable, &mut propagator) {
                has_learnt = true;
                if !propagator.require(lit) {
                    return None;
                }
            }
        }
    }

    if propagator.trail.len() == known {
        return Some(formula);
    }
    for &lit in &propagator.trail[known..] {
        formula.forbidden.add_constraint([!lit]);
    }
    simplify(formula)
}

/// What holds whichever value an open variable takes.
fn implied_either_way(variable: Atom, propagator: &mut Propagator) -> Vec<Lit> {
    let start = propagator.trail.len();
    let can_hold = propagator.decide(variable.positive());
    let mut implied = propagator.trail[start..].to_vec();
    propagator.backtrack(start);
    if !can_hold {
        return vec![variable.negative()];
    }

    if propagator.decide(variable.negative()) {
        implied.retain(|&lit| propagator.holds(lit));
    }
    propagator.backtrack(start);
    implied
}
