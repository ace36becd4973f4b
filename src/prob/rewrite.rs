//! Turns a translated program into one that gringo grounds to all its choices.
//!
//! The heads of a probabilistic statement become *picks*, which have all the statement's variables:
//!
//! ```text
//! 0.3::a(X); 0.5::b :- edge(X,_).
//!
//! { pick7(0,X,Y); pick7(1,X,Y) } :- edge(X,Y).    a(X) :- pick7(0,X,Y).    b :- pick7(1,X,Y).
//! ```
//!
//! A query with variables gets its own atom as a body, so that it stands for every instance.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::misspelt::misspellings;
use crate::base::diagnostic::{Diagnostic, Severity, Warnings};
use crate::base::{Error, Location, Place, Result};
use crate::prob::problog::{self, ANNOTATED};
use crate::source::{Rewrite, Sources};
use crate::syntax::{self, Core, Edits, Literal, NodeKind, Pattern, Predicate, Span, Subterm, Tree};

/// It is followed by the number of the statement.
pub(super) const PICK: &str = "__p_pick";

/// A probabilistic statement.
pub(super) struct Template {
    pub location: Location,
    /// In the user's text.
    pub place: Place,
    /// By head, for `problog::exact_value`.
    pub probabilities: Vec<String>,
    /// The variables and constants whose values are a pick's arguments, after the number of its head.
    pub arguments: Vec<String>,
}

/// What is to stand for the heads of each probabilistic statement.
#[derive(Clone, Copy)]
pub(super) enum Heads<'f> {
    Picks,
    /// For checks of the text: each query and observation also has its atom in the body.
    PicksAndReads,
    /// Gives the text, from the number of the statement and its atoms.
    Other(&'f dyn Fn(usize, &[&str]) -> String),
}

pub(super) struct Rewritten {
    pub sources: Sources,
    pub templates: Vec<Template>,
    pub warnings: Warnings,
}

/// `translated` has come from the `original` sources, which all messages quote.
pub(super) fn rewrite(original: &Sources, translated: &Sources, heads: Heads<'_>) -> Result<Rewritten> {
    let diagnostic = |severity, message: &str, Place { file, span }| {
        original.files()[file].diagnostic(severity, problog::restored(message), span)
    };
    let mut defined = defined_predicates(translated);
    let (mut rewrite, mut templates, mut warnings) =
        (Rewrite::new(translated), Vec::new(), Warnings::default());
    for (place, predicate, meant) in misspellings(translated, &defined) {
        let message = format!("nothing uses {predicate}; did you mean {meant}?");
        warnings.push(diagnostic(Severity::Warning, &message, place));
    }
    for statement in translated.model().statements() {
        let tree = statement.tree();
        let placed = |span| translated.original(statement.place.with(span));
        let mut rewriter = Rewriter {
            statement: &tree,
            parameters: &statement.part.parameters,
            diagnostic: &|severity, message, span| diagnostic(severity, message, placed(span)),
            edits: &mut rewrite.edits[statement.place.file],
            fresh: Vec::new(),
            added: Vec::new(),
        };
        rewriter.check_predicates(&mut defined, &mut warnings)?;

        let annotated = annotated_heads(&tree);
        if annotated.is_empty() {
            rewriter.bind_query(matches!(heads, Heads::PicksAndReads));
            continue;
        }
        let arguments = rewriter.replace_heads(&annotated, templates.len(), heads)?;
        let probabilities = annotated.iter().map(|head| head.probability.text().to_owned()).collect();
        let (location, place) = (statement.location(), translated.original(statement.place));
        templates.push(Template { location, place, probabilities, arguments });
    }
    Ok(Rewritten { sources: rewrite.apply(), templates, warnings })
}

pub(super) fn defined_predicates(sources: &Sources) -> FxHashSet<Predicate<'_>> {
    sources.model().statements().iter().flat_map(|statement| defined_by(&statement.tree())).collect()
}

/// The predicates of its heads, with or without a probability.
pub(super) fn defined_by<'a>(statement: &Tree<'a>) -> Vec<Predicate<'a>> {
    let mut defined = statement.defined_predicates();
    defined.extend(annotated_heads(statement).iter().flat_map(|head| predicates(head.atom)));
    defined
}

struct Annotated<'t, 'a> {
    probability: Subterm<'t, 'a>,
    atom: Subterm<'t, 'a>,
    span: Span,
}

pub(super) fn atom_of<'t, 'a>(literal: &'t Literal<'a>) -> Option<Subterm<'t, 'a>> {
    match &literal.core {
        Core::Atom(atom) => Some(atom.root()),
        _ => None,
    }
}

