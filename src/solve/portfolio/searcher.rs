//! What a strategy needs of a solver, so that it can run on either.

use crate::base::error::Result;
use crate::program::Lit;
use crate::solve::clasp::Session;

pub(super) trait Searcher {
    /// Whether there is an answer set under the assumptions. Nothing after that many conflicts.
    fn search(&mut self, assumptions: &[Lit], conflicts: u32) -> Result<Option<bool>>;

    /// The answer set just found, by atom.
    fn values(&mut self) -> Vec<bool>;

    /// Whether it is plain that there is no other than the one just found.
    fn is_only_answer(&self) -> bool;

    /// Those of the assumptions that the refutation just found rests on.
    fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit>;

    /// With the solver's own atoms, so that the next one has this index.
    fn atom_count(&self) -> usize;

    fn add_atom(&mut self) -> Result<()>;

    fn require_any(&mut self, clause: &[Lit]) -> Result<()>;
}

impl Searcher for Session {
    fn search(&mut self, assumptions: &[Lit], conflicts: u32) -> Result<Option<bool>> {
        Session::search(self, assumptions, conflicts, &|| true)
    }

    fn values(&mut self) -> Vec<bool> {
        Session::values(self).to_vec()
    }

    fn is_only_answer(&self) -> bool {
        Session::is_only_answer(self)
    }

    fn core(&mut self, _: &[Lit]) -> Vec<Lit> {
        Session::core(self)
    }

    fn atom_count(&self) -> usize {
        Session::atom_count(self)
    }

    fn add_atom(&mut self) -> Result<()> {
        Session::add_atom(self)
    }

    fn require_any(&mut self, clause: &[Lit]) -> Result<()> {
        Session::require_any(self, clause)
    }
}
