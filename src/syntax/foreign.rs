//! This module recognises text from elsewhere: pasted typography, and the syntax of other or older systems.

use super::advice::Mistake;
use super::token::{Kind, Span, Token};

/// For a character that has no place in the language.
pub(super) fn character(character: char, span: Span) -> Option<Mistake> {
    let (what, advice) = match character {
        '“' | '”' | '„' | '«' | '»' | '″' => {
            ("a curly quote", "write strings with straight quotes, \"like this\"")
        }
        '‘' | '’' | '′' => {
            ("a curly quote", "write strings with straight double quotes, and a prime as '")
        }
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a non-breaking space", "replace it with an ordinary space"),
        '\u{feff}' => ("a byte-order mark inside the file", "delete it, or give the joined files separately"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => ("an invisible character", "delete it"),
        '←' | '⟵' | '⇐' | '⟸' => ("an arrow", "write `:-`"),
        '¬' | '∼' => {
            ("a negation sign", "write `not` for default negation, or `-` for classical negation")
        }
        '∧' => ("a conjunction sign", "write `,`"),
        '∨' => ("a disjunction sign", "write `;`"),
        '≠' => ("a comparison sign", "write `!=`"),
        '≤' | '⩽' => ("a comparison sign", "write `<=`"),
        '≥' | '⩾' => ("a comparison sign", "write `>=`"),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic dash", "write `-`"),
        '×' | '∗' | '·' => ("a multiplication sign", "write `*`"),
        '…' | '‥' => ("an ellipsis", "write an interval as `..`"),
        '⊥' => ("the sign for falsity", "write `#false`, or leave the head empty"),
        '⊤' => ("the sign for truth", "write `#true`"),
        'ﬀ'..='ﬆ' => ("a ligature", "type its letters one by one"),
        '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "type its ASCII form"),
        '\u{1b}' => ("an invisible terminal escape, as in a colour code", "save the program without colours"),
        _ if character.is_whitespace() => ("an unusual space", "replace it with an ordinary space"),
        _ if character.is_ascii() => return None,
        _ => (
            "not ASCII",
            "outside strings and comments only ASCII is allowed, so quote the name or respell it",
        ),
    };
    let shown = if character.is_whitespace() || what.contains("invisible") {
        String::new()
    } else {
        format!("`{character}` ")
    };
    Some(Mistake::new(format!("{shown}(U+{:04X}) is {what}", u32::from(character)), span).advice(advice))
}

/// Tokens of one statement, seen from one of them.
pub(super) struct Window<'t> {
    pub source: &'t str,
    pub tokens: &'t [Token],
    pub at: usize,
}

