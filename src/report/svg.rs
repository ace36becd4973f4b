//! Draws a graph as SVG. Parity, handle kinds and colourings all show in shape or line, and not only in colour.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::layout::{Point, layout};
use crate::cycles::HandleKind;
use crate::graph::model::{Colour, Edge, Graph, GraphKind, Node, Note, Parity};

const CHARACTER_WIDTH: f64 = 7.3;
const MAX_LABEL: usize = 44;
const MARGIN: f64 = 44.0;
const LINE_HEIGHT: f64 = 17.0;

/// Text for an element's content or an attribute. What XML cannot hold at all is replaced.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' => out.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            _ => out.push(character),
        }
    }
    out
}

fn legend(kind: GraphKind) -> [&'static str; 2] {
    match kind {
        GraphKind::Cycles => [
            "hexagon: odd cycle; rounded: even cycle",
            "solid arrow: AND handle; dashed, hollow arrow: OR handle",
        ],
        GraphKind::ColouredEdg => [
            "green, with +: the rule applies; red, with -: it does not",
            "hexagon: with an odd cycle; rounded: with even cycles only",
        ],
        _ => [
            "hexagon: with an odd cycle; rounded: with even cycles only",
            "solid arrow: positive use; dashed, hollow arrow: negative use",
        ],
    }
}

/// The legend, and then the notes.
pub(super) fn captions(graph: &Graph) -> Vec<String> {
    let notes = graph.notes.iter().map(Note::to_string);
    legend(graph.kind).into_iter().map(str::to_owned).chain(notes).collect()
}

/// The mark that tells a colouring without colour.
pub(super) fn mark(node: &Node) -> &'static str {
    node.colour.map_or("", |colour| if colour == Colour::Green { "+ " } else { "- " })
}

pub(super) fn fill(node: &Node) -> &'static str {
    match (node.colour, node.parity) {
        (Some(Colour::Green), _) => "#b7e4b9",
        (Some(Colour::Red), _) => "#f6c6c2",
        (_, Some(Parity::Odd)) => "#ffdfb8",
        (_, Some(Parity::Even)) => "#d7e7fb",
        _ => "#f4f4f2",
    }
}

pub(super) fn is_dashed(edge: &Edge) -> bool {
    edge.handle.map_or(edge.negative, |kind| kind == HandleKind::Or)
}

pub(super) fn edge_label(edge: &Edge) -> Option<String> {
    let kind = if edge.handle? == HandleKind::And { "AND" } else { "OR" };
    Some(format!("{kind} {} at {}", edge.literal.as_ref()?, edge.atom.as_ref()?))
}

fn label(node: &Node) -> String {
    mark(node).to_owned() + &super::shortened(&node.label, MAX_LABEL)
}

/// The box that a node takes up.
#[derive(Clone, Copy)]
struct Frame {
    centre: Point,
    size: Point,
}

impl Graph {
    /// The graph as a standalone SVG image.
    pub fn to_svg(&self) -> String {
        let frames = self.frames();
        let mut captions = captions(self);
        if self.nodes.is_empty() {
            captions.insert(legend(self.kind).len(), "the graph is empty".into());
        }

        let [right, bottom] = [0, 1].map(|axis| {
            frames.iter().map(|frame| frame.centre[axis] + frame.size[axis] / 2.0).fold(0.0, f64::max)
        });
        let width = captions.iter().map(|text| text_width(text)).fold(right, f64::max) + 2.0 * MARGIN;
        let height = bottom + 2.0 * MARGIN + LINE_HEIGHT * captions.len() as f64;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"-{MARGIN} -{MARGIN} {width:.0} {height:.0}\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"12\" role=\"img\">\n\
             <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n"
        );

        self.write_edges(&mut svg, &frames);
        for node in &self.nodes {
            write_node(&mut svg, node, frames[node.id]);
        }
        for (row, caption) in captions.iter().enumerate() {
            let y = bottom + MARGIN + LINE_HEIGHT * row as f64;
            let _ = writeln!(
                svg,
                "<text class=\"caption\" y=\"{y:.0}\" fill=\"#555\">{}</text>",
                escape(caption)
            );
        }
        svg + "</svg>\n"
    }

    fn frames(&self) -> Vec<Frame> {
        let sizes: Vec<Point> =
            self.nodes.iter().map(|node| [text_width(&label(node)) + 30.0, 28.0]).collect();
        let ends: Vec<_> = self.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let edge_length = if self.kind == GraphKind::Cycles { 150.0 } else { 75.0 };
        let centres = layout(&sizes, &ends, edge_length);
        centres.into_iter().zip(sizes).map(|(centre, size)| Frame { centre, size }).collect()
    }

    fn write_edges(&self, svg: &mut String, frames: &[Frame]) {
        let has_room_for_labels = self.edges.len() <= 40;
        let mut count_from_ends = FxHashMap::default();
        for edge in &self.edges {
            let parallel = count_from_ends.entry((edge.from, edge.to)).or_insert(0.0);
            let curve = if edge.from == edge.to {
                Curve::above(frames[edge.from], *parallel)
            } else {
                Curve::between(frames[edge.from], frames[edge.to], *parallel)
            };
            *parallel += 1.0;
            write_edge(svg, edge, curve, has_room_for_labels);
        }
    }
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

