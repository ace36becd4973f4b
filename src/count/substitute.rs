//! Rewrites a formula over other variables, which is how it is both simplified and renumbered.

use super::formula::{Factor, Formula, Meaning};
use crate::program::{Atom, Lit, Rules};

impl Formula {
    /// Replaces each variable by a constant or by a literal over `count` new variables. A variable on a
    /// loop must become a variable of its own, and is held at its value if `known` has one.
    pub fn substituted(
        &self,
        count: usize,
        image: impl Fn(Atom) -> Meaning,
        known: impl Fn(Lit) -> Option<bool>,
    ) -> Self {
        let substitution = Substitution { source: self, image, known };
        let meaning = |&meaning: &Meaning| match meaning {
            Meaning::Constant(_) => meaning,
            Meaning::Literal(lit) => substitution.map(lit),
        };
        let mut result = Self {
            forbidden: Rules::new(count),
            loop_rules: Rules::new(count),
            loop_from_variable: vec![None; count],
            is_counted: vec![false; count],
            is_guessed: vec![false; count],
            meanings: self.meanings.iter().map(meaning).collect(),
            factors: self.factors.iter().filter_map(|factor| substitution.factor(factor)).collect(),
            config: self.config.clone(),
        };

        substitution.add_variables(&mut result);
        substitution.add_constraints(&mut result.forbidden);
        substitution.add_loop_rules(&mut result.loop_rules);
        result
    }
}

struct Substitution<'a, Image, Known> {
    source: &'a Formula,
    image: Image,
    known: Known,
}

impl<Image: Fn(Atom) -> Meaning, Known: Fn(Lit) -> Option<bool>> Substitution<'_, Image, Known> {
    fn map(&self, lit: Lit) -> Meaning {
        match (self.image)(lit.atom()) {
            Meaning::Constant(value) => Meaning::Constant(value == lit.is_positive()),
            Meaning::Literal(target) => Meaning::Literal(target.with_value(lit.is_positive())),
        }
    }

    /// What a literal becomes, unless that is a constant.
    fn open(&self, lit: Lit) -> Option<Lit> {
        match self.map(lit) {
            Meaning::Constant(_) => None,
            Meaning::Literal(target) => Some(target),
        }
    }

    /// With its literals sorted. Nothing if it can never apply.
    fn factor(&self, factor: &Factor) -> Option<Factor> {
        if factor.literals.iter().any(|&lit| (self.known)(lit) == Some(false)) {
            return None;
        }

        let unknown = factor.literals.iter().filter(|&&lit| (self.known)(lit).is_none());
        let mut literals: Vec<_> = unknown.filter_map(|&lit| self.open(lit)).collect();
        literals.sort_unstable();
        literals.dedup();
        let is_possible = literals.windows(2).all(|pair| pair[0] != !pair[1]);
        is_possible.then_some(Factor { literals, id: factor.id })
    }

    fn add_variables(&self, result: &mut Formula) {
        let Self { source, known, .. } = self;
        for variable in source.forbidden.atoms() {
            let Some(target) = self.open(variable.positive()).map(Lit::atom) else { continue };
            let value = known(variable.positive());
            result.is_counted[target.index()] |= source.is_counted[variable.index()] || value.is_some();
            result.is_guessed[target.index()] |= source.is_guessed[variable.index()];

            if let Some(id) = source.loop_from_variable[variable.index()] {
                result.loop_from_variable[target.index()] = Some(id);
                if let Some(value) = value {
                    result.forbidden.add_constraint([target.with_value(!value)]);
                }
            }
        }
    }

    fn add_constraints(&self, forbidden: &mut Rules) {
        let Self { source, known, .. } = self;
        let mut terms = Vec::new();
        for rule in source.forbidden.iter() {
            let mut bound = rule.bound();
            terms.clear();
            for (lit, weight) in rule.weighted_body() {
                match known(lit) {
                    Some(true) => bound -= weight,
                    Some(false) => {}
                    None => terms.extend(self.open(lit).map(|lit| (lit, weight))),
                }
            }
            add_if_reachable(forbidden, &mut terms, bound);
        }
    }

    fn add_loop_rules(&self, loop_rules: &mut Rules) {
        let Self { source, known, .. } = self;
        for rule in source.loop_rules.iter() {
            let old_head = rule.head[0].positive();
            let Some(head) = self.open(old_head) else { continue };
            if rule.body.iter().chain([&old_head]).any(|&lit| known(lit) == Some(false)) {
                continue;
            }

            // A need that is known to be true has still to be derived.
            let staying = rule.body.iter().filter(|&&lit| source.is_need(rule, lit) || known(lit).is_none());
            loop_rules.add_normal(head.atom(), staying.filter_map(|&lit| self.open(lit)));
        }
    }
}

/// Forbids a sum, with opposite literals cancelled, unless it cannot be reached anyway.
pub(super) fn add_if_reachable(forbidden: &mut Rules, terms: &mut Vec<(Lit, i64)>, mut bound: i64) {
    terms.sort_unstable();
    terms.dedup_by(|&mut (lit, weight), (kept, kept_weight)| {
        let is_same_atom = lit.atom() == kept.atom();
        if lit == *kept {
            *kept_weight += weight;
        } else if is_same_atom {
            // One of the two holds in any case, and the heavier keeps the difference.
            bound -= weight.min(*kept_weight);
            if weight > *kept_weight {
                *kept = lit;
            }
            *kept_weight = (*kept_weight - weight).abs();
        }
        is_same_atom
    });
    let total: i64 = terms.iter().map(|&(_, weight)| weight).sum();
    if total == bound && bound > 0 {
        forbidden.add_constraint(terms.iter().filter(|&&(_, weight)| weight > 0).map(|&(lit, _)| lit));
    } else if total >= bound {
        forbidden.add_sum(false, [], bound, terms.iter().copied());
    }
}
