//! A program without head cycles as constraints and loop rules, with one solution for each answer set.
//!
//! Atoms off loops are defined by their completion, with weight bodies kept whole. A true atom on a loop
//! must instead be derivable by the loop rules whose bodies are true.

use super::determined::determined_atoms;
use crate::normal::{expand_some_weights, shift, with_edges_as_loops};
use crate::program::{Atom, Edge, Lit, Loops, Rule, Rules};
use crate::solve::deciding_atoms;

/// What an atom of the program has become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Constant(bool),
    Literal(Lit),
}

/// Its variables are numbered as atoms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    /// Constraints only.
    pub forbidden: Rules,
    /// Normal rules. Their positive literals on the head's own loop must be derived first.
    pub loop_rules: Rules,
    pub loop_from_variable: Vec<Option<u32>>,
    /// Solutions that differ only in other variables count as one.
    pub is_counted: Vec<bool>,
    /// The variables that the program guesses. They decide all the others.
    pub is_guessed: Vec<bool>,
    pub meanings: Vec<Meaning>,
}

impl Formula {
    /// Gives nothing if there is a head cycle.
    pub fn new(source: &Rules, edges: &[Edge], projection: Option<&[Atom]>) -> Option<Self> {
        let with_edges = with_edges_as_loops(source, edges);
        let rules = with_edges.as_ref().unwrap_or(source);
        let loops = Loops::new(rules);
        let rules = expand_some_weights(rules, |rule| loops.through(rule).is_some());
        let rules = shift(&rules).unwrap_or(rules);
        (!rules.iter().any(|rule| rule.is_disjunction())).then_some(())?;
        let loops = Loops::new(&rules);
        let mut formula = Self {
            forbidden: rules.filtered(|rule| rule.is_constraint()),
            loop_rules: rules.emptied(),
            loop_from_variable: rules.atoms().map(|atom| loops.of(atom).map(|id| id as u32)).collect(),
            is_counted: projection
                .map_or_else(|| vec![true; rules.atom_count()], |atoms| determined_atoms(&rules, atoms)),
            is_guessed: vec![false; rules.atom_count()],
            meanings: source.atoms().map(|atom| Meaning::Literal(atom.positive())).collect(),
        };
        deciding_atoms(&rules).iter().for_each(|atom| formula.is_guessed[atom.index()] = true);
        let mut body_from_rule = vec![None; rules.len()];
        for (atom, defining) in rules.atoms().zip(rules.rules_from_head().iter()) {
            let mut body = |formula: &mut Self, index: u32| {
                *body_from_rule[index as usize]
                    .get_or_insert_with(|| formula.body_literal(rules.get(index as usize)))
            };
            let each = defining.iter().map(|&index| (index, rules.get(index as usize)));
            if loops.of(atom).is_some() {
                for (index, rule) in each {
                    let literals =
                        if rule.sum.is_some() { vec![body(&mut formula, index)] } else { rule.body.to_vec() };
                    formula.add_loop_rule(atom, &literals, rule.choice);
                }
            } else if let (&[index], false) = (defining, each.clone().any(|(_, rule)| rule.choice)) {
                formula.equate(atom.positive(), rules.get(index as usize));
            } else {
                let is_free = each.clone().any(|(_, rule)| rule.bound() == 0);
                let mut unsupported = vec![atom.positive()];
                for (index, rule) in each {
                    if is_free && !rule.choice && rule.sum.is_none() {
                        formula.forbidden.add_constraint(rule.body.iter().copied().chain([atom.negative()]));
                    } else if !(is_free && rule.choice) {
                        let body = body(&mut formula, index);
                        unsupported.push(!body);
                        (!rule.choice).then(|| formula.forbidden.add_constraint([body, atom.negative()]));
                    }
                }
                (!is_free).then(|| formula.forbidden.add_constraint(unsupported));
            }
        }
        formula.loop_rules.reserve_atoms(formula.variable_count());
        Some(formula)
    }

    pub fn variable_count(&self) -> usize {
        self.is_counted.len()
    }

    /// Whether a loop rule needs this literal of its body to be derived.
    pub fn is_need(&self, rule: Rule<'_>, lit: Lit) -> bool {
        lit.is_positive()
            && self.loop_from_variable[lit.atom().index()] == self.loop_from_variable[rule.head[0].index()]
    }

    fn add_loop_rule(&mut self, head: Atom, body: &[Lit], is_choice: bool) {
        if !body.contains(&head.positive()) {
            self.loop_rules.add_normal(head, body.iter().copied());
            (!is_choice)
                .then(|| self.forbidden.add_constraint(body.iter().copied().chain([head.negative()])));
        }
    }

    fn body_literal(&mut self, rule: Rule<'_>) -> Lit {
        if let ([only], None) = (rule.body, rule.sum) {
            return *only;
        }
        self.is_counted.push(rule.body.iter().all(|lit| self.is_counted[lit.atom().index()]));
        self.is_guessed.push(false);
        self.loop_from_variable.push(None);
        let variable = self.forbidden.fresh().positive();
        self.equate(variable, rule);
        variable
    }

