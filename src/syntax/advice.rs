//! This module puts a parser's fault into plain words, at the place of the mistake.
//!
//! The parser stops at the first token that cannot continue the statement, and the mistake is often before
//! it. After `a :- b` with no full stop, it only stops in the next line. So the likely mistakes are tried
//! in turn, and a missing full stop is confirmed by parsing again with one put in.

use super::foreign::{self, Window};
use super::lexer::{Lexer, tokens};
use super::parser::{Expected, Fault, Parser, statements};
use super::token::{KEYWORDS, Kind, Span, Token};
use super::tree::{Head, Tree};
use crate::base::spelling::nearest;
use crate::base::words::shortened;

/// How many line ends before a fault are tried as the place of a missing full stop.
const MAX_LINE_ENDS: usize = 20;
/// How many tokens before a fault are looked at for the syntax of another system, and how many after it.
const CONTEXT: usize = 4;

#[derive(Debug)]
pub(crate) struct Mistake {
    pub cause: String,
    /// Where the caret goes, and what stands beside it.
    pub span: Span,
    pub label: String,
    /// Another place that matters.
    pub related: Option<(Span, String)>,
    pub advice: Option<String>,
}

impl Mistake {
    pub(super) fn new(cause: impl Into<String>, span: Span) -> Self {
        Self { cause: cause.into(), span, label: String::new(), related: None, advice: None }
    }

    fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub(super) fn advice(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }
}

/// What is wrong with a statement, if it could not be parsed.
pub(crate) fn mistake(statement: &Tree<'_>) -> Option<Mistake> {
    let Head::Opaque(fault) = &statement.head else { return None };
    let scene = Scene::new(statement, **fault);
    let guesses = [
        Scene::aggregate_without_sign,
        Scene::other_dialect,
        Scene::percent_for_remainder,
        Scene::single_quotes,
        Scene::unknown_token,
        Scene::missing_stop,
        Scene::misplaced_token,
    ];
    Some(guesses.iter().find_map(|guess| guess(&scene)).unwrap_or_else(|| scene.unmet_expectation()))
}

struct Scene<'a> {
    source: &'a str,
    /// Where the statement ends.
    end: usize,
    fault: Fault,
    /// From the start of the statement to a little past the fault.
    tokens: Vec<Token>,
    /// The position of the token that was found.
    found: usize,
}

/// The place right after a token.
fn after(span: Span) -> Span {
    Span::new(span.end(), span.end())
}

impl<'a> Scene<'a> {
    fn new(statement: &Tree<'a>, fault: Fault) -> Self {
        let mut lexer = Lexer::new(statement.source, statement.span.start());
        let (mut tokens, mut found) = (Vec::new(), 0);
        while tokens.len() <= found + CONTEXT {
            let token = lexer.next_token();
            found += usize::from(token.span.start() < fault.found.span.start());
            tokens.push(token);
        }
        Self { source: statement.source, end: statement.span.end(), fault, tokens, found }
    }

    fn quoted(&self, span: Span) -> String {
        let words: Vec<_> = span.of(self.source).split_whitespace().collect();
        format!("`{}`", shortened(&words.join(" "), 40))
    }

    fn column(&self, span: Span) -> usize {
        span.start() - self.source[..span.start()].rfind('\n').map_or(0, |at| at + 1)
    }

    /// Whether a line, or the text, ends before the token at this position.
    fn starts_line(&self, position: usize) -> bool {
        let (before, token) = (self.tokens[position - 1], self.tokens[position]);
        token.kind == Kind::End || self.source[before.span.end()..token.span.start()].contains('\n')
    }

    fn other_dialect(&self) -> Option<Mistake> {
        (self.found.saturating_sub(CONTEXT)..=self.found).rev().find_map(|at| {
            let (len, mistake) = Window { source: self.source, tokens: &self.tokens, at }.dialect()?;
            // Words and signs that the parser got past are only to blame if it stopped right after them.
            (at + len >= self.found).then_some(mistake)
        })
    }

