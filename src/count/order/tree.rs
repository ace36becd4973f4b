//! Orders that walk a tree decomposition depth first. goatd finds the decompositions.
//!
//! Any order gives the right count, so a poor or invalid decomposition can only cost time.

use std::sync::Arc;

use goatd::TreeDecomposition;
use goatd::elimination::{Order, decompose};

use super::Graph;
use crate::base::budget::{Budget, detached};
use crate::count::Config;

/// `width` is the best that a sweep has reached.
pub(super) fn traversals(
    graph: &Graph,
    width: f64,
    config: &Config,
    budget: &Budget,
) -> impl Iterator<Item = Vec<u32>> {
    let methods = affordable_methods(graph, width, config);
    let edges = graph
        .neighbours
        .iter()
        .zip(0..)
        .flat_map(|(others, vertex)| others.iter().map(move |&other| (vertex, other)));
    let input = goatd::Graph::new(graph.len() as u32, edges.filter(|(a, b)| a < b && !methods.is_empty()));
    let input = Arc::new(input);
    let run = move |(method, seed)| {
        let input = Arc::clone(&input);
        detached(budget, move || decompose(&input, method, seed, None).ok()).ok().flatten()
    };

    methods.into_iter().filter_map(run).flat_map(|decomposition| {
        let widest = (0..decomposition.bags().len())
            .max_by_key(|&bag| decomposition.bags()[bag].vertices().len())
            .unwrap_or(0);
        // A loop must lie along one path, and that path is shortest when it starts at an end of the tree.
        let leaf = visit(&decomposition, widest).last().map_or(0, |&(bag, _)| bag);
        [widest, leaf].map(|root| traverse(graph, &decomposition, root))
    })
}

/// Each with its seed.
fn affordable_methods(graph: &Graph, width: f64, config: &Config) -> Vec<(Order<'static>, u64)> {
    let is_small = graph.edge_count() < 3000;
    let effort = graph.len() as f64 * width.min(1000.0).powi(2);
    let is_sparse = graph.edge_count() < 3 * graph.len() && graph.len() < 200_000;

    if width <= config.narrow {
        Vec::new()
    } else if is_small {
        vec![(Order::MinFill, 0), (Order::MinFill, 1), (Order::MinFill, 2), (Order::MinDegree, 0)]
    } else if effort < config.min_fill_effort {
        vec![(Order::MinFill, 0)]
    } else if is_sparse {
        vec![(Order::MinDegree, 0)]
    } else {
        Vec::new()
    }
}

/// The bags that `root` is connected to, breadth first, each with its parent.
fn visit(decomposition: &TreeDecomposition, root: usize) -> Vec<(usize, usize)> {
    let bag_count = decomposition.bags().len();
    if root >= bag_count {
        return Vec::new();
    }

    let mut visited = vec![(root, root)];
    let mut next = 0;
    while visited.len() <= bag_count
        && let Some(&(bag, parent)) = visited.get(next)
    {
        next += 1;
        let children = decomposition.adjacency()[bag].iter().filter(|&&child| child != parent);
        visited.extend(children.map(|&child| (child, bag)));
    }
    visited
}

/// Each vertex where it first appears, with smaller subtrees first.
fn traverse(graph: &Graph, decomposition: &TreeDecomposition, first_root: usize) -> Vec<u32> {
    let bags = decomposition.bags();
    let mut sizes = vec![0usize; bags.len()];
    let mut children = vec![Vec::new(); bags.len()];
    let mut vertices = Vec::new();
    for root in (0..bags.len()).map(|offset| (first_root + offset) % bags.len()) {
        if sizes[root] > 0 {
            continue;
        }
        for (bag, parent) in visit(decomposition, root).into_iter().rev() {
            sizes[bag] += 1;
            if bag != parent {
                sizes[parent] += sizes[bag];
                children[parent].push(bag);
            }
        }

        let mut todo = vec![root];
        while let Some(bag) = todo.pop() {
            let mut below = std::mem::take(&mut children[bag]);
            below.sort_by_key(|&child| std::cmp::Reverse(sizes[child]));
            todo.extend(below);
            vertices.extend(bags[bag].vertices());
        }
    }
    each_once(vertices, graph.len())
}

/// The vertices below `count` where they first appear, and then those that are missing.
pub(super) fn each_once(vertices: Vec<u32>, count: usize) -> Vec<u32> {
    let mut is_placed = vec![false; count];
    let mut order = Vec::new();
    for vertex in vertices.into_iter().chain(0..count as u32) {
        if is_placed.get(vertex as usize) == Some(&false) {
            is_placed[vertex as usize] = true;
            order.push(vertex);
        }
    }
    order
}
