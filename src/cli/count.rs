//! `aspkern count`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::content::Content;
use super::projection::Projection;
use super::{Context, code, status, watchdog};
use crate::base::error::Result;
use crate::ground::query::Body;
use crate::report::counted;
use crate::solve::counting::{Count, CountOptions, Progress, count_with};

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
    let assumed = Body::new(&arguments.assume, &program)?;
    context.warn_of_unknown_atoms(assumed.unknown_atoms(&program));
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
    let (budget, is_json) = (context.budget.clone(), arguments.json);
    let is_printed = context.writes_to_stdout();
    let watched = Arc::clone(&progress);
    let print_total_alone = move || {
        if let Some(total) = watched.total().filter(|_| is_printed) {
            let count = Count { total, ..Count::default() };
            let _ = write(
                &count,
                None::<NoSamples>,
                Layout { is_json, has_marginals: false },
                &mut std::io::stdout(),
            );
        }
    };
    let last_words = print_total_alone.clone();
    watchdog::set_last_words(move |_| last_words());

    let mut is_delivered = false;
    let result = count_with(&program, &assumed, &options, &budget, &progress, |count, sampler| {
        is_delivered = true;
        let layout = Layout { is_json, has_marginals: marginals };
        let draw = |take: Take<'_>| sampler.draw(&budget, |values| take(program.shown(values).collect()));
        let samples = (options.samples > 0).then_some(draw);
        let content = match (is_json, marginals) {
            (true, _) => Content::Json,
            (false, true) => Content::Report,
            (false, false) => Content::Data,
        };
        context.outputs.write_live(content, &context.destination(), |out| write(&count, samples, layout, out))
    });
    if !is_delivered {
        watchdog::start_delivering();
        status::make_way(print_total_alone);
    }

    let [by_search, by_enumeration] = progress.methods();
    context.stat(
        "method",
        format_args!(
            "{} by cached search, {by_enumeration} by clasp's enumeration",
            counted(by_search, "component")
        ),
    );
    result.map(|()| code::DONE)
}

#[derive(Clone, Copy)]
struct Layout {
    is_json: bool,
    has_marginals: bool,
}

/// Takes what one sample shows.
type Take<'a> = &'a mut dyn FnMut(Vec<&str>) -> Result<()>;
type NoSamples = fn(Take<'_>) -> Result<()>;

fn write(
    count: &Count,
    samples: Option<impl FnOnce(Take<'_>) -> Result<()>>,
    layout: Layout,
    out: &mut dyn Write,
) -> Result<()> {
    if !layout.is_json {
        writeln!(out, "{}", count.total)?;
        for (atom, count) in &count.marginals {
            writeln!(out, "{count} {atom}")?;
        }
        let mut number = 0;
        let mut take = |shown: Vec<&str>| {
            number += 1;
            Ok(writeln!(out, "Answer: {number}\n{}", shown.join(" "))?)
        };
        return samples.map_or(Ok(()), |draw| draw(&mut take));
    }

    write!(out, "{{\n  \"count\": \"{}\"", count.total)?;
    if layout.has_marginals {
        let marginals: Value =
            count.marginals.iter().map(|(atom, count)| (atom.clone(), count.to_string())).collect();
        write!(out, ",\n  \"marginals\": {}", format!("{marginals:#}").replace('\n', "\n  "))?;
    }
    // The list is closed even if the drawing is cut short.
    let mut drawn = Ok(());
    if let Some(draw) = samples {
        let mut separator = "";
        write!(out, ",\n  \"samples\": [")?;
        drawn = draw(&mut |shown| {
            Ok(write!(out, "{}\n    {}", std::mem::replace(&mut separator, ","), json!(shown))?)
        });
        write!(out, "\n  ]")?;
    }
    writeln!(out, "\n}}")?;
    drawn
}