    /// `count { X : p(X) }` starts like a choice with a bound, so it only fails at its first term.
    fn aggregate_without_sign(&self) -> Option<Mistake> {
        let brace = self.tokens[..=self.found].iter().rposition(|token| token.kind == Kind::OpenBrace)?;
        let span = self.tokens[brace.checked_sub(1)?].span;
        let word = span.of(self.source);
        let is_to_blame = brace == self.found || matches!(self.fault.expected, Expected::Relation(_));
        let is_aggregate = ["count", "sum", "min", "max", "minimize", "maximize"].contains(&word);
        (is_to_blame && is_aggregate)
            .then(|| Mistake::new(format!("`{word}` lacks its `#`"), span).label(format!("write `#{word}`")))
    }

    /// In `X % 2 == 0.` the rest of the statement has become a comment.
    fn percent_for_remainder(&self) -> Option<Mistake> {
        let last =
            self.fault.previous.filter(|last| matches!(last.kind, Kind::Variable | Kind::CloseParen))?;
        let rest = self.source[last.span.end()..].lines().next()?;
        let comment = rest.trim_start().strip_prefix('%')?;

        let mut lexer = Lexer::new(comment, 0);
        let is_operand = matches!(lexer.next_token().kind, Kind::Number | Kind::Variable);
        let goes_on = matches!(
            lexer.next_token().kind,
            Kind::Relation(_) | Kind::Stop | Kind::Comma | Kind::CloseParen
        );
        let sign = last.span.end() + rest.len() - comment.len() - 1;
        (is_operand && goes_on && comment.trim_end().ends_with(['.', ','])).then(|| {
            Mistake::new("`%` starts a comment, which hides the rest of this line", Span::new(sign, sign + 1))
                .advice("the remainder of a division is `X \\ 2`")
        })
    }

    /// A name may start with a prime, so `'two words'` only fails at its second word.
    fn single_quotes(&self) -> Option<Mistake> {
        let last = self.fault.previous?.span;
        let is_quoted = last.of(self.source).starts_with('\'') && !last.of(self.source).ends_with('\'');
        is_quoted.then(|| Mistake::new("a string needs double quotes", last))
    }

