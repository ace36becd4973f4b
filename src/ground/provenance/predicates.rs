//! A program seen by predicate: one atom for each predicate, and one rule for each statement.

use rustc_hash::FxHashMap;

use super::statements;
use crate::program::{Atom, Program, Rules};
use crate::syntax::{BodyPart, Head, Literal, Predicate, StatementKind, TheoryAtom};

#[derive(Default)]
pub(crate) struct Predicates {
    /// By atom: `name/arity`.
    pub names: Vec<String>,
    /// Each head atom has a rule of its own.
    pub rules: Rules,
    /// By rule: the overall line.
    pub lines: Vec<u32>,
    atom_from_name: FxHashMap<String, Atom>,
}

impl Predicates {
    /// From the source text where there is one, so that rules without instances count too.
    pub fn new(program: &Program) -> Self {
        let mut this = Self::default();
        if program.is_from_text {
            this.add_statements(program);
        } else {
            this.add_ground_rules(program);
        }
        this
    }

    fn add_ground_rules(&mut self, program: &Program) {
        let predicate =
            |atom: Atom| program.name(atom).map_or("#hidden".into(), |name| Predicate::of(name).to_string());
        for (rule, &line) in program.rules.iter().zip(&program.lines) {
            let body: Vec<_> =
                rule.body.iter().map(|lit| (predicate(lit.atom()), lit.is_positive())).collect();
            self.add(rule.choice, rule.head.iter().map(|&atom| predicate(atom)).collect(), &body, line);
        }
    }

    fn add_statements(&mut self, program: &Program) {
        let signed = |literal: &Literal<'_>| {
            let is_positive = literal.negations == 0;
            Vec::from_iter(literal.predicates().iter().map(|predicate| (predicate.to_string(), is_positive)))
        };
        for statement in statements(program) {
            let tree = statement.tree();
            let is_guess = match statement.kind {
                StatementKind::Edge | StatementKind::Opaque => continue,
                StatementKind::Constraint => false,
                StatementKind::External => true,
                _ => tree.plain_head().is_none(),
            };
            let conditions = tree.theory_atoms().flat_map(TheoryAtom::conditions);
            let mut body: Vec<_> = tree.premises().chain(conditions).flat_map(signed).collect();
            for part in &tree.body {
                if let BodyPart::Theory { negations, atom } = part {
                    body.push((atom.predicate(), *negations == 0));
                }
            }
            let head = match &tree.head {
                Head::Theory(atom) => vec![atom.predicate()],
                _ => tree.defined_predicates().iter().map(ToString::to_string).collect(),
            };
            self.add(is_guess, head, &body, statement.line);
        }
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.atom_from_name.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.to_owned());
            *self.atom_from_name.entry(name.to_owned()).or_insert(self.rules.fresh())
        })
    }

    fn add(&mut self, choice: bool, head: Vec<String>, body: &[(String, bool)], line: u32) {
        let head: Vec<_> = head.iter().map(|name| self.atom(name)).collect();
        let body: Vec<_> =
            body.iter().map(|(name, is_positive)| self.atom(name).with_value(*is_positive)).collect();
        if head.is_empty() {
            self.rules.add_constraint(body.iter().copied());
        }
        for atom in head {
            self.rules.add(choice, [atom], body.iter().copied());
        }
        self.lines.resize(self.rules.len(), line);
    }
}
