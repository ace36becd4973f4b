//! Reads and writes the lines of integers that aspif, smodels and DIMACS consist of, and renumbers sparse atoms.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::base::{Error, Location, Result};
use crate::program::{Atom, Lit, Rules};

/// How statements are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// One to a line, as all grounders write them.
    Lines,
    /// A line end is a blank like any other, as it is for clasp.
    Free,
}

impl Layout {
    /// Reads by lines, and else freely. If both fail, the first error stands: it has the line at fault,
    /// where free reading has gone on into the next statements.
    pub fn either<T>(read: impl Fn(Self) -> Result<T>) -> Result<T> {
        match read(Self::Lines) {
            Err(error) if !error.is_stop() => {
                read(Self::Free).map_err(|second| if second.is_stop() { second } else { error })
            }
            outcome => outcome,
        }
    }
}

/// Reads integers line by line. Nothing is ever allocated by a number that the input states.
pub(super) struct Scanner<'a> {
    file: &'a str,
    bytes: &'a [u8],
    position: usize,
    line_end: usize,
    layout: Layout,
    pub line: u32,
    pub numbering: Numbering,
}

/// The atoms that the input's numbers stand for.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// Holds the atom plus one, for numbers no larger than the input so far could have needed.
    dense: Vec<u32>,
    sparse: FxHashMap<u32, Atom>,
    bytes_seen: usize,
}

impl Numbering {
    #[inline(always)]
    pub fn atom(&mut self, number: u32, rules: &mut Rules) -> Atom {
        match self.dense.get(number as usize) {
            Some(&known) if known != 0 => Atom(known - 1),
            _ => self.admit(number, rules),
        }
    }

    fn admit(&mut self, number: u32, rules: &mut Rules) -> Atom {
        let index = number as usize;
        if index > self.bytes_seen / 4 + 1024 {
            return *self.sparse.entry(number).or_insert_with(|| rules.fresh());
        }
        if index >= self.dense.len() {
            self.dense.resize(index + 1024, 0);
        }
        let atom = if self.sparse.is_empty() { None } else { self.sparse.remove(&number) }
            .unwrap_or_else(|| rules.fresh());
        self.dense[index] = atom.0 + 1;
        atom
    }

    /// By atom: the number that the input gives it, or 0.
    pub fn numbers(&self, atom_count: usize) -> Vec<u32> {
        let mut numbers = vec![0; atom_count];
        for (&atom, number) in self.dense.iter().zip(0..) {
            if atom != 0 {
                numbers[atom as usize - 1] = number;
            }
        }
        for (&number, atom) in &self.sparse {
            numbers[atom.index()] = number;
        }
        numbers
    }
}

impl<'a> Scanner<'a> {
    /// `bytes` are whole lines, of which the first has the number `line`.
    pub fn new(file: &'a str, bytes: &'a [u8], line: u32, layout: Layout, mut numbering: Numbering) -> Self {
        numbering.bytes_seen += bytes.len();
        Self { file, bytes, position: 0, line_end: 0, layout, line, numbering }
    }

    /// Reads a line of nothing but small integers, as nearly all lines are. Otherwise it reads nothing.
    #[inline(always)]
    pub fn plain_line(&mut self, numbers: &mut Vec<i32>) -> Option<()> {
        numbers.clear();
        let mut at = self.position;
        loop {
            let is_negative = *self.bytes.get(at)? == b'-';
            at += usize::from(is_negative);
            let (start, mut value) = (at, 0i32);
            let after = loop {
                let byte = *self.bytes.get(at)?;
                if !byte.is_ascii_digit() {
                    break byte;
                }
                value = value.wrapping_mul(10).wrapping_add(i32::from(byte - b'0'));
                at = at.wrapping_add(1);
            };

            // Nine digits cannot overflow.
            if !(1..10).contains(&at.wrapping_sub(start)) {
                return None;
            }
            numbers.push(if is_negative { value.wrapping_neg() } else { value });
            match after {
                b' ' => at = at.wrapping_add(1),
                b'\n' => break,
                _ => return None,
            }
        }
        self.line_end = at;
        Some(())
    }

    /// Moves past the line that `plain_line` has read.
    #[inline]
    pub fn accept_line(&mut self) {
        self.position = self.line_end;
    }

    pub fn location(&self) -> Location {
        Location { file: self.file.to_owned(), line: self.line }
    }

