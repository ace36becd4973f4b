//! Kernels, solving, exact counts, equivalence and explanations for answer set programs.
//!
//! aspkern reduces a program to its *kernel*, the part that decides whether there are answer sets and how
//! many (Costantini and Provetti, *Normal Forms for Answer Sets Programming*), and works from there.
//! [`Input`] reads what clingo reads, and every operation takes the resulting [`Program`] and a [`Budget`].
//!
//! ```
//! use aspkern::{Budget, Format, Input, Kernel, Part};
//!
//! let budget = Budget::default();
//! let program = Input::new().text("rain.lp", "{ rain }. wet :- rain.").load(&budget)?;
//! let mut core = Vec::new();
//! Kernel::new(&program, &budget)?.write(Part::Core(Format::Lp), &mut core)?;
//! assert_eq!(core, b"non(rain) :- not rain.\nrain :- not non(rain).\n");
//! # Ok::<(), aspkern::Error>(())
//! ```

mod analyze;
mod budget;
mod cli;
mod clingo;
mod count;
mod counter;
mod cycles;
mod diagnostic;
mod endless;
mod equiv;
mod error;
mod expand;
mod explain;
mod fix;
mod format;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod graph;
mod ground;
mod incremental;
mod input;
mod linear;
mod lint;
mod normal;
mod printable;
mod probability;
mod program;
mod provenance;
mod query;
mod reduce;
mod refute;
mod report;
mod solve;
mod split;
mod syntax;
#[cfg(test)]
mod testing;
mod wfs;

pub use budget::Budget;
#[doc(hidden)]
pub use budget::{Allocator, spawn};
pub use cli::run_command;
pub use count::{Count, CountOptions, count};
pub use equiv::{CostComparison, EquivOptions, Equivalence, Notion, equiv};
pub use error::{Error, ErrorKind, Location, Result};
pub use explain::fixes::{Edit, Fix};
pub use explain::{ExplainOptions, Explanation, explain, explain_with};
pub use format::Format;
pub use graph::{Graph, GraphKind, GraphOptions, graph};
#[doc(hidden)]
pub use ground::server::{serve_grounder, set_grounder_command};
pub use input::{Input, load_observed};
pub use lint::{LintOptions, Lints, lint};
pub use normal::{Kernel, NormalForm, Part, ThreeKernel};
pub use num_bigint::BigUint;
pub use probability::{
    ChoiceInfo, Chosen, Compiled, Dialect, Interval, ProbabilisticProgram, Probabilities, Probability,
    ProbabilityOptions, QueryResult, Scenario, World,
};
pub use program::{Host, HostReply, HostRequest, Program};
pub use solve::{AnswerSet, AnswerSets, Consequences, EngineChoice, OptMode, SolveOptions, solve};
pub use split::{Split, split};
pub use wfs::{WellFoundedModel, well_founded_model};
