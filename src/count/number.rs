//! Natural numbers that only allocate once they outgrow 128 bits.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::value::{Arithmetic, Value};

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Small(u128),
    Big(BigUint),
}

impl Number {
    pub fn to_big(&self) -> BigUint {
        self.clone().into_big()
    }

    pub fn into_big(self) -> BigUint {
        match self {
            Self::Small(value) => value.into(),
            Self::Big(value) => value,
        }
    }
}

impl Arithmetic for Number {
    const ZERO: Self = Self::Small(0);
    const ONE: Self = Self::Small(1);

    #[inline]
    fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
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

    #[inline]
    fn times(self, other: Self) -> Self {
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

impl Value for Number {
    fn exceeds(&self, other: &Self) -> bool {
        self.to_big() > other.to_big()
    }

    fn over(self, factor: &Self) -> Self {
        match (self, factor) {
            (Self::Small(a), Self::Small(b)) => Self::Small(a / b),
            (whole, factor) => {
                let quotient = whole.into_big() / factor.to_big();
                quotient.to_u128().map_or(Self::Big(quotient), Self::Small)
            }
        }
    }

    #[inline]
    fn words(&self) -> u64 {
        match self {
            Self::Small(_) => 0,
            Self::Big(value) => value.bits().div_ceil(64),
        }
    }

    #[inline]
    fn packed(&self) -> Option<[u64; 2]> {
        match *self {
            Self::Small(small) if small >> 127 == 0 => Some([(small >> 64) as u64, small as u64]),
            _ => None,
        }
    }

    #[inline]
    fn unpacked([high, low]: [u64; 2]) -> Self {
        Self::Small(u128::from(high) << 64 | u128::from(low))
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
