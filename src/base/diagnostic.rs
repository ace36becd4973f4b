//! Messages about the user's text, and the one renderer that quotes it.
//!
//! A message starts with `file:line: severity:`, which editors understand. annotate-snippets draws the
//! quoted lines and the carets below it.

use std::fmt::{self, Write};
use std::ops::Range;

use annotate_snippets::renderer::{
    DEFAULT_ERROR_STYLE, DEFAULT_LINE_NUM_STYLE, DEFAULT_NOTE_STYLE, DEFAULT_WARNING_STYLE, Effects, Style,
};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::base::printable::{is_unprintable, printable, printable_line};

/// How many bytes of a long line are quoted on each side of a mark, and how far apart marks may be.
const MARGIN: usize = 60;
const MAX_SPREAD: usize = 2000;

/// A line of an input file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file's name as it was given.
    pub file: String,
    /// The line, counted from 1.
    pub line: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable_line(&self.file), self.line)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    /// gringo's word for what may be intended.
    Info,
    /// A lint that a right program may well have.
    Hint,
    Note,
    /// Another program's messages, which have their own headings.
    Verbatim,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Colour {
    On,
    #[default]
    Off,
}

/// Bytes to underline, and what to say beside them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub bytes: Range<usize>,
    pub label: String,
    /// A mark that is not primary only gives context.
    pub is_primary: bool,
}

/// The lines around some marks.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    /// Where the text starts in its file.
    start: usize,
    first_line: u32,
    marks: Vec<Mark>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub location: Option<Location>,
    pub message: String,
    /// Why it matters.
    pub reason: Option<&'static str>,
    pub advice: Option<String>,
    excerpt: Option<Excerpt>,
}

fn line_at(text: &str, offset: usize) -> u32 {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count() as u32 + 1
}

impl Excerpt {
    /// The first mark is kept in any case, and the others if they are near it.
    fn new(text: &str, mut marks: Vec<Mark>) -> Self {
        let anchor = marks[0].bytes.start;
        marks.retain(|mark| mark.bytes.start.abs_diff(anchor) <= MAX_SPREAD);
        for mark in &mut marks {
            mark.bytes.end = text.floor_char_boundary(mark.bytes.end.min(mark.bytes.start + MAX_SPREAD));
        }

        let first = marks.iter().map(|mark| mark.bytes.start).fold(anchor, usize::min);
        let last = marks.iter().map(|mark| mark.bytes.end).fold(anchor, usize::max);
        let line_start = text[..first].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[last..].find('\n').map_or(text.len(), |at| last + at);
        // The renderer shortens a line that is too wide, and marks the cut. It only needs enough to see that.
        let start = text.floor_char_boundary(line_start.max(first.saturating_sub(4 * MARGIN)));
        let end = text.floor_char_boundary(line_end.min(last + 4 * MARGIN));

        for mark in &mut marks {
            mark.bytes = mark.bytes.start - start..mark.bytes.end - start;
        }
        Self { text: text[start..end].to_owned(), start, first_line: line_at(text, start), marks }
    }
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Info => "info",
            Self::Hint => "hint",
            Self::Note | Self::Verbatim => "note",
        }
    }
}

impl Colour {
    /// A text without any control character of the user's. One that has any goes without colours, as their codes
    /// could not be told from the user's.
    pub fn printable(self, render: impl Fn(Self) -> String) -> String {
        match render(Self::Off) {
            plain if plain.contains(is_unprintable) => printable(&plain).into_owned(),
            plain if self == Self::Off => plain,
            _ => render(self),
        }
    }

    /// For `Display`, whose alternate form `{:#}` has colours for a terminal.
    pub fn display(f: &mut fmt::Formatter<'_>, render: impl Fn(Self) -> String) -> fmt::Result {
        f.write_str(&if f.alternate() { Self::On } else { Self::Off }.printable(render))
    }

    fn renderer(self) -> Renderer {
        if self == Self::On { Renderer::styled() } else { Renderer::plain() }
    }

