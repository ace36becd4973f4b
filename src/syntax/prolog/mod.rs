//! The part of Prolog that grounding needs: its tokens, its arithmetic and its order of terms.
//!
//! `prob` translates ProbLog programs to clingo's language. Prolog's arithmetic has decimals, so gringo `calls` back
//! for it while it grounds such a translation. The other commands only recognise a probability, to name it in an error.

pub(crate) mod arithmetic;
pub(crate) mod calls;
pub(crate) mod lexer;
pub(crate) mod names;
pub(crate) mod operators;
mod term_order;

use super::Span;
use lexer::{Lexer, split_at_neck};

/// Where the first probability of a text stands, with its `::`.
pub(crate) fn first_probability(text: &str) -> Option<Span> {
    text.find("::")?;
    Lexer::new(text).statements().find_map(|words| {
        let [head, ..] = split_at_neck(&words);
        let sign = head.iter().position(|word| word.text == "::" && word.depth == 0).filter(|&at| at > 0)?;
        let is_arithmetic = !head[..sign].iter().any(|word| word.text.starts_with(['&', '#', '{', ':']));
        is_arithmetic.then(|| head[0].span.to(head[sign].span))
    })
}
