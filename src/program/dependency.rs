//! Computes which atoms depend on which: the rules of each atom, the strata and the positive loops.

use super::{Atom, Lit, Rule, Rules};
use crate::base::{Components, Lists};

impl Rules {
    /// For each atom, the rules with that atom in the head.
    pub fn rules_from_head(&self) -> Lists<u32> {
        Lists::inverted_index(
            self.atom_count(),
            || self.iter(),
            |rule| rule.head.iter().map(|atom| atom.index()),
        )
    }

    /// For each literal, the rules among those `wanted` with that literal in the body.
    pub fn rules_from_literal(&self, wanted: impl Fn(Rule<'_>) -> bool) -> Lists<u32> {
        let bodies = || self.iter().map(|rule| if wanted(rule) { rule.body } else { &[] });
        Lists::inverted_index(2 * self.atom_count(), bodies, |body| body.iter().map(|lit| lit.index()))
    }

    /// Edges from heads to the body literals that pass `follow`. The first vertices are the atoms; a
    /// rule with several heads gets a vertex of its own, which keeps the graph linear in size.
    pub fn dependency_graph(&self, follow: impl Fn(Lit) -> bool) -> Lists<u32> {
        let hubs = self.iter().filter(|rule| rule.head.len() > 1).count();
        Lists::build(self.atom_count() + hubs, |pairs| {
            let mut next_hub = self.atom_count();
            for rule in self.iter() {
                let from = match rule.head {
                    [] => continue,
                    [atom] => atom.index(),
                    atoms => {
                        for atom in atoms {
                            pairs.add(atom.index(), next_hub as u32);
                        }
                        next_hub += 1;
                        next_hub - 1
                    }
                };
                for &lit in rule.body {
                    if follow(lit) {
                        pairs.add(from, lit.atom().0);
                    }
                }
            }
        })
    }

    /// Components of the dependency graph over literals of both signs, lowest stratum first.
    pub fn strata(&self) -> Components {
        Components::new(&self.dependency_graph(|_| true))
    }

    /// Atoms whose values decide those of all the others in an answer set: the ones that are chosen, and the
    /// ones that their own stratum negates.
    pub fn deciding_atoms(&self) -> Vec<Atom> {
        let strata = self.strata();
        let mut decides = vec![false; self.atom_count()];
        for rule in self.iter() {
            if let Some(head) = rule.forced_head() {
                for lit in rule.body {
                    if lit.is_negative() && strata.of(lit.atom().index()) == strata.of(head.index()) {
                        decides[lit.atom().index()] = true;
                    }
                }
            } else {
                for atom in rule.head {
                    decides[atom.index()] = true;
                }
            }
        }
        self.atoms().filter(|atom| decides[atom.index()]).collect()
    }
}

const NO_LOOP: u32 = u32::MAX;

/// The components of the positive dependency graph that hold a cycle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loops {
    loop_from_atom: Vec<u32>,
    count: usize,
}

impl Loops {
    pub fn new(rules: &Rules) -> Self {
        // A grounder numbers atoms as it derives them, which often proves tightness at a glance.
        let leads_down = |rule: Rule<'_>| {
            rule.head.first().is_none_or(|&first| rule.positive_body().all(|atom| atom < first))
        };
        if rules.iter().all(leads_down) {
            return Self::default();
        }

        let components = Components::new(&rules.dependency_graph(Lit::is_positive));
        let mut count = 0;
        let mut loop_from_component = vec![NO_LOOP; components.len()];
        for (id, &is_cyclic) in loop_from_component.iter_mut().zip(&components.cyclic) {
            if is_cyclic {
                *id = count;
                count += 1;
            }
        }

        let loop_from_atom =
            rules.atoms().map(|atom| loop_from_component[components.of(atom.index())]).collect();
        Self { loop_from_atom, count: count as usize }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether the program is tight.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn of(&self, atom: Atom) -> Option<usize> {
        self.loop_from_atom.get(atom.index()).filter(|&&id| id != NO_LOOP).map(|&id| id as usize)
    }

    /// The loop that runs through this rule, from a head atom to a positive body atom. There is at most
    /// one: two such loops would reach each other through the rule.
    pub fn through(&self, rule: Rule<'_>) -> Option<usize> {
        if self.is_empty() {
            return None;
        }
        // Loops are numbered bottom-up, so only the body's highest can be shared with a head.
        let highest = rule.positive_body().filter_map(|atom| self.of(atom)).max()?;
        rule.head.iter().any(|&atom| self.of(atom) == Some(highest)).then_some(highest)
    }

    pub fn members(&self) -> Lists<Atom> {
        let atoms = || (0..self.loop_from_atom.len() as u32).map(Atom);
        Lists::from_pairs(self.count, || atoms().filter_map(|atom| Some((self.of(atom)?, atom))))
    }

    /// Pairs of atoms in this rule's disjunction that lie on one positive loop.
    pub fn head_cycles(&self, rule: Rule<'_>) -> Vec<(Atom, Atom)> {
        if self.is_empty() || !rule.is_disjunction() {
            return Vec::new();
        }

        let mut heads: Vec<_> = rule.head.iter().filter_map(|&atom| Some((self.of(atom)?, atom))).collect();
        heads.sort_unstable();
        heads.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| (pair[0].1, pair[1].1)).collect()
    }
}
