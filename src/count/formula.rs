//! Translates a program without head cycles into constraints and loop rules, which have one solution for each answer
//! set.
//!
//! Atoms off loops are defined by their completion, with weight bodies kept whole. A true atom on a loop
//! must instead be derivable by the loop rules whose bodies are true.

use rustc_hash::FxHashMap;

use super::Config;
use super::determined::determined_atoms;
use crate::kernel::normal::{expand_some_weights, shift, with_edges_as_loops};
use crate::program::{Atom, Edge, Lit, Loops, Rule, Rules};

/// What an atom of the program has become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Constant(bool),
    Literal(Lit),
}

/// A solution in which all these literals hold is multiplied by the weight with this number.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub literals: Vec<Lit>,
    pub id: u32,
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
    /// They are over counted variables.
    pub factors: Vec<Factor>,
    /// It steers how this formula is simplified, ordered and searched.
    pub config: Config,
}

impl Formula {
    /// Gives nothing if there is a head cycle.
    pub fn new(source: &Rules, edges: &[Edge], projection: Option<&[Atom]>) -> Option<Self> {
        let with_edges = with_edges_as_loops(source, edges);
        let rules = with_edges.as_ref().unwrap_or(source);
        let loops = Loops::new(rules);
        let rules = expand_some_weights(rules, |rule| loops.through(rule).is_some());
        let rules = shift(&rules).unwrap_or(rules);
        if rules.iter().any(|rule| rule.is_disjunction()) {
            return None;
        }

        let loops = Loops::new(&rules);
        let mut formula = Self {
            forbidden: rules.filtered(|rule| rule.is_constraint()),
            loop_rules: rules.emptied(),
            loop_from_variable: rules.atoms().map(|atom| loops.of(atom).map(|id| id as u32)).collect(),
            is_counted: projection
                .map_or_else(|| vec![true; rules.atom_count()], |atoms| determined_atoms(&rules, atoms)),
            is_guessed: rules.mask(rules.deciding_atoms()),
            meanings: source.atoms().map(|atom| Meaning::Literal(atom.positive())).collect(),
            factors: Vec::new(),
            config: Config::DEFAULT,
        };

        let mut encoder = Encoder {
            formula: &mut formula,
            rules: &rules,
            body_from_rule: vec![None; rules.len()],
            literal_from_body: FxHashMap::default(),
        };
        for (atom, defining) in rules.atoms().zip(rules.rules_from_head().iter()) {
            if loops.of(atom).is_some() {
                encoder.add_loop_rules(atom, defining);
            } else {
                encoder.add_completion(atom, defining);
            }
        }
        formula.loop_rules.reserve_atoms(formula.variable_count());
        Some(formula)
    }

    pub fn variable_count(&self) -> usize {
        self.is_counted.len()
    }

    /// By atom of the program, for the solution in which just these variables are true.
    pub fn answer_set(&self, true_variables: &[usize]) -> Vec<bool> {
        let values = self.forbidden.mask(true_variables.iter().map(|&variable| Atom(variable as u32)));

        let value = |meaning: &Meaning| match *meaning {
            Meaning::Constant(value) => value,
            Meaning::Literal(lit) => lit.holds(&values),
        };
        self.meanings.iter().map(value).collect()
    }

    /// The variables of the factors, as constraints. Each set comes once.
    pub fn factor_scopes(&self) -> Rules {
        let mut scopes = self.forbidden.emptied();
        for factor in self.factors.iter().filter(|factor| factor.literals.len() > 1) {
            scopes.add_constraint(factor.literals.iter().map(|lit| lit.atom().positive()));
        }
        scopes.deduplicated()
    }

    /// Whether a loop rule needs this literal of its body to be derived.
    pub fn is_need(&self, rule: Rule<'_>, lit: Lit) -> bool {
        lit.is_positive()
            && self.loop_from_variable[lit.atom().index()] == self.loop_from_variable[rule.head[0].index()]
    }

    /// The atoms that a loop rule needs to be derived.
    pub fn needs<'a>(&'a self, rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
        rule.body.iter().filter(move |&&lit| self.is_need(rule, lit)).map(|lit| lit.atom())
    }

    fn add_loop_rule(&mut self, head: Atom, body: &[Lit], is_choice: bool) {
        if !body.contains(&head.positive()) {
            self.loop_rules.add_normal(head, body.iter().copied());
            if !is_choice {
                self.forbidden.add_constraint(body.iter().copied().chain([head.negative()]));
            }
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
            for &lit in rule.body {
                self.forbidden.add_constraint([defined, !lit]);
            }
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
}

/// Adds to a formula what the rules say about each atom, given the indices of those with that head.
struct Encoder<'a> {
    formula: &'a mut Formula,
    rules: &'a Rules,
    /// The heads of a choice rule share one literal for its weight body.
    body_from_rule: Vec<Option<Lit>>,
    /// So do rules with the same plain body.
    literal_from_body: FxHashMap<&'a [Lit], Lit>,
}

impl Encoder<'_> {
    fn body(&mut self, index: u32) -> Lit {
        let rule = self.rules.get(index as usize);
        let make = || self.formula.body_literal(rule);
        match rule.sum {
            None => *self.literal_from_body.entry(rule.body).or_insert_with(make),
            Some(_) => *self.body_from_rule[index as usize].get_or_insert_with(make),
        }
    }

    fn add_loop_rules(&mut self, atom: Atom, defining: &[u32]) {
        for &index in defining {
            let rule = self.rules.get(index as usize);
            if rule.sum.is_some() {
                let body = self.body(index);
                self.formula.add_loop_rule(atom, &[body], rule.choice);
            } else {
                self.formula.add_loop_rule(atom, rule.body, rule.choice);
            }
        }
    }

    fn add_completion(&mut self, atom: Atom, defining: &[u32]) {
        let rules = self.rules;
        if let &[only] = defining
            && !rules.get(only as usize).choice
        {
            return self.formula.equate(atom.positive(), rules.get(only as usize));
        }

        // A rule with an empty body always supports the atom, so the others only matter where they force it.
        let is_free = defining.iter().any(|&index| rules.get(index as usize).bound() == 0);
        let mut unsupported = vec![atom.positive()];
        for &index in defining {
            let rule = rules.get(index as usize);
            if is_free && !rule.choice && rule.sum.is_none() {
                self.formula.forbidden.add_constraint(rule.body.iter().copied().chain([atom.negative()]));
            } else if !(is_free && rule.choice) {
                let body = self.body(index);
                unsupported.push(!body);
                if !rule.choice {
                    self.formula.forbidden.add_constraint([body, atom.negative()]);
                }
            }
        }
        if !is_free {
            self.formula.forbidden.add_constraint(unsupported);
        }
    }
}