    /// Makes a literal equivalent to a rule's body.
    fn equate(&mut self, defined: Lit, rule: Rule<'_>) {
        if rule.sum.is_none() {
            rule.body.iter().for_each(|&lit| self.forbidden.add_constraint([defined, !lit]));
            return self.forbidden.add_constraint(rule.body.iter().copied().chain([!defined]));
        }
        if rule.slack() < 0 {
            return self.forbidden.add_constraint([defined]);
        }
        // The extra literal is heavy enough that neither sum can be reached without it.
        let beyond = rule.bound() + rule.slack() + 1;
        self.forbidden.add_sum(false, [], beyond, rule.weighted_body().chain([(!defined, rule.slack() + 1)]));
        self.forbidden.add_sum(
            false,
            [],
            beyond,
            rule.weighted_body().map(|(lit, weight)| (!lit, weight)).chain([(defined, rule.bound())]),
        );
    }

    /// Replaces each variable by a constant or by a literal over `count` new variables. A variable on a
    /// loop must become a variable of its own, and is held at its value if `known` has one.
    pub fn substituted(
        &self,
        count: usize,
        image: impl Fn(Atom) -> Meaning,
        known: impl Fn(Lit) -> Option<bool>,
    ) -> Self {
        let map = |lit: Lit| match image(lit.atom()) {
            Meaning::Constant(value) => Meaning::Constant(value == lit.is_positive()),
            Meaning::Literal(target) => Meaning::Literal(if lit.is_positive() { target } else { !target }),
        };
        let open = |lit: Lit| if let Meaning::Literal(target) = map(lit) { Some(target) } else { None };
        let mut result = Self {
            forbidden: Rules::new(count),
            loop_rules: Rules::new(count),
            loop_from_variable: vec![None; count],
            is_counted: vec![false; count],
            is_guessed: vec![false; count],
            meanings: self
                .meanings
                .iter()
                .map(|&meaning| if let Meaning::Literal(lit) = meaning { map(lit) } else { meaning })
                .collect(),
        };
        for variable in self.forbidden.atoms() {
            let Some(target) = open(variable.positive()) else { continue };
            let value = known(variable.positive());
            result.is_counted[target.atom().index()] |= self.is_counted[variable.index()] || value.is_some();
            result.is_guessed[target.atom().index()] |= self.is_guessed[variable.index()];
            if let Some(id) = self.loop_from_variable[variable.index()] {
                result.loop_from_variable[target.atom().index()] = Some(id);
                value
                    .into_iter()
                    .for_each(|value| result.forbidden.add_constraint([target.atom().with_value(!value)]));
            }
        }
        let mut terms = Vec::new();
        for rule in self.forbidden.iter() {
            let held: i64 =
                rule.weighted_body().filter(|&(lit, _)| known(lit) == Some(true)).map(|term| term.1).sum();
            terms.clear();
            terms.extend(
                rule.weighted_body()
                    .filter(|&(lit, _)| known(lit).is_none())
                    .filter_map(|(lit, weight)| Some((open(lit)?, weight))),
            );
            add_if_reachable(&mut result.forbidden, &mut terms, rule.bound() - held);
        }
        for rule in self.loop_rules.iter() {
            let head = open(rule.head[0].positive());
            if let Some(head) = head.filter(|_| {
                rule.body.iter().chain([&rule.head[0].positive()]).all(|&lit| known(lit) != Some(false))
            }) {
                let stays = |&&lit: &&Lit| self.is_need(rule, lit) || known(lit).is_none();
                result
                    .loop_rules
                    .add_normal(head.atom(), rule.body.iter().filter(stays).filter_map(|&lit| open(lit)));
            }
        }
        result
    }
}

/// Forbids a sum, with opposite literals cancelled, unless it cannot be reached anyway.
fn add_if_reachable(forbidden: &mut Rules, terms: &mut Vec<(Lit, i64)>, mut bound: i64) {
    terms.sort_unstable();
    terms.dedup_by(|later, kept| {
        let is_same_atom = later.0.atom() == kept.0.atom();
        if later.0 == kept.0 {
            kept.1 += later.1;
        } else if is_same_atom {
            bound -= kept.1.min(later.1);
            *kept = (if kept.1 >= later.1 { kept.0 } else { later.0 }, (kept.1 - later.1).abs());
        }
        is_same_atom
    });
    let total: i64 = terms.iter().map(|term| term.1).sum();
    if total == bound && bound > 0 {
        forbidden.add_constraint(terms.iter().filter(|term| term.1 > 0).map(|term| term.0));
    } else if total >= bound {
        forbidden.add_sum(false, [], bound, terms.iter().copied());
    }
}