fn annotated_heads<'t, 'a>(statement: &'t Tree<'a>) -> Vec<Annotated<'t, 'a>> {
    let annotated = |term: Subterm<'t, 'a>| match term.only_child()?.children()[..] {
        [probability, atom] => Some(Annotated { probability, atom, span: term.span() }),
        _ => None,
    };
    let atoms = statement.head_elements().iter().filter_map(|element| atom_of(element.derived()?));
    atoms.filter(|atom| atom.token() == ANNOTATED).filter_map(annotated).collect()
}

/// A pool can give several, and what is no atom gives none.
pub(super) fn predicates<'a>(atom: Subterm<'_, 'a>) -> BTreeSet<Predicate<'a>> {
    Pattern::of_term(atom).iter().map(|member| member.predicate).collect()
}

/// The atom of a `query` or an `evidence`, without any negation.
pub(super) fn target<'t, 'a>(statement: &'t Tree<'a>) -> Option<Subterm<'t, 'a>> {
    let head = atom_of(statement.plain_head()?)?;
    let first = match (head.token(), &head.only_child()?.children()[..]) {
        ("query" | "evidence", &[first]) | ("evidence", &[first, _]) => first,
        _ => return None,
    };
    Some(problog::negated(first).unwrap_or(first))
}

/// Rewrites one statement.
struct Rewriter<'w, 'a> {
    statement: &'w Tree<'a>,
    /// Those of its program part. Each step makes its own choices.
    parameters: &'w [String],
    diagnostic: &'w dyn Fn(Severity, &str, Span) -> Diagnostic,
    edits: &'w mut Edits<'a>,
    /// New variables, and new literals for the body.
    fresh: Vec<String>,
    added: Vec<String>,
}

