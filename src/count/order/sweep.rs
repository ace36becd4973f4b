//! Sweeps from one end of the graph to the other that keep the front short (Sloan 1986).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Graph;

/// How much a vertex's distance from the far end counts, against how much it would lengthen the front.
const WEIGHTS: [(i64, i64); 4] = [(1, 2), (1, 16), (4, 1), (0, 1)];

/// On graphs with more edges than this, only the first weights are tried.
const MANY_EDGES: usize = 20_000;

pub(super) fn sweeps(graph: &Graph) -> impl Iterator<Item = Vec<u32>> {
    let ends = far_ends(graph);
    let weights = &WEIGHTS[..if graph.edge_count() > MANY_EDGES { 2 } else { WEIGHTS.len() }];
    (0..2).flat_map(move |side| {
        let (starts, goals): (Vec<_>, Vec<_>) = ends.iter().map(|pair| (pair[side], pair[1 - side])).unzip();
        let mut distance = vec![None; graph.len()];
        goals.iter().for_each(|&goal| _ = spread(graph, goal, &mut distance));
        weights.iter().flat_map(move |&weights| {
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
        if distances[0][root as usize].is_none() {
            let farthest = distances.iter_mut().scan(root, |vertex, distance| {
                let reached = spread(graph, *vertex, distance);
                *vertex = *reached
                    .iter()
                    .max_by_key(|&&v| (distance[v as usize], Reverse(graph.neighbours[v as usize].len())))?;
                Some(*vertex)
            });
            let farthest: Vec<_> = farthest.collect();
            ends.push([farthest[1], farthest[2]]);
        }
    }
    ends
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
    let mut priority: Vec<_> = (0..graph.len()).map(initial).collect();
    let mut place = vec![Place::Ahead; graph.len()];
    // Ties go to the vertex that has waited longest.
    let mut since = vec![0; graph.len()];
    let mut clock = 0;
    let mut queue: BinaryHeap<(i64, Reverse<u32>, u32)> = BinaryHeap::new();
    let mut order = Vec::with_capacity(graph.len());
    for &start in starts {
        queue.push((priority[start as usize], Reverse(0), start));
        while let Some((queued, _, vertex)) = queue.pop() {
            if place[vertex as usize] == Place::Behind || queued != priority[vertex as usize] {
                continue;
            }
            for &entering in [vertex].iter().chain(&graph.neighbours[vertex as usize]) {
                if place[entering as usize] != Place::Ahead {
                    continue;
                }
                place[entering as usize] = Place::Front;
                for other in
                    [entering].iter().chain(&graph.neighbours[entering as usize]).map(|&other| other as usize)
                {
                    clock += u32::from(since[other] == 0);
                    since[other] = if since[other] == 0 { clock } else { since[other] };
                    priority[other] += local;
                    queue.extend((place[other] != Place::Behind).then_some((
                        priority[other],
                        Reverse(since[other]),
                        other as u32,
                    )));
                }
            }
            place[vertex as usize] = Place::Behind;
            order.push(vertex);
        }
    }
    order
}
