//! Reads variable-free programs exactly as written, which gringo would simplify.
//!
//! It takes normal, disjunctive and unbounded choice rules, constraints, and `#show` by signature. At
//! anything else, errors included, it gives up and leaves the whole input to gringo.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::term::{Tokens, read_term, starts_like_atom, take};
use super::{Lexer, Signature};
use crate::budget::Budget;
use crate::program::{Atom, Builder, Lit, Program};

/// Reads texts, each given with the overall number of its first line. It also gives up when the budget is
/// spent.
pub(crate) fn read<'a>(texts: impl IntoIterator<Item = (u32, &'a str)>, budget: &Budget) -> Option<Program> {
    let mut reader = Reader::default();
    for (first_line, text) in texts {
        let mut tokens = Lexer::new(text).peekable();
        while let Some(token) = tokens.peek() {
            reader.line = first_line + token.line - 1;
            reader.builder.start_statement(reader.line);
            reader.statement(&mut tokens)?;
            budget.check_at(reader.builder.program.rules.len()).ok()?;
        }
    }
    Some(reader.finish())
}

#[derive(Default)]
struct Reader {
    builder: Builder,
    /// Each atom with part of its name's hash, which spares most look-ups of names.
    atoms: HashTable<(Atom, u32)>,
    first_line_from_atom: Vec<u32>,
    line: u32,
    /// The signatures to show, once there is a `#show`.
    shown: Option<Vec<String>>,
    name: String,
    head: Vec<Atom>,
    body: Vec<Lit>,
}

fn short_hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Reader {
    fn statement(&mut self, tokens: &mut Tokens<'_>) -> Option<()> {
        if take(tokens, "#show") {
            return self.show(tokens);
        }
        if take(tokens, "#program") {
            return (take(tokens, "base") && take(tokens, ".")).then_some(());
        }
        self.head.clear();
        self.body.clear();
        let choice = take(tokens, "{");
        if tokens.peek()?.text != if choice { "}" } else { ":-" } {
            loop {
                let atom = self.atom(tokens)?;
                self.head.push(atom);
                if !(take(tokens, ";") || !choice && take(tokens, "|")) {
                    break;
                }
            }
        }
        (!choice || take(tokens, "}")).then_some(())?;
        if take(tokens, ":-") && tokens.peek()?.text != "." {
            loop {
                let negated = take(tokens, "not");
                let atom = self.atom(tokens)?;
                self.body.push(atom.with_value(!negated));
                if !(take(tokens, ",") || take(tokens, ";")) {
                    break;
                }
            }
        }
        self.builder.program.rules.add(choice, self.head.iter().copied(), self.body.iter().copied());
        take(tokens, ".").then_some(())
    }

    fn show(&mut self, tokens: &mut Tokens<'_>) -> Option<()> {
        let before_stop = || tokens.next_if(|token| token.text != ".").map(|token| token.text);
        let words: Vec<_> = std::iter::from_fn(before_stop).take(4).collect();
        let shown = self.shown.get_or_insert_default();
        match words[..] {
            [] => {}
            [_, "/", _] | ["-", _, "/", _] => shown.push(Signature::parse(&words.concat())?.to_string()),
            _ => return None,
        }
        take(tokens, ".").then_some(())
    }

    fn find(&self, name: &str) -> Option<Atom> {
        let hash = short_hash(name);
        let is_it =
            |&(atom, other): &(Atom, u32)| other == hash && self.builder.program.name(atom) == Some(name);
        self.atoms.find(spread(hash), is_it).map(|entry| entry.0)
    }

    fn atom(&mut self, tokens: &mut Tokens<'_>) -> Option<Atom> {
        self.name.clear();
        read_term(tokens, &mut self.name)?;
        if let Some(atom) = self.find(&self.name) {
            return Some(atom);
        }
        starts_like_atom(&self.name).then_some(())?;
        let (atom, hash) = (self.builder.program.rules.fresh(), short_hash(&self.name));
        let text = self.builder.program.texts.add(&self.name);
        self.builder.set_name(atom, text);
        self.first_line_from_atom.push(self.line);
        self.atoms.insert_unique(spread(hash), (atom, hash), |entry| spread(entry.1));
        Some(atom)
    }

    fn finish(mut self) -> Program {
        for atom in self.builder.program.rules.atoms() {
            let text = self.builder.program.names[atom.index()];
            let name = &self.builder.program.texts[text];
            let opposite = name.strip_prefix('-').and_then(|name| self.find(name));
            let is_listed = |shown: &Vec<String>| shown.contains(&Signature::of(name).to_string());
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
