//! Whether a file is Prolog or clingo. It matters where both have a meaning for the same text: `X+1` as an
//! argument, `;` in a body, `a:b`, `_name`, `/` in a comparison, and the order of goals.

use super::expression::is_whole_function;
use super::lexer::{Class, Lexer, Word, is_evaluation, is_named_as_prolog, neck};
use crate::syntax::{Kind, Operator, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Its text or its name has something of Prolog's, and nothing of clingo's.
    Prolog,
    /// The other way round.
    Clingo,
    /// It has something of both or of neither, and is read as clingo would where that is the likely meaning,
    /// and else refused.
    Unclear,
}

/// Of all files together.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// Whether a term can be a decimal.
    pub has_decimals: bool,
    /// Whether a probability can come from a term.
    pub has_open_probability: bool,
    /// Whether a term such as `1/6` stands anywhere.
    pub has_fraction: bool,
}

pub(super) fn survey(name: &str, text: &str, traits: &mut Traits) -> Dialect {
    let (mut has_prolog, mut has_clingo) = (is_named_as_prolog(name), name.ends_with(".lp"));
    let mut lexer = Lexer::new(name, text);
    while let Some(words) = lexer.next_statement() {
        let mut follows_is = false;
        let in_probability = in_probability(&words);
        for (at, word) in words.iter().enumerate() {
            if in_probability[at] {
                traits.has_open_probability |= word.is(Kind::Variable) || word.is(Kind::Name);
                continue;
            }

            let may_give_decimal = matches!(word.text, "/" | "**" | "^")
                || word.is(Kind::Name) && word.text != "is" && is_whole_function(word.text) == Some(false);
            traits.has_decimals |= word.class == Class::Decimal || follows_is && may_give_decimal;
            traits.has_fraction |= word.text == "/" && at > 0 && words[at - 1].is(Kind::Number);
            follows_is |= is_evaluation(&words, at);

            has_prolog |=
                follows_is || word.class == Class::Quoted || word.class == Class::Sign && word.text != "::";
            has_clingo |= word.text.starts_with(['#', '{'])
                || matches!(word.text, "!=" | "<=" | ":~")
                || word.is(Kind::Operator(Operator::Interval));
        }
        has_prolog |= matches!(neck(&words), Some((_, 2)));
        has_clingo |= words[0].is(Kind::If);
    }

    match (has_prolog, has_clingo) {
        (false, true) => Dialect::Clingo,
        (true, false) => Dialect::Prolog,
        _ => Dialect::Unclear,
    }
}

/// By word: whether it stands before the `::` of a head.
fn in_probability(words: &[Word<'_>]) -> Vec<bool> {
    let mut marks = vec![false; words.len()];
    let mut start = 0;
    for (at, word) in words.iter().enumerate().filter(|(_, word)| word.depth == 0) {
        match word.text {
            "::" => marks[start..at].fill(true),
            ";" => start = at + 1,
            _ => {}
        }
    }
    marks
}

/// Where the first probability of a text stands, with its `::`.
pub(crate) fn first_probability(name: &str, text: &str) -> Option<Span> {
    let mut lexer = Lexer::new(name, text);
    text.find("::")?;
    std::iter::from_fn(|| lexer.next_statement()).find_map(|words| {
        let head = &words[..neck(&words).map_or(words.len(), |(at, _)| at)];
        let sign = head.iter().position(|word| word.text == "::" && word.depth == 0).filter(|&at| at > 0)?;
        let is_arithmetic = !head[..sign].iter().any(|word| word.text.starts_with(['&', '#', '{', ':']));
        is_arithmetic.then(|| head[0].span.to(head[sign].span))
    })
}
