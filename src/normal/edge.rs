//! `#edge` as a positive loop that must be founded: a node is safe once every edge into it is absent or
//! comes from a safe node, and the graph is acyclic exactly if all nodes are safe.

use crate::program::{Atom, Components, Edge, Lists, Rules, node_count};

/// The edges that can lie on a cycle. The others forbid nothing.
pub(crate) fn cyclic_edges(edges: &[Edge]) -> Vec<Edge> {
    let graph = Lists::build(node_count(edges), |pairs| {
        edges.iter().for_each(|edge| pairs.add(edge.from as usize, edge.to))
    });
    let components = Components::new(&graph);
    edges
        .iter()
        .filter(|edge| components.of(edge.from as usize) == components.of(edge.to as usize))
        .copied()
        .collect()
}

pub(crate) fn with_edges_as_loops(rules: &Rules, edges: &[Edge]) -> Option<Rules> {
    let edges = Some(cyclic_edges(edges)).filter(|edges| !edges.is_empty())?;
    let mut rewritten = rules.clone();
    let edges_from_target = Lists::build(node_count(&edges), |pairs| {
        edges.iter().enumerate().for_each(|(index, edge)| pairs.add(edge.to as usize, index));
    });
    let safe: Vec<Atom> = (0..edges_from_target.len()).map(|_| rewritten.fresh()).collect();
    for (node, incoming) in edges_from_target.iter().enumerate().filter(|(_, incoming)| !incoming.is_empty())
    {
        let harmless = incoming.iter().map(|&index| {
            let Edge { from, condition, .. } = edges[index];
            let Some(condition) = condition else { return safe[from as usize].positive() };
            let harmless = rewritten.define([safe[from as usize].positive()]);
            rewritten.add_normal(harmless, [!condition]);
            harmless.positive()
        });
        let body: Vec<_> = harmless.collect();
        rewritten.add_normal(safe[node], body);
        rewritten.add_constraint([safe[node].negative()]);
    }
    Some(rewritten)
}
