//! Builds an order that completes one constraint after another, and always takes a constraint with the fewest
//! variables left. Where a formula has no narrow order, this order makes most branches fail early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::Lists;
use crate::count::formula::Formula;
use crate::program::{Atom, Rule};

/// It keeps the work linear.
const MOST_STOOD_FOR: usize = 32;

/// The variables of a group count as one, and stay together. Nothing if there is no choice to make.
pub(super) fn closing_order(formula: &Formula, leaders: &[Atom]) -> Option<Vec<Atom>> {
    let scopes = scopes(formula, leaders);
    if scopes.len() < 2 {
        return None;
    }
    let scopes_from_leader =
        Lists::inverted_index(leaders.len(), || scopes.iter(), |scope| scope.iter().map(|it| it.index()));

    // Among equals, the variables that are in most constraints come first.
    let reach = |leader: &Atom| scopes_from_leader[leader.index()].len();
    let mut left: Vec<_> = scopes.iter().map(Vec::len).collect();
    let mut reach_left: Vec<usize> = scopes.iter().map(|scope| scope.iter().map(reach).sum()).collect();
    let mut queue: BinaryHeap<_> =
        (0..scopes.len()).map(|it| (Reverse(left[it]), reach_left[it], Reverse(it))).collect();
    let mut ranks = vec![usize::MAX; formula.variable_count()];
    let mut placed = 0;
    while let Some((Reverse(queued), _, Reverse(index))) = queue.pop() {
        if queued != left[index] {
            continue;
        }
        let open = scopes[index].iter().filter(|leader| ranks[leader.index()] == usize::MAX);
        let Some(leader) = open.min_by_key(|leader| Reverse(reach(leader))) else { continue };

        ranks[leader.index()] = placed;
        placed += 1;
        for other in scopes_from_leader[leader.index()].iter().map(|&other| other as usize) {
            left[other] -= 1;
            reach_left[other] -= reach(leader);
            queue.push((Reverse(left[other]), reach_left[other], Reverse(other)));
        }
    }
    Some(super::with_defined_variables(formula, |variable| ranks[leaders[variable.index()].index()]))
}

/// The groups of guessed variables that each constraint depends on. The constraints that define another
/// variable only say which groups that stands for.
fn scopes(formula: &Formula, leaders: &[Atom]) -> Vec<Vec<Atom>> {
    let is_guessed = |variable: &Atom| formula.is_guessed[variable.index()];
    let defined = |rule: Rule<'_>| {
        let mut others = rule.atoms().filter(|variable| !is_guessed(variable));
        others.next().filter(|_| others.next().is_none() && rule.sum.is_none())
    };
    let stands_for = Lists::build(formula.variable_count(), |pairs| {
        for rule in formula.forbidden.iter() {
            let Some(own) = defined(rule) else { continue };
            for variable in rule.atoms().filter(is_guessed).take(MOST_STOOD_FOR) {
                pairs.add(own.index(), variable);
            }
        }
    });

    let mut scopes = Vec::new();
    for rule in formula.forbidden.iter().filter(|&rule| defined(rule).is_none()) {
        let indirect =
            rule.atoms().flat_map(|variable| stands_for[variable.index()].iter().take(MOST_STOOD_FOR));
        let variables = rule.atoms().filter(is_guessed).chain(indirect.copied());
        let mut scope: Vec<_> = variables.map(|variable| leaders[variable.index()]).collect();
        scope.sort_unstable();
        scope.dedup();
        if scope.len() > 1 {
            scopes.push(scope);
        }
    }
    scopes.sort_unstable();
    scopes.dedup();
    scopes
}
