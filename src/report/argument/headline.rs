//! The contradiction in one line, from the last points of the argument.

use std::collections::BTreeSet;

use super::facts::place;
use super::sentence::{Wording, split, verb};
use super::{count, tally};
use crate::diagnose::explain::argument::{
    Absence, Absent, Argument, Claim, Lack, Literal, Point, Quote, Violated,
};
use crate::report::counted;

const SHORT: Wording = Wording::new(36);

impl Argument {
    pub(crate) fn headline(&self) -> String {
        let Some(last) = self.points.last() else { return String::new() };
        let clash = match &last.claim {
            Claim::Violated { tally: Some(tally), .. } => tally::gap(tally, SHORT),
            Claim::Violated { what, .. } => self.violation(last, *what),
            Claim::Underivable { required, .. } => {
                format!("{} must hold, but cannot be derived", required.as_deref().unwrap_or_default())
            }
            Claim::Unfounded { required, .. } => {
                format!(
                    "{} must hold, but only a loop could derive it",
                    required.as_deref().unwrap_or_default()
                )
            }
            Claim::OddLoop { atoms, .. } if atoms.len() == 1 => {
                format!("in an odd loop, {} holds just if it does not", atoms[0])
            }
            Claim::OddLoop { atoms, .. } => {
                format!("{} form an odd loop, in which no values fit", SHORT.all(atoms))
            }
            Claim::EdgeCycle { nodes } => {
                format!("the #edge statements form a cycle through {}", SHORT.all(nodes))
            }
            Claim::Overload(overload) => match &self.points[..] {
                [.., demands, capacities, _] => {
                    count::headline(demands, capacities, overload).unwrap_or_default()
                }
                _ => String::new(),
            },
            Claim::Unproved { is_long } => {
                let together = if last.sources.len() == 1 { "" } else { " together" };
                let proof = if *is_long { "only a long proof" } else { "only the solver" };
                format!(
                    "{} cannot hold{together}, and {proof} shows it",
                    counted(last.sources.len(), "statement")
                )
            }
            _ => "the statements cannot hold together".into(),
        };
        match self.undefined() {
            Some(absence) => format!("{clash}; nothing defines {}", absence.predicate),
            None => clash,
        }
    }

    fn quotes(&self) -> impl Iterator<Item = &Quote> {
        self.all().flat_map(|point| &point.sources)
    }

    /// A predicate that a quoted rule needs, and that nothing defines.
    fn undefined(&self) -> Option<&Absence> {
        self.quotes().chain(&self.suspects).find_map(|quote| match &quote.lack {
            Some(Lack::Atoms { atoms }) => atoms.first().filter(|absence| absence.cause == Absent::Undefined),
            _ => None,
        })
    }

    /// Where a point's statement is. The file is only named if the argument quotes several.
    fn line_of(&self, point: &Point) -> String {
        let files: BTreeSet<_> = self.quotes().map(|quote| &quote.location.file).collect();
        match point.sources.first() {
            None => "a statement".into(),
            Some(quote) if files.len() > 1 => place(&quote.location),
            Some(quote) => format!("line {}", quote.location.line),
        }
    }

    fn violation(&self, last: &Point, what: Violated) -> String {
        let literals: Vec<&Literal> = match &last.culprits[..] {
            [] => last.premises.iter().map(|premise| &premise.literal).collect(),
            culprits => culprits.iter().collect(),
        };
        let (holding, failing) = split(literals.clone());
        let line = self.line_of(last);
        match what {
            Violated::ClassicalNegation => format!("both {} hold", SHORT.all(&holding)),
            Violated::Expectation if !holding.is_empty() => {
                format!("{} cannot be avoided", SHORT.all(&holding))
            }
            Violated::Expectation => format!("{}, but {}", SHORT.expectation(last), self.fate(&failing)),
            Violated::Rule => format!("the rule on {line} cannot be satisfied, as {}", SHORT.state(literals)),
            Violated::Constraint if literals.is_empty() => format!("the constraint on {line} always applies"),
            Violated::Constraint if failing.is_empty() => {
                let together = if holding.len() > 1 { " together" } else { "" };
                format!(
                    "{} must hold, but {line} forbids {}{together}",
                    SHORT.all(&holding),
                    verb(&holding, "it", "them")
                )
            }
            Violated::Constraint => {
                let with = if holding.is_empty() {
                    String::new()
                } else {
                    format!("with {}, ", SHORT.all(&holding))
                };
                format!("{with}{line} requires {}, but {}", SHORT.any(&failing), self.fate(&failing))
            }
        }
    }

    /// What has become of atoms that do not hold.
    fn fate(&self, atoms: &[&str]) -> &'static str {
        let concludes =
            |point: &&Point| point.conclusions.iter().any(|literal| atoms.contains(&literal.atom.as_str()));
        let claim = self.points.iter().find(concludes).map(|point| &point.claim);
        let is_expected = self
            .points
            .iter()
            .flat_map(|point| &point.premises)
            .any(|it| it.step.is_none() && atoms.contains(&it.literal.atom.as_str()));
        match (claim, atoms.len() > 1) {
            _ if is_expected => "that is against what is expected",
            (Some(Claim::Unfounded { .. }), false) => "only a loop could derive it",
            (None | Some(Claim::Underivable { .. }), false) => "nothing derives it",
            (_, false) => "it cannot hold",
            (_, true) => "none of them can hold",
        }
    }
}