    fn paint(self, style: Style, text: impl fmt::Display) -> String {
        if self == Self::On { format!("{style}{text}{style:#}") } else { text.to_string() }
    }
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, location: None, message: message.into(), reason: None, advice: None, excerpt: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn at(self, location: Option<Location>) -> Self {
        Self { location, ..self }
    }

    pub fn advising(self, advice: impl Into<Option<String>>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    /// Places it at the first of the marks, which are in the text of this file.
    pub fn marking(self, file: &str, text: &str, marks: Vec<Mark>) -> Self {
        let Some(first) = marks.first() else { return self };
        let location = Location { file: file.to_owned(), line: line_at(text, first.bytes.start) };
        Self { location: Some(location), excerpt: Some(Excerpt::new(text, marks)), ..self }
    }

    /// With their bytes in the file.
    pub fn marks(&self) -> Vec<Mark> {
        let Some(Excerpt { start, marks, .. }) = &self.excerpt else { return Vec::new() };
        let moved =
            |mark: &Mark| Mark { bytes: mark.bytes.start + start..mark.bytes.end + start, ..mark.clone() };
        marks.iter().map(moved).collect()
    }

    pub fn render(&self, colour: Colour) -> String {
        colour.printable(|colour| self.render_whole(colour))
    }

    fn render_whole(&self, colour: Colour) -> String {
        let style = match self.severity {
            Severity::Error => DEFAULT_ERROR_STYLE,
            Severity::Warning | Severity::Info => DEFAULT_WARNING_STYLE,
            Severity::Hint | Severity::Note => DEFAULT_NOTE_STYLE,
            Severity::Verbatim => return self.message.clone(),
        };
        let place = match &self.location {
            Some(location) => format!("{}: ", colour.paint(Style::new().effects(Effects::BOLD), location)),
            None if self.severity == Severity::Error => "aspkern: ".to_owned(),
            None => String::new(),
        };
        format!("{place}{}: {}", colour.paint(style, self.severity.word()), self.render_body(colour))
    }

    /// All that follows the severity.
    pub fn render_body(&self, colour: Colour) -> String {
        let mut text = self.message.clone();
        if let Some(excerpt) = &self.excerpt {
            let annotations = excerpt.marks.iter().map(|mark| {
                let kind = if mark.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
                kind.span(mark.bytes.clone()).label(Some(&*mark.label).filter(|label| !label.is_empty()))
            });
            let snippet = Snippet::source(&excerpt.text)
                .line_start(excerpt.first_line as usize)
                .annotations(annotations);
            let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
            let drawn =
                colour.renderer().term_width(2 * MARGIN).render(&[Group::with_level(level).element(snippet)]);
            let _ = write!(text, "\n{drawn}");
        }
        if let Some(reason) = self.reason {
            let _ = write!(text, "\n{}: {reason}", colour.paint(DEFAULT_NOTE_STYLE, "note"));
        }
        if let Some(advice) = &self.advice {
            let _ = write!(text, "\n{}: {advice}", colour.paint(DEFAULT_NOTE_STYLE, "help"));
        }
        text
    }
}

/// A statement on these lines, behind its place.
pub(crate) fn cite(place: &str, lines: &[String], colour: Colour) -> Vec<String> {
    let style = if colour == Colour::On { DEFAULT_LINE_NUM_STYLE } else { Style::new() };
    let width = place.chars().count();
    let line = |(at, text)| format!("{style}{:width$} |{style:#} {text}", if at == 0 { place } else { "" });
    lines.iter().enumerate().map(line).collect()
}

/// What a reader has to say about input that it accepted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    diagnostics: Vec<Diagnostic>,
    plain: Vec<String>,
}

impl Warnings {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.plain.push(diagnostic.render(Colour::Off));
        self.diagnostics.push(diagnostic);
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    /// Puts these in the place of another program's messages.
    pub fn split_verbatim(&mut self, messages: Vec<String>) {
        let own = std::mem::take(self).diagnostics.into_iter().filter(|it| it.severity != Severity::Verbatim);
        self.extend(own.chain(messages.into_iter().map(|text| Diagnostic::new(Severity::Verbatim, text))));
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn plain(&self) -> &[String] {
        &self.plain
    }
}
