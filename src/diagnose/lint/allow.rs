//! Comments that silence a check: `% aspkern: allow(singleton-variable, odd-loop)`.
//!
//! A comment at the end of a line holds for the statements on that line. Any other holds for the statement that it
//! stands in or before.

use std::collections::BTreeMap;

use super::checks::ALL;
use super::finding::{Check, Finding};
use crate::base::spelling::most_alike;
use crate::base::{Place, Span};
use crate::source::Sources;
use crate::syntax;

pub(super) const UNKNOWN_CODE: Check = Check::new("unknown-code", "`% aspkern: allow(odd-lop)`");

const REASON: &str = "this comment silences nothing";
const TAG: &str = "aspkern:";

/// The error is a cause in words.
pub(crate) fn known_code(code: &str) -> Result<&'static str, String> {
    let codes = ALL.map(|check| check.code);
    codes.into_iter().find(|known| *known == code).ok_or_else(|| {
        let nearest = most_alike(code, codes).unwrap_or_default();
        format!("`{code}` is no check that can be allowed; did you mean `{nearest}`?")
    })
}

/// Drops the findings that comments allow, and adds one for each code that is not known.
pub(super) fn apply_comments(sources: &Sources, findings: &mut Vec<Finding>) {
    // By code, file and the first byte that is allowed: the end of those bytes.
    let mut ends = BTreeMap::new();
    for (file, source) in sources.files().iter().enumerate().filter(|(_, it)| it.text.contains(TAG)) {
        // A last statement collects the comments at the end.
        let text = format!("{}\nend.", source.text);
        let mut previous = None;
        for statement in syntax::statements(&text) {
            for &span in &statement.comments {
                let Some(codes) = source.text.get(span.range()).and_then(listed_codes) else { continue };
                let line_start = text[..span.start()].rfind('\n').map_or(0, |at| at + 1);
                let is_at_line_end =
                    |it: &Span| it.end() > line_start && span.start() < statement.span.start();
                let bytes = match previous.filter(is_at_line_end) {
                    Some(previous) => previous.start().min(line_start)..span.start(),
                    None => statement.span.range(),
                };
                for code in codes.split(',').map(str::trim) {
                    match known_code(code) {
                        Ok(code) => _ = ends.insert((code, file, bytes.start), bytes.end),
                        Err(cause) => {
                            findings.push(UNKNOWN_CODE.warning(Place { file, span }, cause, REASON))
                        }
                    }
                }
            }
            previous = Some(statement.span);
        }
    }

    // A statement may lie within an allowed line, and must not end that line's bytes early.
    let mut last = (("", 0), 0);
    for (&(code, file, _), end) in &mut ends {
        *end = if last.0 == (code, file) { last.1.max(*end) } else { *end };
        last = ((code, file), *end);
    }
    findings.retain(|Finding { check, place: Place { file, span }, .. }| {
        let nearest = ends.range((check.code, *file, 0)..=(check.code, *file, span.start())).next_back();
        nearest.is_none_or(|(_, &end)| end <= span.start())
    });
}

fn listed_codes(comment: &str) -> Option<&str> {
    let (_, rest) = comment.split_once(TAG)?;
    let (codes, _) = rest.trim_start().strip_prefix("allow(")?.split_once(')')?;
    Some(codes)
}
