//! Writes CNF in the DIMACS format.

use std::io::{self, Write};

use super::numeric::Lines;

/// Clauses in one list, each closed by a 0.
#[derive(Default)]
pub(crate) struct Cnf {
    pub variables: u32,
    pub clauses: Vec<i32>,
}

/// `names` label the first variables, in comments.
pub(crate) fn write<'a>(
    cnf: &Cnf,
    names: impl Iterator<Item = &'a str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut lines = Lines::new(out);
    for (name, variable) in names.zip(1u32..) {
        lines.word("c").number(variable).word(name).end()?;
    }

    let clauses = cnf.clauses.split_inclusive(|&literal| literal == 0);
    lines.word("p cnf").number(cnf.variables).number(clauses.clone().count()).end()?;
    for clause in clauses {
        lines.numbers(clause.iter().copied()).end()?;
    }
    lines.flush()
}
