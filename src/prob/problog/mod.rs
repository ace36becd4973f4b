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
pub(crate) use builtins::{advice_on_builtin, is_reserved};
pub use dialect::Dialect;
pub(crate) use dialect::{ASK_FOR_DIALECT, Language, dialect_by_name, has_lone_colon};
pub(crate) use prolog::{RUN_PROBLOG, USE_PROBLOG};
pub(crate) use systems::is_plingos;

pub(crate) use crate::syntax::prolog::first_probability;
use crate::syntax::{Edits, Mistake, Span};
use clingo::Traits;

/// The name of the text with the constants that gringo's own `-c` cannot take. It is clingo's in any program.
pub(crate) const CONSTANTS: &str = "-c";

pub(crate) struct Translation<'a> {
    /// By file.
    pub edits: Vec<Edits<'a>>,
    /// Each with the index of its file, in the order of the text. With one, the edits are not complete.
    pub mistakes: Vec<(usize, Mistake)>,
    /// The places at which Prolog may stop with an error, by their numbers in the atoms of `FAULT`.
    pub faults: Vec<Fault>,
    /// ProbLog's clauses with a negation in the body: the name of the head, the file and the place.
    pub negating: Vec<(String, usize, Span)>,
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
    pub file: usize,
    pub span: Span,
    /// Whether a query or some evidence depends on the predicate of its clause.
    pub is_reached: bool,
    /// Whether its file may be clingo's after all.
    pub is_neutral: bool,
}

pub(crate) fn refusal(cause: impl Into<String>, span: Span, advice: &str) -> Mistake {
    let advice = (!advice.is_empty()).then(|| advice.to_owned());
    Mistake { cause: cause.into(), span, label: String::new(), related: None, advice }
}

/// Takes the name and the text of each file. A `dialect` holds for all of them.
pub(crate) fn translate<'a>(files: &[(&str, &'a str)], dialect: Option<Dialect>) -> Translation<'a> {
    let texts: Vec<_> = files.iter().map(|&(_, text)| text).collect();
    let mut translation = Translation {
        edits: texts.iter().map(|text| Edits::new(text)).collect(),
        mistakes: Vec::new(),
        faults: Vec::new(),
        negating: Vec::new(),
        contested: Vec::new(),
        languages: Vec::new(),
        language: Language::Neutral,
        is_strict: false,
        rounds_down: false,
    };

    let mut languages = Vec::new();
    for (index, &(name, text)) in files.iter().enumerate() {
        let own =
            if name == CONSTANTS { Ok(Language::Clingo) } else { dialect::language(name, text, dialect) };
        languages.push(own.unwrap_or_else(|mistake| {
            translation.mistakes.push((index, mistake));
            Language::Clingo
        }));
    }
    let has =
        |wanted| files.iter().zip(&languages).any(|(&(name, _), &own)| own == wanted && name != CONSTANTS);
    translation.language =
        [Language::Clingo, Language::ProbLog].into_iter().find(|&it| has(it)).unwrap_or(Language::Neutral);
    if translation.mistakes.is_empty() {
        read(&texts, &languages, &mut translation);
    }

    translation.mistakes.sort_by_key(|(file, mistake)| (*file, mistake.span));
    for (file, mistake) in &mut translation.mistakes {
        if languages[*file] == Language::Neutral && !mistake.cause.starts_with("syntax error: a full stop") {
            mistake.advice = Some(advice_without_dialect(mistake.advice.as_deref()));
        }
    }
    // Neither reader may have been able to tell why it cannot read another system's notation.
    let may_be_foreign =
        |index: usize| !translation.mistakes.is_empty() || languages[index] == Language::Clingo;
    let mut suspects = texts.iter().enumerate().filter(|&(index, _)| may_be_foreign(index));
    if let Some(foreign) = suspects.find_map(|(index, text)| Some((index, systems::first_foreign(text)?))) {
        translation.mistakes = vec![foreign];
    }
    Translation { languages, ..translation }
}

fn read<'a>(texts: &[&'a str], languages: &[Language], translation: &mut Translation<'a>) {
    prolog::translate(texts, languages, translation.language == Language::Clingo, translation);
    if !languages.contains(&Language::Clingo) {
        return;
    }

    let traits = Traits::new(texts);
    translation.is_strict = traits.has_decimals;
    for (index, text) in texts.iter().enumerate().filter(|&(index, _)| languages[index] == Language::Clingo) {
        match clingo::translate(text, traits, &mut translation.edits[index]) {
            Ok(rounds_down) => translation.rounds_down |= rounds_down,
            Err(mistake) => translation.mistakes.push((index, mistake)),
        }
    }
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
    clingo::translate(&query, Traits::default(), &mut edits).ok()?;
    Some(edits.apply().strip_prefix("query(")?.strip_suffix(')')?.to_owned())
}
