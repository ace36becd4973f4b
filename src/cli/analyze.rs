//! `aspkern analyze`.

use std::path::PathBuf;
use std::time::Duration;

use super::{Context, code, watchdog};
use crate::analyze::{Analysis, analyze};
use crate::budget::Budget;
use crate::error::{Result, unless_stopped};
use crate::graph::{Graph, GraphKind, GraphOptions, graph, of_argument};
use crate::program::Program;
use crate::report::html;

/// How long the page's graphs may take, and how many nodes each shows.
const GRAPH_TIME: Duration = Duration::from_secs(5);
const MAX_NODES: usize = 60;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page with the argument, fixes, lints, source and graphs
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let program = context.load_with_theory(&arguments.files)?;
    watchdog::extend_patience(Duration::from_secs(3));
    let mut analysis = analyze(&program, &context.budget)?;
    if let Some(path) = &arguments.html {
        if let Some(conflict) = &mut analysis.conflict {
            let has_limit = context.budget.has_time_limit();
            conflict.find_fixes(
                &program,
                &if has_limit { context.budget.fraction(0.6) } else { context.budget.clone() },
            )?;
        }
        let page = html::page(&program, &analysis, &graphs(&program, &analysis, &context.budget)?);
        context.outputs.write(path, |out| Ok(out.write_all(page.as_bytes())?))?;
    }
    context.write_report(&analysis, arguments.json)?;
    Ok(code::DONE)
}

/// The argument if there is a conflict, the predicates, and the ground atoms if they are few.
fn graphs(program: &Program, analysis: &Analysis, budget: &Budget) -> Result<Vec<(&'static str, Graph)>> {
    let budget = budget.clone().with_time_limit(GRAPH_TIME);
    let mut graphs =
        Vec::from_iter(analysis.conflict.as_ref().map(|it| ("Argument", of_argument(it, MAX_NODES))));

    let mut kinds = vec![("Predicates", GraphKind::Predicates)];
    if program.rules.atom_count() <= MAX_NODES {
        kinds.push(("Ground atoms", GraphKind::Atoms));
    }
    for (title, kind) in kinds {
        let options = GraphOptions { kind, max_nodes: MAX_NODES, ..GraphOptions::default() };
        graphs.extend(unless_stopped(graph(program, &options, &budget))?.map(|graph| (title, graph)));
    }
    Ok(graphs)
}