impl Window<'_> {
    fn text(&self, offset: usize) -> &str {
        self.tokens.get(self.at + offset).map_or("", |token| token.span.of(self.source))
    }

    fn kind(&self, offset: isize) -> Option<Kind> {
        self.tokens.get(self.at.checked_add_signed(offset)?).map(|token| token.kind)
    }

    /// Whether the text goes on with this, with no blank in between.
    fn reads(&self, text: &str) -> bool {
        self.source[self.tokens[self.at].span.start()..].starts_with(text)
    }

    /// Whether no blank stands between this token and the one before.
    fn follows_at_once(&self) -> bool {
        self.at > 0 && self.tokens[self.at - 1].span.end() == self.tokens[self.at].span.start()
    }

    /// How many tokens the foreign syntax takes, and the mistake, whose advice is the modern spelling.
    pub fn dialect(&self) -> Option<(usize, Mistake)> {
        let (len, cause, advice) =
            self.word().map(|(cause, advice)| (1, cause, advice)).or_else(|| self.signs())?;
        let span = self.tokens[self.at].span.to(self.tokens[self.at + len - 1].span);
        Some((len, Mistake::new(cause, span).advice(advice)))
    }

    fn word(&self) -> Option<(&'static str, &'static str)> {
        const ARITHMETIC: (&str, &str) =
            ("this is gringo 3 arithmetic", "write `|X|`, `X \\ Y`, `X / Y` and `X ** Y`");
        let starts_statement = self.at == 0;
        let follows_operand =
            matches!(self.kind(-1), Some(Kind::Name | Kind::CloseParen | Kind::Variable | Kind::Number));
        let name_follows = self.kind(1) == Some(Kind::Name);

        Some(match (self.text(0), self.text(1)) {
            ("#hide", _) => (
                "`#hide` is gringo 3 syntax",
                "delete it and list what to show, as in `#show p/2.`; `#show.` hides all",
            ),
            ("#domain", _) => (
                "`#domain` is gringo 3 syntax",
                "delete it and add the domain atom, such as `node(X)`, to the body of each rule that uses the variable",
            ),
            ("hide" | "show" | "const", _) if starts_statement && name_follows => (
                "this is lparse syntax",
                "write `#show p/2.` and `#const n = 3.`; `#show.` hides everything else",
            ),
            ("#compute", _) | ("compute", "{" | "all") => {
                ("`compute` is lparse syntax", "write a constraint for each literal, as in `:- not a.`")
            }
            ("#base" | "#cumulative" | "#volatile", _) => (
                "this is iclingo syntax for multi-step programs",
                "write `#include <incmode>.`, and the parts `#program base.`, `step(t)` and `check(t)`",
            ),
            ("#begin_lua", _) => {
                ("`#begin_lua` is gringo 3 syntax", "write `#script (lua)` and use --grounder")
            }
            ("#maxint" | "#int" | "#succ", _) => (
                "this is a DLV built-in",
                "write `X = 0..n` for `#int(X)` and `Y = X+1` for `#succ(X,Y)`, with `#const n = 9.`",
            ),
            ("#abs" | "#mod" | "#div" | "#pow", _) => ARITHMETIC,
            ("mod", _) if follows_operand => ARITHMETIC,
            ("#minimize" | "#maximize" | "minimize" | "maximize", "[") | ("minimize" | "maximize", "{") => {
                ("this is gringo 3 syntax", "write `#minimize { W,X : p(X,W) }.`, with the weight first")
            }
            ("[", _) if self.kind(-1) == Some(Kind::Stop) && (self.text(1) == ":" || self.text(2) == ":") => {
                (
                    "`[weight:level]` is DLV syntax",
                    "write `[weight@level, X]`, with the terms that tell instances apart",
                )
            }
            ("[", _) if matches!(self.kind(-1), Some(Kind::OpenParen | Kind::Comma | Kind::Relation(_))) => {
                ("clingo has no lists", "write a tuple, as in `(a,b)`, or a fact for each member")
            }
            ("[", _) if self.kind(-1) == Some(Kind::Name) && self.follows_at_once() => {
                ("arguments stand in round brackets", "write `p(X)`")
            }
            ("[", _)
                if !starts_statement
                    && self.kind(-1) != Some(Kind::Stop)
                    && self.tokens[0].kind != Kind::WeakIf =>
            {
                ("square brackets are gringo 3 syntax for a sum", "write `L #sum { W,X : p(X,W) } U`")
            }
            ("v", next) if follows_operand && (name_follows || next == "-") => {
                ("`v` is DLV syntax for a disjunction", "write `a ; b`")
            }
            ("and", _) if follows_operand => {
                ("`and` is no word of the language", "write `,` between the parts of a body")
            }
            ("or", _) if follows_operand => (
                "`or` is no word of the language",
                "write `;` in a head, and one rule for each case of a body",
            ),
            ("is", _) if follows_operand => ("`is` is Prolog syntax", "write `=`"),
            ("?", "") => {
                ("a query with `?` is DLV syntax", "use --enum-mode=brave or cautious, or a constraint")
            }
            ("!", _) if self.text(1) == "=" || matches!(self.kind(-1), Some(Kind::Relation(_))) => {
                ("this is no comparison", "write `!=`, with nothing in between")
            }
            ("!", "." | ",") => {
                ("`!` is Prolog's cut", "delete it, as the order of rules means nothing here")
            }
            ("!", _) => ("`!` is no negation", "write `not`"),
            _ => return None,
        })
    }

    fn signs(&self) -> Option<(usize, &'static str, &'static str)> {
        let is_in_head = self.tokens[..self.at].iter().all(|token| token.kind != Kind::If);
        let is_decimal = self.kind(0) == Some(Kind::Number)
            && self.kind(2) == Some(Kind::Number)
            && self.reads(&format!("{}.{}", self.text(0), self.text(2)));

        Some(match () {
            () if is_decimal && self.text(3) == ":" && self.text(4).starts_with(':') => {
                (3, "a probability before `::` is ProbLog syntax", crate::base::error::USE_PROB)
            }
            () if is_decimal => {
                (3, "clingo has integers only", "scale the numbers, or quote this one as a string")
            }
            () if self.reads("\\+") => (2, "`\\+` is Prolog syntax", "write `not`"),
            () if self.reads("\\=") => (2, "`\\=` is Prolog syntax", "write `!=`"),
            () if self.reads("=<") => (2, "`=<` is Prolog syntax", "write `<=`"),
            () if self.reads("=>") => {
                (2, "`=>` is no operator", "write `>=` to compare, and `head :- body` for a rule")
            }
            () if self.reads("->") => {
                (2, "`->` is no operator", "write `head :- body`, with the conclusion first")
            }
            () if self.reads(":=") && self.tokens[0].span.of(self.source) == "#const" => {
                (2, "a constant is defined with `=`", "write `#const n = 3.`")
            }
            () if is_in_head && (self.reads("<-") || self.reads(":=")) => {
                (2, "this is not the arrow of a rule", "write `:-`")
            }
            () if self.reads("//") || self.reads("/*") => (
                2,
                "this does not start a comment",
                "comments start with `%`, or stand between `%*` and `*%`",
            ),
            () => return None,
        })
    }
}
