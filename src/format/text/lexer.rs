//! Splits text into gringo's tokens. It never fails: what gringo would reject is an `Unknown` token.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Identifier,
    Variable,
    Anonymous,
    Number,
    String,
    /// `#` and a word.
    Directive,
    Punctuation,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The byte offset in the text.
    pub start: usize,
    /// The line within the text, from 1.
    pub line: u32,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// An identifier other than the keyword `not`.
    pub fn is_name(&self) -> bool {
        self.kind == Kind::Identifier && self.text != "not"
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    line: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0, line: 1 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// Skips blanks and comments. Block comments nest, and a `%` inside one hides the rest of its line.
    /// An unclosed block comment is left in place.
    fn skip_trivia(&mut self) {
        let mut depth = 0;
        let mut opened = (self.position, self.line);
        loop {
            self.position += match self.rest() {
                [b'\n', ..] => {
                    self.line += 1;
                    1
                }
                [b' ' | b'\t' | b'\r', ..] => 1,
                [b'%', b'*', ..] => {
                    if depth == 0 {
                        opened = (self.position, self.line);
                    }
                    depth += 1;
                    2
                }
                [b'*', b'%', ..] if depth > 0 => {
                    depth -= 1;
                    2
                }
                rest @ [b'%', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                rest @ [b'#', b'!', ..] if depth == 0 => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                [] if depth > 0 => return (self.position, self.line) = opened,
                _ if depth > 0 => 1,
                _ => return,
            };
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_trivia();
        let rest = self.rest();
        let word = |from: usize| {
            let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
            from + rest[from..].iter().take_while(in_word).count()
        };
        let (kind, len) = match rest {
            [] => return None,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'\'', ..] => {
                match rest.iter().find(|byte| !matches!(byte, b'_' | b'\'')) {
                    Some(b'a'..=b'z') => (Kind::Identifier, word(1)),
                    Some(b'A'..=b'Z') => (Kind::Variable, word(1)),
                    _ if word(1) == 1 && rest[0] == b'_' => (Kind::Anonymous, 1),
                    _ => (Kind::Unknown, word(1)),
                }
            }
            [b'0', b'x' | b'o' | b'b', ..] => (Kind::Number, word(1)),
            [b'0'..=b'9', ..] => (Kind::Number, rest.iter().take_while(|byte| byte.is_ascii_digit()).count()),
            [b'"', ..] => string_length(rest).map_or((Kind::Unknown, 1), |len| (Kind::String, len)),
            [b'#', ..] => (Kind::Directive, word(1)),
            [b'%', ..] => (Kind::Unknown, rest.len()),
            [b':', b'-' | b'~', ..]
            | [b'.', b'.', ..]
            | [b'*', b'*', ..]
            | [b'<' | b'>' | b'!' | b'=', b'=', ..]
            | [b'<', b'>', ..] => (Kind::Punctuation, 2),
            [byte, ..] if byte.is_ascii_punctuation() => (Kind::Punctuation, 1),
            _ => (Kind::Unknown, self.text[self.position..].chars().next().map_or(1, char::len_utf8)),
        };
        let start = self.position;
        self.position += len;
        Some(Token { kind, text: &self.text[start..self.position], start, line: self.line })
    }
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut len = 1;
    loop {
        len += match bytes[len..] {
            [b'"', ..] => return Some(len + 1),
            [b'\\', b'"' | b'\\' | b'n', ..] => 2,
            [] | [b'\\' | b'\n', ..] => return None,
            _ => 1,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Vec<(&str, u32)> {
        Lexer::new(text).map(|token| (token.text, token.line)).collect()
    }

    #[test]
    fn comments_nest_and_strings_hide_them() {
        let text = "a %* x %* y *% % *%\n *% :- \"% \\\" .\". % z\n1..2";
        let expected = [("a", 1), (":-", 2), ("\"% \\\" .\"", 2), (".", 2), ("1", 3), ("..", 3), ("2", 3)];
        assert_eq!(tokens(text), expected);
    }

    #[test]
    fn an_unclosed_comment_is_not_taken_for_the_end() {
        assert_eq!(Lexer::new("a. %* é\nb.").last().unwrap().kind, Kind::Unknown);
    }
}
