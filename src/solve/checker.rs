//! Verifies an answer set from the definition, against the ground program as it was read.
//!
//! It shares no code with the rewrites or the engines, so that their bugs cannot hide each other. Only for
//! the minimality of a disjunctive program, which is co-NP-complete, does it call CaDiCaL.

use super::sat::Sat;
use crate::base::{Budget, Error, Lists, Result};
use crate::program::{Edge, Rule, Rules, condition_holds, node_count};

pub(crate) struct Checker {
    rules_from_positive: Lists<u32>,
}

impl Checker {
    pub fn new(rules: &Rules) -> Self {
        let rules_from_positive = Lists::build(rules.atom_count(), |pairs| {
            for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.head.is_empty()) {
                for atom in rule.positive_body() {
                    pairs.add(atom.index(), index as u32);
                }
            }
        });
        Self { rules_from_positive }
    }

    /// Fails with an internal error unless `model` is an answer set of the rules that this was made for.
    pub fn verify(&self, rules: &Rules, edges: &[Edge], model: &[bool], budget: &Budget) -> Result<()> {
        match self.is_answer_set(rules, edges, model, budget)? {
            true => Ok(()),
            false => Err(Error::internal("a result failed verification against the ground program")),
        }
    }

    pub fn is_answer_set(
        &self,
        rules: &Rules,
        edges: &[Edge],
        model: &[bool],
        budget: &Budget,
    ) -> Result<bool> {
        let model = &model[..rules.atom_count()];
        let is_satisfied = |rule: Rule<'_>| {
            rule.choice || rule.head.iter().any(|atom| model[atom.index()]) || !rule.body_holds(model)
        };
        if !rules.iter().all(is_satisfied) || !is_acyclic(edges, model) {
            return Ok(false);
        }

        let derived = self.derive(rules, model);
        if derived == model {
            return Ok(true);
        }
        Ok(rules.iter().any(|rule| rule.is_disjunction())
            && !has_smaller_model(rules, model, &derived, budget)?)
    }

    /// The atoms that every model of the reduct within `model` holds, as far as single heads show.
    pub fn derive(&self, rules: &Rules, model: &[bool]) -> Vec<bool> {
        let mut derived = vec![false; model.len()];
        let mut missing: Vec<_> =
            rules.iter().map(|rule| rule.bound() - reduct_weight(rule, model, &derived)).collect();
        let mut fired: Vec<_> = (0..rules.len()).filter(|&index| missing[index] <= 0).collect();

        while let Some(rule) = fired.pop().map(|index| rules.get(index)) {
            let heads = || rule.head.iter().filter(|atom| model[atom.index()]);
            if !rule.choice && heads().count() != 1 {
                continue;
            }
            for &atom in heads() {
                if std::mem::replace(&mut derived[atom.index()], true) {
                    continue;
                }
                for index in self.rules_from_positive[atom.index()].iter().map(|&index| index as usize) {
                    let was_missing = missing[index] > 0;
                    missing[index] -= rules.get(index).weight_of(atom.positive());
                    if was_missing && missing[index] <= 0 {
                        fired.push(index);
                    }
                }
            }
        }
        derived
    }
}

/// The weight of a body in the reduct: negative literals are read in `model`, positive ones in `subset`.
fn reduct_weight(rule: Rule<'_>, model: &[bool], subset: &[bool]) -> i64 {
    let held =
        rule.weighted_body().filter(|(lit, _)| lit.holds(if lit.is_positive() { subset } else { model }));
    held.map(|(_, weight)| weight).sum()
}

/// Whether the reduct has a model between `derived` and `model`, other than `model`. A weight rule only
/// becomes a clause once a candidate violates it.
fn has_smaller_model(rules: &Rules, model: &[bool], derived: &[bool], budget: &Budget) -> Result<bool> {
    let mut sat = Sat::new(budget, &[]);
    sat.reserve(model.len());
    for atom in rules.atoms().filter(|atom| model[atom.index()] == derived[atom.index()]) {
        sat.add([atom.with_value(model[atom.index()]).number()]);
    }
    sat.add(rules.atoms().filter(|atom| model[atom.index()]).map(|atom| atom.negative().number()));

    let applicable: Vec<_> =
        rules.iter().filter(|rule| !rule.head.is_empty() && rule.body_holds(model)).collect();
    for &rule in &applicable {
        demand(&mut sat, rule, model, model);
    }

    while sat.solve([])? {
        let subset: Vec<_> = rules.atoms().map(|atom| sat.holds(atom.positive().number())).collect();
        let mut is_model = true;
        for &rule in &applicable {
            if violates_reduct(rule, model, &subset) {
                demand(&mut sat, rule, model, &subset);
                is_model = false;
            }
        }
        if is_model {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Demands the rule's head in the reduct, wherever its positive body atoms that are in `subset` all hold.
fn demand(sat: &mut Sat, rule: Rule<'_>, model: &[bool], subset: &[bool]) {
    let premises =
        || rule.positive_body().filter(|atom| subset[atom.index()]).map(|atom| atom.negative().number());
    let heads = rule.head.iter().filter(|atom| model[atom.index()]).map(|atom| atom.positive().number());
    if rule.choice {
        for head in heads {
            sat.add(premises().chain([head]));
        }
    } else {
        sat.add(premises().chain(heads));
    }
}

fn violates_reduct(rule: Rule<'_>, model: &[bool], subset: &[bool]) -> bool {
    if reduct_weight(rule, model, subset) < rule.bound() {
        return false;
    }
    let mut kept = rule.head.iter().filter(|atom| model[atom.index()]).map(|atom| subset[atom.index()]);
    let head_holds = if rule.choice { kept.all(|kept| kept) } else { kept.any(|kept| kept) };
    !head_holds
}

fn is_acyclic(edges: &[Edge], model: &[bool]) -> bool {
    let present = || edges.iter().filter(|edge| condition_holds(edge.condition, model));
    let arcs = || present().map(|edge| (edge.from as usize, edge.to as usize));
    let successors = Lists::from_pairs(node_count(edges), arcs);
    let mut incoming = vec![0; successors.len()];
    for edge in present() {
        incoming[edge.to as usize] += 1;
    }

    let mut free: Vec<_> = (0..incoming.len()).filter(|&node| incoming[node] == 0).collect();
    while let Some(node) = free.pop() {
        for &next in &successors[node] {
            incoming[next] -= 1;
            if incoming[next] == 0 {
                free.push(next);
            }
        }
    }
    incoming.iter().all(|&count| count == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Generator, answer_sets_with_edges, for_each_seed, interpretations, random_edges};

    #[test]
    fn it_accepts_exactly_the_answer_sets() {
        for_each_seed(400, |rng| {
            let rules = Generator { atoms: 5, disjunctions: 0.3, ..Generator::ANY }.rules(rng);
            let edges = if rng.bool() { random_edges(&rules, rng) } else { Vec::new() };
            let checker = Checker::new(&rules);
            let accepts =
                |model: &Vec<bool>| checker.is_answer_set(&rules, &edges, model, &Budget::default()).unwrap();
            let accepted: Vec<_> = interpretations(rules.atom_count()).filter(accepts).collect();
            assert_eq!(accepted, answer_sets_with_edges(&rules, &edges));
        });
    }
}
