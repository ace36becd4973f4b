//! Reads what other solvers print: clingo's text or JSON, or a SAT solver's `s` and `v` lines.

use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::str::SplitInclusive;

use serde::Deserialize;
use serde_json::Value;

use crate::base::{Error, Location, Result};
use crate::syntax::{canonical_term, split_terms};

/// One model, with the line that it starts on.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Model {
    /// The atoms that are true.
    Atoms(u32, Vec<String>),
    /// Signed variables.
    Literals(u32, Vec<i32>),
}

#[derive(Debug, Default)]
pub(crate) struct Answers {
    pub models: Vec<Model>,
    /// Whether the solver said that there are no more.
    pub exhausted: bool,
    /// Whether the lines might as well be the atoms of fewer answer sets.
    is_ambiguous: bool,
}

impl Answers {
    /// No answer set of a core has all its atoms, so with a line for each there is no doubt.
    pub fn warning(&self, file: &str, core_atoms: usize) -> Option<String> {
        (self.is_ambiguous && self.models.len() != core_atoms).then(|| {
            format!(
                "{file}: warning: each line is taken as an answer set of one atom. If clingo was run with \
                 --out-ifs='\\n', that is wrong; leave out -V0"
            )
        })
    }
}

/// Reads a solver's output, or gives nothing if the text does not look like any.
pub(crate) fn read(file: &str, text: &str) -> Result<Option<Answers>> {
    let has_line = |test: fn(&str) -> bool| text.lines().map(str::trim_end).any(test);
    let answers =
        if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
            json(text)
        } else if has_line(|line| line.starts_with("Answer: ") || is_verdict(line)) {
            clingo_text(text)
        } else if has_line(|line| line.strip_prefix("s ").is_some_and(is_verdict) || is_value_line(line)) {
            sat_solver(text)
        } else {
            return Ok(None);
        };
    answers.map(Some).map_err(|(line, cause)| refuse(file, line, cause))
}

pub(super) fn refuse(file: &str, line: usize, cause: String) -> Error {
    Error::refused(cause).at(Location { file: file.into(), line: line as u32 })
}

type Parsed = std::result::Result<Answers, (usize, String)>;

const CONSEQUENCES: &str = "these are brave or cautious consequences, not answer sets";
const ONE_ATOM_A_LINE: &str = "there are more lines than answer sets, and nothing marks where one ends; run clingo without -V0 or --out-ifs";
const QUIET: &str = "the solver found an answer set but did not print it; run it without its quiet option";

fn is_verdict(line: &str) -> bool {
    matches!(line, "SATISFIABLE" | "UNSATISFIABLE" | "UNKNOWN" | "OPTIMUM FOUND")
}

fn is_value_line(line: &str) -> bool {
    line.strip_prefix("v ")
        .is_some_and(|rest| rest.split_whitespace().all(|word| word.parse::<i32>().is_ok()))
}

fn atoms(text: &str) -> impl Iterator<Item = String> {
    split_terms(text, |byte| byte == b' ').into_iter().map(str::to_owned)
}

/// Whether clingo prints such a line between answer sets. No term starts with a capital or a star.
fn is_remark(line: &str) -> bool {
    is_verdict(line)
        || ["Answer: ", "Optimization", "Progression", "Consequences", "Solving...", "***"]
            .iter()
            .any(|start| line.starts_with(start))
}

fn is_term(line: &str) -> bool {
    canonical_term(line).is_some()
}

type Lines<'a> = Peekable<Zip<SplitInclusive<'a, char>, RangeFrom<usize>>>;

fn clingo_text(text: &str) -> Parsed {
    // With `-V0` there are no headings: every line before the verdict is an answer set.
    let is_terse = !text
        .lines()
        .any(|line| ["Answer: ", "Reading from ", "Solving..."].iter().any(|start| line.starts_with(start)));

    let mut answers = Answers::default();
    let mut verdict = None;
    let mut stated_count = None;
    let mut lines = text.split_inclusive('\n').zip(1..).peekable();
    while let Some((line, number)) = lines.next() {
        let line = line.trim_end();
        if line.starts_with("Consequences") {
            return Err((number, CONSEQUENCES.into()));
        } else if is_verdict(line) {
            verdict = Some((line, number));
        } else if line.starts_with("Answer: ") {
            answers.models.extend(answer_below(number, &mut lines)?);
        } else if line.starts_with("Models ") {
            let count = line.rsplit(' ').next().unwrap_or_default();
            answers.exhausted = count.parse() == Ok(answers.models.len());
            stated_count = count.trim_end_matches('+').parse::<usize>().ok().map(|count| (count, number));
        } else if is_terse && verdict.is_none() && !is_remark(line) {
            answers.models.push(Model::Atoms(number as u32, atoms(line).collect()));
        }
    }

    if is_terse {
        match stated_count {
            Some((count, number)) if count < answers.models.len() => {
                return Err((number, ONE_ATOM_A_LINE.into()));
            }
            Some(_) => {}
            None => {
                let is_single = |model: &Model| matches!(model, Model::Atoms(_, names) if names.len() == 1);
                answers.is_ambiguous = answers.models.len() > 1 && answers.models.iter().all(is_single);
            }
        }
    }

    match verdict {
        Some(("UNSATISFIABLE", _)) => answers.exhausted = true,
        Some(("UNKNOWN", _)) | None => answers.exhausted = false,
        Some((_, number)) if answers.models.is_empty() => return Err((number, QUIET.into())),
        Some(_) => {}
    }
    Ok(answers)
}

