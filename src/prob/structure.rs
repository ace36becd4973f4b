//! Finds out from the cycles of a program, without search, which atoms a world determines and which can rule it out.
//!
//! An atom is *determined* if all that it depends on is stratified, so that a world gives it one value. A part
//! without an odd cycle has an answer set whatever lies below it (Fages 1994), so it cannot rule out a world,
//! and is left out unless something that is asked depends on it.

use super::model::Model;
use crate::base::{Components, Lists};
use crate::kernel::cycles::Links;
use crate::program::{Atom, Lit, Rules};

#[derive(Debug)]
pub(super) struct Structure {
    pub rules_from_head: Lists<u32>,
    /// By atom. The heads of a disjunction share one, and the lowest comes first.
    pub strata: Vec<usize>,
    is_stratum_determined: Vec<bool>,
    /// The atoms that can leave a world without an answer set, other than by the violation.
    pub hazards: Vec<Atom>,
    /// Whether there is such an atom, or any `#edge`.
    pub has_hazards: bool,
}

impl Structure {
    pub fn new(model: &Model) -> Self {
        let rules = &model.rules;
        let components = strata(rules);
        let strata: Vec<_> = rules.atoms().map(|atom| components.of(atom.index())).collect();
        let heads = rules.iter().flat_map(|rule| rule.head.iter().map(move |&head| (head, rule)));

        let [mut has_disjunction, mut negates_itself] = [(); 2].map(|()| vec![false; components.len()]);
        let mut is_stratum_determined = vec![true; components.len()];
        let mut in_order: Vec<_> = heads.collect();
        in_order.sort_by_key(|(head, _)| strata[head.index()]);
        for (head, rule) in in_order {
            let (own, below) = (strata[head.index()], |lit: &Lit| strata[lit.atom().index()]);
            has_disjunction[own] |= rule.is_disjunction();
            negates_itself[own] |= rule.body.iter().any(|lit| lit.is_negative() && below(lit) == own);
            let is_fed_firmly = rule.body.iter().all(|lit| is_stratum_determined[below(lit)]);
            is_stratum_determined[own] &=
                rule.forced_head().is_some() && !negates_itself[own] && is_fed_firmly;
        }

        // Fages' theorem does not cover a disjunction with negation.
        let is_uncovered = |stratum: usize| has_disjunction[stratum] && negates_itself[stratum];
        let mut hazards: Vec<_> = rules.atoms().filter(|atom| is_uncovered(strata[atom.index()])).collect();
        if negates_itself.contains(&true) {
            let odd_cycles = Links::new(rules, |_, _, _| true).odd_cycles();
            hazards.extend(odd_cycles.iter().filter_map(|cycle| cycle.atoms().next()));
        }
        let edges = &model.program.edges;
        hazards.extend(edges.iter().filter_map(|edge| Some(edge.condition?.atom())));

        let has_hazards = !edges.is_empty() || !hazards.is_empty();
        Self { rules_from_head: rules.rules_from_head(), strata, is_stratum_determined, hazards, has_hazards }
    }

    pub fn is_determined(&self, atom: Atom) -> bool {
        self.is_stratum_determined[self.strata[atom.index()]]
    }

    /// By atom: whether it is one of these or a hazard, or one of those depends on it.
    pub fn relevant(&self, rules: &Rules, roots: impl Iterator<Item = Atom>) -> Vec<bool> {
        let mut is_relevant = vec![false; rules.atom_count()];
        let mut is_visited = vec![false; rules.len()];
        let mut todo: Vec<_> = roots.chain(self.hazards.iter().copied()).collect();
        while let Some(atom) = todo.pop() {
            if std::mem::replace(&mut is_relevant[atom.index()], true) {
                continue;
            }
            for &index in &self.rules_from_head[atom.index()] {
                if !std::mem::replace(&mut is_visited[index as usize], true) {
                    todo.extend(rules.get(index as usize).atoms());
                }
            }
        }
        is_relevant
    }
}

fn strata(rules: &Rules) -> Components {
    let graph = rules.dependency_graph(|_| true);
    let edges = || graph.iter().enumerate().flat_map(|(from, own)| own.iter().map(move |&to| (from, to)));
    let disjunctions = || rules.iter().filter(|rule| rule.is_disjunction()).map(|rule| rule.head);
    let rings = || disjunctions().flat_map(|heads| heads.iter().zip(heads.iter().cycle().skip(1)));
    let pairs = || edges().chain(rings().map(|(from, to)| (from.index(), to.0)));
    Components::new(&Lists::from_pairs(graph.len(), pairs))
}
