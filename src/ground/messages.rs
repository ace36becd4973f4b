//! Takes gringo's messages apart, and places them in the user's files.
//!
//! A message has one or more parts, each with a heading and perhaps indented details:
//!
//! ```text
//! <block>:2:1-18: error: unsafe variables in:
//!   p(X):-[#inc_base];not q(X).
//! <block>:2:3-4: note: 'X' is unsafe
//! ```

use crate::diagnostic::{Diagnostic, Mark, Severity};
use crate::program::{Source, Sources};
use crate::syntax::Span;

/// What gringo calls text that has no file.
const NAMELESS: &str = "<block>:";
const MAX_DETAILS: usize = 200;

pub(super) struct Part<'a> {
    pub place: Option<Place<'a>>,
    pub severity: Severity,
    pub heading: &'a str,
    details: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub source: &'a Source,
    pub span: Span,
}

pub(super) fn parts<'a>(message: &'a str, sources: &'a Sources) -> Vec<Part<'a>> {
    let mut parts: Vec<Part<'a>> = Vec::new();
    for line in message.trim_end().lines() {
        match (heading(line, sources), parts.last_mut()) {
            (Some(part), _) => parts.push(part),
            (None, Some(part)) => part.details.push(line.trim()),
            (None, None) => parts.push(Part {
                place: None,
                severity: Severity::Error,
                heading: line,
                details: Vec::new(),
            }),
        }
    }
    parts
}

fn heading<'a>(line: &'a str, sources: &'a Sources) -> Option<Part<'a>> {
    let (position, rest) = Some(line).filter(|line| !line.starts_with(' '))?.split_once(": ")?;
    let (word, heading) = rest.split_once(": ")?;
    let severity = match word {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        "info" => Severity::Info,
        "note" => Severity::Note,
        _ => return None,
    };
    let place = position.strip_prefix(NAMELESS).and_then(|position| Place::parse(position, sources));
    Some(Part { place, severity, heading, details: Vec::new() })
}

impl<'a> Place<'a> {
    /// From `line:column`, which `-column` or `-line:column` may follow. The lines are overall ones.
    fn parse(position: &str, sources: &'a Sources) -> Option<Self> {
        let (start, end) = position.split_once('-').unwrap_or((position, position));
        let (line, column) = start.split_once(':')?;
        let (end_line, end_column) = end.split_once(':').unwrap_or((line, end));

        let source = sources.file_at(line.parse().ok()?)?;
        let offset = |line: &str, column: &str| Some(source.offset(line.parse().ok()?, column.parse().ok()?));
        let start = offset(line, column)?;
        Some(Self { source, span: Span::new(start, offset(end_line, end_column)?.max(start)) })
    }
}

/// gringo's own variables are named like `#Range0`.
fn has_internal_name(text: &str) -> bool {
    text.split('#').skip(1).any(|rest| rest.starts_with(|first: char| first.is_ascii_uppercase()))
}

impl Part<'_> {
    pub fn diagnostic(&self) -> Diagnostic {
        let mut details = self.details.join(" ");
        if let Some(Place { source, span }) = self.place
            && has_internal_name(&details)
            && let Some(written) = source.text.get(span.range())
        {
            details = written.split_whitespace().collect::<Vec<_>>().join(" ");
        }
        if details.len() > MAX_DETAILS {
            details = format!("{} ...", &details[..details.floor_char_boundary(MAX_DETAILS)]);
        }
        let diagnostic = Diagnostic::new(self.severity, format!("{} {details}", self.heading).trim_end());

        let Some(Place { source, span }) = self.place else { return diagnostic };
        let mark = Mark { bytes: span.range(), label: String::new(), is_primary: true };
        diagnostic.marking(&source.name, &source.text, vec![mark])
    }
}
