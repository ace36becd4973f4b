//! Draws a graph as SVG.

use std::fmt::Write;

use super::layout::{Frame, Link, Point, arrange};
use super::{
    MAX_LABEL, captions, edge_label, is_dashed, is_heavy, is_rounded, label_lines, source_lines, tint,
};
use crate::diagnose::graph::model::{Edge, Graph, Node, Parity, Role};
use crate::report::{escape, shortened};

const CHARACTER_WIDTH: f64 = 7.85;
const SMALL_CHARACTER_WIDTH: f64 = 6.65;
const LINE_HEIGHT: f64 = 17.0;
const MARGIN: f64 = 16.0;
const ARROW_LENGTH: f64 = 9.0;
/// How far a loop reaches out of its box, and how much room each end of an edge wants.
const LOOP_REACH: f64 = 30.0;
const PORT_WIDTH: f64 = 10.0;
/// Among more edges, the labels are only shown on pointing.
const MAX_LABELLED: usize = 60;

fn text_width(lines: &[String], character_width: f64) -> f64 {
    let columns = |line: &String| line.chars().map(|it| if it < '\u{2e80}' { 1 } else { 2 }).sum::<usize>();
    lines.iter().map(columns).max().unwrap_or(0) as f64 * character_width
}

/// A graph with everything in its place.
struct Drawing<'g> {
    graph: &'g Graph,
    frames: Vec<Frame>,
    /// The edges between different nodes, and their links.
    edges: Vec<&'g Edge>,
    links: Vec<Link>,
    /// By node: its edges to itself.
    loops: Vec<Vec<&'g Edge>>,
    corner: Point,
}

impl Graph {
    /// The graph as a standalone SVG image.
    pub fn to_svg(&self) -> String {
        Drawing::new(self).svg(&captions(self))
    }

    /// For a page that has the captions as its own text.
    pub(crate) fn to_bare_svg(&self) -> String {
        Drawing::new(self).svg(&[])
    }
}

impl<'g> Drawing<'g> {
    fn new(graph: &'g Graph) -> Self {
        let loops = vec![Vec::new(); graph.nodes.len()];
        let mut drawing = Self {
            graph,
            frames: Vec::new(),
            edges: Vec::new(),
            links: Vec::new(),
            loops,
            corner: Point::default(),
        };
        let mut degrees = vec![0; graph.nodes.len()];
        for edge in &graph.edges {
            if edge.from == edge.to {
                drawing.loops[edge.from].push(edge);
                continue;
            }
            degrees[edge.from] += 1;
            degrees[edge.to] += 1;
            let label = drawing.visible_label(edge).map(|text| Frame {
                width: text_width(&[text], SMALL_CHARACTER_WIDTH) + 8.0,
                height: LINE_HEIGHT,
                ..Frame::default()
            });
            drawing.edges.push(edge);
            drawing.links.push(Link { from: edge.from, to: edge.to, label, route: Vec::new() });
        }

        drawing.frames = graph.nodes.iter().map(|node| drawing.frame(node, degrees[node.id])).collect();
        drawing.corner = arrange(&mut drawing.frames, &mut drawing.links);
        drawing
    }

    fn visible_label(&self, edge: &Edge) -> Option<String> {
        edge_label(edge)
            .filter(|_| self.graph.edges.len() <= MAX_LABELLED)
            .map(|it| shortened(&it, MAX_LABEL))
    }

    fn loop_labels(&self, node: &Node) -> Vec<String> {
        self.loops[node.id].iter().filter_map(|edge| self.visible_label(edge)).collect()
    }

    fn frame(&self, node: &Node, degree: u32) -> Frame {
        let (label, source, loop_labels) = (label_lines(node), source_lines(node), self.loop_labels(node));
        let text = text_width(&label, CHARACTER_WIDTH).max(text_width(&source, SMALL_CHARACTER_WIDTH));
        let lines = (label.len() + source.len()).max(loop_labels.len());
        let margin = match self.loops[node.id].len() {
            0 => 0.0,
            count => loop_reach(count - 1) + text_width(&loop_labels, SMALL_CHARACTER_WIDTH),
        };
        Frame {
            width: text.max(PORT_WIDTH * f64::from(degree.min(24)) * 0.7).max(16.0) + 30.0,
            height: LINE_HEIGHT * lines as f64 + 14.0,
            margin,
            centre: Point::default(),
        }
    }