impl<'a> Rewriter<'_, 'a> {
    fn refusal(&self, cause: &str, span: Span) -> Error {
        Error::diagnosed(vec![(self.diagnostic)(Severity::Error, cause, span)])
    }

    /// Deals with those that no rule defines. Each is warned about once, and then counts as defined.
    fn check_predicates(
        &mut self,
        defined: &mut FxHashSet<Predicate<'a>>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let premises = self.statement.premises().filter_map(atom_of).map(|atom| (atom, true));
        for (atom, is_goal) in premises.chain(target(self.statement).map(|atom| (atom, false))) {
            for predicate in predicates(atom) {
                if defined.contains(&predicate) {
                    continue;
                }
                let is_true = predicate == Predicate::new("true", 0);
                if is_goal && matches!(&*predicate.to_string(), "true/0" | "fail/0" | "false/0") {
                    self.edits.replace(atom.span(), format!("#{is_true}"));
                    continue;
                }

                if atom.token() == problog::DECIMAL {
                    let cause = "a number is no atom; a probability stands before its head, as in `0.5::a`";
                    return Err(self.refusal(cause, atom.span()));
                }
                if is_true || problog::is_builtin(predicate) {
                    let advice = problog::advice_on_builtin(predicate);
                    let cause = format!("{predicate} is a built-in of Prolog's, which gringo cannot ground");
                    let diagnostic = (self.diagnostic)(Severity::Error, &cause, atom.span());
                    return Err(Error::diagnosed(vec![diagnostic.advising(advice.map(str::to_owned))]));
                }
                let message = format!("{}{predicate}, so it is false", problog::UNDEFINED);
                warnings.push((self.diagnostic)(Severity::Warning, &message, atom.span()));
                defined.insert(predicate);
            }
        }
        Ok(())
    }

    fn fresh_variable(&mut self) -> String {
        self.fresh.push(format!("__P{}", self.fresh.len()));
        self.fresh[self.fresh.len() - 1].clone()
    }

    fn extend_body(&mut self) {
        if self.added.is_empty() {
            return;
        }
        let start = match (self.statement.neck, self.statement.body.is_empty()) {
            (None, _) => " :- ",
            (Some(_), true) => " ",
            (Some(_), false) => "; ",
        };
        self.edits.insert(self.statement.stop, format!("{start}{}", self.added.join(", ")));
    }

    fn bind_query(&mut self, reads_any: bool) {
        let statement = self.statement;
        let is_query = statement.plain_head().and_then(atom_of).is_some_and(|head| head.token() == "query");
        let Some(atom) =
            target(statement).filter(|atom| (is_query || reads_any) && atom.unsigned_atom().is_some())
        else {
            return;
        };

        let bound: Vec<_> = statement.premises().flat_map(Literal::variables).collect();
        let is_open = |part: Subterm<'_, '_>| {
            part.kind() == NodeKind::Anonymous
                || part.kind() == NodeKind::Variable && !bound.contains(&part.token())
        };
        if is_query && atom.descendants().any(is_open) {
            let anonymous = atom.descendants().filter(|part| part.kind() == NodeKind::Anonymous);
            let names = anonymous.map(|part| (part.span(), self.fresh_variable())).collect();
            let text = with_replacements(atom, names);
            self.edits.replace_in_lines(atom.span(), text.clone());
            self.added.push(text);
        } else if reads_any {
            self.added.push(with_replacements(atom, Vec::new()));
        }
        self.extend_body();
    }

    /// Gives the arguments of the picks.
    fn replace_heads(
        &mut self,
        heads: &[Annotated<'_, '_>],
        number: usize,
        with: Heads<'_>,
    ) -> Result<Vec<String>> {
        let span = heads[0].span.to(heads[heads.len() - 1].span);
        if let Some(head) = heads.iter().find(|head| head.atom.unsigned_atom().is_none()) {
            return Err(self.refusal("a probability must stand before an atom", head.atom.span()));
        }
        let atoms =
            heads.iter().map(|head| self.single_valued(head.atom, false)).collect::<Result<Vec<_>>>()?;
        if let Heads::Other(text) = with {
            self.edits
                .replace_in_lines(span, text(number, &Vec::from_iter(atoms.iter().map(String::as_str))));
            self.extend_body();
            return Ok(Vec::new());
        }

        for literal in self.statement.body_literals() {
            let Some(atom) = atom_of(literal) else { continue };
            let count = self.fresh.len();
            let text = self.single_valued(atom, literal.negations == 0)?;
            if self.fresh.len() > count {
                self.edits.replace_in_lines(atom.span(), text);
            }
        }

        let in_probabilities = heads.iter().flat_map(|head| head.probability.descendants());
        let constants = in_probabilities.filter(|part| part.kind() == NodeKind::Constant).map(Subterm::token);
        let variables = self.statement.global_variables().into_iter().chain(constants).map(str::to_owned);
        let arguments: Vec<_> = variables.chain(self.fresh.iter().chain(self.parameters).cloned()).collect();
        let tail: String = arguments.iter().map(|argument| format!(",{argument}")).collect();
        let picks: Vec<_> = (0..heads.len()).map(|head| format!("{PICK}{number}({head}{tail})")).collect();

        self.extend_body();
        let rules: String =
            atoms.iter().zip(&picks).map(|(atom, pick)| format!(" {atom} :- {pick}.")).collect();
        self.edits.replace_in_lines(span, format!("{{{}}}", picks.join(";")));
        self.edits.insert(self.statement.span.end(), rules);
        Ok(arguments)
    }

    /// The atom with variables for its pools and intervals, and perhaps for each `_`, since each of their
    /// values makes an instance.
    fn single_valued(&mut self, atom: Subterm<'_, '_>, names_anonymous: bool) -> Result<String> {
        let mut replacements = Vec::new();
        let mut todo = vec![atom];
        while let Some(part) = todo.pop() {
            if part.kind() == NodeKind::Anonymous && names_anonymous {
                replacements.push((part.span(), self.fresh_variable()));
            } else if part.has_several_values() {
                let pattern = self.pattern_for(part, atom)?;
                self.added.push(format!("{pattern} = {}", with_replacements(part, Vec::new())));
                replacements.push((part.span(), pattern));
            } else {
                todo.extend(part.children_backwards());
            }
        }
        Ok(with_replacements(atom, replacements))
    }

    fn pattern_for(&mut self, pool: Subterm<'_, '_>, atom: Subterm<'_, '_>) -> Result<String> {
        let is_whole_atom = atom.unsigned_atom().is_some_and(|unsigned| unsigned.span() == pool.span());
        let has_anonymous = pool.descendants().any(|part| part.kind() == NodeKind::Anonymous);
        if has_anonymous || is_whole_atom && predicates(atom).len() > 1 {
            return Err(
                self.refusal("with a probability, this pool must be written as separate rules", pool.span())
            );
        }
        if !is_whole_atom {
            return Ok(self.fresh_variable());
        }

        let arity = pool.children()[0].children_backwards().count();
        let variables: Vec<_> = (0..arity).map(|_| self.fresh_variable()).collect();
        Ok(format!("{}({})", pool.token(), variables.join(",")))
    }
}

/// A term's text on one line, with some of its parts replaced.
fn with_replacements(term: Subterm<'_, '_>, replacements: Vec<(Span, String)>) -> String {
    let start = term.span().start();
    let mut edits = Edits::new(term.text());
    for (span, text) in replacements {
        edits.replace(Span::new(span.start() - start, span.end() - start), text);
    }

    let text = edits.apply();
    if !text.contains('\n') {
        return text.into_owned();
    }
    syntax::tokens(&text).map(|token| token.span.of(&text)).collect::<Vec<_>>().join(" ")
}
