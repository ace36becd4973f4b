//! Reads ProbLog's own language. It takes a listed subset, on which gringo gives exactly ProbLog's ground
//! program, and refuses all else.
//!
//! The `parser` gives terms, of which `clause` and `terms` keep the listed ones. `modes` checks that the order of
//! the goals makes no difference, and `rules` writes each clause for gringo.

mod clause;
mod integers;
mod modes;
mod neutral;
mod parser;
mod quotes;
mod rules;
mod terms;
mod token;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::{is_builtin, is_defined_by_loading, is_in_library};
use super::dialect::Language;
use super::{Fault, Translation, refusal};
use crate::source::Rewrite;
use crate::syntax::{Mistake, Predicate, Span};
use clause::{Action, Clause, Goal, Meaning};
use integers::Types;
use modes::{Bound, Modes};
use parser::{Form, Term};
use terms::Speller;

/// The end of the advice on all that is valid ProbLog, and that only ProbLog can ground.
pub(crate) const USE_PROBLOG: &str = "`--grounder problog` lets ProbLog ground the file";

/// The advice on what is valid ProbLog, and asks for no probability.
pub(crate) const RUN_PROBLOG: &str = "give a probability, or run `problog lfi` or `problog dt` on the file";

fn beyond(cause: impl Into<String>, span: Span, advice: &str) -> Mistake {
    let advice = advice.trim_end_matches('.');
    let advice =
        if advice.is_empty() { USE_PROBLOG.into() } else { format!("{advice}. Otherwise, {USE_PROBLOG}") };
    refusal(cause, span, &advice)
}

/// What a clause needs to know of all others.
#[derive(Default)]
struct Program<'a> {
    defined: FxHashSet<Predicate<'a>>,
    /// Those with a negated head.
    contested: FxHashSet<Predicate<'a>>,
    types: Types<'a>,
    has_library: bool,
    unknown_fails: bool,
    is_beside_clingo: bool,
}

impl<'a> Program<'a> {
    /// Whether a call is no error.
    fn may_call(&self, predicate: Predicate<'a>) -> bool {
        let needs_no_clause = || self.is_beside_clingo || self.unknown_fails && !is_builtin(predicate);
        self.defined.contains(&predicate) || needs_no_clause() && !self.has_loaded(predicate)
    }

    fn has_loaded(&self, predicate: Predicate<'_>) -> bool {
        self.has_library && is_in_library(predicate)
    }
}

/// Translates those of the texts that are not in clingo's language. A statement that is refused is left out.
pub(super) fn translate(rewrite: &mut Rewrite<'_>, translation: &mut Translation) {
    let (languages, is_beside_clingo) = (&translation.languages, translation.language == Language::Clingo);
    let mut files = Vec::new();
    for index in (0..languages.len()).filter(|&index| languages[index] != Language::Clingo) {
        match parser::parse(&rewrite.sources.files()[index].text) {
            Ok(file) => files.push((index, file)),
            Err(mistake) => return translation.mistakes.push((index, mistake)),
        }
    }

    // In text that may be clingo's, a predicate without clauses is false. ProbLog has no other number for it.
    let unknown_fails = !languages.contains(&Language::ProbLog);
    let mut program = Program { is_beside_clingo, unknown_fails, ..Program::default() };
    let mut clauses = Vec::new();
    for &(index, (ref statements, ref comments)) in &files {
        for statement in statements {
            match clause::meaning(statement, index) {
                Ok(Meaning::Clause(clause)) => {
                    clauses.push(with_target_called(clause));
                    continue;
                }
                Ok(Meaning::LoadsLibrary) => program.has_library = true,
                Ok(Meaning::UnknownFails(fails)) => program.unknown_fails = fails,
                Ok(Meaning::Nothing) => {}
                Err(mistake) => translation.mistakes.push((index, mistake)),
            }
            rewrite.edits[index].replace_in_lines(statement.span, String::new());
        }
        let is_within = |comment: Span| {
            let before = &statements[..statements.partition_point(|it| it.span.start() < comment.start())];
            before.last().is_some_and(|it| it.span.end() > comment.start())
        };
        for &comment in comments.iter().filter(|&&comment| !is_within(comment)) {
            rewrite.edits[index].replace_in_lines(comment, " ".into());
        }
    }
    for head in clauses.iter().flat_map(|clause| &clause.heads) {
        let known = if head.is_negated { &mut program.contested } else { &mut program.defined };
        known.insert(head.atom.predicate());
    }
    translation.contested = program.contested.iter().map(Predicate::to_string).collect();

    if !is_beside_clingo {
        program.types = Types::new(&clauses);
    }
    write_clauses(&clauses, &program, rewrite, translation);

    let statements = files.iter().flat_map(|(index, (own, _))| own.iter().map(|it| (*index, &it.term)));
    translation.mistakes.extend(quotes::check(statements).err());
}

