//! Improves a linear order by simulated annealing. Sweeps suit meshes, and on a graph with hubs or with long
//! edges they are far from the best.
//!
//! What is annealed is the order in which the vertices of the *core* leave the front. Each comes in only when a
//! neighbour is about to leave. The other vertices, such as the edges of the user's graph, have few neighbours,
//! which are all adjacent. They come just before the first of those leaves: any sooner, and they would link
//! atoms of a loop that stay in the front, and each such link multiplies the states.

use fastrand::Rng;

use super::Graph;
use crate::base::Budget;
use crate::count::{Config, Formula};

/// Of vertices of the core.
type Set = u128;

/// A vertex with more neighbours belongs to the core.
const MOST_NEIGHBOURS: usize = 3;

pub(super) struct Annealed {
    pub vertices: Vec<u32>,
    /// The logarithm of how many times fewer states it is expected to have.
    pub gain: f64,
}

struct Core<'a> {
    graph: &'a Graph,
    /// By number in the core.
    vertices: Vec<u32>,
    neighbours: Vec<Set>,
    values: Vec<f64>,
    on_loops: Set,
    /// By the number of links.
    link_factors: Vec<f64>,
}

/// `start` is an order of all vertices. Nothing if the core is too large.
pub(super) fn annealed(graph: &Graph, formula: &Formula, start: &[u32], budget: &Budget) -> Option<Annealed> {
    let core = Core::new(graph, formula)?;
    let start = core.order_of_leaving(start);
    let runs = (0..formula.config.annealing_runs)
        .map(|seed| core.anneal(start.clone(), &mut Rng::with_seed(seed), &formula.config, budget));
    let best = runs.min_by(|a, b| core.cost(a).total_cmp(&core.cost(b)))?;
    Some(Annealed { vertices: core.whole_order(&best), gain: core.cost(&start) - core.cost(&best) })
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

fn shift(order: &mut [usize], from: usize, to: usize) {
    if from < to { order[from..=to].rotate_left(1) } else { order[to..=from].rotate_right(1) }
}

impl<'a> Core<'a> {
    fn new(graph: &'a Graph, formula: &Formula) -> Option<Self> {
        let is_on_loop = |vertex: u32| {
            graph.members[vertex as usize]
                .iter()
                .any(|variable| formula.loop_from_variable[variable.index()].is_some())
        };
        let are_adjacent = |a: u32, b: u32| a == b || graph.neighbours[a as usize].binary_search(&b).is_ok();
        let mut is_in_core = vec![true; graph.len()];
        for vertex in (0..graph.len()).filter(|&vertex| !is_on_loop(vertex as u32)) {
            let near = &graph.neighbours[vertex];
            let is_covered = |&a: &u32| is_in_core[a as usize] && near.iter().all(|&b| are_adjacent(a, b));
            is_in_core[vertex] = near.len() > MOST_NEIGHBOURS || !near.iter().all(is_covered);
        }

        let vertices: Vec<_> =
            (0..graph.len() as u32).filter(|&vertex| is_in_core[vertex as usize]).collect();
        if !(2..=Set::BITS as usize).contains(&vertices.len()) {
            return None;
        }
        let set = |all: &[u32]| {
            all.iter().filter_map(|it| vertices.binary_search(it).ok()).map(|own| 1 << own).sum::<Set>()
        };
        Some(Self {
            graph,
            neighbours: vertices.iter().map(|&vertex| set(&graph.neighbours[vertex as usize])).collect(),
            values: vertices
                .iter()
                .map(|&vertex| graph.members[vertex as usize].len().max(2) as f64)
                .collect(),
            on_loops: set(&Vec::from_iter(vertices.iter().copied().filter(|&vertex| is_on_loop(vertex)))),
            link_factors: (1..=vertices.len())
                .map(|count| (count as f64).powf(formula.config.link_exponent))
                .collect(),
            vertices,
        })
    }

    fn order_of_leaving(&self, all: &[u32]) -> Vec<usize> {
        let mut positions = vec![0; self.vertices.len()];
        for (position, vertex) in all.iter().enumerate() {
            if let Ok(own) = self.vertices.binary_search(vertex) {
                positions[own] = position;
            }
        }

        let mut order: Vec<_> = (0..positions.len()).collect();
        order.sort_by_key(|&own| members(self.neighbours[own] | 1 << own).map(|near| positions[near]).max());
        order
    }

    fn anneal(&self, mut order: Vec<usize>, rng: &mut Rng, config: &Config, budget: &Budget) -> Vec<usize> {
        let [first, last] = config.temperatures;
        let moves = config.annealing_effort / order.len();
        let mut cost = self.cost(&order);
        for step in (0..moves).take_while(|&step| budget.check_at(step).is_ok()) {
            let (from, to) = (rng.usize(..order.len()), rng.usize(..order.len()));
            shift(&mut order, from, to);

            let cooling = (last / first).powf(step as f64 / moves as f64);
            let new = self.cost(&order);
            if new <= cost - first * cooling * rng.f64().ln() {
                cost = new;
            } else {
                shift(&mut order, to, from);
            }
        }
        order
    }

    /// The logarithm of the number of states in all. A vertex that leaves links all that it was linked to.
    fn cost(&self, order: &[usize]) -> f64 {
        let mut links = [0; Set::BITS as usize];
        let (mut front, mut gone, mut total): (Set, Set, f64) = (0, 0, 0.0);
        for &own in order {
            let near = (self.neighbours[own] | links[own] | 1 << own) & !gone;
            front |= near;
            for other in members(near) {
                links[other] |= near;
            }

            let states = |vertex: usize| match self.on_loops >> vertex & 1 {
                0 => self.values[vertex],
                _ => {
                    2.0 * self.link_factors[(links[vertex] & front & self.on_loops).count_ones() as usize - 1]
                }
            };
            total += members(front).map(states).product::<f64>();
            front &= !(1 << own);
            gone |= 1 << own;
        }
        total.log2()
    }

    fn whole_order(&self, leaving: &[usize]) -> Vec<u32> {
        let neighbours = &self.graph.neighbours;
        let mut wanted = Vec::new();
        for vertex in leaving.iter().map(|&own| self.vertices[own]) {
            wanted.push(vertex);
            let (core, mut rim): (Vec<u32>, Vec<u32>) = neighbours[vertex as usize]
                .iter()
                .partition(|near| self.vertices.binary_search(near).is_ok());
            rim.sort_by_key(|&near| &neighbours[near as usize]);
            for near in rim {
                wanted.extend(neighbours[near as usize].iter().chain([&near]));
            }
            wanted.extend(core);
        }
        super::tree::each_once(wanted, self.graph.len())
    }
}
