//! An LRAT proof, written by CaDiCaL, that a formula has no model.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::sat::Sat;
use crate::base::{Budget, Error, ErrorKind, Result};

/// CaDiCaL reads the formula from its file, as only then does it keep the first numbers for its clauses.
pub(crate) fn refute(formula: &Path, proof: &Path, budget: &Budget) -> Result<()> {
    let unwritable =
        || Error::new(ErrorKind::Output, format!("cannot write the proof to {}", proof.display()));
    let mut sat = Sat::new(budget, &[("lrat", 1), ("binary", 0)]);
    if !sat.solver.trace_proof2(proof.to_str().ok_or_else(unwritable)?) {
        return Err(unwritable());
    }

    let read = sat.solver.read_dimacs2(formula.to_str().ok_or_else(unwritable)?, &mut 0, 1);
    // Reading also fails when the budget ends it.
    budget.check()?;
    read.map_err(Error::internal)?;
    if sat.solve([])? {
        return Err(Error::internal("the kernel has an answer set although the program has none"));
    }

    sat.solver.close_proof_trace(false);
    if ends_with_empty_clause(proof)? { Ok(()) } else { Err(unwritable()) }
}

/// CaDiCaL does not report a full disk, but a whole proof ends in the empty clause and perhaps deletions.
fn ends_with_empty_clause(proof: &Path) -> std::io::Result<bool> {
    let mut file = std::fs::File::open(proof)?;
    let len = file.metadata()?.len();
    let mut window = 1 << 16;
    loop {
        let mut tail = String::new();
        file.seek(SeekFrom::Start(len.saturating_sub(window)))?;
        file.read_to_string(&mut tail)?;

        let mut whole_lines = tail.lines().skip(usize::from(window < len)).map(|line| line.split(' ').nth(1));
        match whole_lines.find(|&second| second == Some("0")) {
            None if window < len && window < 1 << 28 => window *= 16,
            found => return Ok(found.is_some() && tail.ends_with(" 0\n")),
        }
    }
}
