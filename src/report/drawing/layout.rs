//! Places boxes in layers, with the `dagre` crate, and leads the edges between them.
//!
//! dagre gives an edge one point in each layer that it passes. Each layer is a horizontal *band*, as high as its
//! highest box. An edge runs straight down through a band and only bends between two, where there is no box. Its
//! ends are spread along the boxes' sides, so that no two arrows coincide.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Ranker};

use crate::base::Partition;

const GAP: f64 = 28.0;
/// How far the ends of edges stay from the corners of a box, and from each other at most.
const INSET: f64 = 14.0;
const PORT_SPACING: f64 = 30.0;
/// Components stand side by side up to this width, or that of the widest.
const ROW_WIDTH: f64 = 900.0;
/// With more edges, a component gets a quicker choice of layers. With many more, layers are too slow, so
/// its boxes stand in rows.
const CAREFUL_EDGES: usize = 200;
const MAX_EDGES: usize = 1200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

/// A box, with the room at its right that its loops need.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
    pub margin: f64,
}

/// An edge between two different boxes. Its route leaves and reaches each of its points vertically.
#[derive(Clone, Debug, Default)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Option<Frame>,
    pub route: Vec<Point>,
}

impl Frame {
    pub fn left(&self) -> f64 {
        self.centre.x - self.width / 2.0
    }

    pub fn right(&self) -> f64 {
        self.centre.x + self.width / 2.0
    }

    /// The middle of the top for -1, and of the bottom for 1.
    fn side(&self, direction: f64) -> Point {
        Point { x: self.centre.x, y: self.centre.y + direction * self.height / 2.0 }
    }
}

/// Boxes and links that hang together, by their indices.
#[derive(Default)]
struct Component {
    boxes: Vec<usize>,
    links: Vec<usize>,
}

/// Sets the centres and the routes, and gives the corner of the drawing that is opposite the origin.
pub(super) fn arrange(frames: &mut [Frame], links: &mut [Link]) -> Point {
    let components = components(frames.len(), links);
    let sizes: Vec<_> = components.iter().map(|component| component.arrange(frames, links)).collect();
    let area: f64 = sizes.iter().map(|size| size.x * size.y).sum();
    let row_width = sizes.iter().map(|size| size.x).fold(ROW_WIDTH.max(2.0 * area.sqrt()), f64::max);

    let (mut next, mut corner) = (Point::default(), Point::default());
    for (component, size) in components.iter().zip(sizes) {
        if next.x + size.x > row_width {
            next = Point { x: 0.0, y: corner.y + GAP };
        }
        component.shift(next, frames, links);
        corner = Point { x: corner.x.max(next.x + size.x), y: corner.y.max(next.y + size.y) };
        next.x += size.x + GAP;
    }

    for link in links.iter_mut().filter(|link| link.route.is_empty()) {
        let direction = 1f64.copysign(frames[link.to].centre.y - frames[link.from].centre.y);
        link.route = vec![frames[link.from].side(direction), frames[link.to].side(-direction)];
        link.label = None;
    }
    corner
}

/// The largest first. One that is too large falls apart into its boxes.
fn components(boxes: usize, links: &[Link]) -> Vec<Component> {
    let mut partition = Partition::new(boxes);
    for link in links {
        partition.join(link.from, link.to);
    }
    let mut by_root: BTreeMap<usize, Component> = BTreeMap::new();
    for index in 0..boxes {
        by_root.entry(partition.find(index)).or_default().boxes.push(index);
    }
    for (index, link) in links.iter().enumerate() {
        by_root.entry(partition.find(link.from)).or_default().links.push(index);
    }

    let mut components = Vec::new();
    for component in by_root.into_values() {
        if component.links.len() <= MAX_EDGES {
            components.push(component);
        } else {
            components.extend(
                component.boxes.into_iter().map(|it| Component { boxes: vec![it], links: Vec::new() }),
            );
        }
    }
    components.sort_by_key(|component| std::cmp::Reverse(component.boxes.len()));
    components
}

