//! Changes to the program that gringo sees, with the way back to the user's text.
//!
//! Markers, probes, steps, fixes and probabilities are all rewrites. A rewrite replaces or adds bytes, and leaves
//! `#program` and `#include` alone. Each new byte belongs to the place that it replaces, or at which it was inserted,
//! so a generated statement leads back to the user's statement that it was made for.

use super::{Source, Sources, Statement};
use crate::base::Place;
use crate::syntax::Edits;

pub(crate) struct Rewrite<'a> {
    pub sources: &'a Sources,
    /// By file. No two edits may overlap, and those that go to gringo directly must keep the lines in place.
    pub edits: Vec<Edits<'a>>,
    /// Further statements for gringo, which start in the base part and belong to no statement of the user's.
    pub appendix: String,
}

impl<'a> Rewrite<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        let edits = sources.files().iter().map(|source| Edits::new(&source.text)).collect();
        Self { sources, edits, appendix: String::new() }
    }

    pub fn appending(sources: &'a Sources, appendix: String) -> Self {
        Self { appendix, ..Self::new(sources) }
    }

    pub fn replace(&mut self, place: Place, text: impl Into<String>) {
        self.edits[place.file].replace(place.span, text);
    }

    /// Adds statements for one of the user's, on its line and so in its part. They must have no line break.
    pub fn add_for(&mut self, statement: &Statement<'_>, text: &str) {
        self.edits[statement.place.file].insert(statement.place.span.start(), format!("{text} "));
    }

    /// The edited files, without the appendix. [`Sources::original`] leads back from them.
    pub fn apply(&self) -> Sources {
        let origins: Vec<_> = self.edits.iter().map(Edits::origins).collect();
        let mut edited = Sources::default();
        for ((source, edits), origins) in self.sources.files().iter().zip(&self.edits).zip(&origins) {
            edited.push(Source {
                parts: source.parts.iter().map(|(at, part)| (origins.moved(*at), part.clone())).collect(),
                incmode: source.incmode.as_ref().map(|it| origins.moved(it.start)..origins.moved(it.end)),
                ..Source::new(source.name.clone(), edits.apply().into_owned())
            });
        }
        edited.history = Some((self.sources.clone(), origins).into());
        edited
    }
}
