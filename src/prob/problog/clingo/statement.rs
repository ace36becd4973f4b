//! Rewrites one statement: its probabilities, its neck, and word by word all that is no goal of Prolog's.

use super::Traits;
use super::expression::symbolic;
use crate::prob::problog::refusal;
use crate::syntax::prolog::lexer::{Class, Word, span_of, split_at_neck};
use crate::syntax::prolog::names::{ANNOTATED, NEGATIONS, OPERATION, PREFIX, decimal_term, quoted_term};
use crate::syntax::{Edits, Function, Keyword, Kind, Mistake, Operator};

pub(super) struct Rewriter<'e, 'a> {
    pub text: &'a str,
    pub traits: Traits,
    pub edits: &'e mut Edits<'a>,
    /// It is set where gringo is left to divide.
    pub rounds_down: &'e mut bool,
}

impl<'a> Rewriter<'_, 'a> {
    pub fn rewrite(mut self, words: &[Word<'a>]) -> Result<(), Mistake> {
        for word in words {
            self.screen(word)?;
        }
        self.check_full_stop(words)?;
        match words[0].class {
            Class::Clingo(Kind::Keyword(Keyword::Const)) => return self.terms(words),
            Class::Clingo(Kind::Keyword(Keyword::External | Keyword::Edge)) => {
                return self.goals(words);
            }
            // The other directives have no say in a probability.
            Class::Clingo(Kind::Keyword(keyword)) if keyword.starts_directive() => {
                return Rewriter { traits: Traits::default(), rounds_down: &mut false, ..self }.terms(words);
            }
            _ => {}
        }

        let [head, neck, body] = split_at_neck(words);
        if neck.len() == 2 {
            self.edits.replace(span_of(neck), ":-");
        }
        self.head(head)?;
        self.goals(body)
    }

    /// A line that starts with a probability, after one that ends with an atom, starts a new statement.
    fn check_full_stop(&self, words: &[Word<'a>]) -> Result<(), Mistake> {
        let starts_statement = |three: &&[Word<'a>]| {
            three[0].ends_operand()
                && three[1].ends_operand()
                && three[2].text == "::"
                && three[1].depth == 0
                && !three[1].is(Kind::CloseParen)
                && self.text[three[0].span.end()..three[1].span.start()].contains('\n')
        };
        match words.windows(3).find(starts_statement) {
            Some(three) => Err(refusal(
                "syntax error: a full stop is missing at the end of this statement",
                three[0].span,
                "",
            )),
            None => Ok(()),
        }
    }

    /// Refuses what has no place anywhere.
    fn screen(&self, word: &Word<'_>) -> Result<(), Mistake> {
        let is_extreme = |function| word.is(Kind::Keyword(Keyword::Function(function)));
        let (cause, advice) = match word.text {
            "[" => (
                "lists are Prolog's, and gringo cannot ground them",
                "write a fact for each member, or a tuple",
            ),
            "!" => ("`!` is Prolog's cut", "make the rules exclude each other with `\\+` instead"),
            "->" => (
                "`->` is Prolog's if-then-else",
                "write one rule with the condition, and one with its negation",
            ),
            "?-" => ("`?-` asks Prolog a question", "write `query(...).`"),
            "=.." => ("`=..` is a built-in of Prolog's, which gringo cannot ground", ""),
            "@<" | "@>" | "@=<" | "@>=" => (
                "Prolog's order of terms is no part of clingo's language",
                "`<` has clingo's order; for Prolog's, say `--dialect problog`",
            ),
            name if name.contains(PREFIX) => ("names with `__p_` are aspkern's own", "choose another"),
            _ if self.traits.has_decimals && (is_extreme(Function::Min) || is_extreme(Function::Max)) => (
                "gringo cannot order the decimals of this program",
                "say with `<` that no other value is less",
            ),
            _ => return Ok(()),
        };
        Err(refusal(cause, word.span, advice))
    }

    fn head(&mut self, head: &[Word<'a>]) -> Result<(), Mistake> {
        let is_annotation = |word: &Word<'_>| word.text == "::" && word.depth == 0;
        if !head.iter().any(is_annotation) {
            if let Some(first) = head.first().filter(|first| first.text == "\\+") {
                return Err(negated_head(first));
            }
            return self.goals(head);
        }

        for part in head.split(|word| word.is(Kind::Semicolon) && word.depth == 0) {
            let at = part.iter().position(is_annotation).filter(|&at| at > 0 && at + 1 < part.len());
            let Some(at) = at else {
                let cause = "each head of an annotated disjunction needs a probability and an atom";
                return Err(refusal(
                    cause,
                    span_of(if part.is_empty() { head } else { part }),
                    "as in `0.3::a; 0.7::b.`",
                ));
            };
            self.annotated(&part[..at], part[at], &part[at + 1..])?;
        }
        Ok(())
    }

    fn annotated(
        &mut self,
        probability: &[Word<'a>],
        sign: Word<'a>,
        atom: &[Word<'a>],
    ) -> Result<(), Mistake> {
        if atom[0].is_negation() {
            return Err(negated_head(&atom[0]));
        }
        let is_stray = |word: &&Word<'_>| word.depth == 0 && matches!(word.text, ":" | "," | "|" | "{" | "}");
        if let Some(word) = probability.iter().chain(atom).find(is_stray) {
            let advice = "join heads with `;`, and put conditions into the body";
            return Err(refusal("a probability stands before one plain atom of a head", word.span, advice));
        }
        if probability[0].text == "?" || probability[0].text == "t" && probability.len() > 1 {
            let cause = "decisions and learning are ProbLog's, and are not supported";
            return Err(refusal(cause, span_of(probability), "give a probability"));
        }

        let value = symbolic(probability)?;
        self.edits.replace_in_lines(probability[0].span.to(sign.span), format!("{ANNOTATED}({value},"));
        self.terms(atom)?;
        self.edits.insert(span_of(atom).end(), ")");
        Ok(())
    }

    /// A word as gringo is to see it.
    pub fn spelling(word: &Word<'_>) -> String {
        match (word.class, word.text) {
            (Class::Decimal, digits) => decimal_term(digits),
            (Class::Quoted, text) => quoted_term(text),
            (_, "\\=" | "\\==") => "!=".into(),
            (_, "=<") => "<=".into(),
            (_, text) => text.into(),
        }
    }

    /// For words in which Prolog computes nothing.
    pub fn terms(&mut self, words: &[Word<'a>]) -> Result<(), Mistake> {
        let mut at = 0;
        while let Some(word) = words.get(at) {
            if self.takes_fraction(&words[at..], at.checked_sub(1).map(|before| &words[before]))? {
                at += 3;
                continue;
            }
            if word.text == "::" {
                return Err(refusal("a probability can only stand before a head", word.span, ""));
            }
            *self.rounds_down |= word.text == "/";

            if word.is_negation() && at > 1 && matches!(words[at - 2].text, "query" | "evidence") {
                self.negated_argument(&words[at..]);
            } else if matches!(word.class, Class::Decimal | Class::Quoted | Class::Sign) {
                self.edits.replace(word.span, Self::spelling(word));
            }
            at += 1;
        }
        Ok(())
    }

    /// A fraction such as `1/6` may be on its way to a probability. Says whether the words start with one.
    fn takes_fraction(&mut self, words: &[Word<'a>], before: Option<&Word<'a>>) -> Result<bool, Mistake> {
        let [above, slash, below, rest @ ..] = words else { return Ok(false) };
        if !above.is(Kind::Number) || !slash.is(Kind::Operator(Operator::Divide)) {
            return Ok(false);
        }

        let is_operator = |word: &Word<'_>| matches!(word.class, Class::Clingo(Kind::Operator(_)));
        let stands_alone = below.is(Kind::Number) && !before.into_iter().chain(rest.first()).any(is_operator);
        let is_proper = above.text == "1" || above.text.parse::<u64>().ok() < below.text.parse().ok();
        let may_be_probability = self.traits.has_open_probability && is_proper;
        let span = above.span.to(below.span);

        if stands_alone && may_be_probability {
            self.edits.replace_in_lines(span, format!("{OPERATION}(\"/\",{},{})", above.text, below.text));
            return Ok(true);
        }
        if may_be_probability {
            return Err(refusal(
                "gringo would round this fraction down",
                span,
                "compute it with `is`, as in `P is 1/N`",
            ));
        }
        Ok(false)
    }

    /// The words start with the negation in `query(\+a)`.
    fn negated_argument(&mut self, words: &[Word<'a>]) {
        let (name, _) = NEGATIONS[usize::from(words[0].is(Kind::Not))];
        let is_end = |word: &&Word<'_>| {
            word.depth < words[0].depth || word.depth == words[0].depth && word.text == ","
        };
        if let Some(end) = words.iter().find(is_end) {
            self.edits.replace(words[0].span, format!("{name}("));
            self.edits.insert(end.span.start(), ")");
        }
    }
}

fn negated_head(negation: &Word<'_>) -> Mistake {
    let advice = "derive another atom here and negate that in the bodies of the other rules, or say `--dialect problog`";
    refusal("ProbLog's negated heads are no part of clingo's language", negation.span, advice)
}
