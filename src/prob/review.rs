//! What `lint` needs of a probabilistic program: why it would be refused, and its rules in plain clingo.

use super::misspelt::{Misspelling, misspellings};
use super::model::check_plain_numbers;
use super::rewrite::{Heads, defined_predicates, rewrite};
use super::source::{Text, edited};
use crate::base::diagnostic::Diagnostic;
use crate::ground::input::Input;
use crate::source::{Source, Sources};
use crate::syntax::problog::{Dialect, Language, Translation};
use crate::syntax::{self, Edits, Origins, Span};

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
    /// By file: the statements before their heads became picks.
    statements: Vec<Vec<Span>>,
    /// By file, the last edits first.
    origins: [Vec<Origins>; 2],
}

impl Plain {
    /// What a span has come from in the user's text.
    pub fn original(&self, file: usize, span: Span) -> Span {
        self.origins.iter().fold(span, |span, layer| layer[file].of(span))
    }

    /// The user's statement that a span has come from.
    pub fn statement(&self, file: usize, span: Span) -> Span {
        let ([last, first], all) = (&self.origins, &self.statements[file]);
        let span = last[file].of(span);
        first[file].of(all.get(all.partition_point(|it| it.end() < span.end())).copied().unwrap_or(span))
    }
}

pub(crate) fn review(sources: &Sources, dialect: Option<Dialect>) -> Review {
    let text = Text::new(sources.clone(), &Input::new(), dialect);
    let Translation { edits, mistakes, language, .. } = text.translation();
    let (translated, first) = (edited(sources, &edits), Vec::from_iter(edits.iter().map(Edits::origins)));

    let placed = |found: Misspelling| Misspelling { span: first[found.file].of(found.span), ..found };
    let misspellings =
        misspellings(&translated, &defined_predicates(&translated)).into_iter().map(placed).collect();
    let refusals: Vec<_> = mistakes.into_iter().map(|mistake| text.worded(mistake)).collect();
    let mut review = Review { refusals, misspellings, plain: None };
    if !review.refusals.is_empty() {
        return review;
    }

    match rewrite(&translated, Heads::PicksAndReads) {
        Err(error) => review.refusals = text.placed_error(error, &[&edits]).diagnostics(),
        Ok(rewritten) => {
            for template in &rewritten.templates {
                let refusal =
                    |cause| text.diagnostic(cause, template.file, first[template.file].of(template.span));
                review.refusals.extend(check_plain_numbers(template).err().map(refusal));
            }
            let spans =
                |source: &Source| syntax::statements(&source.text).map(|statement| statement.span).collect();
            let statements = translated.files().iter().map(spans).collect();
            let origins = [rewritten.edits.iter().map(Edits::origins).collect(), first];
            review.plain =
                Some(Plain { sources: edited(&translated, &rewritten.edits), language, statements, origins });
        }
    }
    review
}
