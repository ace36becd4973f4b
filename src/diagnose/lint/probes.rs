//! Finds the statements that are idle in a ground program.
//!
//! A statement gets a *probe*, an atom that is derived from its body: `:- on(X), broken(X).` becomes
//! `probe(0) :- on(X), broken(X).` gringo leaves out a probe that cannot hold, and makes a fact of one that must.

use crate::program::{Atom, Program};
use crate::syntax::{arguments_of, name_of};

const PROBE: &str = "__aspkern_probe";

/// The probe with this number, for a statement in a program part with these parameters.
pub(crate) fn probe<'a>(number: usize, parameters: impl Iterator<Item = &'a str>) -> String {
    let parameters: String = parameters.map(|name| format!(",{name}")).collect();
    format!("{PROBE}({number}{parameters})")
}

/// By number: the ground atoms of a probe. Its statement is idle if there is none. Hidden atoms must have names.
pub(crate) fn ground_probes(program: &Program, count: usize) -> Vec<Vec<Atom>> {
    let mut atoms = vec![Vec::new(); count];
    for (atom, name) in program.named_atoms().filter(|(_, name)| name_of(name) == PROBE) {
        let number = arguments_of(name).first().and_then(|number| number.parse::<usize>().ok());
        if let Some(own) = number.and_then(|number| atoms.get_mut(number)) {
            own.push(atom);
        }
    }
    atoms
}
