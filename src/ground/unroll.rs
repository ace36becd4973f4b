//! Writes the steps of an incremental program out, for a grounder that only grounds the base part.
//!
//! With two steps, `#program step(t). on(t) :- on(t-1).` gets the copies `on(1) :- on(1-1).` and
//! `on(2) :- on(2-1).` in the base part. They are all grounded at once, so unlike in clingo's loop, a rule
//! also sees the atoms of later steps.

use super::steps;
use super::too_large;
use crate::budget::Budget;
use crate::error::Result;
use crate::program::{Grounding, ProgramPart};
use crate::syntax::{self, Directive, Edits, Statement};

/// What is to follow a block.
#[derive(Default)]
pub(super) struct Unrolled {
    pub text: String,
    /// The number that its first line has there.
    first_line: u32,
    /// For each of its lines, the line of the block that it is a copy of.
    original_lines: Vec<u32>,
}

impl Unrolled {
    pub fn new(block: &str, settings: &Grounding, budget: &Budget) -> Result<Self> {
        let Some(last_step) = settings.steps else { return Ok(Self::default()) };
        let first_line = block.matches('\n').count() as u32 + 2;
        let mut unrolled =
            Self { text: format!("\n{}", ProgramPart::BASE.header()), first_line, original_lines: vec![0] };

        let constants = defined_constants(block, settings);
        let mut part = ProgramPart::BASE.clone();
        for statement in syntax::statements(block) {
            match statement.directive() {
                Some(Directive::Program { name, parameters }) => part = ProgramPart::new(name, parameters),
                // These hold in whichever part they stand.
                Some(Directive::Const { .. } | Directive::Script { .. } | Directive::Theory { .. }) => {}
                _ if steps::is_own_part(&part) => unrolled.add(&statement, statement.text()),
                _ => {
                    // In gringo, a constant takes precedence over a parameter.
                    let parameter =
                        part.parameters.first().filter(|name| !constants.contains(&name.as_str()));
                    for step in part.first_step().into_iter().flat_map(|first| first..=last_step) {
                        unrolled.add(&statement, &instance(&statement, parameter, step));
                        budget.check_at(unrolled.original_lines.len())?;
                        if unrolled.original_lines.len() as u64 > settings.limit {
                            return Err(too_large(settings));
                        }
                    }
                }
            }
        }
        Ok(unrolled)
    }

    fn add(&mut self, original: &Statement<'_>, copy: &str) {
        self.text.extend(["\n", copy]);
        self.original_lines.extend((original.line..).take(copy.lines().count()));
    }

    pub fn original_line(&self, line: u32) -> u32 {
        let copied =
            line.checked_sub(self.first_line).and_then(|index| self.original_lines.get(index as usize));
        copied.copied().unwrap_or(line)
    }
}

fn defined_constants<'a>(block: &'a str, settings: &'a Grounding) -> Vec<&'a str> {
    let mut names: Vec<_> =
        settings.constants.iter().filter_map(|constant| constant.split('=').next()).collect();
    for statement in syntax::statements(block) {
        if let Some(Directive::Const { name, .. }) = statement.directive() {
            names.push(name);
        }
    }
    names
}

fn instance(statement: &Statement<'_>, parameter: Option<&String>, step: u32) -> String {
    let alone = syntax::statements(statement.text()).next().expect("a statement has a token");
    let mut edits = Edits::new(statement.text());
    for span in alone.constants() {
        if parameter.is_some_and(|name| name == span.of(statement.text())) {
            edits.replace(span, step.to_string());
        }
    }
    edits.apply().into_owned()
}
