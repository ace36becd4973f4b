//! Probabilities and worlds in words.

use std::fmt::{self, Display, Formatter};

use super::{listed, wrapped};
use crate::base::printable::printable;
use crate::prob::{Chosen, Interval, Probabilities, World};

const WIDTH: usize = 100;

/// Longer atoms do not push the other probabilities further right.
const WIDEST_COLUMN: usize = 60;

impl Display for Interval {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (lower, upper) = (self.lower.to_string(), self.upper.to_string());
        match self.exact {
            true if lower == upper => f.write_str(&lower),
            true => write!(f, "between {lower} and {upper}"),
            false => write!(f, "not finished: at least {lower} and at most {upper}"),
        }
    }
}

impl Display for Probabilities {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let lengths = self.queries.iter().map(|query| query.atom.chars().count() + 1);
        let width = lengths.filter(|&len| len <= WIDEST_COLUMN).max().unwrap_or(0);
        for query in &self.queries {
            writeln!(f, "{:<width$} {}", format!("{}:", printable(&query.atom)), query.probability)?;
        }

        let mut notes = Vec::new();
        if let Some(evidence) = self.evidence.filter(|evidence| evidence.exact) {
            notes.push(format!("The probability of the evidence is {evidence}."));
        }
        if let Some(weight) = self.inconsistent.filter(|weight| weight.log10().is_finite()) {
            notes.push(format!("The worlds without an answer set weigh {weight}, and are left out."));
        }
        if let Some(example) = self.inconsistent_example.as_deref().filter(|example| !example.is_empty()) {
            let cited = |chosen: &Chosen| format!("{} ({})", chosen.literal, chosen.location);
            let choices: Vec<_> = example.iter().map(cited).collect();
            notes.push(format!("One is any world that chooses {}.", listed(&choices, 12)));
        }

        if !self.queries.is_empty() && !notes.is_empty() {
            writeln!(f)?;
        }
        notes.iter().try_for_each(|note| writeln!(f, "{}", printable(note)))
    }
}

impl Display for World {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (weight, share) = (self.probability.to_string(), self.given_evidence.to_string());
        if weight == share {
            writeln!(f, "Probability {weight}")?;
        } else {
            writeln!(f, "Probability {weight}, and {share} among the worlds that are left")?;
        }

        for (label, atoms) in [("true:", &self.atoms), ("false:", &self.false_atoms)] {
            if atoms.is_empty() {
                continue;
            }
            let text = printable(&atoms.join(" ")).into_owned();
            for (number, line) in wrapped(&text, WIDTH, text.len()).iter().enumerate() {
                writeln!(f, "{:<7}{line}", if number == 0 { label } else { "" })?;
            }
        }
        Ok(())
    }
}