    fn svg(&self, captions: &[String]) -> String {
        let caption_height =
            if captions.is_empty() { 0.0 } else { LINE_HEIGHT * (captions.len() + 1) as f64 };
        let inner_width = self.corner.x.max(text_width(captions, SMALL_CHARACTER_WIDTH));
        let (width, height) = (inner_width + 2.0 * MARGIN, self.corner.y + caption_height + 2.0 * MARGIN);
        let left = (self.corner.x - inner_width) / 2.0 - MARGIN;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"{left:.0} -{MARGIN} {width:.0} {height:.0}\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\">\n\
             <rect class=\"paper\" x=\"{left:.0}\" y=\"-{MARGIN}\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n"
        );

        for (edge, link) in self.edges.iter().zip(&self.links) {
            write_link(&mut svg, edge, link);
        }
        for (edge, link) in self.edges.iter().zip(&self.links) {
            if let Some((text, frame)) = self.visible_label(edge).zip(link.label) {
                write_edge_label(&mut svg, &text, frame);
            }
        }
        for node in &self.graph.nodes {
            self.write_loops(&mut svg, node);
            write_node(&mut svg, node, self.frames[node.id]);
        }
        for (row, caption) in captions.iter().enumerate() {
            let at = Point { x: self.corner.x / 2.0, y: self.corner.y + LINE_HEIGHT * (row as f64 + 1.7) };
            write_small(&mut svg, caption, at);
        }
        svg + "</svg>\n"
    }

    fn write_loops(&self, svg: &mut String, node: &Node) {
        let frame = self.frames[node.id];
        let Point { y, .. } = frame.centre;
        let x = frame.right() - if node.parity.is_some() { 3.0 } else { 0.0 };
        for (index, edge) in self.loops[node.id].iter().enumerate() {
            let (far, bow) = (x + loop_reach(index) * 1.15, 18.0 + 5.0 * index as f64);
            let path = format!(
                "M{x:.1} {:.1}C{far:.1} {:.1} {far:.1} {:.1} {:.1} {:.1}",
                y - 6.0,
                y - bow,
                y + bow,
                x + 8.0,
                y + 9.0
            );
            write_arrow(svg, edge, &path, Point { x, y: y + 6.0 }, 200.0);
        }

        let labels = self.loop_labels(node);
        let width = text_width(&labels, SMALL_CHARACTER_WIDTH);
        for (row, label) in labels.iter().enumerate() {
            let y = y + LINE_HEIGHT * (row as f64 - (labels.len() - 1) as f64 / 2.0);
            write_small(svg, label, Point { x: frame.right() + frame.margin - width / 2.0, y });
        }
    }
}

fn loop_reach(earlier_loops: usize) -> f64 {
    LOOP_REACH + 9.0 * earlier_loops as f64
}

fn write_small(svg: &mut String, text: &str, Point { x, y }: Point) {
    let (y, text) = (y + 4.0, escape(text));
    let _ = writeln!(
        svg,
        "<text class=\"small\" x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"11\" fill=\"#555\">{text}</text>"
    );
}

fn write_edge_label(svg: &mut String, text: &str, frame: Frame) {
    let (left, top, Frame { width, height, .. }) = (frame.left(), frame.centre.y - frame.height / 2.0, frame);
    let _ = write!(
        svg,
        "<rect class=\"paper\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" fill=\"#fff\"/>"
    );
    write_small(svg, text, frame.centre);
}

