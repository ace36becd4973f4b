//! A refutation of a brief, in steps that a reader can follow one at a time.
//!
//! Each step reads one instance, the rules of one atom, one loop, or one count. `propagate` takes the steps that
//! need no guess, in rounds, so that like cases arise side by side. Where that stalls, `counting` tries to count,
//! and `cases` supposes a literal and refutes that. The result is cut down to what its contradiction uses,
//! `background` explains the facts and the underivable atoms in it, and `check` replays it all.

mod background;
mod cases;
mod check;
mod counting;
mod loops;
mod lower;
mod propagate;
mod ranges;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(crate) use loops::groups;
pub(crate) use lower::Lowered;

use super::brief::Brief;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::ground::provenance::opened::Opened;
use crate::program::{Atom, Lit};
use crate::solve::refute::Overload;
use propagate::Prover;

/// In every answer set in which the premises hold, so do the conclusions. Without any, there is no such answer set.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub conclusions: Vec<Lit>,
    pub premises: Vec<Lit>,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// gringo has found the atom to be a fact, or to have no rule.
    Settled,
    /// Otherwise the unit would be broken.
    Unit(Unit),
    /// No rule can derive one of these atoms before another of them has been.
    Unfounded(Vec<Atom>),
    /// Each atom holds just if its literal on the next one does, and an odd number of those are negative.
    OddLoop(Vec<Link>),
    /// These instances of `#edge` close a cycle.
    Cycle(Vec<usize>),
    Count(Box<Count>),
    /// The steps lead from the supposed literal to a contradiction.
    Case(Lit, Vec<Step>),
}

/// Something that every answer set satisfies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unit {
    Instance(usize),
    /// The atom only holds if one of its rules derives it.
    Support(Atom),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub atom: Atom,
    pub instance: usize,
    pub literal: Lit,
}

#[derive(Clone, Debug)]
pub(crate) struct Count {
    pub overload: Overload,
    /// By thing and by place.
    pub demands: Vec<Grounds>,
    pub capacities: Vec<Grounds>,
}

/// What one side of a count follows from.
#[derive(Clone, Debug)]
pub(crate) struct Grounds {
    pub units: BTreeSet<Unit>,
    pub premises: Vec<Lit>,
}

/// Why there is no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It would take too many cases.
    TooLong,
    /// These kinds of step do not suffice, as where a disjunction's minimality is at stake.
    Stuck,
}

/// The last step is the contradiction. The brief gets the instances that the background needs.
///
/// A proof that the checker rejects is a bug in one of the two, and gives an internal error.
pub(crate) fn prove(brief: &mut Brief<'_, '_>, budget: &Budget) -> Result<Result<Vec<Step>, Halt>> {
    let proof = unchecked_proof(brief, budget);
    proof.iter().try_for_each(|proof| check::verify(proof, brief))?;
    Ok(proof)
}

fn unchecked_proof(brief: &mut Brief<'_, '_>, budget: &Budget) -> Result<Vec<Step>, Halt> {
    let (steps, settled) = Prover::new(brief, budget).prove()?;
    let mut proof = background::explain(&settled, brief, budget);
    proof.extend(steps);
    Ok(proof)
}

impl Step {
    fn new(conclusions: impl IntoIterator<Item = Lit>, mut premises: Vec<Lit>, reason: Reason) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        premises.retain(|&lit| seen.insert(lit));
        Self { conclusions: conclusions.into_iter().collect(), premises, reason }
    }

    /// Itself and the steps of its case.
    pub fn all(&self) -> Vec<&Step> {
        let inner = if let Reason::Case(_, steps) = &self.reason { &steps[..] } else { &[] };
        [self].into_iter().chain(inner.iter().flat_map(Step::all)).collect()
    }

    /// What it reads, the steps of its case aside.
    pub fn units(&self) -> Vec<Unit> {
        match &self.reason {
            Reason::Settled | Reason::Case(..) => Vec::new(),
            Reason::Unit(unit) => vec![*unit],
            Reason::Unfounded(atoms) => atoms.iter().map(|&atom| Unit::Support(atom)).collect(),
            Reason::OddLoop(links) => links
                .iter()
                .flat_map(|link| [Unit::Support(link.atom), Unit::Instance(link.instance)])
                .collect(),
            Reason::Cycle(edges) => edges.iter().map(|&index| Unit::Instance(index)).collect(),
            Reason::Count(count) => {
                count.demands.iter().chain(&count.capacities).flat_map(|it| &it.units).copied().collect()
            }
        }
    }

    /// Whether it reads rules from body to head, as the well-founded model does.
    pub fn is_forward(&self, brief: &Brief<'_, '_>) -> bool {
        match (&self.reason, &self.conclusions[..]) {
            (Reason::Unit(Unit::Instance(index)), [lit]) => {
                let instance = &brief.instances[*index];
                lit.is_positive() && instance.is_forcing() && instance.can_derive(lit.atom())
            }
            (Reason::Unit(Unit::Support(atom)), [lit]) => *lit == atom.negative(),
            (reason, _) => matches!(reason, Reason::Settled | Reason::Unfounded(_)),
        }
    }
}

impl Unit {
    pub fn instance<'b>(self, brief: &'b Brief<'_, '_>) -> Option<&'b Opened> {
        if let Self::Instance(index) = self { Some(&brief.instances[index]) } else { None }
    }

    /// The indices of the instance, or of the atom's rules.
    pub fn instances(self, brief: &Brief<'_, '_>) -> Vec<usize> {
        match self {
            Self::Instance(index) => vec![index],
            Self::Support(atom) => brief.rules_of(atom).map(|(index, _)| index).collect(),
        }
    }
}
