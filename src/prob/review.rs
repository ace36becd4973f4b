//! What `lint` needs of a probabilistic program: why it would be refused, and its rules in plain clingo.

use super::misspelt::{Misspelling, misspellings};
use super::model::check_plain_numbers;
use super::rewrite::{Heads, defined_predicates, rewrite};
use super::source::Text;
use crate::base::diagnostic::Diagnostic;
use crate::base::place::{Place, Span};
use crate::ground::input::Input;
use crate::prob::problog::{Dialect, Language, Translation};
use crate::source::Sources;

pub(crate) struct Review {
    /// They quote the user's text.
    pub refusals: Vec<Diagnostic>,
    /// With their places in the user's text.
    pub misspellings: Vec<Misspelling>,
    /// Nothing if some statement could not be translated.
    pub plain: Option<Plain>,
}

/// The program for gringo, in which each query and observation reads its atom.
pub(crate) struct Plain {
    pub sources: Sources,
    pub language: Language,
}

impl Plain {
    /// What a span has come from in the user's text.
    pub fn original(&self, file: usize, span: Span) -> Span {
        self.sources.original(Place { file, span }).span
    }

    /// The user's statement that a span has come from.
    pub fn statement(&self, file: usize, span: Span) -> Span {
        let Some((translated, place)) = self.sources.earlier(Place { file, span }) else { return span };
        translated.original(translated.model().statement_at(place).map_or(place, |it| it.place)).span
    }
}

pub(crate) fn review(sources: &Sources, dialect: Option<Dialect>) -> Review {
    let text = Text::new(sources.clone(), &Input::new(), dialect);
    let (translated, Translation { mistakes, language, .. }) = text.translation();

    let misspellings = misspellings(&translated, &defined_predicates(&translated));
    let refusals: Vec<_> = mistakes.into_iter().map(|mistake| text.worded(mistake)).collect();
    let mut review = Review { refusals, misspellings, plain: None };
    if !review.refusals.is_empty() {
        return review;
    }

    match rewrite(&text.sources, &translated, Heads::PicksAndReads) {
        Err(error) => review.refusals = error.diagnostics(),
        Ok(rewritten) => {
            for template in &rewritten.templates {
                let refusal = |cause| text.diagnostic(cause, template.place);
                review.refusals.extend(check_plain_numbers(template).err().map(refusal));
            }
            review.plain = Some(Plain { sources: rewritten.sources, language });
        }
    }
    review
}
