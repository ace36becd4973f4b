//! Sends flow to one target after the other. A target that has got its share becomes a source, so the next
//! one is mostly served from nearby (Hao and Orlin 1994). petgraph's maximum flow would start afresh for each.

/// An arc with less room is full.
const FULL: f64 = 1e-9;

struct Arc {
    tail: usize,
    room: f64,
}

pub(super) struct Network {
    /// Each at an even index, and followed by its reverse.
    arcs: Vec<Arc>,
    arcs_from_head: Vec<Vec<usize>>,
    is_source: Vec<bool>,
    /// By node: the arc by which the latest search goes on from it to the target.
    onward: Vec<Option<usize>>,
}

impl Network {
    pub fn new(nodes: usize) -> Self {
        Self {
            arcs: Vec::new(),
            arcs_from_head: vec![Vec::new(); nodes],
            is_source: vec![false; nodes],
            onward: vec![None; nodes],
        }
    }

    pub fn add_arc(&mut self, tail: usize, head: usize, room: f64) {
        if room > FULL {
            self.arcs_from_head[head].push(self.arcs.len());
            self.arcs_from_head[tail].push(self.arcs.len() + 1);
            self.arcs.extend([Arc { tail, room }, Arc { tail: head, room: 0.0 }]);
        }
    }

    pub fn make_source(&mut self, node: usize) {
        self.is_source[node] = true;
    }

    pub fn is_source(&self, node: usize) -> bool {
        self.is_source[node]
    }

    /// If the target cannot get that much, gives the nodes on its side of a minimum cut.
    pub fn bottleneck(&mut self, target: usize, mut wanted: f64) -> Option<Vec<usize>> {
        while wanted > 0.0 {
            let path = match self.path_to(target) {
                Ok(path) => path,
                Err(reached) => return Some(reached),
            };
            let amount = path.iter().map(|&arc| self.arcs[arc].room).fold(f64::INFINITY, f64::min);
            for arc in path {
                self.arcs[arc].room -= amount;
                self.arcs[arc ^ 1].room += amount;
            }
            wanted -= amount;
        }
        None
    }

    /// The arcs of a shortest path from a source, or else all nodes that have a path to the target.
    fn path_to(&mut self, target: usize) -> Result<Vec<usize>, Vec<usize>> {
        let mut reached = vec![target];
        let mut next = 0;
        while let Some(&node) = reached.get(next).filter(|&&node| !self.is_source[node]) {
            for &arc in &self.arcs_from_head[node] {
                let Arc { tail, room } = self.arcs[arc];
                if room > FULL && tail != target && self.onward[tail].is_none() {
                    self.onward[tail] = Some(arc);
                    reached.push(tail);
                }
            }
            next += 1;
        }

        let first = reached.get(next).and_then(|&source| self.onward[source]);
        let path: Vec<_> =
            std::iter::successors(first, |&arc| self.onward[self.arcs[arc ^ 1].tail]).collect();
        for &node in &reached {
            self.onward[node] = None;
        }
        if path.is_empty() { Err(reached) } else { Ok(path) }
    }
}
