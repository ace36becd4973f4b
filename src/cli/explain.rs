//! `aspkern explain`.

use std::path::PathBuf;
use std::time::Duration;

use super::{Context, code, watchdog};
use crate::error::Result;
use crate::explain::explain;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// Ask why no answer set has this, as in 'p(1)' or 'not p(1)'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    expect: Vec<String>,
    /// Also write the conflict, as a variable-free program without an answer set
    #[arg(long, value_name = "FILE")]
    core: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let program = context.load_with_theory(&arguments.files)?;
    // The best conflict so far is still worth printing, and it can be large.
    watchdog::extend_patience(Duration::from_secs(10));
    let expected: Vec<_> = arguments.expect.iter().map(String::as_str).collect();
    let explanation = explain(&program, &expected, &context.budget)?;
    match (&arguments.core, explanation.core()) {
        (Some(path), Some(core)) => context.outputs.write(path, |out| Ok(out.write_all(core.as_bytes())?))?,
        (Some(_), None) => context.warn("note: there is no conflict, so no core was written"),
        _ => {}
    }
    context.write_report(&explanation, arguments.json)?;
    Ok(if context.budget.is_interrupted() { code::INTERRUPTED } else { code::DONE })
}
