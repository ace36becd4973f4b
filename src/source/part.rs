//! The parts that `#program` divides a text into.

use std::borrow::Cow;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ProgramPart {
    name: Cow<'static, str>,
    pub parameters: Vec<String>,
}

impl ProgramPart {
    pub const BASE: &'static Self = &Self { name: Cow::Borrowed("base"), parameters: Vec::new() };

    pub fn new(name: &str, parameters: &[&str]) -> Self {
        Self {
            name: name.to_owned().into(),
            parameters: parameters.iter().map(|&name| name.into()).collect(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_base(&self) -> bool {
        self == Self::BASE
    }

    /// The first step for which clingo's incremental loop grounds this part, if it is `step(t)` or `check(t)`.
    pub fn first_step(&self) -> Option<u32> {
        match (self.name(), self.parameters.len()) {
            ("check", 1) => Some(0),
            ("step", 1) => Some(1),
            _ => None,
        }
    }

    /// The statement that starts it.
    pub fn header(&self) -> String {
        format!("#program {self}.")
    }
}

impl fmt::Display for ProgramPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.parameters.is_empty() { Ok(()) } else { write!(f, "({})", self.parameters.join(",")) }
    }
}