fn write_node(svg: &mut String, node: &Node, frame: Frame) {
    let Frame { centre: [x, y], size: [width, height] } = frame;
    let (left, right) = (x - width / 2.0, x + width / 2.0);
    let (top, bottom) = (y - height / 2.0, y + height / 2.0);
    let shape = match node.parity {
        Some(Parity::Odd) => format!(
            "path d=\"M{left:.1} {y:.1}l11 -14H{:.1}l11 14L{0:.1} {bottom:.1}H{:.1}z\"",
            right - 11.0,
            left + 11.0
        ),
        parity => format!(
            "rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" rx=\"{}\"",
            if parity.is_some() { 14 } else { 1 }
        ),
    };

    let place = node
        .location
        .as_ref()
        .map_or(String::new(), |at| format!(" data-place=\"{}\"", escape(&at.to_string())));
    let title = node.location.as_ref().map_or(node.label.clone(), |at| format!("{} ({at})", node.label));
    let _ = writeln!(
        svg,
        "<g class=\"node\"{place}><title>{}</title><{shape} fill=\"{}\" stroke=\"#222\" stroke-width=\"{}\"/>\
         <text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{}</text></g>",
        escape(&title),
        fill(node),
        if node.in_focus { 3 } else { 1 },
        y + 4.0,
        escape(&label(node)),
    );
}

/// Where the line from a box's centre towards a point leaves the box.
fn exit(Frame { centre, size }: Frame, towards: Point) -> Point {
    let share = (0..2)
        .map(|axis| (size[axis] / 2.0 + 2.0) / (towards[axis] - centre[axis]).abs().max(1e-6))
        .fold(1.0, f64::min);
    [0, 1].map(|axis| centre[axis] + share * (towards[axis] - centre[axis]))
}

/// A quadratic Bézier curve. It swings out further for each `parallel` edge that was drawn before it.
struct Curve {
    start: Point,
    control: Point,
    end: Point,
}

impl Curve {
    /// From a box to itself.
    fn above(frame: Frame, parallel: f64) -> Self {
        let Frame { centre: [x, y], size: [_, height] } = frame;
        let top = y - height / 2.0 - 1.0;
        Self { start: [x - 14.0, top], control: [x, top - 46.0 - 22.0 * parallel], end: [x + 14.0, top] }
    }

    /// Each edge bends to its right, so that edges in both directions stay apart.
    fn between(from: Frame, to: Frame, parallel: f64) -> Self {
        let [x, y] = from.centre;
        let [dx, dy] = [0, 1].map(|axis| to.centre[axis] - from.centre[axis]);
        let bent = |depth: f64| {
            let bend = (depth + 34.0 * parallel) / dx.hypot(dy).max(1.0);
            [x + dx / 2.0 - bend * dy, y + dy / 2.0 + bend * dx]
        };

        // Between close boxes the edge bends further, or its head would lie under one of them.
        let is_clear = |point: &Point| {
            [from, to].iter().all(|Frame { centre, size }| {
                (0..2).any(|axis| (point[axis] - centre[axis]).abs() > size[axis] / 2.0 + 10.0)
            })
        };
        let control = [22.0, 40.0, 60.0].map(bent).into_iter().find(is_clear).unwrap_or_else(|| bent(80.0));
        Self { start: exit(from, control), control, end: exit(to, control) }
    }
}

fn write_edge(svg: &mut String, edge: &Edge, curve: Curve, has_room_for_label: bool) {
    let Curve { start: [x0, y0], control: [x1, y1], end: [x2, y2] } = curve;
    let (dash, head) = if is_dashed(edge) { (" stroke-dasharray=\"5 4\"", "#fff") } else { ("", "#444") };
    let angle = (y2 - y1).atan2(x2 - x1).to_degrees();
    let text = edge_label(edge);
    let title = text.as_ref().map_or(String::new(), |text| format!("<title>{}</title>", escape(text)));
    let _ = writeln!(
        svg,
        "<g stroke=\"#444\">{title}<path d=\"M{x0:.1} {y0:.1}Q{x1:.1} {y1:.1} {x2:.1} {y2:.1}\" fill=\"none\"{dash}/>\
         <path d=\"M0 0l-10 4v-8z\" fill=\"{head}\" transform=\"translate({x2:.1} {y2:.1}) rotate({angle:.0})\"/></g>"
    );

    if has_room_for_label && let Some(text) = text {
        let x = (x0 + 2.0 * x1 + x2) / 4.0;
        let y = (y0 + 2.0 * y1 + y2) / 4.0 + 3.0;
        let text = escape(&super::shortened(&text, MAX_LABEL));
        let _ = writeln!(
            svg,
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"10\" text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\">{text}</text>"
        );
    }
}
