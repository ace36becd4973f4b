//! What keeps two sides from being equivalent, or the second from being a subset of the first.

use super::config::CONFIG;
use super::difference::{Claim, difference};
use super::pairing::{Partners, partners};
use super::side::{Observable, Side};
use super::{CostComparison, optima};
use crate::base::{Budget, Result, unless_stopped};

pub(super) enum Shortfall {
    /// Values of the observables that just one side has, or that the sides have at different least costs.
    Difference(Vec<bool>),
    /// Values of the observables that are optimal on just one side, and an optimal answer set of each side with the
    /// same inputs.
    Optimal { values: Vec<bool>, optima: [Option<Vec<bool>>; 2] },
    /// Values of the inputs with which the first side has an answer set, and the second has none.
    NoneLeft(Vec<bool>),
}

#[derive(Clone, Copy)]
pub(super) struct Question<'a, 'p> {
    pub sides: &'a [Side<'p>; 2],
    pub observables: &'a [Observable],
    pub is_subset: bool,
    pub costs: CostComparison,
}

/// The sides after the simplifications that do not depend on the order of their rules.
struct Paired<'p> {
    sides: [Side<'p>; 2],
    partners: [Partners; 2],
}

impl<'p> Paired<'p> {
    fn new(sides: &[Side<'p>; 2], budget: &Budget) -> Result<Self> {
        let sides = [sides[0].simplified(budget)?, sides[1].simplified(budget)?];
        Ok(Self { partners: partners(sides.each_ref(), budget)?, sides })
    }

    fn claim(&self, holder: usize) -> Claim<'_, 'p> {
        Claim {
            holder: &self.sides[holder],
            other: &self.sides[1 - holder],
            partners: &self.partners[1 - holder],
        }
    }

    /// For a subset, the first side may have more.
    fn difference(&self, is_subset: bool, budget: &Budget) -> Result<Option<Vec<bool>>> {
        difference(&[self.claim(0), self.claim(1)][is_subset.into()..], &CONFIG, budget)
    }
}

impl Question<'_, '_> {
    pub fn shortfall(&self, budget: &Budget) -> Result<Option<Shortfall>> {
        match self.costs {
            CostComparison::Optima if !self.sides[0].costs.0.is_empty() => optima::shortfall(self, budget),
            _ => self.with_same_costs(budget),
        }
    }

    pub fn difference(&self, budget: &Budget) -> Result<Option<Vec<bool>>> {
        Paired::new(self.sides, budget)?.difference(self.is_subset, budget)
    }

    pub fn with_same_costs(&self, budget: &Budget) -> Result<Option<Shortfall>> {
        let paired = Paired::new(self.sides, budget)?;
        let values = paired.difference(self.is_subset, budget)?;
        if values.is_some() || !self.is_subset {
            return Ok(values.map(Shortfall::Difference));
        }

        // The first side is known to be no dearer. It may still be cheaper on the answer sets that the second keeps.
        let [first, second] = &paired.sides;
        if !first.costs.0.is_empty() {
            let kept = first.restricted_to(second);
            if let Some(values) = difference(&[Claim { holder: &kept, ..paired.claim(0) }], &CONFIG, budget)?
            {
                return Ok(Some(Shortfall::Difference(values)));
            }
        }

        let [holder, other] = &[first, second].map(|side| side.on_inputs(self.observables));
        let Some(inputs) = difference(&[Claim { holder, other, ..paired.claim(0) }], &CONFIG, budget)? else {
            return Ok(None);
        };
        if other.any(&inputs, budget)?.is_none() {
            return Ok(Some(Shortfall::NoneLeft(inputs)));
        }
        let optima = self.optima(&inputs, budget)?;
        let values =
            self.sides[0].observed(optima[0].as_ref().expect("the claim's holder has an answer set"));
        Ok(Some(Shortfall::Optimal { values, optima }))
    }

    /// An optimal answer set of each side with these values of the inputs.
    pub fn optima(&self, inputs: &[bool], budget: &Budget) -> Result<[Option<Vec<bool>>; 2]> {
        let optimum = |side: &Side<'_>| side.on_inputs(self.observables).cheapest(inputs, budget);
        Ok([optimum(&self.sides[0])?, optimum(&self.sides[1])?])
    }

    /// By input: whether it holds in this shortfall.
    fn inputs_of(&self, shortfall: &Shortfall) -> Vec<bool> {
        match shortfall {
            Shortfall::NoneLeft(inputs) => inputs.clone(),
            Shortfall::Difference(values) | Shortfall::Optimal { values, .. } => values
                .iter()
                .zip(self.observables)
                .filter(|(_, it)| it.is_input)
                .map(|(&holds, _)| holds)
                .collect(),
        }
    }

    /// Looks for a shortfall on part of the instance, dropping ever smaller runs of its facts.
    pub fn with_fewer_inputs(&self, mut shortfall: Shortfall, budget: &Budget) -> Result<Shortfall> {
        let budget = budget.fraction(0.5).with_time_limit(CONFIG.polishing);
        let mut holds = self.inputs_of(&shortfall);
        let mut run = holds.iter().filter(|&&holds| holds).count();
        while run > 0 {
            for dropped in (0..holds.len()).filter(|&index| holds[index]).collect::<Vec<_>>().chunks(run) {
                let sides = self.sides.clone().map(|mut side| {
                    let inputs = side.on_inputs(self.observables).literals.into_iter().enumerate();
                    let forbidden = inputs.filter(|(index, _)| !holds[*index] || dropped.contains(index));
                    side.require(&forbidden.map(|(_, lit)| !lit).collect::<Vec<_>>());
                    side
                });
                match unless_stopped(Question { sides: &sides, ..*self }.shortfall(&budget))? {
                    None => return Ok(shortfall),
                    Some(None) => {}
                    Some(Some(smaller)) => (holds, shortfall) = (self.inputs_of(&smaller), smaller),
                }
            }
            run /= 2;
        }
        Ok(shortfall)
    }
}
