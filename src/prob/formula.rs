//! Takes the ground formula that ProbLog itself has made of a program.
//!
//! `formula.py` gets it through ProbLog's Python interface, and writes it as JSON. Its nodes are numbered from 1.
//! A *key* is a node's number, the negative of that for its negation, 0 for true, or null for false.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::json;

use super::chances::Chances;
use super::model::{Choice, Model};
use super::source::Text;
use super::targets::{Target, Targets};
use super::{ProbabilisticProgram, ProbabilityOptions};
use crate::base::{Budget, Diagnostic, Error, Location, Result, Severity};
use crate::ground::gringo::python;
use crate::ground::input::Input;
use crate::prob::problog::{Dialect, Language, dialect_by_name};
use crate::program::{Atom, Grounder, Lit, Program, Rules};
use crate::source::Sources;

const SCRIPT: &str = include_str!("formula.py");

/// A conjunction up to this length is copied into each rule that has it, so that tables are recognised.
const LONGEST_COPY: usize = 16;

type Key = Option<i32>;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Reply {
    Formula(Formula),
    Refusal { cause: String, place: Option<Line> },
    NotInstalled { python: String },
}

#[derive(Deserialize)]
struct Formula {
    nodes: Vec<Node>,
    choices: Vec<Group>,
    queries: Vec<Named>,
    evidence: Vec<Named>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Node {
    Atom,
    And(Vec<Key>),
    Or(Vec<Key>),
}

/// The heads of one choice that ProbLog has met, each as a node, a name and a probability.
#[derive(Deserialize)]
struct Group {
    heads: Vec<(u32, String, f64)>,
    place: Option<Line>,
}

/// An atom, and whether the literal is the atom or its negation.
#[derive(Deserialize)]
struct Named {
    name: String,
    key: Key,
    value: bool,
}

/// A file and a line.
type Line = (String, u32);

pub(super) fn is_wanted(input: &Input) -> bool {
    matches!(&input.grounding().grounder, Grounder::Command(command) if command.trim() == "problog")
}

pub(super) fn load(
    input: &Input,
    dialect: Option<Dialect>,
    options: &ProbabilityOptions,
    budget: &Budget,
) -> Result<ProbabilisticProgram> {
    let grounding = input.grounding();
    if dialect == Some(Dialect::Clingo) {
        return Err(Error::usage(
            "ProbLog only grounds its own language, so `--grounder problog` cannot go with `--dialect clingo`",
        ));
    }
    if !grounding.constants.is_empty() || grounding.steps.is_some() {
        return Err(Error::usage(
            "ProbLog only grounds its own language, which has no constants and no steps",
        ));
    }
    let (text, paths) = Text::read(input, Some(Dialect::ProbLog))?;
    let mut names = text.sources.files().iter().map(|source| &source.name);
    if let Some(name) = names.find(|name| dialect.or(dialect_by_name(name)) == Some(Dialect::Clingo)) {
        return Err(Error::usage(format!(
            "the name {name} stands for clingo's language, and ProbLog only grounds its own; if the file is ProbLog, say `--dialect problog`"
        )));
    }
    let files: Vec<_> = text.sources.files().iter().map(|source| (&source.name, &source.text)).collect();
    let request = json!({ "files": files, "queries": options.queries, "evidence": options.evidence });
    let (reply, messages) = python::run(SCRIPT, request.to_string().as_bytes(), budget)?;

    let mut program = from_reply(&reply, text, options)?;
    program.model.program.files_read.extend(paths);
    if !messages.is_empty() {
        program.model.program.warnings.push(Diagnostic::new(Severity::Verbatim, messages));
    }
    Ok(program)
}

impl ProbabilisticProgram {
    /// For the Python package alone, and no part of the public interface: from what `formula.py` writes.
    #[doc(hidden)]
    pub fn from_problog(reply: &[u8]) -> Result<Self> {
        from_reply(reply, Text::new(Sources::default(), &Input::new(), None), &ProbabilityOptions::default())
    }
}

fn from_reply(reply: &[u8], text: Text, options: &ProbabilityOptions) -> Result<ProbabilisticProgram> {
    let location = |(file, line): Line| Location { file, line };
    let unreadable = |error| Error::refused(format!("ProbLog's ground formula cannot be read: {error}"));
    let formula = match serde_json::from_slice(reply).map_err(unreadable)? {
        Reply::Formula(formula) => formula,
        Reply::Refusal { cause, place } => {
            return Err(Error::refused(format!("ProbLog says: {cause}")).at(place.map(location)));
        }
        Reply::NotInstalled { python } => {
            return Err(Error::usage(format!(
                "{python} has no ProbLog; install it with `pip install 'aspkern[problog]'`"
            )));
        }
    };

    let nowhere = || (text.sources.files().first().map_or("<formula>", |first| &first.name).to_owned(), 1);
    let locations: Vec<_> =
        formula.choices.iter().map(|group| location(group.place.clone().unwrap_or_else(nowhere))).collect();
    let (model, stated) = Builder::build(&formula, &locations)?;
    let program = ProbabilisticProgram::new(text, model, stated, locations, Language::ProbLog);
    ProbabilisticProgram { asked_of_problog: Some(options.clone()), ..program }.without_odd_loops(&[])
}

/// A node's atom has its number, and the atom 0 is a fact.
struct Builder<'f> {
    formula: &'f Formula,
    rules: Rules,
    /// By atom: its name, if it has one.
    names: FxHashMap<Atom, String>,
    pick_from_node: FxHashMap<Atom, Atom>,
}

