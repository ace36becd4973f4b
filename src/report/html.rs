//! The overview as one self-contained page, with the source and a graph.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::grouped;
use super::svg::{captions, escape};
use crate::analyze::Analysis;
use crate::graph::Graph;
use crate::program::{Program, Source};

/// Of a file with more lines, only this many are shown at its start, and a few around each one that matters.
const MAX_LINES: usize = 400;
const CONTEXT: u32 = 2;
const MAX_LINE_LENGTH: usize = 2000;

pub(crate) fn page(program: &Program, analysis: &Analysis, graphs: &[(&str, Graph)]) -> String {
    let mut body = String::new();
    write_summary(&mut body, analysis);
    write_problems(&mut body, analysis);

    body.push_str("<div class=\"columns\">\n");
    write_graphs(&mut body, graphs);
    body.push_str("<section><h2>Source</h2>\n<div id=\"source\">\n");
    for source in program.sources.files() {
        write_source(&mut body, source, analysis, graphs);
    }
    body.push_str("</div></section>\n</div>\n");

    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>aspkern: {}</title>\n<style>\n{}</style>\n{body}<script>\n{}</script>\n</html>\n",
        escape(&super::listed(&analysis.files, 3)),
        include_str!("page.css"),
        include_str!("page.js"),
    )
}

fn write_summary(body: &mut String, analysis: &Analysis) {
    let class = match analysis.consistent {
        Some(true) => "yes",
        Some(false) => "no",
        None => "unknown",
    };
    let _ = writeln!(body, "<h1 class=\"{class}\">{}</h1>", escape(&analysis.headline()));

    body.push_str("<div class=\"columns\">\n<dl>\n");
    for (title, text) in analysis.findings() {
        let _ = writeln!(body, "<dt>{title}</dt><dd>{}</dd>", escape(&text));
    }

    body.push_str("</dl>\n<table><tr><th>Stage<th>Atoms<th>Rules<th>Size\n");
    for stage in &analysis.stages {
        let [atoms, rules, size] = [stage.atoms, stage.rules, stage.size].map(grouped);
        let _ = writeln!(body, "<tr><td>{}<td>{atoms}<td>{rules}<td>{size}", stage.name);
    }
    body.push_str("</table>\n</div>\n");
}

fn write_problems(body: &mut String, analysis: &Analysis) {
    if let Some(conflict) = analysis.conflict_text() {
        let _ = writeln!(body, "<h2>Conflict</h2>\n<pre>{}</pre>", escape(&conflict));
    }
    let warnings = analysis.warnings();
    if !warnings.is_empty() {
        let _ = writeln!(body, "<h2>Warnings</h2>\n<pre>{}</pre>", escape(&warnings.join("\n")));
    }
}

fn write_graphs(body: &mut String, graphs: &[(&str, Graph)]) {
    body.push_str("<section><h2>Graph");
    for (index, (title, _)) in graphs.iter().enumerate() {
        let _ = write!(body, " <button data-graph=\"{index}\">{title}</button>");
    }
    body.push_str("</h2>\n");

    for (_, graph) in graphs {
        let _ = writeln!(
            body,
            "<figure>{}<figcaption>Drag to pan, scroll to zoom, click a node for its source line. {}.</figcaption></figure>",
            graph.to_svg(),
            escape(&captions(graph).join(". "))
        );
    }
    body.push_str("</section>\n");
}

struct Line<'a> {
    number: u32,
    text: &'a str,
}

fn write_source(body: &mut String, source: &Source, analysis: &Analysis, graphs: &[(&str, Graph)]) {
    let cited: Vec<_> = analysis
        .conflict
        .iter()
        .flat_map(|conflict| &conflict.rules)
        .filter(|citation| citation.location.file == source.name)
        .map(|citation| Line { number: citation.location.line, text: &citation.text })
        .collect();
    let conflict: BTreeSet<_> =
        cited.iter().flat_map(|first| (first.number..).take(first.text.lines().count())).collect();

    let wanted: BTreeSet<_> =
        linked_lines(source, graphs).chain(conflict.iter().copied().take(5 * MAX_LINES)).collect();
    let is_shown = |line: &Line<'_>| {
        let near = line.number.saturating_sub(CONTEXT)..=line.number + CONTEXT;
        line.number as usize <= MAX_LINES || wanted.range(near).next().is_some()
    };

    // aspif and smodels are not kept, so their cited rules stand in for them.
    let lines = if source.text.is_empty() {
        cited
    } else {
        (1..).zip(source.text.lines()).map(|(number, text)| Line { number, text }).collect()
    };
    let _ = writeln!(body, "<h3>{}</h3>", escape(&source.name));
    for run in lines.chunk_by(|a, b| is_shown(a) == is_shown(b)) {
        if is_shown(&run[0]) {
            for line in run {
                write_line(body, source, line, conflict.contains(&line.number));
            }
        } else {
            let _ = writeln!(body, "<div class=\"gap\">{} left out</div>", super::counted(run.len(), "line"));
        }
    }
}

/// The lines of a file that a click on a node can lead to.
fn linked_lines(source: &Source, graphs: &[(&str, Graph)]) -> impl Iterator<Item = u32> {
    graphs
        .iter()
        .flat_map(|(_, graph)| &graph.nodes)
        .filter_map(|node| node.location.as_ref())
        .filter(|at| at.file == source.name)
        .map(|at| at.line)
}

fn write_line(body: &mut String, source: &Source, &Line { number, text }: &Line<'_>, is_in_conflict: bool) {
    let class = if is_in_conflict { "line conflict" } else { "line" };
    let place = escape(&format!("{}:{number}", source.name));
    let text = escape(&super::shortened(text, MAX_LINE_LENGTH));
    let _ = writeln!(body, "<div class=\"{class}\" data-place=\"{place}\"><b>{number}</b>{text}</div>");
}
