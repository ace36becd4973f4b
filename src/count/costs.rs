//! One level of a program's costs, over the variables of its formula.

use super::formula::{Formula, Meaning};
use crate::program::Objective;

/// What a solution costs.
#[derive(Clone, Debug)]
pub(crate) struct Costs {
    /// With all variables false.
    pub base: i64,
    /// By variable: how much more it costs when it is true.
    pub weights: Vec<i64>,
}

impl Costs {
    /// For one level of the program that the formula was made from.
    pub fn new(formula: &Formula, level: &Objective) -> Self {
        let mut costs = Self { base: 0, weights: vec![0; formula.variable_count()] };
        for &(lit, weight) in &level.terms {
            let weight = i64::from(weight);
            match formula.meanings[lit.atom().index()] {
                Meaning::Constant(value) if value == lit.is_positive() => costs.base += weight,
                Meaning::Constant(_) => {}
                Meaning::Literal(image) if image.is_positive() == lit.is_positive() => {
                    costs.weights[image.atom().index()] += weight;
                }
                Meaning::Literal(image) => {
                    costs.base += weight;
                    costs.weights[image.atom().index()] -= weight;
                }
            }
        }
        costs
    }

    /// Adds a constraint against the solutions that cost more than `most`.
    pub fn limit(&self, formula: &mut Formula, most: i64) {
        let least = self.base + self.weights.iter().map(|&weight| weight.min(0)).sum::<i64>();
        let weighted = formula.forbidden.atoms().zip(&self.weights).filter(|&(_, &weight)| weight != 0);
        let dear = weighted.map(|(variable, &weight)| (variable.with_value(weight > 0), weight.abs()));
        formula.forbidden.add_sum(false, [], most + 1 - least, dear);
    }
}
