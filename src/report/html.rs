//! The overview as one self-contained page, with the source and a graph.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::grouped;
use super::svg::escape;
use crate::analyze::Analysis;
use crate::graph::Graph;
use crate::program::{Program, Source};

/// Of a file with more lines, only this many are shown at its start, and a few around each one that matters.
const MAX_LINES: usize = 400;
const CONTEXT: u32 = 2;
const MAX_LINE_LENGTH: usize = 2000;

pub(crate) fn page(program: &Program, analysis: &Analysis, graphs: &[(&str, Graph)]) -> String {
    let mut body = String::new();
    let class = analysis.consistent.map_or("unknown", |consistent| if consistent { "yes" } else { "no" });
    let _ = writeln!(
        body,
        "<h1 class=\"{class}\">{}</h1>\n<div class=\"columns\">\n<dl>",
        escape(&analysis.headline())
    );
    analysis
        .findings()
        .iter()
        .for_each(|(title, text)| _ = writeln!(body, "<dt>{title}</dt><dd>{}</dd>", escape(text)));
    body.push_str("</dl>\n<table><tr><th>Stage<th>Atoms<th>Rules<th>Size\n");
    for stage in &analysis.stages {
        let _ = writeln!(
            body,
            "<tr><td>{}<td>{}<td>{}<td>{}",
            stage.name,
            grouped(stage.atoms),
            grouped(stage.rules),
            grouped(stage.size)
        );
    }
    body.push_str("</table>\n</div>\n");
    let warnings = Some(analysis.warnings().join("\n")).filter(|warnings| !warnings.is_empty());
    for (title, text) in [("Conflict", analysis.conflict_text()), ("Warnings", warnings)] {
        text.iter().for_each(|text| _ = writeln!(body, "<h2>{title}</h2>\n<pre>{}</pre>", escape(text)));
    }
    body.push_str("<div class=\"columns\">\n<section><h2>Graph");
    graphs
        .iter()
        .enumerate()
        .for_each(|(index, (title, _))| _ = write!(body, " <button data-graph=\"{index}\">{title}</button>"));
    body.push_str("</h2>\n");
    for (_, graph) in graphs {
        let notes = super::svg::legend(graph.kind)
            .into_iter()
            .chain(graph.notes.iter().map(String::as_str))
            .collect::<Vec<_>>()
            .join(". ");
        let _ = writeln!(
            body,
            "<figure>{}<figcaption>Drag to pan, scroll to zoom, click a node for its source line. {}.</figcaption></figure>",
            graph.to_svg(),
            escape(&notes)
        );
    }
    body.push_str("</section>\n<section><h2>Source</h2>\n<div id=\"source\">\n");
    program.sources.files().iter().for_each(|source| write_source(&mut body, source, analysis, graphs));
    body.push_str("</div></section>\n</div>\n");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>aspkern: {}</title>\n<style>\n{}</style>\n{body}<script>\n{}</script>\n</html>\n",
        escape(&super::listed(&analysis.files, 3)),
        include_str!("page.css"),
        include_str!("page.js"),
    )
}

fn write_source(body: &mut String, source: &Source, analysis: &Analysis, graphs: &[(&str, Graph)]) {
    let cited = analysis
        .conflict
        .iter()
        .flat_map(|conflict| &conflict.rules)
        .filter(|citation| citation.location.file == source.name);
    let conflict: BTreeSet<_> = cited
        .clone()
        .flat_map(|citation| (citation.location.line..).take(citation.text.lines().count()))
        .collect();
    let linked = graphs
        .iter()
        .flat_map(|(_, graph)| &graph.nodes)
        .filter_map(|node| node.location.as_ref())
        .filter(|at| at.file == source.name);
    let wanted: BTreeSet<_> =
        linked.map(|at| at.line).chain(conflict.iter().copied().take(5 * MAX_LINES)).collect();
    // aspif and smodels are not kept, so their cited rules stand in for them.
    let lines: Vec<(u32, &str)> = match source.text.is_empty() {
        true => cited.map(|citation| (citation.location.line, citation.text.as_str())).collect(),
        false => (1..).zip(source.text.lines()).collect(),
    };
    let _ = writeln!(body, "<h3>{}</h3>", escape(&source.name));
    let is_shown = |line: u32| {
        line as usize <= MAX_LINES
            || wanted.range(line.saturating_sub(CONTEXT)..=line + CONTEXT).next().is_some()
    };
    for run in lines.chunk_by(|a, b| is_shown(a.0) == is_shown(b.0)) {
        if !is_shown(run[0].0) {
            let _ = writeln!(body, "<div class=\"gap\">{} left out</div>", super::counted(run.len(), "line"));
            continue;
        }
        for &(line, text) in run {
            let (class, place) = (
                if conflict.contains(&line) { " conflict" } else { "" },
                escape(&format!("{}:{line}", source.name)),
            );
            let _ = writeln!(
                body,
                "<div class=\"line{class}\" data-place=\"{place}\"><b>{line}</b>{}</div>",
                escape(&super::shortened(text, MAX_LINE_LENGTH))
            );
        }
    }
}
