//! Adjacency lists in one allocation, strongly connected components, shortest paths and disjoint sets.

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A list of values for each of the keys `0..len`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    values: Vec<T>,
}

/// Receives the pairs that make up [`Lists`].
pub(crate) struct Pairs<T> {
    lists: Lists<T>,
    counting: bool,
}

impl<T> Pairs<T> {
    #[inline]
    pub fn add(&mut self, key: usize, value: T) {
        if self.counting {
            self.lists.starts[key + 2] += 1;
        } else {
            let next = &mut self.lists.starts[key + 1];
            self.lists.values[*next as usize] = value;
            *next += 1;
        }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Runs `produce` twice, to count and to fill, so it must give the same pairs both times.
    pub fn build(keys: usize, produce: impl Fn(&mut Pairs<T>)) -> Self {
        let lists = Lists { starts: vec![0; keys + 2], values: Vec::new() };
        let mut pairs = Pairs { lists, counting: true };
        produce(&mut pairs);

        let starts = &mut pairs.lists.starts;
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        pairs.lists.values = vec![T::default(); starts[keys + 1] as usize];

        pairs.counting = false;
        if !pairs.lists.values.is_empty() {
            produce(&mut pairs);
        }
        pairs.lists.starts.pop();
        pairs.lists
    }

    /// Lists each value under its key, in the order in which the pairs come.
    #[inline]
    pub fn from_pairs<I: Iterator<Item = (usize, T)>>(keys: usize, pairs: impl Fn() -> I) -> Self {
        Self::build(keys, |lists| pairs().for_each(|(key, value)| lists.add(key, value)))
    }
}

impl Lists<u32> {
    /// For each of the keys `0..keys`, the positions of the items that have that key.
    #[inline]
    pub fn inverted_index<I: Iterator, K: IntoIterator<Item = usize>>(
        keys: usize,
        items: impl Fn() -> I,
        keys_of: impl Fn(I::Item) -> K,
    ) -> Self {
        Self::build(keys, |pairs| {
            for (item, position) in items().zip(0..) {
                keys_of(item).into_iter().for_each(|key| pairs.add(key, position));
            }
        })
    }

