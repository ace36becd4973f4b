//! A reduced decision diagram for a sum. A node stands for a whole interval of bounds, which keeps it
//! small when the weights are large (Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2011).

use std::collections::BTreeMap;

use super::Shape;
use super::circuit::{Circuit, FALSE, TRUE, Wire};

/// The inputs from some position on reach any bound in `low..=high` exactly when `wire` is true.
#[derive(Clone, Copy)]
struct Node {
    low: i64,
    high: i64,
    wire: Wire,
}

/// Gives up beyond `limit`.
pub(super) fn build(shape: &Shape, limit: usize) -> Option<Circuit> {
    let weights = &shape.weights;
    let mut remaining = vec![0; weights.len() + 1];
    for position in (0..weights.len()).rev() {
        remaining[position] = remaining[position + 1] + weights[position];
    }
    let mut circuit = Circuit::new(weights.len());
    let mut nodes: BTreeMap<(usize, i64), Node> = BTreeMap::new();
    let find = |nodes: &BTreeMap<(usize, i64), Node>, position: usize, bound: i64| {
        if bound <= 0 {
            Some(Node { low: i64::MIN, high: 0, wire: TRUE })
        } else if bound > remaining[position] {
            Some(Node { low: remaining[position] + 1, high: i64::MAX, wire: FALSE })
        } else {
            nodes
                .range((position, 0)..=(position, bound))
                .next_back()
                .map(|entry| *entry.1)
                .filter(|node| bound <= node.high)
        }
    };
    let mut todo: Vec<_> = shape.bounds.iter().map(|&bound| (0, bound)).collect();
    while let Some(&(position, bound)) = todo.last() {
        if find(&nodes, position, bound).is_some() {
            todo.pop();
            continue;
        }
        let weight = weights[position];
        match (find(&nodes, position + 1, bound - weight), find(&nodes, position + 1, bound)) {
            (None, _) => todo.push((position + 1, bound - weight)),
            (_, None) => todo.push((position + 1, bound)),
            (Some(with), Some(without)) => {
                let terms = [&[Circuit::input(position), with.wire][..], &[without.wire]];
                let wire = if with.wire == without.wire { with.wire } else { circuit.any_of(terms) };
                let low = without.low.max(with.low.saturating_add(weight));
                nodes.insert(
                    (position, low),
                    Node { low, high: without.high.min(with.high.saturating_add(weight)), wire },
                );
                (circuit.size() <= limit).then_some(())?;
            }
        }
    }
    let outputs =
        shape.bounds.iter().map(|&bound| Some(find(&nodes, 0, bound)?.wire)).collect::<Option<_>>()?;
    Some(circuit.with_outputs(outputs))
}
