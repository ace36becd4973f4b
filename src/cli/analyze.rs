//! `aspkern analyze`.

use std::path::PathBuf;
use std::time::Duration;

use super::{Context, code, watchdog};
use crate::analyze::{Analysis, analyze};
use crate::budget::Budget;
use crate::error::{Result, unless_stopped};
use crate::graph::{Graph, GraphKind, GraphOptions, focused};
use crate::program::Program;
use crate::report::html;

/// How long the page's graph of ground atoms may take, and how many of them it shows.
const GRAPH_TIME: Duration = Duration::from_secs(5);
const GRAPH_ATOMS: usize = 60;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page with the source and a graph
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let program = context.load_with_theory(&arguments.files)?;
    watchdog::extend_patience(Duration::from_secs(3));
    let analysis = analyze(&program, &context.budget)?;
    if let Some(path) = &arguments.html {
        let page = html::page(&program, &analysis, &graphs(&program, &analysis, &context.budget)?);
        context.outputs.write(path, |out| Ok(out.write_all(page.as_bytes())?))?;
    }
    context.write_report(&analysis, arguments.json)?;
    Ok(code::DONE)
}

/// Focused on the conflict if there is one, in which case its atoms come first.
fn graphs(program: &Program, analysis: &Analysis, budget: &Budget) -> Result<Vec<(&'static str, Graph)>> {
    let focus = analysis.conflict.iter().flat_map(|conflict| conflict.atoms.iter().cloned()).collect();
    let budget = budget.clone().with_time_limit(GRAPH_TIME);
    let mut graphs = vec![("predicates", focused(program, &GraphOptions::default(), &focus, &budget)?)];
    let options = GraphOptions { kind: GraphKind::Atoms, max_nodes: GRAPH_ATOMS, ..GraphOptions::default() };
    graphs.extend(
        unless_stopped(focused(program, &options, &focus, &budget))?.map(|graph| ("ground atoms", graph)),
    );
    if !focus.is_empty() && focus.len() <= GRAPH_ATOMS {
        graphs.reverse();
    }
    Ok(graphs)
}