impl Component {
    /// Lays it out from the origin, and gives its size.
    fn arrange(&self, frames: &mut [Frame], links: &mut [Link]) -> Point {
        if !self.links.is_empty() {
            self.place(frames, links);
            self.route(frames, links);
        }

        let labels = self.links.iter().filter_map(|&index| links[index].label);
        let mut points: Vec<_> = self.links.iter().flat_map(|&index| links[index].route.clone()).collect();
        for frame in self.boxes.iter().map(|&index| frames[index]).chain(labels) {
            points.push(Point { x: frame.left(), ..frame.side(-1.0) });
            points.push(Point { x: frame.right() + frame.margin, ..frame.side(1.0) });
        }
        let extreme = |pick: fn(f64, f64) -> f64| {
            points
                .iter()
                .copied()
                .reduce(|a, b| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) })
                .unwrap_or_default()
        };
        let (least, most) = (extreme(f64::min), extreme(f64::max));
        self.shift(Point { x: -least.x, y: -least.y }, frames, links);
        Point { x: most.x - least.x, y: most.y - least.y }
    }

    fn shift(&self, by: Point, frames: &mut [Frame], links: &mut [Link]) {
        let shift = |point: &mut Point| *point = Point { x: point.x + by.x, y: point.y + by.y };
        for &index in &self.boxes {
            shift(&mut frames[index].centre);
        }
        for &index in &self.links {
            let Link { label, route, .. } = &mut links[index];
            for point in route.iter_mut().chain(label.as_mut().map(|label| &mut label.centre)) {
                shift(point);
            }
        }
    }

    /// Asks dagre. Each route then has the points between its ends.
    fn place(&self, frames: &mut [Frame], links: &mut [Link]) {
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        for &index in &self.boxes {
            let Frame { width, height, margin, .. } = frames[index];
            graph.set_node(
                index.to_string(),
                Some(NodeLabel { width: width + margin, height, ..NodeLabel::default() }),
            );
        }
        for &index in &self.links {
            let Link { from, to, label, .. } = &links[index];
            let Frame { width, height, .. } = label.unwrap_or_default();
            let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
            graph.set_edge(from.to_string(), to.to_string(), Some(label), Some(&index.to_string()));
        }

        let ranker =
            if self.links.len() <= CAREFUL_EDGES { Ranker::NetworkSimplex } else { Ranker::TightTree };
        let ranksep = (64.0 + self.links.len() as f64 / 2.0).min(110.0);
        let options =
            LayoutOptions { nodesep: 22.0, edgesep: 14.0, ranksep, ranker, ..LayoutOptions::default() };
        dagre::layout(&mut graph, Some(options));

        for &index in &self.boxes {
            let Some(node) = graph.node(&index.to_string()) else { continue };
            let x = node.x.unwrap_or_default() - frames[index].margin / 2.0;
            frames[index].centre = Point { x, y: node.y.unwrap_or_default() };
        }
        for &index in &self.links {
            let link = &mut links[index];
            let placed = graph.edge(&link.from.to_string(), &link.to.to_string(), Some(&index.to_string()));
            let Some(placed) = placed else { continue };
            if let [_, inner @ .., _] = &placed.points[..] {
                link.route = inner.iter().map(|point| Point { x: point.x, y: point.y }).collect();
            }
            if let Some(label) = &mut link.label {
                label.centre = Point { x: placed.x.unwrap_or_default(), y: placed.y.unwrap_or_default() };
            }
        }
    }

    fn route(&self, frames: &[Frame], links: &mut [Link]) {
        let mut half_heights: BTreeMap<i64, f64> = BTreeMap::new();
        let labels = self.links.iter().filter_map(|&index| links[index].label);
        for frame in self.boxes.iter().map(|&index| frames[index]).chain(labels) {
            let half = half_heights.entry(frame.centre.y.round() as i64).or_default();
            *half = half.max(frame.height / 2.0);
        }
        let half_height = |point: Point| half_heights.get(&(point.y.round() as i64)).copied();

        for &index in &self.links {
            let link = &mut links[index];
            let (from, to) = (frames[link.from], frames[link.to]);
            let direction = 1f64.copysign(to.centre.y - from.centre.y);
            let beyond = |point: Point, direction: f64| {
                Some(Point { y: point.y + direction * half_height(point)?, ..point })
            };

            let mut route = vec![from.side(direction)];
            route.extend(beyond(from.centre, direction));
            for &point in &link.route {
                route.extend(beyond(point, -direction).into_iter().chain(beyond(point, direction)));
            }
            route.extend(beyond(to.centre, -direction));
            route.push(to.side(-direction));
            link.route = route;
        }
        self.spread_ends(frames, links);
    }

    /// Orders the ends on one side of a box by where their edges go. Each end has two points.
    fn spread_ends(&self, frames: &[Frame], links: &mut [Link]) {
        struct End {
            link: usize,
            first_point: usize,
            towards: f64,
        }
        let mut sides: BTreeMap<(usize, bool), Vec<End>> = BTreeMap::new();
        for &link in &self.links {
            let Link { from, to, route, .. } = &links[link];
            let (is_down, last) = (frames[*to].centre.y > frames[*from].centre.y, route.len() - 1);
            for (side, first_point, beyond) in
                [((*from, is_down), 0, 2), ((*to, !is_down), last - 1, last - 2)]
            {
                sides.entry(side).or_default().push(End { link, first_point, towards: route[beyond].x });
            }
        }

        for ((index, _), mut ends) in sides {
            ends.sort_by(|a, b| a.towards.total_cmp(&b.towards));
            let frame = frames[index];
            let gaps = (ends.len() - 1) as f64;
            let spacing = ((frame.width - 2.0 * INSET) / gaps.max(1.0)).min(PORT_SPACING);
            for (position, end) in ends.iter().enumerate() {
                for point in &mut links[end.link].route[end.first_point..][..2] {
                    point.x = frame.centre.x + spacing * (position as f64 - gaps / 2.0);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_each_seed;

    #[test]
    fn no_edge_passes_behind_a_box_and_no_two_end_alike() {
        for_each_seed(300, |rng| {
            let size = |_| Frame {
                width: rng.u32(60..200).into(),
                height: rng.u32(20..70).into(),
                ..Frame::default()
            };
            let mut frames: Vec<_> = (0..9).map(size).collect();
            let label = rng.bool().then_some(Frame { width: 50.0, height: 14.0, ..Frame::default() });
            let link = |_| Link { from: rng.usize(..9), to: rng.usize(..9), label, route: Vec::new() };
            let mut links: Vec<_> = (0..14).map(link).filter(|link| link.from != link.to).collect();
            arrange(&mut frames, &mut links);

            // A curve stays within the rectangle between its two points.
            let is_clear = |a: Point, b: Point, frame: &Frame| {
                a.x.max(b.x) <= frame.left()
                    || a.x.min(b.x) >= frame.right()
                    || a.y.max(b.y) <= frame.side(-1.0).y + 0.01
                    || a.y.min(b.y) >= frame.side(1.0).y - 0.01
            };
            for (index, link) in links.iter().enumerate() {
                for pair in link.route.windows(2) {
                    assert!(frames.iter().all(|frame| is_clear(pair[0], pair[1], frame)), "{link:?}");
                }
                assert!(links[..index].iter().all(|other| other.route.last() != link.route.last()));
            }
        });
    }
}