    /// A graph with its edges turned round, or any other lists of numbers below `keys` by those numbers.
    pub fn transposed(&self, keys: usize) -> Self {
        Self::inverted_index(keys, || self.iter(), |list| list.iter().map(|&key| key as usize))
    }
}

impl<T> Lists<T> {
    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|key| &self[key])
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.values[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

/// The strongly connected components of a graph, numbered so that edges never lead to a higher number.
#[derive(Clone, Debug)]
pub(crate) struct Components {
    pub component_from_vertex: Vec<u32>,
    /// Whether each component holds a cycle, which for a single vertex means an edge to itself.
    pub cyclic: Vec<bool>,
}

impl Components {
    /// Tarjan's algorithm, with an explicit stack.
    pub fn new(successors: &Lists<u32>) -> Self {
        let mut search = Search {
            found: Self { component_from_vertex: vec![0; successors.len()], cyclic: Vec::new() },
            low: vec![UNSEEN; successors.len()],
            open: Vec::new(),
            path: Vec::new(),
        };
        for root in 0..successors.len() {
            if search.low[root] == UNSEEN {
                search.explore(root as u32, successors);
            }
        }
        search.found
    }

    pub fn len(&self) -> usize {
        self.cyclic.len()
    }

    pub fn of(&self, vertex: usize) -> usize {
        self.component_from_vertex[vertex] as usize
    }
}

/// By each end of some links: the number of its strongly connected component.
pub(crate) fn components<T: Ord>(links: impl IntoIterator<Item = [T; 2]>) -> BTreeMap<T, usize> {
    let mut vertices = BTreeMap::new();
    let mut vertex_of = |end| {
        let next = vertices.len();
        *vertices.entry(end).or_insert(next)
    };
    let edges: Vec<_> = links.into_iter().map(|link| link.map(&mut vertex_of)).collect();

    let successors = Lists::build(vertices.len(), |pairs| {
        for &[from, to] in &edges {
            pairs.add(from, to as u32);
        }
    });
    let components = Components::new(&successors);
    vertices.into_iter().map(|(end, vertex)| (end, components.of(vertex))).collect()
}

const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;

/// The state of Tarjan's algorithm. A vertex's index is its position in `open`, which is all that the
/// algorithm compares.
struct Search {
    found: Components,
    /// By vertex: the lowest position that it is known to reach, or [`UNSEEN`] or [`DONE`].
    low: Vec<u32>,
    /// The vertices that have been seen and have no component yet.
    open: Vec<u32>,
    path: Vec<Visit>,
}

struct Visit {
    vertex: u32,
    position: u32,
    /// Stays on an edge while its target is explored, so that the edge is read again on the way back.
    next_edge: u32,
}

impl Search {
    #[inline]
    fn explore(&mut self, root: u32, successors: &Lists<u32>) {
        self.enter(root);
        while let Some(visit) = self.path.last_mut() {
            let vertex = visit.vertex as usize;
            match successors[vertex].get(visit.next_edge as usize) {
                Some(&target) if self.low[target as usize] == UNSEEN => self.enter(target),
                Some(&target) => {
                    self.low[vertex] = self.low[vertex].min(self.low[target as usize]);
                    visit.next_edge += 1;
                }
                None => {
                    let position = visit.position;
                    self.path.pop();
                    if self.low[vertex] == position {
                        self.close_component(vertex, position as usize, successors);
                    }
                }
            }
        }
    }

    #[inline]
    fn enter(&mut self, vertex: u32) {
        let position = self.open.len() as u32;
        self.low[vertex as usize] = position;
        self.open.push(vertex);
        self.path.push(Visit { vertex, position, next_edge: 0 });
    }

    /// The component is `vertex`, which stands at `position`, and all that were opened after it.
    #[inline]
    fn close_component(&mut self, vertex: usize, position: usize, successors: &Lists<u32>) {
        let is_alone = self.open.len() == position + 1;
        for member in self.open.drain(position..) {
            self.low[member as usize] = DONE;
            self.found.component_from_vertex[member as usize] = self.found.cyclic.len() as u32;
        }
        self.found.cyclic.push(!is_alone || successors[vertex].contains(&(vertex as u32)));
    }
}

/// The labels along a shortest path of at least one edge. `edges` gives the label and the target of each edge
/// that leaves a vertex.
pub(crate) fn shortest_path<V: Copy + Eq + Hash, L: Copy, E: Iterator<Item = (L, V)>>(
    from: V,
    to: V,
    mut edges: impl FnMut(V) -> E,
) -> Option<Vec<L>> {
    let mut arrival = FxHashMap::default();
    let mut queue = VecDeque::from([from]);
    while !arrival.contains_key(&to) {
        let vertex = queue.pop_front()?;
        for (label, next) in edges(vertex) {
            arrival.entry(next).or_insert_with(|| {
                queue.push_back(next);
                (label, vertex)
            });
        }
    }

    let before = |&(_, vertex): &(L, V)| (vertex != from).then(|| arrival[&vertex]);
    let mut path: Vec<_> =
        std::iter::successors(Some(arrival[&to]), before).map(|(label, _)| label).collect();
    path.reverse();
    Some(path)
}

/// Disjoint sets of the numbers `0..len`.
pub(crate) struct Partition(Vec<u32>);

impl Partition {
    pub fn new(len: usize) -> Self {
        Self((0..len as u32).collect())
    }

    /// The smallest member of the set that holds `item`.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_the_classes_of_mutual_reachability() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let n = rng.usize(1..9);
            let edges: Vec<_> = (0..rng.usize(..2 * n)).map(|_| (rng.usize(..n), rng.usize(..n))).collect();
            let graph = Lists::build(n, |pairs| {
                for &(a, b) in &edges {
                    pairs.add(a, b as u32);
                }
            });
            let mut reach: Vec<u32> = graph.iter().map(|to| to.iter().fold(0, |m, b| m | 1 << b)).collect();
            for _ in 0..n {
                for &(a, b) in &edges {
                    reach[a] |= reach[b];
                }
            }

            let found = Components::new(&graph);
            let reaches = |a: usize, b: usize| reach[a] >> b & 1 == 1;
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                assert_eq!(found.of(a) == found.of(b), a == b || reaches(a, b) && reaches(b, a));
                assert!(!reaches(a, b) || found.of(a) >= found.of(b));
                assert_eq!(found.cyclic[found.of(a)], reaches(a, a));
            }
        }
    }
}
