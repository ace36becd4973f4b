//! Fractions whose denominator is a power of two, without any rounding. A lower bound is a difference of two
//! weights, which may agree in hundreds of digits.

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::count::{Arithmetic, Real};

/// The binary digits that a probability keeps.
const PRECISION: u64 = 60;

/// `digits / 2^shift`
#[derive(Clone, Debug)]
pub(super) struct Dyadic {
    digits: BigUint,
    shift: u64,
}

impl Dyadic {
    /// Rounded down, for a number from 0 to 1.
    pub fn below(value: &BigRational) -> Self {
        let (above, below) = (value.numer().magnitude(), value.denom().magnitude());
        let shift = PRECISION + below.bits() - above.bits();
        Self { digits: (above << shift) / below, shift }.trimmed()
    }

    fn trimmed(self) -> Self {
        let zeros = self.digits.trailing_zeros().map_or(self.shift, |zeros| zeros.min(self.shift));
        Self { digits: self.digits >> zeros, shift: self.shift - zeros }
    }

    fn combined(self, other: Self, combine: fn(BigUint, BigUint) -> BigUint) -> Self {
        let shift = self.shift.max(other.shift);
        let digits = combine(self.digits << (shift - self.shift), other.digits << (shift - other.shift));
        Self { digits, shift }.trimmed()
    }

    /// The other must not be larger.
    pub fn minus(self, other: Self) -> Self {
        self.combined(other, |a, b| a - b)
    }

    pub fn to_real(&self) -> Real {
        let dropped = self.digits.bits().saturating_sub(PRECISION);
        let leading = (&self.digits >> dropped).to_f64().unwrap_or_default();
        Real::new(leading, dropped as i64 - self.shift as i64)
    }
}

impl Arithmetic for Dyadic {
    const ZERO: Self = Self { digits: BigUint::ZERO, shift: 0 };
    const ONE: Self = Self { digits: BigUint::ONE, shift: 0 };

    fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    fn plus(self, other: Self) -> Self {
        self.combined(other, |a, b| a + b)
    }

    fn times(self, other: Self) -> Self {
        Self { digits: self.digits * other.digits, shift: self.shift + other.shift }
    }
}
