//! clingo's tokens, and those that ProbLog adds.

use crate::syntax::lexer::{Lexer as ClingoLexer, block_comment_len};
use crate::syntax::{Keyword, Kind, Span};

/// The longer ones come first.
const SIGNS: [&str; 19] = [
    "@=<", "@>=", "=:=", "=\\=", "\\==", "=..", "::", "\\+", "\\=", "=<", "@<", "@>", "->", "?-", "//", "<<",
    ">>", "/\\", "\\/",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Clingo(Kind),
    /// With a point or an exponent.
    Decimal,
    /// An atom between single quotes.
    Quoted,
    /// One of `SIGNS`.
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub class: Class,
    pub span: Span,
    pub text: &'a str,
    /// How many parentheses are open around it.
    pub depth: usize,
}

impl Word<'_> {
    pub fn is(&self, kind: Kind) -> bool {
        self.class == Class::Clingo(kind)
    }

    pub fn is_negation(&self) -> bool {
        self.is(Kind::Not) || self.text == "\\+"
    }

    pub fn ends_goal(&self) -> bool {
        self.depth == 0 && matches!(self.text, "," | ";" | ":" | "{" | "}")
    }

    pub fn ends_operand(&self) -> bool {
        use Kind::*;
        matches!(
            self.class,
            Class::Decimal
                | Class::Quoted
                | Class::Clingo(Name | Variable | Anonymous | Number | String | CloseParen)
        )
    }
}

/// From the first of some words to the last.
pub(crate) fn span_of(words: &[Word<'_>]) -> Span {
    words[0].span.to(words[words.len() - 1].span)
}

/// Whether the word at this position is Prolog's `is`, and no name.
pub(crate) fn is_evaluation(words: &[Word<'_>], at: usize) -> bool {
    words[at].text == "is" && at > 0 && words[at - 1].ends_operand()
}

/// A statement's head, its `:-` or the two words of `<-`, and its body. A fact has only the first.
pub(crate) fn split_at_neck<'w, 'a>(words: &'w [Word<'a>]) -> [&'w [Word<'a>]; 3] {
    let split = |at: usize, len: usize| [&words[..at], &words[at..at + len], &words[at + len..]];
    if let Some(at) = words.iter().position(|word| word.is(Kind::If) && word.depth == 0) {
        return split(at, 1);
    }

    let is_arrow = |pair: &[Word<'_>]| {
        (pair[0].text, pair[1].text, pair[0].depth) == ("<", "-", 0)
            && pair[0].span.end() == pair[1].span.start()
    };
    let is_clingo = |word: &Word<'_>| word.text.starts_with(['#', '{']) || matches!(word.text, ":" | ":~");
    let arrow = words.windows(2).position(is_arrow).filter(|&at| !words[..at].iter().any(is_clingo));
    arrow.map_or(split(words.len(), 0), |at| split(at, 2))
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// The comments so far that gringo would not take for such.
    pub foreign_comments: Vec<Span>,
    /// Those between `%*` and `*%`.
    pub block_comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0, foreign_comments: Vec::new(), block_comments: Vec::new() }
    }

    pub fn statements(mut self) -> impl Iterator<Item = Vec<Word<'a>>> {
        std::iter::from_fn(move || self.next_statement())
    }

    /// Without its full stop. The brackets after a weak constraint or a directive are passed over.
    pub fn next_statement(&mut self) -> Option<Vec<Word<'a>>> {
        let mut words: Vec<Word<'a>> = Vec::new();
        let mut depth = 0usize;
        loop {
            let mut word = self.next_word();
            match word.class {
                Class::Clingo(Kind::End) => return (!words.is_empty()).then_some(words),
                Class::Clingo(Kind::Stop) if words.is_empty() => continue,
                Class::Clingo(Kind::Stop) => break,
                Class::Clingo(Kind::CloseParen) => depth = depth.saturating_sub(1),
                Class::Clingo(Kind::Keyword(Keyword::Script)) => {
                    let code = self.rest().find("#end").unwrap_or(self.rest().len());
                    self.position += code;
                }
                _ => {}
            }
            word.depth = depth;
            depth += usize::from(word.is(Kind::OpenParen));
            words.push(word);
        }

        self.skip_blanks_and_comments();
        if (words[0].is(Kind::WeakIf) || words[0].text.starts_with('#')) && self.rest().starts_with('[') {
            while !matches!(self.next_word().class, Class::Clingo(Kind::CloseBracket | Kind::End)) {}
        }
        Some(words)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn next_word(&mut self) -> Word<'a> {
        self.skip_blanks_and_comments();
        let rest = self.rest();
        let may_start_with_point = self.text[..self.position]
            .bytes()
            .next_back()
            .is_none_or(|before| before.is_ascii_whitespace() || b"(,;".contains(&before));

        let (class, len) = if let Some(len) = decimal_len(rest.as_bytes(), may_start_with_point) {
            (Class::Decimal, len)
        } else if let Some(len) = quoted_len(rest.as_bytes()) {
            (Class::Quoted, len)
        } else if let Some(sign) = SIGNS.iter().find(|&sign| rest.starts_with(sign)) {
            (Class::Sign, sign.len())
        } else {
            let token = ClingoLexer::new(self.text, self.position).next_token();
            (Class::Clingo(token.kind), token.span.end() - self.position)
        };

        let span = Span::new(self.position, self.position + len);
        self.position += len;
        Word { class, span, text: span.of(self.text), depth: 0 }
    }

    /// A `%*` that is never closed starts a comment of one line, as in Prolog.
    fn skip_blanks_and_comments(&mut self) {
        loop {
            let rest = self.rest().trim_start_matches([' ', '\t', '\r', '\n']);
            self.position = self.text.len() - rest.len();
            let line = || rest.find('\n').unwrap_or(rest.len());

            let (len, is_foreign) = match rest.as_bytes() {
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(at) => (at + 4, true),
                    None => return,
                },
                bytes @ [b'%', b'*', ..] => {
                    let block = block_comment_len(bytes);
                    self.block_comments
                        .extend(block.map(|len| Span::new(self.position, self.position + len)));
                    block.map_or((line(), true), |len| (len, false))
                }
                [b'%', ..] | [b'#', b'!', ..] => (line(), false),
                _ => return,
            };
            if is_foreign {
                self.foreign_comments.push(Span::new(self.position, self.position + len));
            }
            self.position += len;
        }
    }
}

pub(crate) fn decimal_len(bytes: &[u8], may_start_with_point: bool) -> Option<usize> {
    let digits = |from: usize| bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(0);
    let mut len = whole;
    if bytes.get(len) == Some(&b'.') && digits(len + 1) > 0 && (whole > 0 || may_start_with_point) {
        len += 1 + digits(len + 1);
    }

    if len > 0 && matches!(bytes.get(len), Some(b'e' | b'E')) {
        let exponent = len + 1 + usize::from(matches!(bytes.get(len + 1), Some(b'+' | b'-')));
        if digits(exponent) > 0 {
            len = exponent + digits(exponent);
        }
    }
    (len > whole).then_some(len)
}

fn quoted_len(bytes: &[u8]) -> Option<usize> {
    bytes.first().filter(|&&first| first == b'\'')?;
    let mut len = 1;
    loop {
        len += match bytes[len..] {
            [b'\'', b'\'', ..] | [b'\\', b'\'' | b'\\', ..] => 2,
            [b'\'', ..] => return Some(len + 1),
            [] | [b'\n', ..] => return None,
            _ => 1,
        };
    }
}
