//! ProbLog's additions to clingo's language, as edits that turn them into plain clingo on the same lines.
//!
//! ```text
//! 0.3::up(X) <- \+ down(X), odds(X,0.5), Y is X*2.
//!
//! __p_at(__p_dec("0.3"),up(X)) :- not down(X), odds(X,__p_dec("0.5")), Y = @__p_value(__p_op("*",X,2)).
//! ```
//!
//! Prolog's arithmetic has decimals, so gringo calls back for it. What the two languages spell alike and mean
//! differently is read by the file's `dialect`, or refused.

mod arithmetic;
mod bindings;
mod builtins;
mod cases;
mod dialect;
mod expression;
mod goal;
mod group;
mod lexer;
mod modes;
mod names;
mod order;
mod statement;

pub(crate) use arithmetic::{Failure, Reply, exact_double, exact_value, reply};
pub(crate) use builtins::advice_on_builtin;
pub(crate) use cases::split_cases;
pub(crate) use dialect::first_probability;
pub(crate) use names::{ANNOTATED, DECIMAL, PREFIX, negated, restored};

use std::cell::LazyCell;

use super::{Edits, Mistake, Span};
use dialect::{Dialect, Traits};
use lexer::{Lexer, Word};
use modes::Modes;

pub(crate) struct Translation<'a> {
    /// By file.
    pub edits: Vec<Edits<'a>>,
    /// Whether a term that gringo cannot compute must be taken for a fault, as Prolog would have a use for it.
    pub is_strict: bool,
    /// Whether gringo is left to divide somewhere, and so to round down.
    pub rounds_down: bool,
}

fn refusal(cause: impl Into<String>, span: Span, advice: &str) -> Mistake {
    let advice = (!advice.is_empty()).then(|| advice.to_owned());
    Mistake { cause: cause.into(), span, label: String::new(), related: None, advice }
}

/// Takes the name and the text of each file. A mistake comes with the index of its file.
pub(crate) fn translate<'a>(files: &[(&str, &'a str)]) -> Result<Translation<'a>, (usize, Mistake)> {
    let mut traits = Traits::default();
    let dialects: Vec<_> =
        files.iter().map(|(name, text)| dialect::survey(name, text, &mut traits)).collect();
    traits.has_decimals |= traits.has_open_probability && traits.has_fraction;

    let modes = LazyCell::new(|| Modes::new(files.iter().map(|&(name, text)| Lexer::new(name, text))));
    let is_given = |variable: &str, head: &[Word<'a>]| modes.is_given(variable, head);

    let mut all_edits = Vec::new();
    let mut rounds_down = false;
    for (index, (&(name, text), &dialect)) in files.iter().zip(&dialects).enumerate() {
        let mut edits = Edits::new(text);
        let mut lexer = Lexer::new(name, text);
        while let Some(words) = lexer.next_statement() {
            let rewriter = statement::Rewriter {
                dialect,
                traits,
                edits: &mut edits,
                is_given: &is_given,
                rounds_down: &mut rounds_down,
            };
            rewriter.rewrite(&words).map_err(|mistake| (index, mistake))?;
        }
        for &comment in &lexer.foreign_comments {
            edits.replace_in_lines(comment, " ".into());
        }
        all_edits.push(edits);
    }
    Ok(Translation {
        edits: all_edits,
        rounds_down,
        is_strict: traits.has_decimals || dialects.contains(&Dialect::Prolog),
    })
}
