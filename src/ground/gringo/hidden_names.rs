//! An outside grounder's aspif names only what is shown. This module gets the names of the hidden atoms out of it.
//!
//! The grounder is given further statements, which show a term for each atom of each predicate that the
//! sources define. Showing terms changes neither the rules nor which atoms are shown.

use std::collections::BTreeSet;
use std::fmt;

use super::scripts::defines_main;
use crate::program::format::aspif::{ALL_NAMED, NAME_TERM};
use crate::source::ProgramPart;
use crate::syntax::{Directive, Predicate, Tree};

/// It displays as the statements that ask for the names, for the statements that it has seen.
#[derive(Default)]
pub(super) struct NameRequest<'a> {
    defined: BTreeSet<Predicate<'a>>,
    /// Nothing while all atoms are shown.
    shown: Option<BTreeSet<Predicate<'a>>>,
    /// A script's `main` can ground any of these, and a statement only sees what has been grounded by then.
    parts: BTreeSet<ProgramPart>,
    has_main: bool,
    /// Whether a warning may have to name an atom.
    pub has_external: bool,
}

impl<'a> NameRequest<'a> {
    pub fn see(&mut self, statement: &Tree<'a>, part: &ProgramPart) {
        if !self.parts.contains(part) {
            self.parts.insert(part.clone());
        }
        self.defined.extend(statement.defined_predicates());
        match statement.directive() {
            Some(Directive::ShowSignature(signature)) => {
                self.shown.get_or_insert_default().extend(signature);
            }
            Some(Directive::Script { code, .. }) => self.has_main |= defines_main(code),
            Some(Directive::External { .. }) => self.has_external = true,
            _ => {}
        }
    }

    /// The predicates whose atoms have no name if the request is not met.
    pub fn hidden_predicates(&self) -> Vec<String> {
        self.shown.iter().flat_map(|shown| self.defined.difference(shown)).map(ToString::to_string).collect()
    }
}

impl fmt::Display for NameRequest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let others = self.parts.iter().filter(|part| self.has_main && !part.is_base());
        for part in [ProgramPart::BASE].into_iter().chain(others) {
            writeln!(f, "{} #show {ALL_NAMED}.", part.header())?;
            for predicate in &self.defined {
                let (name, variables, atom) =
                    (predicate.signed_name(), predicate.variables(), predicate.general_atom());
                // As a term, the atom `p` could be replaced by a constant, so its name goes in a string.
                let comma = if variables.is_empty() { "" } else { "," };
                writeln!(
                    f,
                    "#show {NAME_TERM}(\"{name}\"{comma}{variables}) : {atom}. #defined {predicate}."
                )?;
            }
        }
        Ok(())
    }
}
