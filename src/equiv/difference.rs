//! Looks for what one side shows and the other does not, or not at the same least cost.
//!
//! Each claim is first tried without the rules that the sides share, which is quick and may fail without cause, and
//! last on the whole sides. The attempts take turns, as any of them may be the easy one.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::inclusion::{Inclusion, Outcome};
use super::shared::Sharing;
use super::side::Side;
use crate::base::{Budget, Result, unless_stopped};
use crate::program::Atom;

/// That `other` shows each answer set of `holder`, at the same least cost.
///
/// A proof only shows that the cost is no higher. So the opposite claim is needed too, unless that is known.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a, 'p> {
    pub holder: &'a Side<'p>,
    pub other: &'a Side<'p>,
    /// By atom of `other`.
    pub partners: &'a [Option<Atom>],
}

enum Stage<'a, 'p> {
    /// With all that is shared left out, and then with only what rests on no conjecture.
    Bold,
    Cautious(Sharing<'a, 'p>),
    Whole,
    Last,
}

struct Attempt<'a> {
    inclusion: Inclusion<'a>,
    is_abstracted: bool,
    /// Whether it compares on nothing but observables, so that no later attempt is easier.
    is_exact: bool,
}

struct Proof<'a, 'p> {
    claim: Claim<'a, 'p>,
    next: Stage<'a, 'p>,
    attempts: Vec<Attempt<'a>>,
    config: &'a Config,
    budget: &'a Budget,
}

/// Values of the observables that refute a claim.
pub(super) fn difference(
    claims: &[Claim<'_, '_>],
    config: &Config,
    budget: &Budget,
) -> Result<Option<Vec<bool>>> {
    let mut open: Vec<_> = claims
        .iter()
        .map(|&claim| Proof { claim, next: Stage::Bold, attempts: Vec::new(), config, budget })
        .collect();
    let mut slice = None;
    while !open.is_empty() {
        for mut proof in std::mem::take(&mut open) {
            match proof.take_turn(slice)? {
                None => open.push(proof),
                Some(Outcome::Included) => {}
                Some(Outcome::Difference(values)) => return Ok(Some(values)),
            }
        }
        slice = Some(slice.map_or(config.first_slice, |slice| slice * 2));
    }
    Ok(None)
}

impl<'a, 'p> Proof<'a, 'p> {
    /// The first turn has no slice, and only samples.
    fn take_turn(&mut self, slice: Option<Duration>) -> Result<Option<Outcome>> {
        for mut attempt in std::mem::take(&mut self.attempts) {
            let outcome = attempt.inclusion.advance(slice.unwrap_or(self.config.first_slice))?;
            if let Some(outcome) = self.review(attempt, outcome)? {
                return Ok(Some(outcome));
            }
        }

        let mut is_due =
            slice >= Some(self.config.impatience) && !self.attempts.iter().any(|attempt| attempt.is_exact);
        while std::mem::take(&mut is_due) || self.attempts.is_empty() {
            let Some([holder, other]) = self.next_sides()? else { break };
            let asks_nothing = other.rules.is_empty() && other.edges.is_empty() && other.literals.is_empty();
            if asks_nothing && holder.costs.is_zero() && other.costs.is_zero() {
                return Ok(Some(Outcome::Included));
            }

            if let Some(values) = self.probe([&holder, &other])? {
                return Ok(Some(Outcome::Difference(values)));
            }

            let Claim { holder: whole, partners, .. } = self.claim;
            let mut inclusion = Inclusion::new([&holder, &other], partners, &whole.literals, self.budget)?;
            let outcome = inclusion.sample(5 * self.config.first_slice)?;
            let observables: FxHashSet<_> = whole.literals.iter().map(|lit| lit.atom()).collect();
            let is_exact = holder.literals.iter().all(|lit| observables.contains(&lit.atom()));
            let attempt = Attempt { inclusion, is_exact, is_abstracted: !matches!(self.next, Stage::Last) };
            if let Some(outcome) = self.review(attempt, outcome)? {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }

    /// Tries one answer set that has a term on which the costs of the abstracted sides differ.
    fn probe(&self, [holder, other]: [&Side<'_>; 2]) -> Result<Option<Vec<bool>>> {
        let is_first = matches!(self.next, Stage::Cautious(_));
        if !is_first
            || holder.rules.size() < self.config.large
            || holder.costs.is_zero() && other.costs.is_zero()
        {
            return Ok(None);
        }

        let held_from_own: FxHashMap<_, _> = other.literals.iter().zip(&holder.literals).collect();
        let held =
            other.costs.atoms().filter_map(|atom| held_from_own.get(&atom.positive()).map(|&&lit| lit));
        let terms: Vec<_> = held.chain(holder.costs.atoms().map(Atom::positive)).collect();
        let mut paying = Side { literals: Vec::new(), ..holder.clone() };
        if !terms.is_empty() {
            paying.rules.add_constraint(terms.into_iter().map(|lit| !lit));
        }

        let budget = self.budget.fraction(0.6).with_time_limit(self.config.probing);
        let Some(answer_set) = unless_stopped(paying.any(&[], &budget))?.flatten() else { return Ok(None) };
        let values = self.claim.holder.observed(&answer_set);
        Ok(self.is_refuted_by(&values)?.then_some(values))
    }

    fn next_sides(&mut self) -> Result<Option<[Side<'p>; 2]>> {
        let Claim { holder, other, partners } = self.claim;
        let sides = match std::mem::replace(&mut self.next, Stage::Last) {
            Stage::Bold => {
                let sharing = Sharing::new(holder, other, partners, self.budget)?;
                let sides = sharing.abstracted();
                self.next = Stage::Cautious(sharing);
                sides
            }
            Stage::Cautious(mut sharing) => {
                self.next = Stage::Whole;
                sharing.drop_cut_points().then(|| sharing.abstracted()).flatten()
            }
            Stage::Whole => Some([holder.clone(), other.clone()]),
            Stage::Last => return Ok(None),
        };
        if sides.is_some() { Ok(sides) } else { self.next_sides() }
    }

    /// Keeps an attempt that is undecided, and drops one whose difference is no real one.
    fn review(&mut self, attempt: Attempt<'a>, outcome: Option<Outcome>) -> Result<Option<Outcome>> {
        match &outcome {
            None => self.attempts.push(attempt),
            Some(Outcome::Difference(values)) if attempt.is_abstracted && !self.is_refuted_by(values)? => {
                return Ok(None);
            }
            Some(_) => {}
        }
        Ok(outcome)
    }

    /// The holder has an answer set with these values.
    fn is_refuted_by(&self, values: &[bool]) -> Result<bool> {
        let Claim { holder, other, .. } = self.claim;
        let Some(least) = other.least_cost(values, self.budget)? else { return Ok(true) };
        Ok(!least.is_empty() && holder.least_cost(values, self.budget)? != Some(least))
    }
}
