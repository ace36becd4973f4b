//! Reads a family of sets: a JSON list of lists, one set a line, or a solver's answer sets.

use std::collections::BTreeSet;

use serde_json::Value;

use super::answers::{self, Model, refuse};
use crate::base::Result;
use crate::syntax::{self, Span, canonical_term, quote, split_terms};

#[derive(Default)]
pub(crate) struct Sets {
    pub sets: BTreeSet<BTreeSet<String>>,
    pub warnings: Vec<String>,
}

pub(crate) fn read(file: &str, text: &str) -> Result<Sets> {
    if text.trim_start().starts_with('[') {
        return from_json(file, text);
    }
    match answers::read(file, text)? {
        Some(answers) => from_answers(file, &answers),
        None => from_lines(file, text),
    }
}

/// One set: atoms with or without full stops, or else the last answer set of a solver's output.
pub(crate) fn read_one(file: &str, text: &str) -> Result<BTreeSet<String>> {
    match answers::read(file, text)?.map(|mut answers| answers.models.pop()) {
        Some(Some(Model::Atoms(line, atoms))) => return terms(file, line as usize, &atoms),
        Some(_) => {
            return Err(refuse(file, 1, "this output of a solver has no answer set with atoms".into()));
        }
        None => {}
    }

    let mut set = BTreeSet::new();
    let (mut start, mut depth) = (None, 0usize);
    let mut tokens = syntax::tokens(text).peekable();
    while let Some(token) = tokens.next() {
        match token.span.of(text) {
            "." | "," | ";" | "{" | "}" | "" if start.is_none() => continue,
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let first = *start.get_or_insert(token.span.start());
        let next = tokens.peek().map(|next| next.span).filter(|next| !next.of(text).is_empty());
        let is_joined = |next: Span| next.start() == token.span.end() && !".,;}".contains(next.of(text));
        if next.is_none_or(|next| depth == 0 && !is_joined(next)) {
            let word = &text[first..token.span.end()];
            let line = || text[..first].matches('\n').count() + 1;
            let no_term = || refuse(file, line(), format!("`{word}` is not a ground atom"));
            set.insert(canonical_term(word).ok_or_else(no_term)?);
            start = None;
        }
    }
    Ok(set)
}

fn from_json(file: &str, text: &str) -> Result<Sets> {
    let lists: Vec<Vec<Value>> = serde_json::from_str(text)
        .map_err(|error| refuse(file, error.line(), format!("expected a JSON list of lists: {error}")))?;

    let mut read = Sets::default();
    for list in lists {
        let elements = list
            .iter()
            .map(|value| element(value, &mut read.warnings).map_err(|cause| refuse(file, 1, cause)));
        read.sets.insert(elements.collect::<Result<_>>()?);
    }
    Ok(read)
}

fn from_answers(file: &str, answers: &answers::Answers) -> Result<Sets> {
    let mut read = Sets::default();
    if !answers.exhausted {
        read.warnings.push(format!(
            "{file}: warning: the solver did not say that these are all the answer sets; run it with -n 0"
        ));
    }

    for model in &answers.models {
        read.sets.insert(match model {
            Model::Atoms(line, atoms) => terms(file, *line as usize, atoms)?,
            Model::Literals(_, literals) => {
                literals.iter().filter(|&&literal| literal > 0).map(i32::to_string).collect()
            }
        });
    }
    Ok(read)
}

/// One set to a line, with or without braces.
fn from_lines(file: &str, text: &str) -> Result<Sets> {
    let mut read = Sets::default();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        if line.is_empty() || line.starts_with('%') {
            continue;
        }
        let inside = line.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(line);
        read.sets.insert(terms(file, number, &split_terms(inside, |byte| b" \t,;".contains(&byte)))?);
    }
    Ok(read)
}

fn terms(file: &str, line: usize, words: &[impl AsRef<str>]) -> Result<BTreeSet<String>> {
    let term = |word: &str| {
        let no_term = || format!("`{word}` is not a ground term; quote it to make it a string");
        canonical_term(word).ok_or_else(|| refuse(file, line, no_term()))
    };
    words.iter().map(|word| term(word.as_ref())).collect()
}

/// A JSON string holds a term, and becomes a string term if it does not.
fn element(value: &Value, warnings: &mut Vec<String>) -> std::result::Result<String, String> {
    match value {
        Value::String(text) if text.contains('\0') => Err("an element holds a NUL character".into()),
        Value::String(text) => Ok(canonical_term(text).unwrap_or_else(|| {
            warnings.push(format!(
                "warning: {value} is not a ground term, so it is taken as the string {}",
                quote(text)
            ));
            quote(text)
        })),
        Value::Number(number) => {
            canonical_term(&number.to_string()).ok_or_else(|| format!("{number} is not a 32-bit integer"))
        }
        _ => Err(format!("an element must be a string or an integer, not {value}")),
    }
}
