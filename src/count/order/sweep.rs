//! Sweeps from one end of the graph to the other that keep the front short (Sloan 1986).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Graph;
use crate::count::Config;

pub(super) fn sweeps(graph: &Graph, config: &Config) -> impl Iterator<Item = Vec<u32>> {
    let ends = far_ends(graph);
    let tried = if graph.edge_count() > config.many_edges { 2 } else { usize::MAX };
    (0..2).flat_map(move |side| {
        let (starts, goals): (Vec<_>, Vec<_>) = ends.iter().map(|pair| (pair[side], pair[1 - side])).unzip();
        let mut distance = vec![None; graph.len()];
        for goal in goals {
            spread(graph, goal, &mut distance);
        }
        config.sweep_weights.iter().take(tried).flat_map(move |&weights| {
            let forward = sweep(graph, &starts, &distance, weights);
            [forward.iter().rev().copied().collect(), forward]
        })
    })
}

/// Breadth first. Sets the distances, and gives the vertices in the order reached.
fn spread(graph: &Graph, start: u32, distance: &mut [Option<u32>]) -> Vec<u32> {
    let mut reached = vec![start];
    distance[start as usize] = Some(0);
    let mut next = 0;
    while let Some(&vertex) = reached.get(next) {
        next += 1;
        let further = distance[vertex as usize].map(|steps| steps + 1);
        for &other in &graph.neighbours[vertex as usize] {
            if distance[other as usize].is_none() {
                distance[other as usize] = further;
                reached.push(other);
            }
        }
    }
    reached
}

/// For each connected component, two vertices that are nearly as far apart as any.
fn far_ends(graph: &Graph) -> Vec<[u32; 2]> {
    let mut distances = [(); 3].map(|()| vec![None; graph.len()]);
    let mut ends = Vec::new();
    for root in 0..graph.len() as u32 {
        if distances[0][root as usize].is_some() {
            continue;
        }
        let [from_root, from_first, from_second] = &mut distances;
        let first = farthest(graph, root, from_root);
        let second = farthest(graph, first, from_first);
        ends.push([second, farthest(graph, second, from_second)]);
    }
    ends
}

/// Sets the distances from `start`. Among the farthest vertices, gives one with the fewest neighbours.
fn farthest(graph: &Graph, start: u32, distance: &mut [Option<u32>]) -> u32 {
    let reached = spread(graph, start, distance);
    let remoteness =
        |&vertex: &u32| (distance[vertex as usize], Reverse(graph.neighbours[vertex as usize].len()));
    reached.into_iter().max_by_key(remoteness).unwrap_or(start)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Ahead,
    Front,
    Behind,
}

fn sweep(graph: &Graph, starts: &[u32], distance: &[Option<u32>], (global, local): (i64, i64)) -> Vec<u32> {
    let initial = |vertex: usize| {
        global * i64::from(distance[vertex].unwrap_or(0))
            - local * (graph.neighbours[vertex].len() as i64 + 1)
    };
    let mut front = Front {
        graph,
        local,
        priority: (0..graph.len()).map(initial).collect(),
        place: vec![Place::Ahead; graph.len()],
        since: vec![0; graph.len()],
        clock: 0,
        queue: BinaryHeap::new(),
    };

    let mut order = Vec::with_capacity(graph.len());
    for &start in starts {
        front.queue.push((front.priority[start as usize], Reverse(0), start));
        while let Some((queued, _, vertex)) = front.queue.pop() {
            if front.place[vertex as usize] == Place::Behind || queued != front.priority[vertex as usize] {
                continue;
            }
            for &near in [vertex].iter().chain(&graph.neighbours[vertex as usize]) {
                if front.place[near as usize] == Place::Ahead {
                    front.enter(near);
                }
            }
            front.place[vertex as usize] = Place::Behind;
            order.push(vertex);
        }
    }
    order
}

/// A sweep under way.
struct Front<'a> {
    graph: &'a Graph,
    /// The weight of one more vertex in the front.
    local: i64,
    priority: Vec<i64>,
    place: Vec<Place>,
    /// When a vertex's priority first rose, or 0. Ties go to the vertex that has waited longest.
    since: Vec<u32>,
    clock: u32,
    /// Priority, time and vertex. An entry is stale once its vertex has another priority.
    queue: BinaryHeap<(i64, Reverse<u32>, u32)>,
}

impl Front<'_> {
    /// With this vertex in the front, taking it or a neighbour lengthens the front by one less.
    fn enter(&mut self, vertex: u32) {
        self.place[vertex as usize] = Place::Front;
        for &near in [vertex].iter().chain(&self.graph.neighbours[vertex as usize]) {
            let index = near as usize;
            if self.since[index] == 0 {
                self.clock += 1;
                self.since[index] = self.clock;
            }
            self.priority[index] += self.local;
            if self.place[index] != Place::Behind {
                self.queue.push((self.priority[index], Reverse(self.since[index]), near));
            }
        }
    }
}