    fn unknown_token(&self) -> Option<Mistake> {
        let span = Some(self.fault.found).filter(|found| found.kind == Kind::Unknown)?.span;
        let text = span.of(self.source);
        if self
            .fault
            .previous
            .is_some_and(|_| self.source[self.tokens[0].span.start()..].starts_with("#script"))
        {
            return Some(Mistake::new("this script is never closed with `#end.`", self.tokens[0].span));
        }

        Some(match text.chars().next()? {
            '%' => Mistake::new(
                "this comment is never closed with `*%`",
                Span::new(span.start(), span.start() + 2),
            )
            .advice("a `%` inside a block comment hides the rest of its line, with any `*%` in it"),
            '"' => Mistake::new("this string does not end on its line, or has an unknown escape", span)
                .advice(r#"the only escapes are \", \\ and \n"#),
            '\'' => Mistake::new("a string needs double quotes", span),
            '#' => {
                let (lower, words) = (text.to_ascii_lowercase(), KEYWORDS.iter().map(|&(word, _)| word));
                let advice =
                    match words.clone().find(|&word| word == lower).or_else(|| nearest(&lower, words)) {
                        Some(word) => format!("did you mean `{word}`?"),
                        None if self.tokens[self.found + 1].kind == Kind::OpenBrace => {
                            "the aggregates are `#count`, `#sum`, `#sum+`, `#min` and `#max`".to_owned()
                        }
                        None => "a comment starts with `%`".to_owned(),
                    };
                Mistake::new(format!("{} is no word of the language", self.quoted(span)), span).advice(advice)
            }
            character => match foreign::character(character, span) {
                Some(mistake) => mistake,
                None => Mistake::new(format!("`{}` has no meaning here", character.escape_default()), span),
            },
        })
    }

    /// A line end up to the fault, where a full stop would end one statement and let the next get further.
    /// The rest of a body can pass for a head, so later lines are tried first, and indented ones last.
    fn missing_stop(&self) -> Option<Mistake> {
        let is_indented = |at: usize| self.column(self.tokens[at].span) > self.column(self.tokens[0].span);
        let mut line_starts: Vec<_> =
            (1..=self.found).rev().filter(|&at| self.starts_line(at)).take(MAX_LINE_ENDS).collect();
        line_starts.sort_by_key(|&at| is_indented(at));
        line_starts.into_iter().find_map(|at| {
            let last = Some(self.tokens[at - 1]).filter(|last| last.kind != Kind::If)?;
            let is_comma = last.kind == Kind::Comma;
            let is_bodiless = self.is_bodiless_from(at)?;
            if !self.is_whole_up_to(if is_comma { last.span.start() } else { last.span.end() }) {
                return None;
            }

            let continues_body =
                self.fault.expected == Expected::Separator && at == self.found && is_indented(at);
            Some(if is_comma {
                Mistake::new("this statement ends in a comma", last.span).label("write `.` here")
            } else if continues_body && is_bodiless {
                Mistake::new("a comma is missing between two parts of the body", after(last.span))
                    .label("add `,` here")
            } else {
                Mistake::new("a full stop is missing at the end of this statement", after(last.span))
                    .label("add `.` here")
            })
        })
    }

    fn is_whole_up_to(&self, end: usize) -> bool {
        let completed = format!("{} .", &self.source[self.tokens[0].span.start()..end]);
        statements(&completed).next().is_some_and(|statement| match statement.head {
            // A weak constraint still lacks its brackets.
            Head::Opaque(fault) => fault.found.kind == Kind::End,
            _ => true,
        })
    }

    /// Whether the statement from this token on has no body, so that it might as well be the rest of one. Nothing if
    /// it is no statement, or has the same fault.
    fn is_bodiless_from(&self, position: usize) -> Option<bool> {
        let Some(statement) = Parser::new(self.source, self.tokens[position].span.start()).next() else {
            return Some(false);
        };
        match &statement.head {
            Head::Opaque(other) => (other.found.span > self.fault.found.span).then_some(false),
            _ => Some(statement.directive().is_none() && statement.neck.is_none()),
        }
    }

    fn misplaced_token(&self) -> Option<Mistake> {
        let Fault { found, previous, expected } = self.fault;
        let last = previous.map_or(found.span, |token| token.span);
        let name = self.quoted(last);
        let is_closer = matches!(found.kind, Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket);
        let wants_operand = matches!(expected, Expected::Literal | Expected::Term);

        Some(match (previous.map(|token| token.kind), found.kind) {
            (Some(Kind::Variable), Kind::OpenParen) => {
                Mistake::new(format!("{name} starts with a capital, so it is a variable and takes no arguments"), last)
                    .advice(format!("a predicate starts with a small letter, as in {}", name.to_lowercase()))
            }
            (Some(Kind::Variable), _) if last.of(self.source).eq_ignore_ascii_case("not") => {
                Mistake::new("`not` is written in small letters", last)
            }
            (Some(Kind::Number), Kind::Number) if last.end() == found.span.start() => {
                Mistake::new("a number cannot start with 0", last).label("remove it")
            }
            (_, Kind::OpenBracket) if self.tokens[0].kind == Kind::WeakIf && expected == Expected::Separator => {
                Mistake::new("a full stop is missing before the cost", after(last)).label("add `.` here")
            }
            (_, Kind::Bar) if expected == Expected::Separator => {
                Mistake::new("a body has no disjunction", found.span).advice("write one rule for each case")
            }
            (None, Kind::Stop) => Mistake::new("this full stop ends no statement", found.span).label("remove it"),
            (Some(Kind::Comma | Kind::Semicolon), kind) if wants_operand && (is_closer || kind == Kind::Stop) => {
                Mistake::new(format!("nothing follows this {name}"), last).label("remove it")
            }
            (_, Kind::If) if expected == Expected::Separator => {
                Mistake::new("a statement has just one `:-`", found.span)
                    .advice("if a new rule starts before it, end the one before that with `.`")
            }
            (_, Kind::Not) if expected == Expected::Term => {
                Mistake::new("`not` cannot stand inside a term", found.span).advice("it goes before a whole atom or comparison")
            }
            (_, kind) if kind.starts_aggregate() && (wants_operand || matches!(expected, Expected::Closing(_))) => {
                Mistake::new("an aggregate or a choice cannot stand here", found.span)
                    .advice("it stands alone in a head or directly in a body; to use its value, write `N = #count { ... }` there")
            }
            _ if is_closer && matches!(expected, Expected::Statement | Expected::Neck | Expected::Separator | Expected::Stop) => {
                Mistake::new(format!("this {} closes nothing", self.quoted(found.span)), found.span)
            }
            _ => return None,
        })
    }

    fn unmet_expectation(&self) -> Mistake {
        let Fault { found, previous, expected } = self.fault;
        let gap = previous.map_or(found.span, |token| after(token.span));
        let what = match expected {
            Expected::Relation(term) => return self.term_for_atom(term),
            Expected::Closing(open) => return self.unclosed(open, gap),
            Expected::SingleValue(part) => {
                return Mistake::new(
                    "a constant has one value, so it takes no variable, pool or interval",
                    part,
                );
            }
            Expected::Separator if found.kind.starts_literal() => {
                return Mistake::new("a comma is missing between two parts of the body", gap)
                    .label("add `,` here");
            }
            Expected::Neck if found.kind.starts_literal() => {
                return Mistake::new("a full stop or `:-` is missing after this head", gap)
                    .label("add `.` or `:-` here");
            }
            Expected::Statement => "the start of a statement",
            Expected::Literal => "an atom or a comparison",
            Expected::Term => "a term",
            Expected::Neck => "`:-` or a full stop",
            Expected::Separator => "a comma or a full stop",
            Expected::Stop => "a full stop",
            Expected::Other(what) => what,
        };

        if found.kind == Kind::End {
            return Mistake::new(format!("the file ends where {what} should follow"), gap);
        }
        let is_on_later_line = self.found > 0 && self.starts_line(self.found);
        let cause = format!("expected {what}, but found {}", self.quoted(found.span));
        Mistake::new(cause, if is_on_later_line { gap } else { found.span })
    }

    fn term_for_atom(&self, term: Span) -> Mistake {
        let (text, quoted) = (term.of(self.source), self.quoted(term));
        if self.fault.previous.is_some_and(|last| last.span == term && last.kind == Kind::Variable) {
            return Mistake::new(
                format!("{quoted} starts with a capital, so it is a variable and no atom"),
                term,
            )
            .advice(format!(
                "write `{}` for an atom, or compare the variable with something",
                text.to_lowercase()
            ));
        }
        Mistake::new(format!("{quoted} is a term, and an atom or a comparison must stand here"), term)
    }

    fn unclosed(&self, open: Span, gap: Span) -> Mistake {
        let found = self.fault.found;
        let closer = match open.of(self.source) {
            "(" => ")",
            "{" => "}",
            "[" => "]",
            bar => bar,
        };
        let is_closed = self.is_closed(open, closer);
        let is_on_same_line = self.found > 0 && !self.starts_line(self.found);
        if found.kind == Kind::Bar && closer == "}" {
            return Mistake::new("a condition follows a `:`", found.span).label("write `:` here");
        }
        if found.kind.starts_literal() && (is_on_same_line || is_closed) {
            let separator = if closer == "}" || !is_on_same_line { "`,` or `;`" } else { "`,`" };
            return Mistake::new(format!("a {separator} is missing before {}", self.quoted(found.span)), gap);
        }
        if found.kind == Kind::Colon && closer == "}" {
            return Mistake::new("the parts of a condition are separated by `,`", found.span)
                .label("write `,` here");
        }
        if found.kind == Kind::Comma && closer == "}" {
            return Mistake::new("the elements between braces are separated by `;`", found.span)
                .label("write `;` here");
        }

        if is_closed {
            let cause = format!("{} cannot stand between these brackets", self.quoted(found.span));
            return Mistake::new(cause, found.span);
        }
        let cause = format!("a {} is not closed", self.quoted(open));
        let related = Some((open, "it is opened here".to_owned()));
        Mistake { related, ..Mistake::new(cause, gap).label(format!("expected `{closer}` here")) }
    }

    /// Whether the bracket finds its partner before the head or the statement ends.
    fn is_closed(&self, open: Span, closer: &str) -> bool {
        let rest = &self.source[open.end()..self.end];
        let mut depth = 1;
        for text in tokens(rest).map(|token| token.span.of(rest)).take_while(|&text| text != ":-") {
            if text == closer {
                depth -= 1;
            } else if text == open.of(self.source) {
                depth += 1;
            }
            if depth == 0 {
                return true;
            }
        }
        false
    }
}