fn literal(key: Key) -> Lit {
    Atom(key.map_or(0, i32::unsigned_abs)).with_value(key.is_some_and(|key| key >= 0))
}

impl<'f> Builder<'f> {
    fn build(formula: &'f Formula, locations: &[Location]) -> Result<(Model, Targets)> {
        let mut rules = Rules::new(formula.nodes.len() + 1);
        rules.add_normal(Atom(0), []);
        let mut builder =
            Self { formula, rules, names: FxHashMap::default(), pick_from_node: FxHashMap::default() };
        let stated = builder.targets();
        let choices = builder.choices(locations)?;
        builder.add_gates();

        let mut program = Program::default();
        program.names.resize(builder.rules.atom_count(), Default::default());
        for (atom, name) in &builder.names {
            program.names[atom.index()] = program.texts.add(name);
        }
        Ok((Model::of_rules(builder.rules, choices, program), stated))
    }

    /// Several may have one node, so a later one gets an atom of its own.
    fn targets(&mut self) -> Targets {
        let (formula, mut atom_from_name) = (self.formula, FxHashMap::default());
        let mut target = |Named { name, key, value }: &'f Named| {
            let atom = *atom_from_name.entry(name).or_insert_with(|| {
                let own = literal(*key);
                let is_free = key.is_some_and(|key| key > 0) && !self.names.contains_key(&own.atom());
                let atom = if is_free { own.atom() } else { self.rules.define([own]) };
                self.names.insert(atom, name.clone());
                atom
            });
            let text = if *value { name.clone() } else { format!("\\+{name}") };
            Target { text, name: name.clone(), lit: atom.with_value(*value) }
        };
        let queries = formula.queries.iter().map(&mut target).collect();
        Targets { queries, evidence: formula.evidence.iter().map(target).collect() }.sorted()
    }

    fn choices(&mut self, locations: &[Location]) -> Result<Vec<Choice>> {
        let mut taken: FxHashSet<_> = self.names.values().cloned().collect();
        let mut known = FxHashMap::default();
        let mut choices = Vec::new();
        for (template, Group { heads, .. }) in self.formula.choices.iter().enumerate() {
            let bits: Vec<_> = heads.iter().map(|(.., probability)| probability.to_bits()).collect();
            if !known.contains_key(&bits) {
                let values: Vec<_> = heads.iter().map(|&(.., value)| value).collect();
                let refuse = |cause| Error::refused(cause).at(locations[template].clone());
                let chances = Chances::of_doubles(&values, false).map_err(refuse)?;
                known.insert(bits.clone(), Arc::new(chances));
            }

            let mut choice =
                Choice { picks: Vec::new(), heads: Vec::new(), chances: Arc::clone(&known[&bits]), template };
            for (node, name, _) in heads {
                let (head, pick) = (Atom(*node), self.rules.fresh());
                self.rules.add_normal(head, [pick.positive()]);
                self.pick_from_node.insert(head, pick);
                // A fact may be stated twice, or have rules too.
                self.names.entry(head).or_insert_with(|| match taken.insert(name.clone()) {
                    true => name.clone(),
                    false => format!("choice({node},{name})"),
                });
                choice.picks.push(Some(pick));
                choice.heads.push(Some(head));
            }
            choices.push(choice);
        }
        Ok(choices)
    }

    /// A disjunction has a rule for each child, with the child's conjuncts as its body.
    fn add_gates(&mut self) {
        let nodes = &self.formula.nodes;
        let mut uses = vec![0u32; nodes.len() + 1];
        let children = nodes.iter().flat_map(|node| match node {
            Node::Atom => &[][..],
            Node::And(children) | Node::Or(children) => children,
        });
        for key in
            children.chain(self.formula.queries.iter().chain(&self.formula.evidence).map(|named| &named.key))
        {
            uses[literal(*key).atom().index()] += 1;
        }

        let mut conjuncts: Vec<Vec<Lit>> = vec![Vec::new(); nodes.len() + 1];
        let flattened = |key: &Key, conjuncts: &[Vec<Lit>]| match &conjuncts[literal(*key).atom().index()][..]
        {
            own @ [_, ..] if literal(*key).is_positive() && own.len() <= LONGEST_COPY => own.to_vec(),
            _ => vec![literal(*key)],
        };
        for (node, number) in nodes.iter().zip(1..) {
            if let Node::And(children) = node {
                conjuncts[number] = children.iter().flat_map(|child| flattened(child, &conjuncts)).collect();
            }
        }

        for (node, number) in nodes.iter().zip(1..) {
            let bodies = match node {
                Node::Atom => Vec::new(),
                Node::And(_) => vec![conjuncts[number].clone()],
                Node::Or(children) => children.iter().map(|child| flattened(child, &conjuncts)).collect(),
            };
            for mut body in bodies {
                // A choice that only this conjunction reads is the rule's own probability.
                let is_own = |lit: &&mut Lit| lit.is_positive() && uses[lit.atom().index()] == 1;
                let pick = body
                    .iter_mut()
                    .rev()
                    .filter(is_own)
                    .find_map(|lit| Some((*self.pick_from_node.get(&lit.atom())?, lit)));
                if let Some((pick, lit)) = pick {
                    *lit = pick.positive();
                }
                self.rules.add_normal(Atom(number as u32), body);
            }
        }
    }
}
