//! Clark's completion as clauses, with one model for each supported model.
//!
//! Atom i is variable i + 1. Every further variable is defined by an equivalence.

use rustc_hash::FxHashMap;

use super::Purpose;
use crate::kernel::config::CONFIG;
use crate::program::{Atom, Lit, Rule, Rules};

pub(crate) struct Completion {
    pub variables: u32,
    /// By rule: a literal that is equivalent to the body, for the rules with a head atom that was
    /// `watched`, and otherwise possibly 0.
    pub body_from_rule: Vec<i32>,
}

/// Bodies must be plain. For search, equal bodies share their variable.
pub(crate) fn completion(
    rules: &Rules,
    purpose: Purpose,
    watched: impl Fn(Atom) -> bool,
    clause: impl FnMut(&[i32]),
) -> Completion {
    let result = Completion { variables: rules.atom_count() as u32, body_from_rule: vec![0; rules.len()] };
    let literal_from_body = (purpose == Purpose::Search).then(FxHashMap::default);
    let mut writer = Writer { rules, result, truth: 0, literal_from_body, clause, buffer: Vec::new() };

    for (index, rule) in rules.iter().enumerate() {
        if rule.is_constraint() {
            writer.emit(opposites(rule.body));
        } else if rule.is_disjunction() {
            let body = writer.body(index);
            writer.emit(rule.head.iter().map(|atom| atom.positive().number()).chain([-body]));
        }
    }

    for (atom, defining) in rules.atoms().zip(rules.rules_from_head().iter()) {
        writer.define(atom, defining, watched(atom));
    }
    writer.result
}

fn opposites(body: &[Lit]) -> impl Iterator<Item = i32> {
    body.iter().map(|lit| -lit.number())
}

struct Writer<'a, F> {
    rules: &'a Rules,
    result: Completion,
    /// A variable that is always true, once one is needed.
    truth: i32,
    literal_from_body: Option<FxHashMap<&'a [Lit], i32>>,
    clause: F,
    buffer: Vec<i32>,
}

impl<F: FnMut(&[i32])> Writer<'_, F> {
    fn emit(&mut self, literals: impl IntoIterator<Item = i32>) {
        self.buffer.clear();
        self.buffer.extend(literals);
        (self.clause)(&self.buffer);
    }

    fn equate(&mut self, variable: i32, conjuncts: impl Iterator<Item = i32> + Clone) {
        for conjunct in conjuncts.clone() {
            self.emit([-variable, conjunct]);
        }
        self.emit(conjuncts.map(|conjunct| -conjunct).chain([variable]));
    }

    fn conjunction(&mut self, conjuncts: impl Iterator<Item = i32> + Clone) -> i32 {
        let mut first_two = conjuncts.clone();
        match (first_two.next(), first_two.next()) {
            (None, _) if self.truth != 0 => self.truth,
            (Some(only), None) => only,
            (first, _) => {
                self.result.variables += 1;
                let variable = self.result.variables as i32;
                if first.is_none() {
                    self.truth = variable;
                }
                self.equate(variable, conjuncts);
                variable
            }
        }
    }

    fn body(&mut self, index: usize) -> i32 {
        if self.result.body_from_rule[index] != 0 {
            return self.result.body_from_rule[index];
        }

        let body = self.rules.get(index).body;
        let known = self.literal_from_body.as_ref().and_then(|known| known.get(body).copied());
        let literal = known.unwrap_or_else(|| self.conjunction(body.iter().map(|lit| lit.number())));
        if let Some(known) = self.literal_from_body.as_mut().filter(|_| body.len() > 1) {
            known.insert(body, literal);
        }
        self.result.body_from_rule[index] = literal;
        literal
    }

    fn define(&mut self, atom: Atom, defining: &[u32], watched: bool) {
        let head = atom.positive().number();
        let rules = self.rules;
        if let [index] = *defining
            && rules.get(index as usize).is_normal()
        {
            self.result.body_from_rule[index as usize] = head;
            return self.equate(head, rules.get(index as usize).body.iter().map(|lit| lit.number()));
        }

        let distributed = if watched { None } else { self.rule_to_distribute(defining) };
        let mut supports = vec![-head];
        for &index in defining {
            if Some(index) != distributed {
                supports.push(self.support(atom, index as usize));
            }
        }

        let Some(index) = distributed else { return self.emit(supports) };
        let rule = rules.get(index as usize);
        for lit in rule.body {
            self.emit(supports.iter().copied().chain([lit.number()]));
        }
        if rule.is_normal() {
            self.emit(opposites(rule.body).chain([head]));
        }
    }

    /// The one rule whose body would need a variable, if a clause for each of its literals can do instead.
    fn rule_to_distribute(&self, defining: &[u32]) -> Option<u32> {
        let is_long = |rule: Rule<'_>| rule.body.len() != 1 && rule.head.len() == 1;
        let mut long = defining.iter().copied().filter(|&index| is_long(self.rules.get(index as usize)));
        let index = long.next()?;

        let literals = self.rules.get(index as usize).body.len() * defining.len();
        let is_small = defining.len() == 1 || literals <= CONFIG.max_distributed;
        (long.next().is_none() && is_small).then_some(index)
    }

    /// A literal that says that the rule supports `atom`. A normal rule also gets the clause that forces it.
    fn support(&mut self, atom: Atom, index: usize) -> i32 {
        let rule = self.rules.get(index);
        let body = self.body(index);
        if rule.is_disjunction() {
            let others =
                rule.head.iter().filter(|&&other| other != atom).map(|other| other.negative().number());
            return self.conjunction(others.chain([body]));
        }
        if rule.is_normal() {
            self.emit([-body, atom.positive().number()]);
        }
        body
    }
}
