//! `aspkern equiv`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Context, code, watchdog};
use crate::equiv::{EquivOptions, Notion, equiv};
use crate::error::Result;
use crate::input::{Input, Origin};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One program
    first: PathBuf,
    /// The other program
    second: PathBuf,
    /// Add this file, such as an instance, to both
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// Compare for every truth value of the #external atoms
    #[arg(long, conflicts_with = "strong")]
    inputs: bool,
    /// Ask whether either can replace the other inside any program
    #[arg(long)]
    strong: bool,
    /// Compare on this predicate, shown or not, in place of the shown atoms
    #[arg(long, value_name = "PRED/N", allow_hyphen_values = true, value_delimiter = ',')]
    on: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Standard input and pipes can only be read once, and both sides may need them.
fn rereadable(path: &Path) -> Result<Origin> {
    let file = Origin::File(path.to_owned());
    if path != Path::new("-") && path.is_file() {
        return Ok(file);
    }
    file.read().map(|content| Origin::Text { name: content.name, bytes: content.bytes })
}

fn load_sides(arguments: &Arguments, context: &mut Context) -> Result<[crate::Program; 2]> {
    for file in arguments.with.iter().chain([&arguments.first, &arguments.second]) {
        context.outputs.protect(file);
    }
    let with = arguments.with.iter().map(|path| rereadable(path)).collect::<Result<Vec<_>>>()?;
    let own = rereadable(&arguments.first)?;
    let other =
        if arguments.second == arguments.first { own.clone() } else { rereadable(&arguments.second)? };

    let [first, second] =
        [own, other].map(|own| with.iter().cloned().fold(context.input().with(own), Input::with));
    Ok([context.load_input(&first)?, context.load_input(&second)?])
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let [first, second] = load_sides(arguments, context)?;
    let notion = match (arguments.inputs, arguments.strong) {
        (true, _) => Notion::Inputs,
        (_, true) => Notion::Strong,
        _ => Notion::AnswerSets,
    };

    watchdog::extend_patience(Duration::from_secs(2));
    let result = equiv(&first, &second, &EquivOptions { notion, on: arguments.on.clone() }, &context.budget)?;
    if notion == Notion::Inputs && result.inputs == 0 {
        context.warn("warning: there are no #external atoms, so --inputs covers just this one instance");
    }
    context.write_report(&result, arguments.json)?;
    Ok(if result.is_equivalent() { code::DONE } else { code::NO })
}
