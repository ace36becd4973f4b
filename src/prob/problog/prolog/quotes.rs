//! ProbLog takes `'a'` and `a` for the same atom in some places and not in others, and likewise `'1'` and `1`.
//! A program in which that could matter is refused.

use rustc_hash::FxHashSet;

use super::beyond;
use super::parser::{Form, Term};
use crate::syntax::Mistake;
use crate::syntax::prolog::names::quoted_term;

/// Takes all statements with the index of their file.
pub(super) fn check<'t, 'a: 't>(
    statements: impl Iterator<Item = (usize, &'t Term<'a>)> + Clone,
) -> Result<(), (usize, Mistake)> {
    let parts = || statements.clone().flat_map(|(file, term)| term.parts().map(move |part| (file, part)));
    let mut quoted =
        parts().filter(|(_, part)| part.form == Form::Name && part.name() != part.text).peekable();
    if quoted.peek().is_none() {
        return Ok(());
    }

    let plain: FxHashSet<_> = parts().map(|(_, part)| (part.text, part.arguments.len())).collect();
    let has = |signs: &[(&str, usize)]| signs.iter().any(|sign| plain.contains(sign));
    let numbers: FxHashSet<_> = plain.iter().filter_map(|(text, _)| size(text)).collect();
    let computes = has(&[("is", 2), ("between", 3)]) || plain.iter().any(|(text, _)| text.starts_with("0x"));
    let orders = has(&[("@<", 2), ("@>", 2), ("@=<", 2), ("@>=", 2)]);

    for (file, atom) in quoted {
        let name = atom.name();
        let cause = if plain.contains(&(name, atom.arguments.len())) && quoted_term(atom.text) == name
            || matches!(name, "true" | "false")
        {
            format!("ProbLog does not always take {} and {name} for the same", atom.text)
        } else if size(name).is_some_and(|size| computes || numbers.contains(&size)) {
            format!("ProbLog does not always tell {} from the number {name}", atom.text)
        } else if orders && quoted_term(atom.text) == name {
            "ProbLog orders this atom by its quotes, and standard Prolog does not".to_owned()
        } else {
            continue;
        };
        return Err((file, beyond(cause, atom.span, "spell it in one way, without needless quotes")));
    }
    Ok(())
}

/// The bits of a number without its sign.
fn size(text: &str) -> Option<u64> {
    text.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| value.abs().to_bits())
}
