//! Describes a program to be written, in the same way for the writers of all formats.

use crate::program::{Atom, Edge, Program, Rules, Text, Texts};

/// Rules to write, with a name for each of their atoms.
pub(crate) struct Export<'a> {
    /// Rule lists, written one after the other.
    pub parts: Vec<&'a Rules>,
    /// Only aspif has these; normal forms have none.
    pub edges: &'a [Edge],
    /// Atoms that another file defines.
    pub inputs: &'a [Atom],
    /// The atoms that the parts and inputs mention, in the order of their numbers in the file.
    pub atoms: Vec<Atom>,
    /// By atom. Those past the end have no name.
    pub names: &'a [Text],
    pub texts: &'a Texts,
    /// The program whose `#show`, `#project`, `#minimize` and `#heuristic` statements go along. Without
    /// one, every atom is shown under its name.
    pub directives: Option<&'a Program>,
}

impl Export<'_> {
    pub fn name(&self, atom: Atom) -> &str {
        &self.texts[self.names.get(atom.index()).copied().unwrap_or_default()]
    }

    /// Each atom's position in `atoms`, counted from `first`, and 0 for the atoms that are not written.
    /// Those have no rule, so they are false.
    pub fn numbers(&self, first: u32) -> Vec<u32> {
        let atom_count = self.parts.iter().map(|rules| rules.atom_count()).fold(self.names.len(), usize::max);
        let mut number_from_atom = vec![0; atom_count];
        for (atom, number) in self.atoms.iter().zip(first..) {
            number_from_atom[atom.index()] = number;
        }
        number_from_atom
    }
}