fn outline(node: &Node, frame: Frame) -> String {
    let Frame { centre: Point { y, .. }, width, height, .. } = frame;
    let (left, right, top, bottom) = (frame.left(), frame.right(), y - height / 2.0, y + height / 2.0);
    if node.parity == Some(Parity::Odd) {
        let (inner_left, inner_right) = (left + 10.0, right - 10.0);
        return format!(
            "path d=\"M{left:.1} {y:.1}L{inner_left:.1} {top:.1}H{inner_right:.1}L{right:.1} {y:.1}L{inner_right:.1} {bottom:.1}H{inner_left:.1}z\""
        );
    }
    let radius = if is_rounded(node) { 14 } else { 2 };
    format!("rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" rx=\"{radius}\"")
}

fn write_node(svg: &mut String, node: &Node, frame: Frame) {
    let place = node
        .location
        .as_ref()
        .map_or(String::new(), |at| format!(" data-place=\"{}\"", escape(&at.to_string())));
    let title = node.location.as_ref().map_or(node.label.clone(), |at| format!("{} ({at})", node.label));
    let ((class, colour), stroke) = (tint(node), if is_heavy(node) { 2.5 } else { 1.0 });
    let dashes = if node.role == Some(Role::Missing) { " stroke-dasharray=\"4 3\"" } else { "" };
    let _ = writeln!(
        svg,
        "<g class=\"node\"{place}><title>{}</title><{} class=\"{class}\" fill=\"{colour}\" stroke=\"#333\" stroke-width=\"{stroke}\"{dashes}/>",
        escape(&title),
        outline(node, frame),
    );

    let (label, source) = (label_lines(node), source_lines(node));
    let Point { x, y } = frame.centre;
    let middle = |row: usize| y + LINE_HEIGHT * (row as f64 - (label.len() + source.len() - 1) as f64 / 2.0);
    for (row, line) in label.iter().enumerate() {
        let _ = writeln!(svg, "<text x=\"{x:.1}\" y=\"{:.1}\">{}</text>", middle(row) + 4.5, escape(line));
    }
    for (row, line) in source.iter().enumerate() {
        write_small(svg, line, Point { x, y: middle(label.len() + row) + 1.0 });
    }
    svg.push_str("</g>\n");
}

fn write_link(svg: &mut String, edge: &Edge, link: &Link) {
    let mut route = link.route.clone();
    let (start, tip) = (route[0], route[route.len() - 1]);
    let direction = 1f64.copysign(tip.y - start.y);
    // The line stops at the back of its arrowhead. It starts as straight, so that it bends as its opposite does.
    let (front, back) = (start.y + direction * ARROW_LENGTH, tip.y - direction * ARROW_LENGTH);
    for point in route.iter_mut().skip(1) {
        point.y = point.y.clamp(front.min(back), front.max(back));
    }
    route.dedup();

    let mut path = format!("M{:.1} {:.1}", start.x, start.y);
    for pair in route.windows(2) {
        let (from, to, middle) = (pair[0], pair[1], (pair[0].y + pair[1].y) / 2.0);
        let _ = write!(path, "C{:.1} {middle:.1} {:.1} {middle:.1} {1:.1} {:.1}", from.x, to.x, to.y);
    }
    write_arrow(svg, edge, &path, tip, 90.0 * direction);
}

fn write_arrow(svg: &mut String, edge: &Edge, path: &str, Point { x, y }: Point, angle: f64) {
    let (dashes, head) = match is_dashed(edge) {
        true => (" stroke-dasharray=\"5 3\"", "class=\"paper\" fill=\"#fff\""),
        false => ("", "class=\"head\" fill=\"#444\""),
    };
    let title = edge_label(edge).map_or(String::new(), |text| format!("<title>{}</title>", escape(&text)));
    let _ = writeln!(
        svg,
        "<g class=\"edge\" stroke=\"#444\">{title}<path d=\"{path}\" fill=\"none\"{dashes}/>\
         <path d=\"M0 0l-{ARROW_LENGTH} 3.5v-7z\" {head} transform=\"translate({x:.1} {y:.1}) rotate({angle:.0})\"/></g>"
    );
}
