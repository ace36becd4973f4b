//! Gets the names of hidden atoms out of an outside grounder, whose aspif names only what is shown.
//!
//! The grounder is given one more file, which shows a term for each atom of each predicate that the sources
//! define. Showing terms changes neither the rules nor which atoms are shown.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::pattern::Pattern;
use crate::format::aspif::{NAME_TERM, NO_NAME_TERM};
use crate::format::text::{Outline, statement_spans};

/// `is_complete` says that no script can add atoms of other predicates.
pub(super) fn request<'a>(texts: impl IntoIterator<Item = &'a str>, is_complete: bool) -> String {
    let statements = texts
        .into_iter()
        .flat_map(|text| statement_spans(text).into_iter().map(move |(span, _)| &text[span]));
    let predicates: BTreeSet<_> =
        statements.flat_map(|statement| Outline::new(statement).defined_predicates()).collect();

    let mut request = String::new();
    for Pattern { name, variables, atom } in predicates.iter().filter_map(|predicate| Pattern::of(predicate))
    {
        // As a term, the atom `p` could be replaced by a constant, so its name goes in a string.
        let comma = if variables.is_empty() { "" } else { "," };
        let _ = writeln!(request, "#show {NAME_TERM}(\"{name}\"{comma}{variables}) : {atom}.");
    }
    if is_complete {
        let _ = writeln!(request, "#show {NO_NAME_TERM}.");
    }
    request
}
