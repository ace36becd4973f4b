//! The graphs of a program: dependencies, the EDG, and the Cycle Graph.

mod cycle_graph;
mod dependency;
pub(crate) mod model;

use std::collections::BTreeSet;

use dependency::Subject;
pub use model::{Graph, GraphKind};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::explain::explain_briefly;
use crate::format::text::{Signature, canonical_term};
use crate::normal::{Kernel, ThreeKernel};
use crate::program::Program;
use crate::provenance::{Predicates, located};
use crate::report::counted;
use crate::solve::any_answer_set;

pub(crate) const DEFAULT_MAX_NODES: usize = 100;
/// How many steps away from the focus a node may be.
const RADIUS: usize = 2;
/// The most cycles that are listed, and the most edges that are built, even when all nodes are asked for.
const MAX_CYCLES: usize = 10_000;
const MAX_EDGES: usize = 5_000_000;

/// The settings of [`graph`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphOptions {
    /// Which graph.
    pub kind: GraphKind,
    /// Shows just the surroundings of these atoms or predicates.
    pub around: Vec<String>,
    /// Shows just the surroundings of the conflict, which the program must have.
    pub around_conflict: bool,
    /// The most nodes to show, with 0 for all. The default is 100.
    pub max_nodes: usize,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self {
            kind: GraphKind::default(),
            around: Vec::new(),
            around_conflict: false,
            max_nodes: DEFAULT_MAX_NODES,
        }
    }
}

/// Builds a graph of the program. A big one is cut down, and says what was left out.
///
/// # Errors
///
/// [`Refused`](crate::ErrorKind::Refused) if the graph needs a normal form that the program does not have,
/// [`Usage`](crate::ErrorKind::Usage) if there is nothing to focus on, and the budget's errors.
pub fn graph(program: &Program, options: &GraphOptions, budget: &Budget) -> Result<Graph> {
    let around: Vec<_> =
        options.around.iter().map(|name| canonical_term(name).unwrap_or_else(|| name.clone())).collect();
    let mut focus: BTreeSet<_> = around.iter().cloned().collect();
    if options.around_conflict {
        let explanation = explain_briefly(program, budget)?.ok_or_else(|| {
            Error::usage("the program has an answer set, so there is no conflict to focus on")
        })?;
        focus.extend(explanation.atoms);
    }
    let mut graph = focused(program, options, &focus, budget)?;
    let is_found = |name: &String| {
        graph.nodes.iter().any(|node| node.in_focus && node.atoms.iter().any(|atom| matches(name, atom)))
    };
    if let Some(name) = around.iter().find(|name| !is_found(name)) {
        return Err(Error::usage(format!("{name} does not occur in this graph")));
    }
    if !focus.is_empty() {
        graph.notes.insert(
            0,
            format!(
                "focused on {}",
                if options.around_conflict { "the conflict".into() } else { options.around.join(", ") }
            ),
        );
    }
    Ok(graph)
}

/// Whether two names are the same, or one is the other's predicate.
fn matches(a: &str, b: &str) -> bool {
    a == b || Signature::parse(a) == Some(Signature::of(b)) || Signature::parse(b) == Some(Signature::of(a))
}

