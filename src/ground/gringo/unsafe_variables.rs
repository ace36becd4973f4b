//! Puts gringo's error about unsafe variables into the user's terms.
//!
//! gringo quotes the statement as it has rewritten it, and also names variables of its own, such as
//! `#Range0`. Here the user's variables are marked in the user's text, with advice that fits their scope.

use super::messages::Part;
use crate::base::{Diagnostic, Mark, Place, Severity};
use crate::source::Sources;
use crate::syntax::{Occurrence, Scope, Tree};

/// Gives nothing for any other error.
pub(super) fn diagnostic(parts: &[Part<'_>], sources: &Sources) -> Option<Diagnostic> {
    let (error, notes) = parts.split_first()?;
    let place = error.place.filter(|_| error.heading.starts_with("unsafe variables"))?;
    let (source, statement) = (&sources.files()[place.file], sources.model().statement_at(place)?.tree());

    let culprits = culprits(&statement, notes);
    let Some(first) = culprits.first() else {
        let cause = "this statement is unsafe: nothing in it gives all its terms a value";
        return Some(source.diagnostic(Severity::Error, cause, place.span));
    };

    let diagnostic = Diagnostic::new(Severity::Error, cause(&culprits)).advising(advice(&statement, first));
    let marks = culprits.iter().map(|occurrence| Mark {
        bytes: occurrence.span.range(),
        label: if occurrence.is_negated { "`not` gives it no value".into() } else { String::new() },
        is_primary: true,
    });
    Some(diagnostic.marking(&source.name, &source.text, marks.collect()))
}

/// Every occurrence of the variables that the notes point at.
fn culprits<'a>(statement: &Tree<'a>, notes: &[Part<'_>]) -> Vec<Occurrence<'a>> {
    let mut occurrences = statement.occurrences();
    let is_noted = |occurrence: &&Occurrence<'_>| {
        let name =
            if occurrence.name == "_" { "'#Anon".to_owned() } else { format!("'{}'", occurrence.name) };
        let is_here = |place: Place| place.span.range().contains(&occurrence.span.start());
        notes.iter().any(|note| note.heading.starts_with(&name) && note.place.is_some_and(is_here))
    };
    let noted: Vec<_> = occurrences.iter().filter(is_noted).copied().collect();

    occurrences.retain(|own| {
        let is_same = |other: &Occurrence<'_>| match own.name {
            "_" => other.span == own.span,
            name => other.name == name && other.scope == own.scope,
        };
        noted.iter().any(is_same)
    });
    occurrences
}

fn cause(culprits: &[Occurrence<'_>]) -> String {
    let mut names = Vec::new();
    for occurrence in culprits {
        if !names.contains(&occurrence.name) {
            names.push(occurrence.name);
        }
    }
    match &names[..] {
        [others @ .., last] if !others.is_empty() => {
            format!("unsafe variables {} and {last}: nothing gives them values", others.join(", "))
        }
        _ => format!("unsafe variable {}: nothing gives it a value", names.concat()),
    }
}

fn advice(statement: &Tree<'_>, culprit: &Occurrence<'_>) -> String {
    let name = culprit.name;
    let mut atoms = statement.body_literals().filter(|literal| literal.negations == 0 && literal.is_atom());
    let is_in_positive_atom = atoms.any(|atom| atom.variables().any(|variable| variable == name));

    match culprit.scope {
        _ if statement.neck.is_none() && statement.text().contains("<-") => {
            "`<-` is read as `<` and a minus; the arrow of a rule is `:-`".into()
        }
        _ if name == "_" && culprit.is_negated => {
            "under `not`, `_` cannot stand in arithmetic, a comparison or an atom with `-`; derive a helper atom \
             from the positive form, and negate that"
                .into()
        }
        _ if name == "_" => {
            "`_` can only stand in an atom of a body or a condition; use a variable that such an atom binds"
                .into()
        }
        Scope::Local(_) => {
            format!(
                "{name} is local to its element, so add a positive atom with {name} to the condition after a `:`"
            )
        }
        Scope::Global if is_in_positive_atom => format!(
            "an atom gives {name} a value only if it stands alone or in a term as simple as `2*{name}+1`, in every \
             member of a pool; add an atom in which it does"
        ),
        Scope::Global if statement.body.is_empty() && name.len() > 1 => {
            format!("a capital makes a variable; for a constant, write {} or \"{name}\"", name.to_lowercase())
        }
        Scope::Global => format!(
            "add a positive atom with {name} as an argument to the body, or an equation `{name} = ...`; `not`, the \
             head, and the inside of an aggregate give no values"
        ),
    }
}
