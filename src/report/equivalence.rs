//! The outcome of comparing two programs, in words.

use std::fmt::{self, Formatter};

use super::{counted, listed};
use crate::equiv::{Counterexample, Equivalence, Notion};

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.equivalent && self.shown_by_one.iter().any(|predicates| !predicates.is_empty()) {
            writeln!(f, "note: the two sides show different predicates")?;
            for (name, predicates) in
                self.programs.iter().zip(&self.shown_by_one).filter(|(_, predicates)| !predicates.is_empty())
            {
                writeln!(f, "  only {name} shows atoms of {}", listed(predicates, 12))?;
            }
            let flags: Vec<_> =
                self.shown_by_both.iter().take(12).map(|predicate| format!("--on {predicate}")).collect();
            writeln!(
                f,
                "  to compare on chosen predicates alone, add {}\n",
                if flags.is_empty() { "--on PRED/N".into() } else { flags.join(" ") }
            )?;
        }
        let atoms = if self.on.is_empty() { "the shown atoms".to_owned() } else { self.on.join(", ") };
        match (&self.counterexample, self.notion) {
            (Some(counterexample), _) => self.write_counterexample(counterexample, f)?,
            (None, Notion::Strong) => {
                writeln!(f, "EQUIVALENT: either can replace the other inside any program")?
            }
            (None, Notion::Inputs) => writeln!(
                f,
                "EQUIVALENT: the same answer sets on {atoms}, for all values of {}",
                counted(self.inputs, "external")
            )?,
            (None, _) => writeln!(f, "EQUIVALENT: the same answer sets on {atoms}")?,
        }
        f.write_str(if self.costs_ignored {
            "note: costs were not compared; #minimize statements play no part in this verdict\n"
        } else {
            ""
        })
    }
}

impl Equivalence {
    fn write_counterexample(&self, found: &Counterexample, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.programs;
        let (holder, other) = if found.side == "first" { (first, second) } else { (second, first) };
        writeln!(f, "NOT EQUIVALENT: {holder} has an answer set that {other} lacks\n")?;
        let or_none = |items: Vec<String>, separator: &str| {
            if items.is_empty() { "% none".into() } else { items.join(separator) }
        };
        if let Some(instance) = &found.instance {
            writeln!(
                f,
                "Instance:\n{}\n",
                or_none(instance.iter().map(|fact| format!("{fact}.")).collect(), " ")
            )?;
        }
        found
            .context
            .iter()
            .try_for_each(|rules| writeln!(f, "Rules to add to both:\n{}\n", or_none(rules.clone(), "\n")))?;
        writeln!(
            f,
            "Answer set of {holder}:\n{}\n",
            if found.answer_set.is_empty() { "% empty".into() } else { found.answer_set.join(" ") }
        )?;
        let Some(explanation) = &found.explanation else {
            return match found.never_shown.is_empty() {
                true => writeln!(f, "Time ran out before the lines of {other} that rule it out were found."),
                false => writeln!(f, "{other} never shows {}.", listed(&found.never_shown, 8)),
            };
        };
        match &explanation.expected[..] {
            [] => writeln!(f, "{other} has no answer set at all: {}", explanation.headline())?,
            literals => {
                writeln!(f, "{other} rules out {}: {}", listed(literals, 12), explanation.headline())?
            }
        }
        explanation.write_conflict(f)
    }
}
