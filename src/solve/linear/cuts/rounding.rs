//! Gomory's cuts, in integers: a sum of rows with fractional multipliers is rounded up, since the literals are
//! whole (mixed-integer rounding: Nemhauser and Wolsey 1990). Any multipliers give a valid row.
//!
//! # Example
//!
//! `a + b >= 1`, `b + c >= 1` and `a + c >= 1` hold with all three at a half. Half their sum is
//! `a + b + c >= 1.5`, so `a + b + c >= 2`.

use std::collections::BTreeMap;

use num_integer::Integer;

use crate::program::Atom;
use crate::solve::linear::Config;
use crate::solve::linear::branching::is_fractional;
use crate::solve::linear::relaxation::Relaxation;
use crate::solve::linear::row::Row;

/// Multipliers are rounded to fractions with this denominator, which all numbers up to 16 divide.
const DENOMINATOR: i128 = 720_720;

/// The cuts that the point is farthest from.
pub(in crate::solve::linear) fn rounded_sums(
    relaxation: &Relaxation<'_>,
    point: &[f64],
    config: &Config,
) -> Vec<Row> {
    let mut fractional: Vec<_> =
        (0..point.len()).filter(|&variable| is_fractional(point[variable])).collect();
    fractional.sort_by(|&a, &b| (point[a] - 0.5).abs().total_cmp(&(point[b] - 0.5).abs()));

    let mut cuts = Vec::new();
    for variable in fractional.into_iter().take(config.roundings_tried) {
        let multiplied = relaxation.isolating(variable);
        for sign in [1.0, -1.0] {
            let signed = multiplied.iter().map(|&(row, multiplier)| (row, sign * multiplier));
            cuts.extend(rounded_sum(signed, point).map(|cut| (cut.distance(point), cut)));
        }
    }

    cuts.retain(|(distance, cut)| {
        *distance > config.least_rounding_distance && cut.heaviest() <= config.heaviest_rounding
    });
    cuts.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    cuts.dedup();
    cuts.into_iter().take(config.roundings_kept).map(|(_, cut)| cut).collect()
}

/// Only the fractional part of each multiplier is used.
pub(in crate::solve::linear) fn rounded_sum<'a>(
    multiplied: impl Iterator<Item = (&'a Row, f64)>,
    point: &[f64],
) -> Option<Row> {
    let mut coefficients = BTreeMap::<usize, i128>::new();
    let mut need = 0;
    for (row, multiplier) in multiplied {
        let numerator = ((multiplier * DENOMINATOR as f64).round() as i128).rem_euclid(DENOMINATOR);
        if numerator > 0 {
            need += numerator * i128::from(row.right_side());
            for (variable, coefficient) in row.coefficients() {
                *coefficients.entry(variable).or_default() += numerator * i128::from(coefficient);
            }
        }
    }

    // Rounding loses nothing on a literal that is 0 at the point.
    let mut terms = Vec::new();
    for (variable, coefficient) in coefficients {
        let is_high = point[variable] > 0.5;
        need -= if is_high { coefficient } else { 0 };
        terms.push((
            Atom(variable as u32).with_value(!is_high),
            if is_high { -coefficient } else { coefficient },
        ));
    }

    let rest = need.rem_euclid(DENOMINATOR);
    let rounded =
        |number: i128| number.div_euclid(DENOMINATOR) * rest + number.rem_euclid(DENOMINATOR).min(rest);
    need = rounded(need);
    let mut divisor = 0;
    for (lit, weight) in &mut terms {
        *weight = rounded(*weight);
        if *weight < 0 {
            (*lit, *weight, need) = (!*lit, -*weight, need - *weight);
        }
        divisor = divisor.gcd(weight);
    }

    let divided = |number: i128| i64::try_from(Integer::div_ceil(&number, &divisor.max(1))).ok();
    let terms: Option<Vec<_>> =
        terms.into_iter().map(|(lit, weight)| Some((lit, divided(weight)?))).collect();
    Row::new(terms?, divided(need)?)
}
