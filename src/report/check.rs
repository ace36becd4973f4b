//! Reports whether a program is in a normal form, and which conditions it breaks, in words and as JSON.

use std::fmt::{self, Formatter};

use serde::Serialize;

use crate::base::printable::printable_line;
use crate::kernel::cycles::{Check, Form, Witness};
use crate::program::Program;
use crate::program::format::text::rule_text;

#[derive(Serialize)]
pub(crate) struct CheckReport {
    form: &'static str,
    /// Null if condition 5 is undecided and no other is broken.
    pub in_form: Option<bool>,
    violations: Vec<Violation>,
    undecided: Vec<Violation>,
}

#[derive(Serialize)]
struct Violation {
    condition: u8,
    requirement: &'static str,
    message: String,
    count: usize,
    file: Option<String>,
    line: Option<u32>,
    rule: Option<String>,
    atom: Option<String>,
    cycle: Vec<String>,
}

fn requirement(form: Form, condition: u8) -> &'static str {
    match (form, condition) {
        (_, 0) => "the program is normal",
        (_, 1) => "every atom is undefined in the well-founded model",
        (Form::Kernel, 2) => "bodies hold negative literals only",
        (Form::Kernel, _) => "every atom occurs in some body",
        (_, 2) => "every atom lies on a cycle",
        (_, 3) => "every rule lies on a cycle or is auxiliary to one",
        (_, 4) => "a rule on a cycle has one or two literals",
        (_, 5) => "no atom of an AND handle lies on the handle's cycle",
        _ => "an auxiliary rule has exactly one literal",
    }
}

/// What is wrong with the witness.
fn message(program: &Program, form: Form, condition: u8, witness: &Witness) -> String {
    let name = witness.atom.map(|atom| program.label(atom)).unwrap_or_default();
    let literals = witness.rule.map_or(0, |index| program.rules.get(index).body.len());
    let cycle = &witness.cycle;
    let round = || {
        let names: Vec<_> = cycle.iter().chain(cycle.first()).map(|&atom| program.label(atom)).collect();
        names.join(" -> ")
    };

    match (form, condition, witness.rule) {
        (_, 0, None) => "the program has an #edge statement".to_owned(),
        (_, 0, Some(index)) if index >= program.written => {
            "an external, an assumption or classical negation stands for this rule".into()
        }
        (_, 0, _) => "this rule does not have one head atom and a plain body".to_owned(),
        (_, 1, _) => format!("{name} is {}", witness.value.unwrap_or_default()),
        (Form::Kernel, 2, _) => format!("{name} occurs positively"),
        (Form::Kernel, ..) => format!("{name} occurs in no body"),
        (_, 2, _) => format!("{name} lies on no cycle"),
        (_, 3, _) => "this rule is neither".to_owned(),
        (_, 4, _) => format!("this rule has {literals} literals and lies on the cycle {}", round()),
        (_, 5, _) if cycle.is_empty() => {
            "the search for such a cycle ran out of budget at this rule".to_owned()
        }
        (_, 5, _) => format!("the handle's atom {name} lies on the cycle {}", round()),
        _ => format!("this rule has {literals} literals and is auxiliary to the cycle {}", round()),
    }
}

fn violation(program: &Program, form: Form, condition: u8, witness: &Witness, count: usize) -> Violation {
    let location = witness.rule.and_then(|index| program.rule_location(index));
    Violation {
        condition,
        requirement: requirement(form, condition),
        message: message(program, form, condition, witness),
        count,
        line: location.as_ref().map(|at| at.line),
        file: location.map(|at| at.file),
        rule: witness.rule.map(|index| rule_text(program.rules.get(index), |atom| program.label(atom))),
        atom: witness.atom.map(|atom| program.label(atom)),
        cycle: witness.cycle.iter().map(|&atom| program.label(atom)).collect(),
    }
}

impl CheckReport {
    pub fn new(program: &Program, form: Form, check: &Check) -> Self {
        let broken = check
            .faults
            .iter()
            .map(|(&condition, fault)| violation(program, form, condition, &fault.witness, fault.count));
        let undecided = check
            .undecided
            .map(|rule| violation(program, form, 5, &Witness { rule: Some(rule), ..Witness::default() }, 0));
        Self {
            form: if form == Form::Kernel { "kernel" } else { "3kernel" },
            in_form: (check.undecided.is_none() || !check.faults.is_empty()).then(|| check.is_in_form()),
            violations: broken.collect(),
            undecided: undecided.into_iter().collect(),
        }
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let form = self.form.replace('3', "3-");
        match self.in_form {
            Some(true) => writeln!(out, "The program is in {form} form.")?,
            Some(false) => writeln!(out, "The program is not in {form} form.")?,
            None => writeln!(out, "Undecided: the program is in {form} form if condition 5 holds.")?,
        }

        self.violations.iter().try_for_each(|violation| violation.write("is broken", out))?;
        self.undecided.iter().try_for_each(|violation| violation.write("is undecided", out))
    }
}

impl Violation {
    fn write(&self, state: &str, out: &mut Formatter<'_>) -> fmt::Result {
        match self.condition {
            0 => write!(out, "\nthe premise {state}")?,
            number => write!(out, "\ncondition {number} {state}")?,
        }
        if self.count > 1 {
            write!(out, " {} times", super::grouped(self.count))?;
        }
        writeln!(out, ": {}", self.requirement)?;

        if let Some(rule) = &self.rule {
            match (&self.file, self.line) {
                (Some(file), Some(line)) => writeln!(out, "  {}:{line}: {rule}", printable_line(file))?,
                _ => writeln!(out, "  {rule}")?,
            }
        }
        writeln!(out, "  {}", self.message)
    }
}
