//! One pass over the text, which keeps the trees of the rules and only a digest of the facts.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::values::{Symbol, Values};
use crate::base::place::Place;
use crate::ground::input::has_steps;
use crate::program::Grounding;
use crate::source::{ProgramPart, Sources};
use crate::syntax::{
    self, Directive, NodeKind, Pattern, Predicate, Span, StatementKind, Subterm, Tree, heads,
};

/// So many facts of a predicate are checked as statements. The others only give their values.
const KEPT_FACTS: usize = 50;

pub(super) struct Entry<'a> {
    pub file: usize,
    pub part: &'a ProgramPart,
    pub tree: Tree<'a>,
}

#[derive(Default)]
pub(super) struct Usage<'a> {
    /// With the entry of each, and without the facts that were not kept.
    pub definitions: Vec<(usize, Place)>,
    pub reads: Vec<(usize, Place)>,
    /// The `#show` and `#project` statements that name it.
    pub shows: Vec<Place>,
    pub is_declared: bool,
    pub facts: usize,
    /// By argument: what the facts have there.
    pub fact_values: Vec<Values<'a>>,
}

/// How often a name stands as a term, and where it first does.
pub(super) struct Mentions {
    pub count: usize,
    pub first: Place,
}

pub(super) struct Survey<'a> {
    pub sources: &'a Sources,
    pub entries: Vec<Entry<'a>>,
    pub predicates: BTreeMap<Predicate<'a>, Usage<'a>>,
    pub symbols: FxHashMap<Symbol<'a>, Mentions>,
    /// The names that `#const`, `-c` or a part gives a value.
    pub constants: BTreeSet<&'a str>,
    /// By file: the runs of facts without variables, which gringo need not check.
    pub fact_runs: Vec<Vec<Span>>,
    /// Whether a file has facts and no rule, beside another that has rules.
    pub has_instance: bool,
    /// Whether `#show` hides the predicates that it does not name.
    pub hides: bool,
    pub has_script: bool,
}

impl Entry<'_> {
    pub fn site(&self, span: Span) -> Place {
        Place { file: self.file, span }
    }
}

impl Usage<'_> {
    pub fn is_defined(&self) -> bool {
        !self.definitions.is_empty() || self.is_declared
    }

    pub fn mentions(&self) -> usize {
        self.definitions.len() + self.reads.len() + self.shows.len()
    }
}

impl<'a> Survey<'a> {
    pub fn new(sources: &'a Sources, grounding: &'a Grounding) -> Self {
        let mut survey = Self {
            sources,
            entries: Vec::new(),
            predicates: BTreeMap::new(),
            symbols: FxHashMap::default(),
            constants: grounding
                .constants
                .iter()
                .filter_map(|it| Some(it.split_once('=')?.0.trim()))
                .collect(),
            fact_runs: Vec::new(),
            has_instance: false,
            hides: false,
            has_script: false,
        };
        let contents: Vec<_> = (0..sources.files().len()).map(|file| survey.read_file(file)).collect();
        survey.has_instance = contents.iter().any(|content| content.has_rule)
            && contents.iter().any(|content| content.has_fact && !content.has_rule);

        // clingo's loop declares this one.
        if has_steps(sources) {
            survey.usage(crate::ground::gringo::QUERY).is_declared = true;
        }
        survey
    }

    fn read_file(&mut self, file: usize) -> FileContent {
        let source = &self.sources.files()[file];
        let mut content = FileContent::default();
        let mut runs: Vec<Span> = Vec::new();
        let mut is_in_run = false;

        for tree in syntax::statements(&source.text) {
            let entry = Entry { file, part: source.part_at(tree.span.start()), tree };
            let is_fact = is_ground_fact(&entry.tree);
            match runs.last_mut() {
                Some(run) if is_fact && is_in_run => *run = run.to(entry.tree.span),
                _ if is_fact => runs.push(entry.tree.span),
                _ => {}
            }
            is_in_run = is_fact;
            content.has_fact |= is_fact;
            content.has_rule |= matches!(entry.tree.kind(), StatementKind::Rule | StatementKind::Constraint);

            let is_kept = !is_fact || self.digest_fact(&entry);
            if is_kept {
                self.keep(entry, is_fact);
            }
        }
        self.fact_runs.push(runs);
        content
    }

