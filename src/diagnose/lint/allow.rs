//! Comments that silence a check: `% aspkern: allow(singleton-variable, odd-loop)`.
//!
//! One at the end of a line holds for the statements on that line. Any other holds for the statement that it
//! stands in or before.

use std::ops::Range;

use super::finding::{CODES, Finding, Flaw};
use crate::base::place::Place;
use crate::source::Source;
use crate::syntax;

const TAG: &str = "aspkern:";

pub(super) struct Allowance {
    pub code: &'static str,
    pub bytes: Range<usize>,
}

/// The error is a cause in words.
pub(super) fn known_code(code: &str) -> Result<&'static str, String> {
    CODES.into_iter().find(|known| *known == code).ok_or_else(|| {
        let nearest =
            CODES.into_iter().max_by(|a, b| strsim::jaro(code, a).total_cmp(&strsim::jaro(code, b)));
        format!("`{code}` is no check that can be allowed; did you mean `{}`?", nearest.unwrap_or_default())
    })
}

/// A code that is not known is a finding.
pub(super) fn allowances(file: usize, source: &Source, findings: &mut Vec<Finding>) -> Vec<Allowance> {
    let mut allowances = Vec::new();
    if !source.text.contains(TAG) {
        return allowances;
    }

    // A last statement collects the comments at the end.
    let text = format!("{}\nend.", source.text);
    let mut previous: Option<Range<usize>> = None;
    for statement in syntax::statements(&text) {
        for comment in &statement.comments {
            let Some(codes) = source.text.get(comment.range()).and_then(listed_codes) else { continue };
            let line_start = text[..comment.start()].rfind('\n').map_or(0, |at| at + 1);
            let bytes = match &previous {
                Some(previous) if previous.end > line_start && comment.start() < statement.span.start() => {
                    previous.start.min(line_start)..comment.start()
                }
                _ => statement.span.range(),
            };
            for code in codes.split(',').map(str::trim) {
                match known_code(code) {
                    Ok(code) => allowances.push(Allowance { code, bytes: bytes.clone() }),
                    Err(cause) => {
                        findings.push(Flaw::UnknownCode { cause }.warning_at(Place { file, span: *comment }))
                    }
                }
            }
        }
        previous = Some(statement.span.range());
    }
    allowances
}

fn listed_codes(comment: &str) -> Option<&str> {
    let (_, rest) = comment.split_once(TAG)?;
    let (codes, _) = rest.trim_start().strip_prefix("allow(")?.split_once(')')?;
    Some(codes)
}
