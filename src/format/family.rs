//! Reads a family of sets: a JSON list of lists, one set a line, or a solver's answer sets.

use std::collections::BTreeSet;

use serde_json::Value;

use super::answers::{self, Model};
use super::text::{quote, split_terms};
use crate::error::{Error, Location, Result};
use crate::syntax::canonical_term;

#[derive(Default)]
pub(crate) struct Sets {
    pub sets: BTreeSet<BTreeSet<String>>,
    pub warnings: Vec<String>,
}

pub(crate) fn read(file: &str, text: &str) -> Result<Sets> {
    let refuse = |line: usize, cause: String| {
        Error::refused(cause).at(Location { file: file.into(), line: line as u32 })
    };
    let mut read = Sets::default();
    if text.trim_start().starts_with('[') {
        let lists: Vec<Vec<Value>> = serde_json::from_str(text)
            .map_err(|error| refuse(error.line(), format!("expected a JSON list of lists: {error}")))?;
        for list in lists {
            let set =
                list.iter().map(|value| element(value, &mut read.warnings).map_err(|cause| refuse(1, cause)));
            let set = set.collect::<Result<_>>()?;
            read.sets.insert(set);
        }
        return Ok(read);
    }
    let terms = |line: usize, words: Vec<&str>| {
        let term = |word: &str| {
            canonical_term(word).ok_or_else(|| {
                refuse(line, format!("`{word}` is not a ground term; quote it to make it a string"))
            })
        };
        words.into_iter().map(term).collect::<Result<BTreeSet<_>>>()
    };
    if let Some(answers) = answers::read(file, text)? {
        if !answers.exhausted {
            read.warnings.push(format!(
                "{file}: warning: the solver did not say that these are all the answer sets; run it with -n 0"
            ));
        }
        for model in &answers.models {
            read.sets.insert(match model {
                Model::Atoms(line, atoms) => {
                    terms(*line as usize, atoms.iter().map(String::as_str).collect())?
                }
                Model::Literals(_, literals) => {
                    literals.iter().filter(|&&literal| literal > 0).map(i32::to_string).collect()
                }
            });
        }
        return Ok(read);
    }
    for (line, number) in
        text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('%'))
    {
        let inside = line.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(line);
        read.sets.insert(terms(number, split_terms(inside, |byte| b" \t,;".contains(&byte)))?);
    }
    Ok(read)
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
