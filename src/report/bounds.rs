//! Words the bounds on an optimum for the status line, while the optimum is sought.

use super::costs::numbers;
use crate::solve::Bounds;

/// Costs are compared level by level, so the gap is that of the first level on which the bounds differ.
pub(crate) fn progress(bounds: &Bounds) -> String {
    let lower = numbers(&bounds.lower, " ");
    let Some(upper) = &bounds.upper else { return format!("no answer set yet, lower bound {lower}") };

    let both = format!("best cost {}, lower bound {lower}", numbers(upper, " "));
    let Some(level) = (0..upper.len()).find(|&level| upper[level] != bounds.lower[level]) else {
        return format!("the optimum is {lower}");
    };

    let gap = upper[level] - bounds.lower[level];
    let percent = 100.0 * gap as f64 / upper[level].abs().max(bounds.lower[level].abs()) as f64;
    let place =
        if upper.len() > 1 { format!(" on level {} of {}", level + 1, upper.len()) } else { String::new() };
    format!("{both}, gap {gap} ({percent:.1}%){place}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_is_that_of_the_first_open_level() {
        let said = |lower: &[i64], upper: Option<&[i64]>| {
            progress(&Bounds { lower: lower.to_vec(), upper: upper.map(<[i64]>::to_vec) })
        };
        assert_eq!(said(&[3], None), "no answer set yet, lower bound 3");
        assert_eq!(said(&[30], Some(&[40])), "best cost 40, lower bound 30, gap 10 (25.0%)");
        assert_eq!(said(&[-50], Some(&[-40])), "best cost -40, lower bound -50, gap 10 (20.0%)");
        assert_eq!(
            said(&[9, 4, 0], Some(&[9, 8, 70])),
            "best cost 9 8 70, lower bound 9 4 0, gap 4 (50.0%) on level 2 of 3"
        );
        assert_eq!(said(&[7, 1], Some(&[7, 1])), "the optimum is 7 1");
    }
}
