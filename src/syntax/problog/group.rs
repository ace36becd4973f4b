//! The parts of a Prolog body: its goals, and its groups in parentheses.

use super::lexer::Word;
use crate::syntax::Kind;

/// What stands between the separators that are in no further parentheses.
pub(super) fn parts<'w, 'a>(
    words: &'w [Word<'a>],
    separator: &'w str,
) -> impl Iterator<Item = &'w [Word<'a>]> {
    let depth = words.first().map_or(0, |first| first.depth);
    words.split(move |word| word.text == separator && word.depth == depth)
}

/// What one pair of parentheses around all the words holds, if that is anything.
fn inside_one<'w, 'a>(words: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
    let [open, inner @ .., close] = words else { return None };
    let is_pair = open.is(Kind::OpenParen) && close.is(Kind::CloseParen);
    (is_pair && !inner.is_empty() && inner.iter().all(|word| word.depth > open.depth)).then_some(inner)
}

/// The words without all the parentheses around them. Nothing if there are none.
pub(super) fn inside<'w, 'a>(words: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
    std::iter::successors(inside_one(words), |inner| inside_one(inner)).last()
}

pub(super) fn without_negations<'w, 'a>(words: &'w [Word<'a>]) -> &'w [Word<'a>] {
    &words[words.iter().take_while(|word| word.is_negation()).count()..]
}

/// The `a, b` of a goal such as `\+ (a, b)`.
pub(super) fn negated_group<'w, 'a>(goal: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
    let (first, rest) = goal.split_first()?;
    inside(rest).filter(|inner| first.is_negation() && parts(inner, ",").count() > 1)
}

/// The outermost parenthesis that is still open at the end of a statement.
pub(super) fn unclosed<'w, 'a>(statement: &'w [Word<'a>]) -> Option<&'w Word<'a>> {
    statement.iter().rfind(|word| word.depth == 0).filter(|word| word.is(Kind::OpenParen))
}
