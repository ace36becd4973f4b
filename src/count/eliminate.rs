//! Resolves away the variables that are not counted, where that leaves no more constraints than there were
//! (Eén and Biere 2005).
//!
//! They come after all counted variables in any order, and so tie together all those that they touch. Over
//! `a(1..n)`, this has 2^n states with the `b`, and is a single constraint without them:
//!
//! ```text
//! { b(X) } :- a(X).     :- not b(X) : X = 1..n.
//! ```

use super::formula::Formula;
use crate::program::{Atom, Lit};

struct Eliminator {
    /// The bodies of the plain constraints. One that is gone leaves nothing.
    bodies: Vec<Option<Vec<Lit>>>,
    bodies_from_literal: Vec<Vec<usize>>,
    effort_left: usize,
}

/// The same solutions on the counted variables. The values of the others mean nothing afterwards.
pub(crate) fn without_uncounted(mut formula: Formula) -> Formula {
    let mut must_stay = formula.is_counted.clone();
    let sums = formula.forbidden.iter().filter(|rule| rule.sum.is_some());
    for variable in sums.chain(formula.loop_rules.iter()).flat_map(|rule| rule.atoms()) {
        must_stay[variable.index()] = true;
    }
    let may_go = |it: &Atom| !must_stay[it.index()] && formula.loop_from_variable[it.index()].is_none();
    let mut open: Vec<_> = formula.forbidden.atoms().filter(may_go).collect();
    if open.is_empty() {
        return formula;
    }

    let mut eliminator = Eliminator {
        bodies: Vec::new(),
        bodies_from_literal: vec![Vec::new(); 2 * formula.variable_count()],
        effort_left: formula.config.elimination_effort
            + formula.config.elimination_effort_by_size * formula.forbidden.size(),
    };
    for rule in formula.forbidden.iter().filter(|rule| rule.sum.is_none()) {
        eliminator.add(rule.body.to_vec());
    }

    let mut before = usize::MAX;
    while open.len() < before {
        before = open.len();
        open.retain(|&variable| !eliminator.eliminates(variable, formula.config.most_resolvents));
    }

    formula.forbidden = formula.forbidden.retained(|rule| rule.sum.is_some());
    for body in eliminator.bodies.into_iter().flatten() {
        formula.forbidden.add_constraint(body);
    }
    formula
}

impl Eliminator {
    fn add(&mut self, body: Vec<Lit>) {
        for lit in &body {
            self.bodies_from_literal[lit.index()].push(self.bodies.len());
        }
        self.bodies.push(Some(body));
    }

    /// The bodies that hold a literal, and are still there.
    fn holding(&mut self, lit: Lit) -> Vec<usize> {
        let indices = &mut self.bodies_from_literal[lit.index()];
        indices.retain(|&index| self.bodies[index].is_some());
        indices.clone()
    }

    fn eliminates(&mut self, variable: Atom, most_resolvents: usize) -> bool {
        let (positive, negative) = (self.holding(variable.positive()), self.holding(variable.negative()));
        if positive.len() * negative.len() > most_resolvents || self.effort_left == 0 {
            return false;
        }

        let mut resolvents = Vec::new();
        for &first in &positive {
            for &second in &negative {
                let both = [first, second].into_iter().flat_map(|index| self.bodies[index].iter().flatten());
                let mut body: Vec<_> = both.copied().filter(|lit| lit.atom() != variable).collect();
                body.sort();
                body.dedup();
                self.effort_left = self.effort_left.saturating_sub(body.len() + 1);
                if body.windows(2).all(|pair| pair[0] != !pair[1]) {
                    resolvents.push(body);
                }
            }
        }
        if resolvents.len() > positive.len() + negative.len() {
            return false;
        }

        for index in positive.into_iter().chain(negative) {
            self.bodies[index] = None;
        }
        for body in resolvents {
            self.add(body);
        }
        true
    }
}
