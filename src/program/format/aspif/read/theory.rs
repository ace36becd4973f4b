//! Reads aspif's theory statements. aspkern's own theory atoms are decoded, and the user's are set free or refused.

use super::{Names, Reader, THEORY_ADVICE};
use crate::base::Result;
use crate::program::format::aspif::theory::{FREE, MARKER};
use crate::syntax::name_of;

impl Reader<'_> {
    /// Terms and elements mean nothing without an atom that uses them.
    pub(super) fn theory(&mut self) -> Result<()> {
        let kind = self.scanner.integer("a theory statement's type", 0..=6)?;
        let number = self.scanner.unsigned("the number of a theory term, element or atom")?;
        match kind {
            0 => self.state.theory_terms.add(number, self.scanner.signed("a number")?.to_string()),
            1 => self.state.theory_terms.add(number, self.scanner.counted_string()?.to_owned()),
            2 => {
                let name = self.scanner.signed("a function or a kind of tuple")?;
                let arguments = self.list()?;
                // A file has no atoms of ours, and its terms could be exponentially long as text.
                if !self.names.is_file() {
                    self.state.theory_terms.add_compound(number, name, &arguments);
                }
            }
            3 => return Err(self.scanner.refuse("there is no theory statement of type 3")),
            4 => {
                self.list()?;
                self.list()?;
            }
            _ => self.theory_atom(number, kind == 6)?,
        }
        Ok(())
    }

    fn theory_atom(&mut self, number: u32, has_guard: bool) -> Result<()> {
        let name = &self.state.theory_terms.text(self.scanner.unsigned("a theory term")?);
        let predicate = if self.names.is_file() { "" } else { name_of(name) };
        if predicate != MARKER && predicate != FREE && self.names != Names::OutputWithFreeTheory {
            return Err(self.scanner.refuse(THEORY_ADVICE));
        }

        self.builder.program.has_free_theory |= predicate != MARKER;
        // A directive has no atom.
        if number != 0 {
            let atom = self.scanner.numbering.atom(number, &mut self.builder.program.rules);
            if predicate != MARKER {
                self.builder.free_theory_atom(atom);
            }
            if self.names != Names::OutputWithFreeTheory {
                let name = self.builder.program.texts.add(name);
                self.builder.set_name(atom, name);
            }
        }

        self.list()?;
        if has_guard {
            self.scanner.unsigned("a theory term")?;
            self.scanner.unsigned("a theory term")?;
        }
        Ok(())
    }

    fn list(&mut self) -> Result<Vec<u32>> {
        let mut numbers = Vec::new();
        for _ in 0..self.scanner.unsigned("the length of a list")? {
            numbers.push(self.scanner.signed("a number")?.unsigned_abs());
        }
        Ok(numbers)
    }
}
