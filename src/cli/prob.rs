//! `aspkern prob` prints the probabilities of queries, the most probable world, or sampled worlds.

use std::io::Write;
use std::path::PathBuf;

use super::content::Content;
use super::{Context, code, report, samples, watchdog};
use crate::base::Result;
use crate::prob::{Dialect, ProbabilisticProgram, Probabilities, ProbabilityOptions, Worlds};
use crate::report::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// The language of all files. Without it, a name that ends in .pl, .problog or .lp tells
    #[arg(long, value_name = "LANGUAGE")]
    dialect: Option<Dialect>,
    /// Also ask for this, as in 'p(1)', 'not p(1)' or 'p(_)'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    query: Vec<String>,
    /// Also take this as observed, as in 'p(1)' or 'not p(1)'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    evidence: Vec<String>,
    /// Print the most probable world given the evidence, in place of probabilities
    #[arg(long, conflicts_with = "sample")]
    mpe: bool,
    /// Print this many worlds, drawn independently given the evidence, in place of probabilities
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    sample: Option<u32>,
    /// The seed for --sample
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let budget = context.budget.clone();
    let options =
        ProbabilityOptions { queries: arguments.query.clone(), evidence: arguments.evidence.clone() };
    let input = context.input_of(&arguments.files);
    let program = ProbabilisticProgram::load_with(&input, arguments.dialect, &options, &budget)?;
    context.take_note_of_input(program.ground_program());
    context.stat("ground", counted(program.choice_count(), "choice"));

    let (unknown, missing) = program.outlook(&options)?;
    context.warn_of_unknown_atoms(missing);

    if arguments.mpe {
        let world = program.most_probable_world(&options, &budget)?;
        context.write_report(&world, arguments.json)?;
        return Ok(code::DONE);
    }
    if let Some(count) = arguments.sample {
        let worlds = Worlds::new(&program, &options, &budget)?;
        let mut drawn = worlds.samples(arguments.seed)?.take(count as usize);
        let (content, start) = if arguments.json { (Content::Json, "{") } else { (Content::Report, "") };
        context.outputs.write_live(content, &context.destination(), |out| {
            write!(out, "{start}")?;
            samples::write("World", arguments.json, out, |take| {
                drawn.try_for_each(|world| take(&Vec::from_iter(world?.atoms.iter().map(String::as_str))))
            })
        })?;
        return Ok(code::DONE);
    }

    if unknown.queries.is_empty() {
        context.warn("note: no query has an instance; add one as `query(a).` or with --query");
    }
    if context.writes_to_stdout() {
        let is_json = arguments.json;
        watchdog::set_last_words(move |_| print_unknown(&unknown, is_json));
    }
    let found = program.probabilities(&options, &budget)?;
    context.write_report(&found, arguments.json)?;
    Ok(found.stopped_by.map_or(code::DONE, |stop| report(&stop.and("what is not finished has only bounds"))))
}

fn print_unknown(unknown: &Probabilities, is_json: bool) {
    let text = match is_json {
        true => serde_json::to_string_pretty(unknown).unwrap_or_default() + "\n",
        false => unknown.to_string(),
    };
    // The process is ending with an error anyway.
    drop(std::io::stdout().write_all(text.as_bytes()));
}
