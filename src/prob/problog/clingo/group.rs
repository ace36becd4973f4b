//! Parentheses and negations around a goal.

use crate::syntax::Kind;
use crate::syntax::prolog::lexer::Word;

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
