//! Takes the user's text to a ground program with picks. All errors and warnings on the way quote the user's text.

use super::rewrite::{Heads, Rewritten, Template, defined_by, rewrite};
use crate::base::{Budget, Diagnostic, Error, ErrorKind, Place, Result, Severity};
use crate::ground::input::Input;
use crate::prob::problog::{self, CONSTANTS, Dialect, Fault, Language, Translation, USE_PROBLOG};
use crate::program::Program;
use crate::source::Sources;
use crate::syntax::{Mistake, Predicate, Span};

const ON_UNSAFE: &str = "gringo works from the facts upwards, and not from a query down. So each variable needs a \
                         positive atom in the body, as in `0.5::heads(C) :- coin(C).`";

/// The user's files, and the settings to ground them with.
#[derive(Debug)]
pub(super) struct Text {
    pub sources: Sources,
    input: Input,
    dialect: Option<Dialect>,
}

/// A ground program, and the probabilistic statements with their spans in the user's text.
pub(super) struct Grounded {
    pub program: Program,
    pub templates: Vec<Template>,
    pub translation: Translation,
}

impl Text {
    /// Also gives the paths of the files.
    pub fn read(input: &Input, dialect: Option<Dialect>) -> Result<(Self, Vec<std::path::PathBuf>)> {
        let (sources, paths) = input.sources()?;
        Ok((Self::new(sources, input, dialect), paths))
    }

    pub fn new(mut sources: Sources, input: &Input, dialect: Option<Dialect>) -> Self {
        // gringo's own `-c` knows neither decimals nor fractions.
        let mut input = input.settings();
        for constant in input.take_constants(|constant| constant.contains(['.', '/'])) {
            sources.add(CONSTANTS.into(), format!("#const {constant}. [override]\n"));
        }
        Self { sources, input, dialect }
    }

    /// The files in plain clingo with annotated heads, and what else their translation has found.
    pub fn translation(&self) -> (Sources, Translation) {
        let (rewrite, mut translation) = problog::translate(&self.sources, self.dialect);
        let translated = rewrite.apply();
        if translation.mistakes.is_empty() && !translation.contested.is_empty() {
            let mistake = first_uncontested_rule(&translated, &translation);
            translation.mistakes.extend(mistake);
        }
        (translated, translation)
    }

    /// The places of faults, with what these further queries reach. It refuses a query whose variables reach
    /// a test before they have values.
    pub fn faults_when_asked(&self, literals: &[String], language: Language) -> Result<Vec<Fault>> {
        let mut queries: String =
            literals.iter().map(|it| format!("query({}).\n", it.trim().trim_end_matches('.'))).collect();
        // A further file in ProbLog's language must not change what the others mean.
        if language == Language::Neutral {
            queries += ":- unknown(fail).";
        }
        let mut sources = self.sources.clone();
        let added = sources.add("queries.pl".into(), queries);
        let (_, Translation { mistakes, faults, .. }) = problog::translate(&sources, self.dialect);
        match mistakes.into_iter().next() {
            Some((file, mistake)) if file == added => {
                Err(Error::usage(format!("in a query or an observation, {}", mistake.cause)))
            }
            Some(mistake) => Err(Error::diagnosed(vec![self.worded(mistake)])),
            None => Ok(faults),
        }
    }

    pub fn worded(&self, (file, Mistake { cause, span, advice, .. }): (usize, Mistake)) -> Diagnostic {
        self.diagnostic(cause, Place { file, span }).advising(advice)
    }

    pub fn diagnostic(&self, cause: String, Place { file, span }: Place) -> Diagnostic {
        self.sources.files()[file].diagnostic(Severity::Error, cause, span)
    }

    pub fn ground(&self, heads: Heads<'_>, budget: &Budget) -> Result<Grounded> {
        let (translated, mut translation) = self.translation();
        if let Some(mistake) = translation.mistakes.drain(..).next() {
            return Err(Error::diagnosed(vec![self.worded(mistake)]));
        }
        let Rewritten { sources, templates, mut warnings } = rewrite(&self.sources, &translated, heads)?;

        let grounded = self.input.ground_with_arithmetic(sources.clone(), budget);
        let mut program = grounded.map_err(|error| match self.placed_error(error, &sources) {
            error if translation.language == Language::ProbLog && error.kind() == ErrorKind::Budget => {
                error.and(&format!("{USE_PROBLOG}, which it does from the queries down"))
            }
            error => error,
        })?;

        for warning in program.warnings.diagnostics() {
            let warning = self.placed(warning.clone(), &sources);
            if translation.is_strict
                && ["operation undefined", "tuple ignored"].iter().any(|it| warning.message.starts_with(it))
            {
                return Err(beyond_gringo(warning));
            }
            warnings.push(warning);
        }
        program.warnings = warnings;
        Ok(Grounded { program, templates, translation })
    }

    fn placed_error(&self, error: Error, rewritten: &Sources) -> Error {
        let diagnostics = error.diagnostics();
        if diagnostics.iter().all(|diagnostic| diagnostic.marks().is_empty()) {
            return error;
        }
        let mut placed: Vec<_> = diagnostics.into_iter().map(|it| self.placed(it, rewritten)).collect();
        placed.dedup();
        Error::diagnosed(placed).with_kind(error.kind())
    }

    /// Moves a diagnostic about rewritten sources back to the user's text.
    fn placed(&self, mut diagnostic: Diagnostic, rewritten: &Sources) -> Diagnostic {
        diagnostic.message = problog::restored(&diagnostic.message);
        if diagnostic.message.starts_with("unsafe variable") {
            diagnostic.advice = Some(ON_UNSAFE.into());
        }

        let name = diagnostic.location.as_ref().map(|location| &location.file);
        let Some(file) = self.sources.files().iter().position(|source| Some(&source.name) == name) else {
            return diagnostic;
        };
        let mut marks = diagnostic.marks();
        for mark in &mut marks {
            let span = Span::new(mark.bytes.start, mark.bytes.end);
            mark.bytes = rewritten.original(Place { file, span }).span.range();
        }
        marks.dedup();
        let source = &self.sources.files()[file];
        diagnostic.marking(&source.name, &source.text, marks)
    }
}

/// A negated head only speaks against the rules of ProbLog's files, so one in clingo's language would escape it.
fn first_uncontested_rule(translated: &Sources, translation: &Translation) -> Option<(usize, Mistake)> {
    let statements = translated.model().statements().iter();
    statements.filter(|it| translation.languages[it.place.file] == Language::Clingo).find_map(|statement| {
        let is_contested = |it: &Predicate<'_>| translation.contested.contains(&it.to_string());
        let predicate = defined_by(&statement.tree()).into_iter().find(is_contested)?;
        let cause = format!(
            "{predicate} has a negated head in a ProbLog file, so a file in clingo's language cannot define it"
        );
        let advice = "derive another atom here, and add a rule from that atom to the ProbLog file";
        let Place { file, span } = translated.original(statement.place);
        Some((file, problog::refusal(cause, span, advice)))
    })
}

fn beyond_gringo(mut warning: Diagnostic) -> Error {
    warning.severity = Severity::Error;
    warning.message = "gringo can only compute with whole numbers, and this has another value".into();
    warning.advice = Some("compute with `is`, as in `Q is 1 - P`".into());
    Error::diagnosed(vec![warning])
}
