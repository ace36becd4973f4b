//! The settings that sources are grounded with. A program keeps them, so that its sources can be asked about.

use serde::{Deserialize, Serialize};

use super::Host;

#[derive(Clone, Debug, Default)]
pub(crate) enum Grounder {
    #[default]
    Embedded,
    /// A command line that writes aspif.
    Command(String),
    Host(Host),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grounding {
    /// Settings are only sent to the embedded gringo.
    #[serde(skip)]
    pub grounder: Grounder,
    /// Each as `name=value`.
    pub constants: Vec<String>,
    /// The most statements that the ground program may have.
    pub limit: u64,
    /// Names cost time, and work that only prints what is shown can do without.
    pub names_hidden_atoms: bool,
    /// Whether the program must be just as clingo would hand it to clasp, with the numbers of its atoms.
    pub is_as_in_clingo: bool,
    /// The values of clingo's `-W`, in order.
    pub warnings: Vec<String>,
    /// The last step of an incremental program. Without one, only the base part is grounded.
    pub steps: Option<u32>,
    /// Whether `#script` blocks are left out.
    pub skips_scripts: bool,
    /// Whether theory atoms are taken as free choices, in place of being refused.
    pub frees_theory: bool,
    /// Whether the embedded gringo just looks for errors, and grounds no part.
    pub only_checks: bool,
    /// Whether the embedded gringo may call back for the arithmetic of a probabilistic program.
    pub has_prolog_arithmetic: bool,
}

impl Grounding {
    pub const DEFAULT_LIMIT: u64 = 20_000_000;

    pub fn is_embedded(&self) -> bool {
        matches!(self.grounder, Grounder::Embedded)
    }
}

impl Default for Grounding {
    fn default() -> Self {
        Self {
            grounder: Grounder::Embedded,
            constants: Vec::new(),
            limit: Self::DEFAULT_LIMIT,
            names_hidden_atoms: true,
            is_as_in_clingo: false,
            warnings: Vec::new(),
            steps: None,
            skips_scripts: false,
            frees_theory: false,
            only_checks: false,
            has_prolog_arithmetic: false,
        }
    }
}