    fn usage(&mut self, predicate: Predicate<'a>) -> &mut Usage<'a> {
        self.predicates.entry(predicate).or_default()
    }

    /// Says whether the fact is among the first of its predicate.
    fn digest_fact(&mut self, entry: &Entry<'a>) -> bool {
        let mut is_early = false;
        for fact in heads(&entry.tree) {
            let usage = self.usage(fact.predicate);
            usage.facts += 1;
            is_early |= usage.facts <= KEPT_FACTS;
            usage.fact_values.resize_with(fact.arguments.len(), Values::default);
            for (values, &argument) in usage.fact_values.iter_mut().zip(&fact.arguments) {
                values.add_term(argument, |_| None);
            }
            for &argument in &fact.arguments {
                self.count_symbols(entry, argument);
            }
        }
        is_early
    }

    fn count_symbols(&mut self, entry: &Entry<'a>, term: Subterm<'_, 'a>) {
        for part in term.descendants() {
            if let Some(symbol) = Symbol::of(part) {
                let first = entry.site(part.span());
                self.symbols.entry(symbol).or_insert(Mentions { count: 0, first }).count += 1;
            }
        }
    }

    fn keep(&mut self, entry: Entry<'a>, is_digested: bool) {
        let index = self.entries.len();
        let tree = &entry.tree;
        let literals = tree.read_literals();
        let mut reads: Vec<_> = literals.iter().copied().flat_map(Pattern::of).collect();
        match tree.directive() {
            Some(Directive::Heuristic { atom, .. } | Directive::ProjectAtom(atom)) => {
                reads.extend(Pattern::of_term(atom.root()));
            }
            Some(directive) => self.see_directive(directive, entry.site(tree.span)),
            None => {}
        }

        for head in heads(tree) {
            push_once(&mut self.usage(head.predicate).definitions, (index, entry.site(head.span)));
        }
        for read in &reads {
            push_once(&mut self.usage(read.predicate).reads, (index, entry.site(read.span)));
        }
        if !is_digested {
            let arguments = heads(tree).chain(reads).flat_map(|pattern| pattern.arguments);
            let compared = literals.iter().filter(|it| !it.is_atom()).flat_map(|it| it.terms());
            for term in arguments.chain(compared) {
                self.count_symbols(&entry, term);
            }
        }
        self.entries.push(entry);
    }

    fn see_directive(&mut self, directive: &Directive<'a>, site: Place) {
        match directive {
            Directive::ShowSignature(signature) => {
                self.hides = true;
                if let Some(signature) = signature {
                    self.usage(*signature).shows.push(site);
                }
            }
            Directive::ProjectSignature(signature) => self.usage(*signature).shows.push(site),
            Directive::Defined(signature) => self.usage(*signature).is_declared = true,
            Directive::Const { name, .. } => _ = self.constants.insert(name),
            Directive::Program { parameters, .. } => self.constants.extend(parameters),
            Directive::Script { .. } => self.has_script = true,
            _ => {}
        }
    }

    pub fn is_in_fact(&self, Place { file, span }: Place) -> bool {
        let runs = &self.fact_runs[file];
        runs.get(runs.partition_point(|run| run.end() < span.end()))
            .is_some_and(|run| run.start() <= span.start())
    }

    pub fn text(&self, site: Place) -> &'a str {
        site.span.of(&self.sources.files()[site.file].text)
    }
}

#[derive(Default)]
struct FileContent {
    has_fact: bool,
    has_rule: bool,
}

/// The members of a pool are one mention.
fn push_once(mentions: &mut Vec<(usize, Place)>, mention: (usize, Place)) {
    if mentions.last() != Some(&mention) {
        mentions.push(mention);
    }
}

fn is_ground_fact(tree: &Tree<'_>) -> bool {
    let is_open = |term: Subterm<'_, '_>| matches!(term.kind(), NodeKind::Variable | NodeKind::Anonymous);
    tree.neck.is_none()
        && tree.directive().is_none()
        && tree.plain_head().is_some_and(|atom| !atom.subterms().any(is_open))
}
