//! Probabilistic programs, as edits that turn them into plain clingo on the same lines.
//!
//! ```text
//! 0.3::up(X) <- \+ down(X), odds(X,0.5), Y is X*2.
//!
//! __p_at(__p_dec("0.3"),up(X)) :- not down(X), odds(X,__p_dec("0.5")), Y = @__p_value(__p_op("*",X,2)).
//! ```
//!
//! A file's `dialect` says which of two readers it gets: `prolog` for ProbLog's language, or `clingo` for clingo's
//! with ProbLog's additions.

mod builtins;
mod clingo;
mod dialect;
mod prolog;
mod systems;

pub(crate) use crate::syntax::prolog::arithmetic::{Failure, exact_double, exact_value};
pub(crate) use crate::syntax::prolog::names::{
    ANNOTATED, DECIMAL, FAULT, PREFIX, UNDEFINED, is_value, negated, restored,
};
pub(crate) use builtins::{advice_on_builtin, is_builtin, is_reserved};
pub use dialect::Dialect;
pub(crate) use dialect::{ASK_FOR_DIALECT, Language, dialect_by_name, has_lone_colon};
pub(crate) use prolog::{RUN_PROBLOG, USE_PROBLOG};
pub(crate) use systems::is_plingos;

use crate::base::Place;
use crate::source::{Rewrite, Sources};
pub(crate) use crate::syntax::prolog::first_probability;
use crate::syntax::{Edits, Mistake, Span};
use clingo::Traits;

/// The name of the text with the constants that gringo's own `-c` cannot take. It is clingo's in any program.
pub(crate) const CONSTANTS: &str = "-c";

/// What the readers have found out about a program.
#[derive(Default)]
pub(crate) struct Translation {
    /// Each with the index of its file, in the order of the text. With one, the edits are not complete.
    pub mistakes: Vec<(usize, Mistake)>,
    /// The places at which Prolog may stop with an error, by their numbers in the atoms of `FAULT`.
    pub faults: Vec<Fault>,
    /// ProbLog's clauses with a negation in the body: the name of the head, and the place.
    pub negating: Vec<(String, Place)>,
    /// The predicates with a negated head, as `name/arity`.
    pub contested: Vec<String>,
    /// By file.
    pub languages: Vec<Language>,
    /// That of the whole program. It is clingo's if that of any file is.
    pub language: Language,
    /// Whether a term that gringo cannot compute must be refused, as it may be a decimal.
    pub is_strict: bool,
    /// Whether gringo is left to divide somewhere, and so to round down.
    pub rounds_down: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub place: Place,
    /// Whether a query or some evidence depends on the predicate of its clause.
    pub is_reached: bool,
    /// Whether its file may be clingo's after all.
    pub is_neutral: bool,
}

pub(crate) fn refusal(cause: impl Into<String>, span: Span, advice: &str) -> Mistake {
    let advice = (!advice.is_empty()).then(|| advice.to_owned());
    Mistake { cause: cause.into(), span, label: String::new(), related: None, advice }
}

/// A `dialect` holds for all files.
pub(crate) fn translate(sources: &Sources, dialect: Option<Dialect>) -> (Rewrite<'_>, Translation) {
    let (mut rewrite, mut translation) = (Rewrite::new(sources), Translation::default());
    let files = sources.files();
    for (index, file) in files.iter().enumerate() {
        translation.languages.push(dialect::language(file, dialect).unwrap_or_else(|mistake| {
            translation.mistakes.push((index, mistake));
            Language::Clingo
        }));
    }
    let users = files.iter().zip(&translation.languages).filter(|(file, _)| file.name != CONSTANTS);
    translation.language = users.map(|(_, &language)| language).max().unwrap_or_default();
    if translation.mistakes.is_empty() {
        prolog::translate(&mut rewrite, &mut translation);
        clingo::translate(&mut rewrite, &mut translation);
    }

    let languages = &translation.languages;
    translation.mistakes.sort_by_key(|(file, mistake)| (*file, mistake.span));
    for (file, mistake) in &mut translation.mistakes {
        if languages[*file] == Language::Neutral && !mistake.cause.starts_with("syntax error: a full stop") {
            mistake.advice = Some(advice_without_dialect(mistake.advice.as_deref()));
        }
    }
    // Neither reader may have been able to tell why it cannot read another system's notation.
    let may_be_foreign =
        |index: usize| !translation.mistakes.is_empty() || languages[index] == Language::Clingo;
    let mut suspects = files.iter().enumerate().filter(|&(index, _)| may_be_foreign(index));
    if let Some(foreign) = suspects.find_map(|(at, file)| Some((at, systems::first_foreign(&file.text)?))) {
        translation.mistakes = vec![foreign];
    }
    (rewrite, translation)
}

/// For a mistake in a text that was read as ProbLog, and may be clingo's.
pub(crate) fn advice_without_dialect(advice: Option<&str>) -> String {
    let request = format!("this text could be ProbLog or clingo, so {ASK_FOR_DIALECT}");
    advice.map_or(request.clone(), |advice| format!("{request}. If it is ProbLog: {advice}"))
}

/// A literal such as `not p(1,_)` in a program of this language, as the term that gringo has for it in a query.
pub(crate) fn literal(text: &str, language: Language) -> Option<String> {
    let text = text.trim().trim_end_matches('.');
    // Only as Prolog can an atom hold a fraction.
    if language != Language::Clingo || text.contains('/') {
        return prolog::literal(text);
    }
    let query = format!("query({text})");
    let mut edits = Edits::new(&query);
    clingo::translate_text(&query, Traits::default(), &mut edits).ok()?;
    Some(edits.apply().strip_prefix("query(")?.strip_suffix(')')?.to_owned())
}