fn write_clauses<'a>(
    clauses: &[Clause<'_, 'a>],
    program: &Program<'a>,
    rewrite: &mut Rewrite<'_>,
    translation: &mut Translation,
) {
    let with_bodies: Vec<_> = clauses.iter().filter(|clause| !clause.cases[0].is_empty()).collect();
    let mut too_early = Modes::check(&with_bodies);
    let reached = reached(&with_bodies);

    let mut uncontested = program.contested.clone();
    for clause in clauses {
        let place = clause.place;
        let is_neutral = translation.languages[place.file] == Language::Neutral;
        let is_reached = program.is_beside_clingo
            || reached.as_ref().is_none_or(|reached| {
                clause.heads.iter().any(|head| reached.contains(&head.atom.predicate()))
            });
        let (fault, faults) = (Fault { place, is_reached, is_neutral }, &mut translation.faults);
        let checked = if is_neutral { neutral::check(clause) } else { Ok(()) };
        let written = checked
            .and_then(|()| check_heads(clause, program))
            .and_then(|()| rules::Writer { program, clause, fault, faults }.write())
            .and_then(|text| modes::check_safety(clause).map(|()| text))
            .and_then(|text| too_early.remove(&place).map_or(Ok(text), Err));

        if clause.cases.iter().flatten().any(Goal::is_negation) {
            translation.negating.extend(clause.heads.iter().map(|head| (head.atom.text.to_owned(), place)));
        }
        let mut text = written.unwrap_or_else(|mistake| {
            translation.mistakes.push((place.file, mistake));
            String::new()
        });
        for head in clause.heads.iter().filter(|head| uncontested.remove(&head.atom.predicate())) {
            text += &rules::contest(head.atom.predicate());
        }
        rewrite.edits[place.file].replace_in_lines(place.span, text);
    }
}

/// Prolog calls the atom of a query or an observation once the body holds. If that gives values to the
/// variables of a query, or may go wrong, the call must be in the body. Otherwise `false` is an answer too.
fn with_target_called<'t, 'a>(mut clause: Clause<'t, 'a>) -> Clause<'t, 'a> {
    let Some(atom) = clause.target_atom().filter(|atom| atom.form == Form::Name) else { return clause };
    let is_query = clause.heads[0].atom.name() == "query";
    for case in &mut clause.cases {
        let is_open =
            Bound::default().close(&Vec::from_iter(&*case)).first_missing(&atom.arguments).is_some();
        case.push(Goal { action: if is_query && is_open { Action::Call } else { Action::Ask }, term: atom });
    }
    clause
}

/// The predicates that queries and evidence depend on. Nothing if that may be any.
fn reached<'a>(clauses: &[&Clause<'_, 'a>]) -> Option<FxHashSet<Predicate<'a>>> {
    let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for clause in clauses {
        for head in &clause.heads {
            calls.entry(head.atom.predicate()).or_default().extend(clause.calls().map(Term::predicate));
        }
    }
    if clauses.iter().filter_map(|clause| clause.target_atom()).any(|atom| atom.form == Form::Variable) {
        return None;
    }

    let mut todo = clause::targets().to_vec();
    let mut reached = FxHashSet::from_iter(todo.clone());
    while let Some(predicate) = todo.pop() {
        todo.extend(calls.remove(&predicate).into_iter().flatten().filter(|&called| reached.insert(called)));
    }
    Some(reached)
}

fn check_heads<'a>(clause: &Clause<'_, 'a>, program: &Program<'a>) -> Result<(), Mistake> {
    for head in &clause.heads {
        let (atom, predicate) = (head.atom, head.atom.predicate());
        if program.has_library && is_defined_by_loading(predicate) {
            return Err(beyond(
                format!("a library defines {predicate} too"),
                atom.span,
                "choose another name",
            ));
        }
        // ProbLog renames the heads of a predicate that has a negated one.
        let name = atom.name();
        let stem = name.strip_suffix("_p").or(name.strip_suffix("_n"));
        let renamed = stem.map(|stem| Predicate::new(stem, predicate.arity));
        if let Some(renamed) = renamed.filter(|it| program.contested.contains(it)) {
            let cause = format!("ProbLog uses the name {name} itself, since {renamed} has a negated head");
            return Err(beyond(cause, atom.span, "choose another name"));
        }
        if program.contested.contains(&predicate) && name != atom.text {
            return Err(beyond("a predicate with a negated head cannot be quoted", atom.span, ""));
        }
    }
    Ok(())
}

/// A literal such as `\+ p(1,_)`, as the term that gringo has for it in a query.
pub(super) fn literal(text: &str) -> Option<String> {
    let statement = format!("{text} .");
    let [only] = &parser::parse(&statement).ok()?.0[..] else { return None };
    let variable = |term: &Term<'_>| if term.text == "_" { "_".into() } else { rules::named(term) };
    rules::target(&only.term, Speller { variable: &variable, is_beside_clingo: false }).ok()
}
