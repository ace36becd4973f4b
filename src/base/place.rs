//! Places in the user's text.

use std::ops::Range;

/// Some bytes of one of a program's files. A [`Location`](super::error::Location) is how a place is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    /// The index of the file among the program's sources.
    pub file: usize,
    pub span: Span,
}

impl Place {
    /// Other bytes of the same file.
    pub fn with(self, span: Span) -> Self {
        Self { span, ..self }
    }
}

/// A range of bytes. A text is at most 4 GiB long.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The bytes of `whole` that `part` is a slice of.
    #[inline]
    pub fn within(part: &str, whole: &str) -> Self {
        let start = part.as_ptr().addr() - whole.as_ptr().addr();
        Self::new(start, start + part.len())
    }

    #[inline]
    pub fn start(self) -> usize {
        self.start as usize
    }

    #[inline]
    pub fn end(self) -> usize {
        self.end as usize
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    #[inline]
    pub fn of(self, source: &str) -> &str {
        &source[self.range()]
    }

    /// From the start of this span to the end of a later one.
    #[inline]
    pub fn to(self, last: Span) -> Span {
        Self { start: self.start, end: last.end }
    }
}
