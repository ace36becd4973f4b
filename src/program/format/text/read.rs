//! Reads variable-free programs exactly as they are written, whereas gringo would simplify them.
//!
//! The reader takes normal, disjunctive and unbounded choice rules, constraints, and `#show` by signature. At any
//! other statement, or at an error, it gives up and leaves the whole input to gringo.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::base::Budget;
use crate::program::{Atom, Builder, Lit, Program};
use crate::syntax::{self, BodyPart, Core, Directive, Head, Literal, PlainRule, Predicate, Tree};

/// Reads texts, each given with the overall number of its first line. It also gives up when the budget is
/// spent.
pub(crate) fn read<'a>(texts: impl IntoIterator<Item = (u32, &'a str)>, budget: &Budget) -> Option<Program> {
    let mut reader = Reader::default();
    let mut plain = PlainRule::default();
    for (first_line, text) in texts {
        let mut statements = syntax::statements(text);
        loop {
            if statements.take_plain_rule(&mut plain) {
                reader.start_statement(first_line + plain.line - 1);
                reader.plain_rule(&plain);
            } else {
                let Some(statement) = statements.next() else { break };
                reader.start_statement(first_line + statement.line - 1);
                match statement.directive() {
                    Some(directive) => reader.directive(directive)?,
                    None => reader.rule(&statement)?,
                }
            }
            budget.check_at(reader.builder.program.rules.len()).ok()?;
        }
    }
    Some(reader.finish())
}

/// An atom with part of its name's hash, which spares most look-ups of names.
#[derive(Clone, Copy)]
struct Entry {
    atom: Atom,
    hash: u32,
}

#[derive(Default)]
struct Reader<'a> {
    builder: Builder,
    atoms: HashTable<Entry>,
    first_line_from_atom: Vec<u32>,
    line: u32,
    /// The predicates to show, once there is a `#show`.
    shown: Option<Vec<Predicate<'a>>>,
    head: Vec<Atom>,
    body: Vec<Lit>,
}

fn short_hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<'a> Reader<'a> {
    fn start_statement(&mut self, line: u32) {
        self.line = line;
        self.builder.start_statement(line);
    }

    fn plain_rule(&mut self, rule: &PlainRule<'_>) {
        let head = rule.head.map(|name| self.atom_named(name));
        self.body.clear();
        for &(name, is_positive) in &rule.body {
            let atom = self.atom_named(name);
            self.body.push(atom.with_value(is_positive));
        }
        self.builder.program.rules.add(false, head, self.body.iter().copied());
    }

    fn directive(&mut self, directive: &Directive<'a>) -> Option<()> {
        match directive {
            // gringo wraps such an arity around.
            Directive::ShowSignature(Some(shown)) if i32::try_from(shown.arity).is_err() => return None,
            Directive::ShowSignature(signature) => {
                self.shown.get_or_insert_default().extend(signature);
            }
            // An included file is a text of its own.
            Directive::IncludeFile(_) => {}
            _ if directive.starts_base_part() => {}
            _ => return None,
        }
        Some(())
    }

    fn rule(&mut self, statement: &Tree<'_>) -> Option<()> {
        let is_plain = match &statement.head {
            Head::Empty | Head::Disjunction(_) => true,
            Head::Aggregate(choice) => {
                choice.function.is_none() && choice.left.is_none() && choice.right.is_none()
            }
            _ => false,
        };
        if !is_plain {
            return None;
        }

        self.head.clear();
        for element in statement.head_elements() {
            let atom = self.atom(element.derived().filter(|_| element.condition.is_none())?)?;
            self.head.push(atom);
        }
        self.body.clear();
        for part in &statement.body {
            let BodyPart::Literal(literal @ Literal { negations: 0 | 1, .. }) = part else { return None };
            let atom = self.atom(literal)?;
            self.body.push(atom.with_value(literal.negations == 0));
        }

        let (head, body) = (self.head.iter().copied(), self.body.iter().copied());
        self.builder.program.rules.add(statement.is_choice(), head, body);
        Some(())
    }

    fn find(&self, name: &str) -> Option<Atom> {
        let hash = short_hash(name);
        let is_it = |entry: &Entry| entry.hash == hash && self.builder.program.name(entry.atom) == Some(name);
        self.atoms.find(spread(hash), is_it).map(|entry| entry.atom)
    }

    fn atom(&mut self, literal: &Literal<'_>) -> Option<Atom> {
        let Core::Atom(term) = &literal.core else { return None };
        Some(self.atom_named(&term.canonical()?))
    }

    fn atom_named(&mut self, name: &str) -> Atom {
        if let Some(atom) = self.find(name) {
            return atom;
        }

        let entry = Entry { atom: self.builder.program.rules.fresh(), hash: short_hash(name) };
        let text = self.builder.program.texts.add(name);
        self.builder.set_name(entry.atom, text);
        self.first_line_from_atom.push(self.line);
        self.atoms.insert_unique(spread(entry.hash), entry, |entry| spread(entry.hash));
        entry.atom
    }

    fn finish(mut self) -> Program {
        for atom in self.builder.program.rules.atoms() {
            let text = self.builder.program.names[atom.index()];
            let name = &self.builder.program.texts[text];
            let opposite = name.strip_prefix('-').and_then(|name| self.find(name));

            let is_listed = |shown: &Vec<Predicate<'_>>| shown.contains(&Predicate::of(name));
            if self.shown.as_ref().is_none_or(is_listed) {
                self.builder.show(text, &[atom.positive()]);
            }
            if let Some(opposite) = opposite {
                self.builder.start_statement(self.first_line_from_atom[atom.index()]);
                self.builder.forbid(&[atom.positive(), opposite.positive()]);
            }
        }
        self.builder.finish()
    }
}
