//! The overview of a program on one screen.

use std::fmt::{self, Formatter};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::explanation::{cycle_text, places};
use super::{counted, grouped, listed};
use crate::analyze::composition::Spread;
use crate::analyze::{Analysis, OddLoop, Reasoned, StageName};
use crate::cycles::Verdict;

/// How many warnings of each kind are printed. JSON has them all.
const MAX_WARNINGS: usize = 3;

impl Reasoned {
    fn answer_sets(&self) -> &'static str {
        match self.verdict {
            Verdict::ViolatedConstraint | Verdict::BareOddCycle(_) => "none",
            Verdict::Stratified => "exactly one",
            Verdict::NoOddCycle => "at least one",
            Verdict::NoEvenCycle => "at most one",
        }
    }

    fn reason(&self) -> String {
        match self.verdict {
            Verdict::ViolatedConstraint => "the well-founded model violates a constraint".into(),
            Verdict::Stratified => "the well-founded model settles every atom".into(),
            Verdict::BareOddCycle(_) => {
                format!("the odd cycle through {} has no handle", listed(&self.atoms, 5))
            }
            Verdict::NoOddCycle => "there is no odd cycle and no constraint (Fages)".into(),
            Verdict::NoEvenCycle => {
                "there is no choice and no even cycle through negation (You and Yuan)".into()
            }
        }
    }
}

impl Serialize for Reasoned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Reasoned", 2)?;
        fields.serialize_field("answer_sets", self.answer_sets())?;
        fields.serialize_field("reason", &self.reason())?;
        fields.end()
    }
}

impl fmt::Display for StageName {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            StageName::Ground => "ground program",
            StageName::WellFounded => "after the well-founded model",
            StageName::Core => "without the expansion",
            StageName::Kernel => "kernel",
            StageName::ThreeKernel => "3-kernel",
        })
    }
}

impl Serialize for StageName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Analysis {
    pub(crate) fn headline(&self) -> String {
        match (self.consistent, self.count.as_deref(), &self.conflict) {
            (Some(true), Some("1"), _) => "SATISFIABLE: exactly 1 answer set".into(),
            (Some(true), Some(count), _) if count.len() > 60 => {
                format!("SATISFIABLE: the number of answer sets has {} digits", grouped(count.len()))
            }
            (Some(true), Some(count), _) => format!("SATISFIABLE: exactly {} answer sets", grouped(count)),
            (Some(true), None, _) => {
                "SATISFIABLE: counting the answer sets takes longer; see `aspkern count`".into()
            }
            (Some(false), _, Some(conflict)) => format!("UNSATISFIABLE: {}", conflict.headline()),
            (Some(false), ..) => {
                "UNSATISFIABLE: finding the conflict takes longer; see `aspkern explain`".into()
            }
            (None, ..) if self.theory_is_free => {
                "UNKNOWN: a short search found no conflict while the theory atoms were left free".into()
            }
            (None, ..) => "UNKNOWN: a short search did not decide it; see `aspkern solve`".into(),
        }
    }

    /// Short statements about the program, each with a title.
    pub(crate) fn findings(&self) -> Vec<(&'static str, String)> {
        let mut findings = Vec::new();
        if self.theory_is_free {
            findings.push(("Theory atoms", "left free in all that follows".to_owned()));
        }
        for verdict in &self.verdicts {
            findings.push(("Without search", format!("{}, as {}", verdict.answer_sets(), verdict.reason())));
        }

        let model = &self.well_founded;
        let [yes, no, open] = [model.r#true, model.r#false, model.undefined].map(grouped);
        findings.push(("Well-founded model", format!("{yes} true, {no} false, {open} undefined")));
        let rules = counted(self.expansion_rules, "rule");
        findings.push(("Expansion", format!("{rules}: the facts, and what nothing else depends on")));

        let loops = match self.positive_loops {
            0 => "none".into(),
            count if self.head_cycle => {
                counted(count, "component") + ", with a head cycle, so there is no kernel"
            }
            count => counted(count, "component"),
        };
        findings.push(("Positive loops", loops));

        if let Some(files) = &self.composition {
            let text = if files.safe { "compose safely" } else { "interact; see the warnings" };
            findings.push(("Files", text.into()));
        }
        findings
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = capped(self.odd_loops.iter().map(odd_loop_warning));
        if let Some(files) = &self.composition {
            let kinds = [
                (&files.shared_predicates, "defined in more than one file"),
                (&files.odd_loops, "an odd loop that exists only across files"),
                (&files.positive_loops, "a positive loop that exists only across files"),
            ];
            for (found, what) in kinds {
                warnings.extend(capped(found.iter().map(|Spread { names, locations }| {
                    format!("{}: warning: {what}: {}", places(locations), listed(names, 8))
                })));
            }
        }
        warnings
    }

    pub(crate) fn conflict_text(&self) -> Option<String> {
        let mut text = String::new();
        self.conflict.as_ref()?.write_conflict(&mut text).ok()?;
        Some(text)
    }
}

fn capped(all: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let more = all.len().saturating_sub(MAX_WARNINGS);
    let mut warnings: Vec<_> = all.take(MAX_WARNINGS).collect();
    if more > 0 {
        warnings.push(format!("... and {more} more of this kind, which --json lists"));
    }
    warnings
}

fn odd_loop_warning(odd: &OddLoop) -> String {
    let mut locations = odd.cycle.locations.clone();
    locations.sort();
    locations.dedup();

    let mut warning = places(&locations);
    if !locations.is_empty() {
        warning.push_str(": ");
    }
    warning += &format!("warning: odd loop: {}", cycle_text(&odd.cycle));
    if odd.components > 1 {
        warning += &format!(", and {} like it", odd.components - 1);
    }
    warning
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.headline())?;
        for (title, text) in self.findings() {
            writeln!(f, "{title:<20}{text}")?;
        }

        writeln!(f, "\n{:<30}{:>12}{:>12}{:>12}", "", "atoms", "rules", "size")?;
        for stage in &self.stages {
            let [atoms, rules, size] = [stage.atoms, stage.rules, stage.size].map(grouped);
            writeln!(f, "{:<30}{atoms:>12}{rules:>12}{size:>12}", stage.name)?;
        }

        let warnings = self.warnings();
        if !warnings.is_empty() {
            writeln!(f, "\n{}", warnings.join("\n"))?;
        }

        if let Some(conflict) = &self.conflict {
            let mut locations: Vec<_> =
                conflict.rules.iter().map(|citation| citation.location.clone()).collect();
            locations.dedup();
            let places = places(&locations);
            let more = if self.theory_is_free { "" } else { " and suggests repairs" };
            writeln!(f, "\nThe conflict is at {places}; `aspkern explain` shows it{more}.")?;
        }
        Ok(())
    }
}
