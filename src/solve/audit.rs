//! Verifies brave and cautious consequences, which clasp finds on the reduced program.
//!
//! A brave consequence, and a shown atom that is no cautious one, has an answer set as its witness, and the
//! checker verifies that. That the other atoms have no witness is confirmed by the kernel engine, on the
//! program as it was read.

use super::bound::forbid_costs_above;
use super::task::candidate_consequences;
use super::{Checker, Consequences, Engine};
use crate::base::{Budget, Error, Result};
use crate::program::{Lit, Program};

/// An estimate of the consequences.
pub(super) struct Claim<'a> {
    pub kind: Consequences,
    /// By atom, with those of [`candidate_consequences`].
    pub values: &'a [bool],
    /// Only answer sets within these costs count.
    pub bound: &'a [i64],
    pub is_exact: bool,
}

impl Claim<'_> {
    pub fn verify(&self, source: &Program, budget: &Budget) -> Result<()> {
        let wrong = || Error::internal("the consequences failed verification against the ground program");
        let mut rules = source.rules.clone();
        let shows = candidate_consequences(source, &mut rules);
        forbid_costs_above(self.bound, &source.objectives, &mut rules);
        let mut engine = Engine::new(&rules, &source.edges, budget)?;

        let telling = |lit: Lit| if self.kind == Consequences::Brave { lit } else { !lit };
        let (mut possible, impossible): (Vec<_>, Vec<_>) = shows
            .iter()
            .filter_map(|show| show.condition)
            .map(telling)
            .partition(|lit| lit.holds(self.values));

        let checker = Checker::new(&rules);
        loop {
            if !engine.solve(possible.last().copied().as_slice())? {
                return Err(wrong());
            }
            let witness = engine.values();
            checker.verify(&rules, &source.edges, &witness, budget)?;
            possible.retain(|lit| !lit.holds(&witness));
            if possible.is_empty() {
                break;
            }
            for &lit in &possible {
                engine.prefer(lit);
            }
        }

        engine.require_any(impossible);
        if self.is_exact && engine.solve(&[])? { Err(wrong()) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_true_consequences_pass() {
        let source = crate::testing::load("a; b. c. d :- a, b.");
        let mut rules = source.rules.clone();
        let shows = candidate_consequences(&source, &mut rules);
        let passes = |kind, claimed: &str| {
            let mut values = vec![false; rules.atom_count()];
            for show in &shows {
                values[show.condition.unwrap().atom().index()] = claimed.contains(&source.texts[show.text]);
            }
            Claim { kind, values: &values, bound: &[], is_exact: true }
                .verify(&source, &Budget::default())
                .is_ok()
        };

        assert_eq!(["abc", "ac", "abcd"].map(|set| passes(Consequences::Brave, set)), [true, false, false]);
        assert_eq!(["c", "", "ac"].map(|set| passes(Consequences::Cautious, set)), [true, false, false]);
    }
}
