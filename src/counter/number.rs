//! Natural numbers that only allocate once they outgrow 128 bits.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Small(u128),
    Big(BigUint),
}

impl Number {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    /// How many words it has allocated.
    #[inline]
    pub fn words(&self) -> u64 {
        match self {
            Self::Small(_) => 0,
            Self::Big(value) => value.bits().div_ceil(64),
        }
    }

    pub fn to_big(&self) -> BigUint {
        self.clone().into_big()
    }

    pub fn into_big(self) -> BigUint {
        match self {
            Self::Small(value) => value.into(),
            Self::Big(value) => value,
        }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => {
                a.checked_add(b).map_or_else(|| Self::Big(BigUint::from(a) + b), Self::Small)
            }
            (Self::Big(big), Self::Small(small)) | (Self::Small(small), Self::Big(big)) => {
                Self::Big(big + small)
            }
            (Self::Big(a), Self::Big(b)) => Self::Big(a + b),
        }
    }

    /// Divides by a factor.
    pub fn over(self, factor: &Self) -> Self {
        match (self, factor) {
            (Self::Small(a), Self::Small(b)) => Self::Small(a / b),
            (whole, factor) => {
                let quotient = whole.into_big() / factor.to_big();
                quotient.to_u128().map_or(Self::Big(quotient), Self::Small)
            }
        }
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Small(1), other) | (other, Self::Small(1)) => other,
            (Self::Small(0), _) | (_, Self::Small(0)) => Self::ZERO,
            (Self::Small(a), Self::Small(b)) => {
                a.checked_mul(b).map_or_else(|| Self::Big(BigUint::from(a) * b), Self::Small)
            }
            (Self::Big(big), Self::Small(small)) | (Self::Small(small), Self::Big(big)) => {
                Self::Big(big * small)
            }
            (Self::Big(a), Self::Big(b)) => Self::Big(a * b),
        }
    }
}

/// Multiplies in a balanced tree, which is far faster than in a row once the product is long.
pub(crate) fn product(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => BigUint::one(),
        [only] => only.clone(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

/// Uniform below a positive bound.
pub(crate) fn random_below(bound: &BigUint, rng: &mut fastrand::Rng) -> BigUint {
    if let Some(small) = bound.to_u64() {
        return rng.u64(..small).into();
    }
    let words = bound.bits().div_ceil(32);
    loop {
        let candidate =
            BigUint::new((0..words).map(|_| rng.u32(..)).collect()) >> (32 * words - bound.bits());
        if candidate < *bound {
            return candidate;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_carries_on_past_128_bits() {
        let (mut number, mut expected) = (Number::ONE, BigUint::one());
        for factor in 2..60u32 {
            number = number.clone().times(Number::Small(factor.into())).plus(number);
            expected *= factor + 1;
        }
        assert_eq!(number.clone().times(number).into_big(), &expected * &expected);
    }
}