/// The graph around these atoms or predicates, or all of it if there are none.
pub(crate) fn focused(
    program: &Program,
    options: &GraphOptions,
    focus: &BTreeSet<String>,
    budget: &Budget,
) -> Result<Graph> {
    let most = if options.max_nodes == 0 { usize::MAX } else { options.max_nodes };
    let predicates: BTreeSet<_> = focus
        .iter()
        .filter(|_| options.kind == GraphKind::Predicates)
        .map(|name| Signature::of(name).to_string())
        .collect();
    let by_predicate: Vec<_> = focus.iter().filter_map(|name| Signature::parse(name)).collect();
    let is_focus = |name: &str| {
        focus.contains(name)
            || predicates.contains(name)
            || !by_predicate.is_empty() && by_predicate.contains(&Signature::of(name))
    };
    let mut graph = match options.kind {
        GraphKind::Predicates => {
            let Predicates { names, rules, lines, .. } = Predicates::new(program);
            Subject {
                rules: &rules,
                name: &|atom| names[atom.index()].clone(),
                location: &|index| program.sources.locate(lines[index]),
            }
            .dependency_graph(|_| true, MAX_EDGES)
        }
        GraphKind::Atoms | GraphKind::Edg => {
            let program = located(program, budget)?;
            let subject = Subject {
                rules: &program.rules,
                name: &|atom| program.label(atom),
                location: &|index| program.rule_location(index),
            };
            if options.kind == GraphKind::Edg {
                subject.edg(None, MAX_EDGES)
            } else {
                subject
                    .dependency_graph(|atom| !program.is_from_text || program.name(atom).is_some(), MAX_EDGES)
            }
        }
        GraphKind::ColouredEdg => {
            let kernel = Kernel::new(program, budget)?;
            let answer_set =
                any_answer_set(&Program { rules: kernel.core().clone(), ..Program::default() }, budget)?;
            let subject = Subject {
                rules: kernel.core(),
                name: &|atom| kernel.name(atom).to_owned(),
                location: &|_| None,
            };
            let notes = Vec::from_iter(
                answer_set
                    .is_none()
                    .then(|| "there is no answer set, and so no admissible colouring".to_owned()),
            );
            Graph { notes, ..subject.edg(answer_set.as_deref(), MAX_EDGES) }
        }
        GraphKind::Cycles => {
            let form = ThreeKernel::new(program, budget)?;
            let atoms: Vec<_> = form
                .core_atoms()
                .iter()
                .copied()
                .filter(|&atom| is_focus(form.name(atom)))
                .take(most)
                .collect();
            cycle_graph::cycle_graph(&form, &atoms, most.min(MAX_CYCLES), MAX_EDGES)
        }
    };
    (graph.kind, graph.cycles_complete) =
        (options.kind, graph.cycles_complete || options.kind != GraphKind::Cycles);
    graph.nodes.iter_mut().for_each(|node| node.in_focus = node.atoms.iter().any(|atom| is_focus(atom)));
    graph.trim(most, graph.nodes.iter().any(|node| node.in_focus).then_some(RADIUS));
    if !graph.cycles_complete {
        graph.notes.push(format!(
            "cycles are listed shortest first, under a cap of {}; others are left out",
            most.min(MAX_CYCLES)
        ));
    }
    if graph.omitted_nodes + graph.omitted_edges > 0 {
        graph.notes.push(format!(
            "left out: {} and {}",
            counted(graph.omitted_nodes, "node"),
            counted(graph.omitted_edges, "edge")
        ));
    }
    Ok(graph)
}

#[cfg(test)]
mod tests {
    use super::model::Colour;
    use super::*;
    use crate::testing::{Generator, answer_sets, for_each_seed, interpretations, program_of};

    #[test]
    fn the_admissible_colourings_of_a_kernel_are_its_answer_sets() {
        for_each_seed(500, |rng| {
            let program = program_of(&Generator { atoms: 5, ..Generator::NEGATIVE }.rules(rng), |_| true);
            let kernel = Kernel::new(&program, &Budget::default()).unwrap();
            let subject = Subject {
                rules: kernel.core(),
                name: &|atom| kernel.name(atom).to_owned(),
                location: &|_| None,
            };
            let edg = subject.edg(None, MAX_EDGES);
            let has_green_predecessor = |green: &[bool], node: usize| {
                edg.edges.iter().any(|edge| edge.to == node && green[edge.from])
            };
            let admissible: Vec<_> = interpretations(edg.nodes.len())
                .filter(|green| {
                    (0..green.len()).all(|node| green[node] != has_green_predecessor(green, node))
                })
                .collect();
            let colouring = |values: &Vec<bool>| {
                subject
                    .edg(Some(values), MAX_EDGES)
                    .nodes
                    .iter()
                    .map(|node| node.colour == Some(Colour::Green))
                    .collect()
            };
            let mut colourings: Vec<Vec<_>> = answer_sets(kernel.core()).iter().map(colouring).collect();
            colourings.sort();
            assert_eq!(colourings, admissible);
        });
    }
}
