//! Floating-point numbers that are not negative and never underflow: a double, and an exponent of its own.

use super::value::{Arithmetic, Value};

const UNIT_BITS: i64 = 256;
const UNIT: f64 = f64::from_bits((1023 + UNIT_BITS as u64) << 52);

/// `fraction * UNIT^scale`. The fraction is 0, or lies within a factor of `UNIT` of 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Real {
    fraction: f64,
    scale: i64,
}

impl Real {
    /// `value * 2^exponent`, for a finite value that is not negative.
    pub fn new(value: f64, exponent: i64) -> Self {
        let mut real = Self { fraction: value, scale: exponent.div_euclid(UNIT_BITS) };
        for _ in 0..4 {
            real = real.tidied();
        }
        real.fraction *= 2f64.powi(exponent.rem_euclid(UNIT_BITS) as i32);
        real.tidied()
    }

    /// Moves the fraction by one unit, if it is out of range.
    #[inline]
    fn tidied(self) -> Self {
        let Self { fraction, scale } = self;
        if (1.0 / UNIT..=UNIT).contains(&fraction) {
            self
        } else if fraction == 0.0 {
            Self::ZERO
        } else if fraction > UNIT {
            Self { fraction: fraction / UNIT, scale: scale + 1 }
        } else {
            Self { fraction: fraction * UNIT, scale: scale - 1 }
        }
    }

    /// The nearest double, which may be 0.
    pub fn to_f64(self) -> f64 {
        let step = if self.scale < 0 { 1.0 / UNIT } else { UNIT };
        (0..self.scale.abs().min(8)).fold(self.fraction, |value, _| value * step)
    }

    pub fn log10(self) -> f64 {
        self.fraction.log10() + (self.scale * UNIT_BITS) as f64 * std::f64::consts::LOG10_2
    }

    pub fn power(self, exponent: u64) -> Self {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(Self::ONE, |power, bit| {
            power.times(power).times(if exponent >> bit & 1 == 1 { self } else { Self::ONE })
        })
    }

    #[must_use]
    pub fn max(self, other: Self) -> Self {
        if other.exceeds(&self) { other } else { self }
    }

    #[must_use]
    pub fn min(self, other: Self) -> Self {
        if other.exceeds(&self) { self } else { other }
    }

    #[cold]
    fn plus_at_another_scale(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let (high, low) = if self.scale > other.scale { (self, other) } else { (other, self) };
        let aligned = Self { scale: low.scale - high.scale, ..low }.to_f64();
        Self { fraction: high.fraction + aligned, ..high }.tidied()
    }
}

impl Arithmetic for Real {
    const ZERO: Self = Self { fraction: 0.0, scale: 0 };
    const ONE: Self = Self { fraction: 1.0, scale: 0 };

    #[inline]
    fn is_zero(&self) -> bool {
        self.fraction == 0.0
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        if self.scale != other.scale {
            return self.plus_at_another_scale(other);
        }
        Self { fraction: self.fraction + other.fraction, ..self }.tidied()
    }

    #[inline]
    fn times(self, other: Self) -> Self {
        Self { fraction: self.fraction * other.fraction, scale: self.scale + other.scale }.tidied()
    }
}

impl Value for Real {
    fn exceeds(&self, other: &Self) -> bool {
        if other.is_zero() { !self.is_zero() } else { self.over(other).to_f64() > 1.0 }
    }

    #[inline]
    fn over(self, factor: &Self) -> Self {
        Self { fraction: self.fraction / factor.fraction, scale: self.scale - factor.scale }.tidied()
    }

    #[inline]
    fn words(&self) -> u64 {
        0
    }

    #[inline]
    fn packed(&self) -> Option<[u64; 2]> {
        Some([self.fraction.to_bits(), self.scale as u64])
    }

    #[inline]
    fn unpacked([fraction, scale]: [u64; 2]) -> Self {
        Self { fraction: f64::from_bits(fraction), scale: scale as i64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_quotients_stay_precise_far_below_the_least_double() {
        let tenth = Real::new(0.1, 0);
        for exponent in [1, 76, 77, 78, 154, 155, 900, 100_000] {
            let tiny = tenth.power(exponent);
            assert!((tiny.log10() + exponent as f64).abs() < 1e-9);

            let sum = tiny.plus(tiny.times(tenth)).plus(Real::ZERO).plus(tiny.power(400));
            assert!((sum.over(&tiny).to_f64() - 1.1).abs() < 1e-12);
            assert!(sum.exceeds(&tiny) && !tiny.exceeds(&sum) && tiny.exceeds(&Real::ZERO));
        }
    }
}
