//! The outcome of comparing two programs, in words.

use std::fmt::{self, Formatter};

use super::explanation::write_wrapped;
use super::fixes::{Aim, Mendable};
use super::{counted, listed};
use crate::diagnostic::Colour;
use crate::equiv::{Counterexample, Equivalence, Notion};
use crate::explain::fixes::Fix;

impl Mendable for Equivalence {
    fn finding(&self, _: Colour) -> String {
        fmt::from_fn(|f| self.write_finding(f)).to_string()
    }

    fn help(&self, _: usize, colour: Colour) -> String {
        let Some(search) = &self.fix_search else { return String::new() };
        let [first, second] = &self.programs;
        let relation = if self.subset { "keep some of the answer sets of" } else { "equivalent to" };
        let effect = format!("makes {second} {relation} {first}{}", self.for_each());
        let aim = Aim { effect, subject: "no change of up to three statements" };
        fmt::from_fn(|f| search.write(&self.fixes, &aim, usize::MAX, colour, f)).to_string()
    }

    fn all_fixes(&self) -> &[Fix] {
        &self.fixes
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_whole(f)
    }
}

impl Equivalence {
    fn for_each(&self) -> String {
        match &self.each[..] {
            [] => String::new(),
            [only] => format!(" with {only}"),
            all => format!(" with each of {}", counted(all.len(), "instance")),
        }
    }

    fn write_finding(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.equivalent && self.shown_by_one.iter().any(|predicates| !predicates.is_empty()) {
            self.write_shown_predicates(f)?;
        }

        let atoms = if self.on.is_empty() { "the shown atoms".to_owned() } else { self.on.join(", ") };
        let ([first, second], each) = (&self.programs, self.for_each());
        let inputs = match self.notion {
            Notion::Inputs => format!(", for all values of {}", counted(self.inputs, "external")),
            _ => String::new(),
        };
        match &self.counterexample {
            Some(counterexample) => self.write_counterexample(counterexample, f)?,
            None if self.notion == Notion::Strong => {
                writeln!(f, "EQUIVALENT{each}: either can replace the other inside any program")?;
            }
            None if self.subset => write_wrapped(
                &format!(
                    "SUBSET{each}: on {atoms}, {second} has only answer sets of {first}, and has one if that has{inputs}"
                ),
                f,
            )?,
            None => writeln!(f, "EQUIVALENT{each}: the same answer sets on {atoms}{inputs}")?,
        }

        if self.costs_ignored {
            writeln!(f, "note: costs were not compared; #minimize statements play no part in this verdict")?;
        }
        Ok(())
    }
}

fn joined_or(items: &[String], separator: &str, if_empty: &str) -> String {
    if items.is_empty() { if_empty.to_owned() } else { items.join(separator) }
}

impl Equivalence {
    fn write_shown_predicates(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "note: the two sides show different predicates")?;
        for (name, predicates) in self.programs.iter().zip(&self.shown_by_one) {
            if !predicates.is_empty() {
                writeln!(f, "  only {name} shows atoms of {}", listed(predicates, 12))?;
            }
        }

        let flags: Vec<_> =
            self.shown_by_both.iter().take(12).map(|predicate| format!("--on {predicate}")).collect();
        writeln!(
            f,
            "  to compare on chosen predicates alone, add {}\n",
            joined_or(&flags, " ", "--on PRED/N")
        )
    }

    fn write_counterexample(&self, found: &Counterexample, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.programs;
        let (holder, other) = if found.side == "first" { (first, second) } else { (second, first) };
        let verdict = if self.subset { "NOT A SUBSET" } else { "NOT EQUIVALENT" };
        let with = found.file.as_ref().map_or(String::new(), |file| format!(" with {file}"));
        match self.subset && found.side == "first" {
            true => writeln!(f, "{verdict}{with}: {holder} has an answer set, and {other} has none\n")?,
            false => writeln!(f, "{verdict}{with}: {holder} has an answer set that {other} lacks\n")?,
        }

        if let Some(instance) = &found.instance {
            let facts: Vec<_> = instance.iter().map(|fact| format!("{fact}.")).collect();
            writeln!(f, "Instance:\n{}\n", joined_or(&facts, " ", "% none"))?;
        }
        if let Some(rules) = &found.context {
            writeln!(f, "Rules to add to both:\n{}\n", joined_or(rules, "\n", "% none"))?;
        }
        writeln!(f, "Answer set of {holder}:\n{}\n", joined_or(&found.answer_set, " ", "% empty"))?;

        let Some(explanation) = &found.explanation else {
            return match found.never_shown.is_empty() {
                true => writeln!(f, "Time ran out before the lines of {other} that rule it out were found."),
                false => writeln!(f, "{other} never shows {}.", listed(&found.never_shown, 8)),
            };
        };
        let verdict = match &explanation.expected[..] {
            [] => "has no answer set at all".into(),
            literals => format!("rules out {}", listed(literals, 12)),
        };
        write_wrapped(&format!("{other} {verdict}: {}", explanation.headline()), f)?;
        explanation.write_conflict(Colour::Off, f)
    }
}
