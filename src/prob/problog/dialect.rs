//! Whether a file is in ProbLog's language or in clingo's. The two read much of the same text differently, so
//! this is never guessed.

use super::{CONSTANTS, refusal};
use crate::source::Source;
use crate::syntax::prolog::arithmetic::arity_of;
use crate::syntax::prolog::lexer::{Class, Lexer, Word, is_evaluation, span_of, split_at_neck};
use crate::syntax::{Kind, Mistake, Operator, Span};

pub(crate) const ASK_FOR_DIALECT: &str = "name the language with `--dialect problog` or `--dialect clingo`, or with a file name that ends in .pl or .lp";

/// The language of a probabilistic program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// ProbLog's, with ProbLog's meaning
    #[value(name = "problog")]
    ProbLog,
    /// clingo's, with probabilities and decimals
    Clingo,
}

/// How a file is read. A program has the last of these that any of its files has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Language {
    /// Nothing tells, so it may only hold what means the same in both.
    #[default]
    Neutral,
    ProbLog,
    Clingo,
}

/// The dialect that the end of a file's name stands for.
pub(crate) fn dialect_by_name(name: &str) -> Option<Dialect> {
    match name.strip_suffix(".gz").unwrap_or(name).rsplit_once('.')?.1 {
        "pl" | "problog" => Some(Dialect::ProbLog),
        "lp" => Some(Dialect::Clingo),
        _ => None,
    }
}

pub(super) fn language(
    Source { name, text, .. }: &Source,
    dialect: Option<Dialect>,
) -> Result<Language, Mistake> {
    match dialect.or(dialect_by_name(name)) {
        _ if name == CONSTANTS => Ok(Language::Clingo),
        Some(Dialect::ProbLog) => Ok(Language::ProbLog),
        Some(Dialect::Clingo) => Signs::of(text).check_as_clingo(text).map(|()| Language::Clingo),
        None => Signs::of(text).language(text),
    }
}

/// The first sign of each language. A *hint* is valid in both languages, and far likelier in one. It decides
/// nothing, and only casts doubt on the other.
#[derive(Default)]
struct Signs {
    problog: Option<Span>,
    clingo: Option<Span>,
    problog_hint: Option<Span>,
    clingo_hint: Option<Span>,
    /// A `;` in a body that Prolog could have too.
    semicolon: Option<Span>,
}

impl Signs {
    fn of(text: &str) -> Self {
        let mut signs = Self::default();
        let mut lexer = Lexer::new(text);
        while let Some(words) = lexer.next_statement() {
            signs.see(&words);
        }
        let is_prologs = |comment: &&Span| comment.of(text).starts_with("/*");
        signs.problog = signs.problog.or(lexer.foreign_comments.iter().find(is_prologs).map(opening));

        // To ProbLog, such a comment ends with its first line.
        let hides_text = |comment: &&Span| {
            let rest_of_line = text[comment.end()..].lines().next().unwrap_or_default();
            let mut lines = comment.of(text).lines().skip(1).chain([rest_of_line]).map(str::trim_start);
            lines.any(|line| !line.is_empty() && !line.starts_with('%'))
        };
        signs.clingo_hint = lexer.block_comments.iter().find(hides_text).map(opening);
        signs
    }

    fn see(&mut self, words: &[Word<'_>]) {
        let note =
            |first: &mut Option<Span>, holds: bool, span: Span| *first = first.or(holds.then_some(span));
        let is_directive =
            words.get(1).is_some_and(|it| matches!(it.text, "use_module" | "consult" | "unknown"))
                && words.last().is_some_and(|it| it.is(Kind::CloseParen))
                && words.iter().skip(2).all(|it| it.depth > 0 || matches!(it.text, "(" | ")"))
                && (words[1].text != "unknown"
                    || words.get(3).is_some_and(|it| matches!(it.text, "fail" | "error")));
        note(
            if is_directive { &mut self.problog } else { &mut self.clingo },
            words[0].is(Kind::If),
            words[0].span,
        );
        let [head, neck, body] = split_at_neck(words);
        self.problog = self.problog.or((neck.len() == 2).then(|| span_of(neck)));

        for (at, word) in words.iter().enumerate() {
            let is_problogs = is_evaluation(words, at)
                || word.class == Class::Quoted
                || word.class == Class::Sign && word.text != "::";
            let is_clingos = word.text.starts_with(['#', '{'])
                || matches!(word.text, "!=" | "<=" | ":~")
                || word.is(Kind::Operator(Operator::Interval));
            note(&mut self.problog, is_problogs, word.span);
            note(&mut self.clingo, is_clingos, word.span);
        }

        if !body.iter().any(|word| matches!(word.text, ":" | "{" | "|"))
            && let Some(word) = body.iter().find(|word| word.is(Kind::Semicolon) && word.depth == 0)
        {
            note(&mut self.semicolon, true, word.span);
        }

        // clingo would compare `abs(N-M)` as a term.
        for goal in head.split(Word::ends_goal).chain(body.split(Word::ends_goal)) {
            let is_function = |pair: &&[Word<'_>]| {
                arity_of(pair[0].text).is_some_and(|arity| arity > 0) && pair[1].text == "("
            };
            if goal.iter().any(|word| matches!(word.text, "<" | ">" | ">=" | "<=" | "=<"))
                && let Some(pair) = goal.windows(2).find(is_function)
            {
                note(&mut self.problog_hint, true, pair[0].span);
            }
        }
    }

    /// Text with one of Prolog's spellings may be meant as Prolog where clingo reads it in another way.
    fn check_as_clingo(&self, text: &str) -> Result<(), Mistake> {
        let Some(sign) = self.problog else { return Ok(()) };
        let doubt = format!("this file also has Prolog's `{}`", sign.of(text));
        if let Some(semicolon) = self.semicolon {
            let cause = format!("`;` in a body is \"or\" to Prolog, and \"and\" to clingo, and {doubt}");
            return Err(refusal(cause, semicolon, "write `,` if both must hold, or two rules if either may"));
        }
        let Some(function) = self.problog_hint else { return Ok(()) };
        let cause = format!(
            "clingo compares `{}(...)` as a term where Prolog computes it, and {doubt}",
            function.of(text)
        );
        let advice =
            "write `|X-Y|` for `abs(X-Y)`, compute the value with `is` first, or say `--dialect problog`";
        Err(refusal(cause, function, advice))
    }

    fn language(&self, text: &str) -> Result<Language, Mistake> {
        match (self.problog.or(self.problog_hint), self.clingo.or(self.clingo_hint)) {
            (Some(problog), Some(clingo)) => {
                let cause = format!(
                    "this text has ProbLog's `{}` and clingo's `{}`, so its language is unclear",
                    problog.of(text),
                    clingo.of(text)
                );
                Err(refusal(cause, problog.max(clingo), ASK_FOR_DIALECT))
            }
            _ if self.problog.is_some() => Ok(Language::ProbLog),
            _ if self.clingo.is_some() => Ok(Language::Clingo),
            (_, Some(comment)) => Err(refusal(
                "to ProbLog this comment ends with its line, and to clingo at `*%`",
                comment,
                ASK_FOR_DIALECT,
            )),
            _ => Ok(Language::Neutral),
        }
    }
}

fn opening(comment: &Span) -> Span {
    Span::new(comment.start(), comment.start() + 2)
}

/// Whether a statement starts like `0.9:a`, with one colon too few.
pub(crate) fn has_lone_colon(text: &str) -> bool {
    Lexer::new(text).statements().any(|words| {
        matches!(words[..], [number, colon, ..] if number.class == Class::Decimal && colon.text == ":")
    })
}
