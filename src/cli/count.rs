//! `aspkern count`.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::projection::Projection;
use super::terminal::with_spinner;
use super::{Context, code};
use crate::count::{Count, CountOptions, Progress, count_with};
use crate::error::Result;
use crate::query::Body;
use crate::report::{abridged, counted};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// Count distinct projections on the #project atoms, or else on the shown ones
    #[arg(long, value_name = "MODE", num_args = 0..=1, require_equals = true, default_missing_value = "auto", value_parser = Projection::parse)]
    project: Option<Projection>,
    /// Count only the answer sets in which this body holds, as in 'p(1)' or 'at(a,T), not at(b,T)'
    #[arg(long, value_name = "BODY", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Also print, for each shown atom, how many answer sets hold it
    #[arg(long)]
    marginals: bool,
    /// Also print this many answer sets, drawn independently and uniformly
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    sample: u32,
    /// The seed for --sample
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Print JSON, with counts as strings of digits
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    Body::check(&arguments.assume)?;
    let progress = Arc::<Progress>::default();
    let watched = Arc::clone(&progress);
    let _remark = context.budget.remark(move |error| watched.with_bound(error));

    let input = context.input_of(&arguments.files);
    let input = if arguments.assume.is_empty() { input.without_hidden_names() } else { input };
    let mut program = context.load_input(&input).map_err(|error| progress.with_bound(error))?;
    let projection = arguments.project.unwrap_or(Projection::Off);
    projection.impose_on(&mut program);
    for atom in Body::new(&arguments.assume, &program)?.unknown_atoms(&program) {
        context.warn(format_args!("warning: {atom} is not an atom of the ground program, so it is false"));
    }
    if !program.objectives.is_empty() {
        context.warn("note: #minimize is ignored; all answer sets are counted, not just the optimal ones");
    }
    let Arguments { marginals, seed, .. } = *arguments;
    let options = CountOptions {
        project: projection != Projection::Off,
        assumptions: arguments.assume.clone(),
        marginals,
        samples: arguments.sample as usize,
        seed,
    };
    let status = || format!("counting: at least {} so far", abridged(&progress.lower_bound()));
    let result = with_spinner(status, || count_with(&program, &options, &context.budget, &progress));
    let [by_search, by_enumeration] = progress.methods();
    context.stat(
        "method",
        format_args!(
            "{} by cached search, {by_enumeration} by clasp's enumeration",
            counted(by_search, "component")
        ),
    );
    write(&result?, arguments, context)?;
    Ok(code::DONE)
}

fn write(count: &Count, arguments: &Arguments, context: &mut Context) -> Result<()> {
    if arguments.json {
        let mut report = json!({ "count": count.total.to_string() });
        if arguments.marginals {
            report["marginals"] =
                count.marginals.iter().map(|(atom, count)| (atom.clone(), count.to_string())).collect();
        }
        if arguments.sample > 0 {
            report["samples"] = json!(count.samples);
        }
        return context.write_json(&report);
    }
    context.write(|out| {
        writeln!(out, "{}", count.total)?;
        for (atom, count) in &count.marginals {
            writeln!(out, "{count} {atom}")?;
        }
        for (shown, number) in count.samples.iter().zip(1..) {
            writeln!(out, "Answer: {number}\n{}", shown.join(" "))?;
        }
        Ok(())
    })
}