/// What follows the heading on this line. With `--out-ifs='\n'`, that is many lines of one term each.
fn answer_below(
    heading: usize,
    lines: &mut Lines<'_>,
) -> std::result::Result<Option<Model>, (usize, String)> {
    let mut rows = Vec::from_iter(lines.next_if(|(row, _)| !is_remark(row.trim_end())));
    if rows.iter().all(|(row, _)| is_term(row)) {
        rows.extend(std::iter::from_fn(|| lines.next_if(|(row, _)| is_term(row))));
    }

    let is_cut_off = lines.peek().is_none() && !matches!(rows[..], [(only, _)] if only.ends_with('\n'));
    if is_cut_off {
        return Err((heading, "the output is truncated within this answer set".into()));
    }
    let names = rows.iter().flat_map(|(row, _)| atoms(row.trim_end()));
    Ok((!rows.is_empty()).then(|| Model::Atoms(heading as u32 + 1, names.collect())))
}

/// What is read of the output of `--outf=2`.
#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Report {
    call: Vec<Call>,
    result: String,
    models: Option<Models>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Call {
    #[serde(default)]
    witnesses: Vec<Witness>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Witness {
    value: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Models {
    number: usize,
    more: String,
    consequences: Option<Value>,
}

impl Witness {
    /// clasp lists numbers for a formula in DIMACS, and strings for a program.
    fn model(self) -> Model {
        let literal = |value: &Value| i32::try_from(value.as_i64()?).ok().filter(|&literal| literal != 0);
        let name = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        match self.value.iter().map(literal).collect::<Option<Vec<_>>>() {
            Some(literals) if !literals.is_empty() => Model::Literals(1, literals),
            _ => Model::Atoms(1, self.value.iter().map(name).collect()),
        }
    }
}

fn json(text: &str) -> Parsed {
    let report: Report = serde_json::from_str(text)
        .map_err(|error| (error.line(), format!("this is not clingo's JSON: {error}")))?;
    if report.models.as_ref().is_some_and(|models| models.consequences.is_some()) {
        return Err((1, CONSEQUENCES.into()));
    }

    let models: Vec<_> =
        report.call.into_iter().flat_map(|call| call.witnesses).map(Witness::model).collect();
    if models.is_empty() && matches!(report.result.as_str(), "SATISFIABLE" | "OPTIMUM FOUND") {
        return Err((1, QUIET.into()));
    }

    let all_listed =
        report.models.is_some_and(|summary| summary.more == "no" && summary.number == models.len());
    Ok(Answers {
        exhausted: report.result == "UNSATISFIABLE" || all_listed && !models.is_empty(),
        models,
        is_ambiguous: false,
    })
}

fn sat_solver(text: &str) -> Parsed {
    let mut answers = Answers::default();
    let mut open: Option<(u32, Vec<i32>)> = None;
    let mut satisfiable_at = None;
    for (line, number) in text.lines().map(str::trim_end).zip(1..) {
        match line.split_once(' ') {
            Some(("s", "UNSATISFIABLE")) => answers.exhausted = true,
            Some(("s", "SATISFIABLE")) => satisfiable_at = Some(number),
            Some(("c", comment)) if comment.starts_with("Models ") => {
                let all_listed =
                    comment.rsplit(' ').next().is_some_and(|n| n.parse() == Ok(answers.models.len()));
                answers.exhausted |= all_listed && !answers.models.is_empty();
            }
            Some(("v", values)) => {
                for word in values.split_whitespace() {
                    let (_, literals) = open.get_or_insert((number as u32, Vec::new()));
                    match word.parse().map_err(|_| (number, format!("`{word}` is not a literal")))? {
                        0 => answers.models.extend(open.take().map(|(line, all)| Model::Literals(line, all))),
                        literal => literals.push(literal),
                    }
                }
            }
            _ => {}
        }
    }

    match (open, satisfiable_at) {
        (Some((line, _)), _) => {
            Err((line as usize, "the output is truncated: this model has no closing 0".into()))
        }
        (_, Some(line)) if answers.models.is_empty() => Err((line, QUIET.into())),
        _ => Ok(answers),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answers(text: &str) -> Answers {
        read("f", text).unwrap().unwrap()
    }

    #[test]
    fn atoms_may_hold_spaces_and_answer_sets_may_be_empty() {
        let read =
            answers("Answer: 1 (Time: 0.0s)\n\nAnswer: 2\ns(\"a b\") c\nSATISFIABLE\n\nModels       : 2\n");
        assert_eq!(
            read.models,
            [Model::Atoms(2, vec![]), Model::Atoms(4, vec!["s(\"a b\")".into(), "c".into()])]
        );
        assert!(read.exhausted);
        assert!(!answers("Answer: 1\na\nSATISFIABLE\nModels       : 1+\n").exhausted);
    }

    #[test]
    fn value_lines_join_up_to_the_zero() {
        assert_eq!(
            answers("c x\ns SATISFIABLE\nv 1 -2\nv 3 0\n").models,
            [Model::Literals(3, vec![1, -2, 3])]
        );
    }

    #[test]
    fn cut_off_or_quiet_output_is_refused() {
        for text in ["s SATISFIABLE\nv 1 -2\n", "Answer: 1\na b", "SATISFIABLE\nModels : 3\n", "{\"Call\": ["]
        {
            assert!(read("f", text).is_err(), "{text}");
        }
    }
}
