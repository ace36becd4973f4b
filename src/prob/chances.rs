//! The probability distribution of one choice. `0.3::a; 0.5::b.` has three outcomes: `a`, `b`, and no head, with 0.2.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::dyadic::Dyadic;
use super::number::Probability;
use super::problog::exact_double;
use crate::count::{Arithmetic, Real, Value};

/// Several heads may sum to this part more than 1, as rounded tables do. They are then scaled down.
const EXCESS: u64 = 100_000;
/// Each may also fall this part of 1 short and still leave nothing, as a double does, or a result of `is`.
const DOUBLES_SHORTFALL: u64 = 1 << 54;
const RESULTS_SHORTFALL: u64 = 2_000_000_000_000_000;

#[derive(Debug)]
pub(super) struct Chances {
    pub real: Vec<Real>,
    /// They sum to exactly 1.
    pub exact: Vec<Dyadic>,
}

impl Chances {
    /// Fails with the cause. `are_results` says that the values may have been rounded to 15 places.
    pub fn new(mut values: Vec<BigRational>, are_results: bool) -> Result<Self, String> {
        let one = BigRational::one();
        if let Some(value) = values.iter().find(|&value| value.is_negative() || *value > one) {
            return Err(format!("the probability {} does not lie between 0 and 1", spelled(value)));
        }

        let sum: BigRational = values.iter().sum();
        let part = |whole: u64| BigRational::new(1.into(), whole.into());
        if sum > &one + part(EXCESS) {
            return Err(format!(
                "the probabilities of these heads sum to {}, which is more than 1",
                spelled(&sum)
            ));
        }
        let shortfall = part(if are_results { RESULTS_SHORTFALL } else { DOUBLES_SHORTFALL });
        if values.len() > 1 && sum >= &one - shortfall * BigRational::from_integer(values.len().into()) {
            if !sum.is_one() {
                values = values.into_iter().map(|value| value / &sum).collect();
            }
            values.push(BigRational::zero());
        } else {
            values.push(one - sum);
        }

        // The largest takes up the others' rounding.
        let mut exact: Vec<_> = values.iter().map(Dyadic::below).collect();
        let largest = (0..values.len()).max_by_key(|&outcome| &values[outcome]).unwrap_or(0);
        exact[largest] = Dyadic::ZERO;
        exact[largest] = exact.iter().cloned().fold(Dyadic::ONE, Dyadic::minus);
        Ok(Self { real: exact.iter().map(Dyadic::to_real).collect(), exact })
    }

    /// Each double counts as its shortest digits, so that 0.1 and 0.9 sum to 1.
    pub fn of_doubles(values: &[f64], are_results: bool) -> Result<Self, String> {
        let exact = |value: &f64| exact_double(*value).ok_or_else(|| format!("{value} is no probability"));
        Self::new(values.iter().map(exact).collect::<Result<_, _>>()?, are_results)
    }

    /// The outcome in which no head is chosen.
    pub fn nothing(&self) -> usize {
        self.real.len() - 1
    }

    pub fn is_possible(&self, outcome: usize) -> bool {
        !self.real[outcome].is_zero()
    }

    /// Whether there are several heads, of which one must be chosen.
    pub fn is_exhaustive(&self) -> bool {
        self.nothing() > 1 && !self.is_possible(self.nothing())
    }
}

fn spelled(value: &BigRational) -> String {
    let size = value.abs();
    let is_large = size > BigRational::one();
    let real = Dyadic::below(&if is_large { size.recip() } else { size }).to_real();
    let real = if is_large { Real::ONE.over(&real) } else { real };
    format!("{}{}", if value.is_negative() { "-" } else { "" }, Probability(real))
}