    #[cold]
    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::refused(cause).at(self.location())
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let rest = &self.bytes[self.position..];
        let word = rest.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        self.refuse(match (rest.trim_ascii().is_empty(), word) {
            (true, _) => format!("the input is truncated: expected {what}"),
            (_, []) => format!("the line ends early: expected {what}"),
            _ => format!("expected {what}, found `{}`", String::from_utf8_lossy(&word[..word.len().min(30)])),
        })
    }

    #[inline]
    fn skip_blanks(&mut self) {
        while let Some(b' ' | b'\t' | b'\r') = self.bytes.get(self.position) {
            self.position += 1;
        }
    }

    /// Moves to the next line with content, and says whether there is one.
    #[inline]
    pub fn next_content(&mut self) -> bool {
        while let Some(&byte) = self.bytes.get(self.position) {
            match byte {
                b'\n' => self.line += 1,
                b' ' | b'\t' | b'\r' => {}
                _ => return true,
            }
            self.position += 1;
        }
        false
    }

    #[inline]
    pub fn integer(&mut self, what: &str, range: std::ops::RangeInclusive<i64>) -> Result<i64> {
        match self.layout {
            Layout::Lines => self.skip_blanks(),
            Layout::Free => _ = self.next_content(),
        }
        let sign = self.bytes.get(self.position).filter(|byte| matches!(byte, b'-' | b'+'));
        let (negative, start) = (sign == Some(&b'-'), self.position + usize::from(sign.is_some()));
        let (mut end, mut value) = (start, 0i64);
        while let Some(digit) = self.bytes.get(end).map(|b| b.wrapping_sub(b'0')).filter(|&d| d < 10) {
            value = value.wrapping_mul(10).wrapping_add(i64::from(digit));
            end += 1;
        }
        if end == start || self.bytes.get(end).is_some_and(|&byte| byte > b' ') {
            return Err(self.expected(what));
        }
        let value = if negative { value.wrapping_neg() } else { value };
        if end - start > 18 || !range.contains(&value) {
            return Err(self.expected(&format!("{what} from {} to {}", range.start(), range.end())));
        }
        self.position = end;
        Ok(value)
    }

    #[inline]
    pub fn signed(&mut self, what: &str) -> Result<i32> {
        Ok(self.integer(what, i32::MIN.into()..=i32::MAX.into())? as i32)
    }

    #[inline]
    pub fn unsigned(&mut self, what: &str) -> Result<u32> {
        Ok(self.integer(what, 0..=i32::MAX.into())? as u32)
    }

    #[inline]
    pub fn atom(&mut self, rules: &mut Rules) -> Result<Atom> {
        let number = self.integer("an atom", 1..=i32::MAX.into())?;
        Ok(self.numbering.atom(number as u32, rules))
    }

    #[inline]
    pub fn literal(&mut self, rules: &mut Rules) -> Result<Lit> {
        match self.integer("a literal", (-i32::MAX).into()..=i32::MAX.into())? {
            0 => Err(self.refuse("0 is not a literal")),
            number => Ok(self.numbering.atom(number.unsigned_abs() as u32, rules).with_value(number > 0)),
        }
    }

    /// A length in bytes, a space, and that many bytes.
    pub fn counted_string(&mut self) -> Result<&'a str> {
        let len = self.unsigned("the length of a string")? as usize;
        let start = self.position + usize::from(len > 0);
        let Some(bytes) = self.bytes.get(start..start + len) else {
            return Err(
                self.refuse(format!("the input is truncated: it ends within a string of {len} bytes"))
            );
        };
        if self.bytes[self.position..start + len].contains(&b'\n')
            || self.bytes.get(start + len).is_some_and(|&byte| byte > b' ')
        {
            return Err(self.refuse(format!("the string does not have the stated length of {len} bytes")));
        }
        self.position = start + len;
        self.text(bytes)
    }

    /// The rest of the line, without blanks around it.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let len = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        self.position += len;
        rest[..len].trim_ascii()
    }

    /// Moves past `word` if the line goes on with it.
    pub fn take(&mut self, word: &str) -> bool {
        self.skip_blanks();
        let found = self.bytes[self.position..].starts_with(word.as_bytes());
        self.position += if found { word.len() } else { 0 };
        found
    }

    pub fn text(&self, bytes: &'a [u8]) -> Result<&'a str> {
        str::from_utf8(bytes).map_err(|_| self.refuse("a name is not in UTF-8; save the file as UTF-8"))
    }

    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        self.skip_blanks();
        match self.bytes.get(self.position) {
            None | Some(b'\n') => Ok(()),
            _ if self.layout == Layout::Free => Ok(()),
            _ => Err(self.expected("the end of the line")),
        }
    }
}

/// Writes lines of integers and words, separated by spaces.
pub(crate) struct Lines<W> {
    out: W,
    buffer: Vec<u8>,
}

impl<W: Write> Lines<W> {
    pub fn new(out: W) -> Self {
        Self { out, buffer: Vec::new() }
    }

    #[inline]
    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(number))
    }

    #[inline]
    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = impl itoa::Integer>) -> &mut Self {
        for number in numbers {
            self.number(number);
        }
        self
    }

    /// How many numbers there are, and then the numbers.
    #[inline]
    pub fn counted(&mut self, numbers: impl ExactSizeIterator<Item = impl itoa::Integer>) -> &mut Self {
        self.number(numbers.len()).numbers(numbers)
    }

    #[inline]
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.buffer.extend_from_slice(word.as_bytes());
        self.buffer.push(b' ');
        self
    }

    /// Ends a line, which must not be empty.
    #[inline]
    pub fn end(&mut self) -> io::Result<()> {
        self.buffer.pop();
        self.buffer.push(b'\n');
        if self.buffer.len() < 1 << 16 { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
