//! The public type for a probability, and how it is printed.

use std::fmt;

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::count::{Arithmetic, Real, Value};

/// The digits that are printed after the first.
const DECIMALS: usize = 11;

/// A probability, which may be far smaller than any `f64`. It displays with twelve significant digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probability(pub(super) Real);

impl Probability {
    /// The nearest `f64`, which is 0 below about 1e-324.
    pub fn to_f64(self) -> f64 {
        self.0.to_f64()
    }

    /// Its decimal logarithm, which is minus infinity for 0 alone.
    pub fn log10(self) -> f64 {
        self.0.log10()
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Beyond the range of a double, a power of ten is taken out first.
        let is_in_range = self.0.is_zero() || self.to_f64().is_normal();
        let taken = if is_in_range { 0 } else { self.log10() as i64 };
        let power = Real::new(10.0, 0).power(taken.unsigned_abs());
        let rest = if taken < 0 { self.0.times(power) } else { self.0.over(&power) };

        let rounded = format!("{:.DECIMALS$e}", rest.to_f64());
        let (digits, exponent) = rounded.split_once('e').ok_or(fmt::Error)?;
        let exponent = exponent.parse::<i64>().map_err(|_| fmt::Error)? + taken;
        if (-5..12).contains(&exponent) {
            return f.pad(&rounded.parse::<f64>().map_err(|_| fmt::Error)?.to_string());
        }
        f.pad(&format!("{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.')))
    }
}

/// It is a JSON number, however small.
impl Serialize for Probability {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_zero() || self.to_f64().is_normal() {
            return serializer.serialize_f64(self.to_string().parse().map_err(S::Error::custom)?);
        }
        RawValue::from_string(self.to_string()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_printed_briefly_at_any_size() {
        let printed = |value: f64, power| Probability(Real::new(value, 0).power(power)).to_string();
        let found =
            [printed(0.1 + 0.2, 1), printed(0.0, 1), printed(1.0, 1), printed(0.5, 20), printed(0.1, 900)];
        assert_eq!(found, ["0.3", "0", "1", "9.53674316406e-7", "1e-900"]);
    }
}
