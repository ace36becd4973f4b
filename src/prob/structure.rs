//! Finds out from the cycles of a program, without search, which atoms a world determines and which can rule it out.
//!
//! An atom is *determined* if all that it depends on is stratified, so that a world gives it one value. A part
//! without an odd cycle has an answer set whatever lies below it (Fages 1994), so it cannot rule out a world,
//! and is left out unless something that is asked depends on it.

use super::model::Model;
use crate::base::{Components, Lists};
use crate::kernel::cycles::Links;
use crate::program::{Atom, Rule, Rules};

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

#[derive(Clone, Copy, Default)]
struct Stratum {
    guesses: bool,
    has_disjunction: bool,
    negates_itself: bool,
}

impl Structure {
    pub fn new(model: &Model) -> Self {
        let rules = &model.rules;
        let components = strata(rules);
        let strata: Vec<_> = rules.atoms().map(|atom| components.of(atom.index())).collect();
        let heads = || rules.iter().flat_map(|rule| rule.head.iter().map(move |&head| (head, rule)));

        let mut kinds = vec![Stratum::default(); components.len()];
        for (head, rule) in heads() {
            let own = strata[head.index()];
            kinds[own].guesses |= rule.forced_head().is_none();
            kinds[own].has_disjunction |= rule.is_disjunction();
            kinds[own].negates_itself |=
                rule.body.iter().any(|lit| lit.is_negative() && strata[lit.atom().index()] == own);
        }

        let mut is_stratum_determined: Vec<_> =
            kinds.iter().map(|kind| !kind.guesses && !kind.negates_itself).collect();
        let mut in_order: Vec<(Atom, Rule<'_>)> = heads().collect();
        in_order.sort_by_key(|(head, _)| strata[head.index()]);
        for (head, rule) in in_order {
            let is_fed_firmly = rule.body.iter().all(|lit| is_stratum_determined[strata[lit.atom().index()]]);
            is_stratum_determined[strata[head.index()]] &= is_fed_firmly;
        }

        // Fages' theorem does not cover a disjunction with negation.
        let is_uncovered = |atom: &Atom| {
            let kind = kinds[strata[atom.index()]];
            kind.has_disjunction && kind.negates_itself
        };
        let mut hazards: Vec<_> = rules.atoms().filter(is_uncovered).collect();
        if kinds.iter().any(|kind| kind.negates_itself) {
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
    Components::new(&Lists::build(graph.len(), |pairs| {
        for (from, successors) in graph.iter().enumerate() {
            for &to in successors {
                pairs.add(from, to);
            }
        }
        for rule in rules.iter().filter(|rule| rule.is_disjunction()) {
            for (from, to) in rule.head.iter().zip(rule.head.iter().cycle().skip(1)) {
                pairs.add(from.index(), to.0);
            }
        }
    }))
}
