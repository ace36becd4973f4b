//! Prints answer sets as clingo 5.8 does, in text or JSON, so that scripts written for it keep working.

use std::fmt;
use std::io::{self, Write};
use std::time::Instant;

use crate::solve::Consequences;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Text,
    /// clingo's `-V0`: the answer sets and the verdict alone.
    Terse,
    Json,
    Nothing,
}

/// Which answer sets, or which of their costs, are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Which {
    All,
    /// The last, or all that are proven optimal.
    Last,
    None,
}

/// What goes with an answer set's atoms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    pub costs: Vec<i64>,
    pub is_proven_optimal: bool,
    pub estimate: Option<Range>,
}

/// The least and the most that the consequences can number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub least: usize,
    pub most: usize,
}

impl Details {
    /// Whether no later answer set can improve on this one.
    fn is_final(&self) -> bool {
        self.is_proven_optimal && self.estimate.is_none()
    }

    fn has_figures(&self) -> bool {
        !self.costs.is_empty() || self.estimate.is_some()
    }
}

/// How the search ended.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ending {
    pub is_exhausted: bool,
    /// `TIME LIMIT` or `INTERRUPTED`.
    pub stopped_by: Option<&'static str>,
    /// Whether costs were minimized, or merely listed. Without either, nothing.
    pub minimizes: Option<bool>,
    pub consequences: Option<Consequences>,
    pub cpu_seconds: f64,
}

pub(crate) struct Printer<'a> {
    out: &'a mut dyn Write,
    layout: Layout,
    which_atoms: Which,
    which_costs: Which,
    start: Instant,
    solving_since: f64,
    first_at: f64,
    last_at: f64,
    count: u64,
    optimal: u64,
    printed: u64,
    /// The latest answer set, ready to print.
    atoms: Vec<u8>,
    details: Details,
}

fn joined(costs: &[i64], separator: &str) -> String {
    costs.iter().map(i64::to_string).collect::<Vec<_>>().join(separator)
}

/// Seconds, rounded down to three places.
struct Timestamp(f64);

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = (self.0 * 1000.0) as u64;
        write!(f, "{}.{:03}", milliseconds / 1000, milliseconds % 1000)
    }
}

/// The seconds that the summary reports.
struct Times {
    total: f64,
    solving: f64,
    /// Until the first answer set.
    first: f64,
    /// After the last one, if the search was exhaustive.
    unsat: f64,
}

fn write_opening(out: &mut dyn Write, layout: Layout, inputs: &[String], now: f64) -> io::Result<()> {
    let solver = concat!("aspkern version ", env!("CARGO_PKG_VERSION"));
    let inputs: Vec<_> = inputs.iter().map(|name| if name == "-" { "stdin" } else { name }).collect();
    match layout {
        Layout::Text => {
            let more = if inputs.len() > 1 { " ..." } else { "" };
            writeln!(out, "{solver}\nReading from {}{more}", inputs[0])?;
            writeln!(out, "Solving...")
        }
        Layout::Json => {
            let quoted: Vec<_> =
                inputs.iter().map(|name| serde_json::Value::from(*name).to_string()).collect();
            write!(out, "{{\n  \"Solver\": \"{solver}\",\n  \"Input\": [\n    {}", quoted.join(","))?;
            write!(out, "\n  ],\n  \"Call\": [\n    {{\n      \"Start\": {now:.3},\n")
        }
        Layout::Terse | Layout::Nothing => Ok(()),
    }
}

impl<'a> Printer<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        layout: Layout,
        (which_atoms, which_costs): (Which, Which),
        inputs: &[String],
        start: Instant,
    ) -> io::Result<Self> {
        let now = start.elapsed().as_secs_f64();
        write_opening(out, layout, inputs, now)?;
        Ok(Self {
            out,
            layout,
            which_atoms,
            which_costs,
            start,
            solving_since: now,
            first_at: now,
            last_at: now,
            count: 0,
            optimal: 0,
            printed: 0,
            atoms: Vec::new(),
            details: Details::default(),
        })
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn answer<'s>(&mut self, shown: impl Iterator<Item = &'s str>, details: Details) -> io::Result<()> {
        self.count += 1;
        self.optimal += u64::from(details.is_proven_optimal);
        self.last_at = self.start.elapsed().as_secs_f64();
        if self.count == 1 {
            self.first_at = self.last_at;
        }

        self.atoms.clear();
        if self.which_atoms != Which::None {
            self.store_atoms(shown)?;
        }
        self.details = details;

        let is_due = |which| which == Which::All || which == Which::Last && self.details.is_final();
        self.print(is_due(self.which_atoms), is_due(self.which_costs))
    }

    fn store_atoms<'s>(&mut self, shown: impl Iterator<Item = &'s str>) -> io::Result<()> {
        for (position, text) in shown.enumerate() {
            if self.layout == Layout::Json {
                if position > 0 {
                    self.atoms.extend_from_slice(b", ");
                }
                serde_json::to_writer(&mut self.atoms, text)?;
            } else {
                if position > 0 {
                    self.atoms.push(b' ');
                }
                self.atoms.extend_from_slice(text.as_bytes());
            }
        }
        Ok(())
    }

    /// The figures are the costs and the estimate of the consequences.
    fn print(&mut self, with_atoms: bool, with_figures: bool) -> io::Result<()> {
        let with_figures = with_figures && self.details.has_figures();
        if !with_atoms && !with_figures || self.layout == Layout::Nothing {
            return Ok(());
        }

        self.printed += 1;
        if self.layout == Layout::Json {
            self.print_json(with_atoms, with_figures)
        } else {
            self.print_text(with_atoms, with_figures)
        }
    }

    fn print_json(&mut self, with_atoms: bool, with_figures: bool) -> io::Result<()> {
        let out = &mut *self.out;
        let opening = if self.printed == 1 { "      \"Witnesses\": [\n" } else { ",\n" };
        write!(out, "{opening}        {{\n          \"Time\": {}", Timestamp(self.last_at))?;

        if with_atoms {
            out.write_all(b",\n          \"Value\": [\n            ")?;
            out.write_all(&self.atoms)?;
            out.write_all(b"\n          ]")?;
        }
        if with_figures && let Some(Range { least, most }) = self.details.estimate {
            let open = most - least;
            write!(out, ",\n          \"Consequences\": {{ \"True\": {least}, \"Open\": {open} }}")?;
        }
        if with_figures && !self.details.costs.is_empty() {
            let costs = joined(&self.details.costs, ", ");
            write!(out, ",\n          \"Costs\": [\n            {costs}\n          ]")?;
        }
        out.write_all(b"\n        }")
    }

    fn print_text(&mut self, with_atoms: bool, with_figures: bool) -> io::Result<()> {
        let out = &mut *self.out;
        if self.layout == Layout::Text {
            let number = if self.details.is_proven_optimal { self.optimal } else { self.count };
            writeln!(out, "Answer: {number} (Time: {}s)", Timestamp(self.last_at))?;
        }

        if with_atoms {
            out.write_all(&self.atoms)?;
            out.write_all(b"\n")?;
        }
        if with_figures && let Some(Range { least, most }) = self.details.estimate {
            writeln!(out, "Consequences: [{least};{most}]")?;
        }
        if with_figures && !self.details.costs.is_empty() {
            writeln!(out, "Optimization: {}", joined(&self.details.costs, " "))?;
        }
        Ok(())
    }

    /// If its atoms or its costs were held back, the last answer set is printed with both, as in clingo.
    fn print_last(&mut self) -> io::Result<()> {
        let (atoms, costs) = (self.which_atoms, self.which_costs);
        let was_held_back = atoms == Which::Last || costs == Which::Last && self.details.has_figures();
        if self.count > 0 && was_held_back && !self.details.is_final() {
            self.print(atoms != Which::None, costs != Which::None)?;
        }
        Ok(())
    }

    pub fn finish(mut self, ending: Ending) -> io::Result<()> {
        if ending.is_exhausted
            && let Some(range) = &mut self.details.estimate
        {
            let exact =
                if ending.consequences == Some(Consequences::Brave) { range.least } else { range.most };
            *range = Range { least: exact, most: exact };
        }
        self.print_last()?;

        let is_optimum = ending.minimizes.is_some() && (ending.is_exhausted || self.optimal > 0);
        let verdict = match self.count {
            0 if ending.is_exhausted => "UNSATISFIABLE",
            0 => "UNKNOWN",
            _ if is_optimum => "OPTIMUM FOUND",
            _ => "SATISFIABLE",
        };
        match self.layout {
            Layout::Text => self.text_summary(verdict, is_optimum, ending)?,
            Layout::Json => self.json_summary(verdict, is_optimum, ending)?,
            Layout::Terse => writeln!(self.out, "{verdict}")?,
            Layout::Nothing => {}
        }
        self.out.flush()
    }

    fn times(&self, ending: Ending) -> Times {
        let total = self.start.elapsed().as_secs_f64();
        Times {
            total,
            solving: total - self.solving_since,
            first: self.first_at - self.solving_since,
            unsat: if ending.is_exhausted { total - self.last_at } else { 0.0 },
        }
    }

    fn text_summary(&mut self, verdict: &str, is_optimum: bool, ending: Ending) -> io::Result<()> {
        let Times { total, solving, first, unsat } = self.times(ending);
        let out = &mut *self.out;
        writeln!(out, "{verdict}\n")?;
        if let Some(cause) = ending.stopped_by {
            writeln!(out, "{cause:<13}: 1")?;
        }

        let more = if ending.is_exhausted { "" } else { "+" };
        writeln!(out, "Models       : {}{more}", self.count)?;
        if self.count > 0 {
            if let Some(kind) = ending.consequences {
                writeln!(out, "  {:<11}: {}", format!("{kind:?}"), yes(ending.is_exhausted))?;
            }
            if ending.minimizes.is_some() {
                writeln!(out, "  Optimum    : {}", yes(is_optimum))?;
            }
            if self.optimal > 1 {
                writeln!(out, "  Optimal    : {}", self.optimal)?;
            }
            if ending.minimizes == Some(true) {
                writeln!(out, "Optimization : {}", joined(&self.details.costs, " "))?;
            }
            if let Some(Range { least, .. }) = self.details.estimate {
                writeln!(out, "Consequences : {least}{more}")?;
            }
        }

        writeln!(out, "Calls        : 1")?;
        writeln!(
            out,
            "Time         : {total:.3}s (Solving: {solving:.2}s 1st Model: {first:.2}s Unsat: {unsat:.2}s)"
        )?;
        writeln!(out, "CPU Time     : {:.3}s", ending.cpu_seconds)
    }

    fn json_summary(&mut self, verdict: &str, is_optimum: bool, ending: Ending) -> io::Result<()> {
        let Times { total, solving, first, unsat } = self.times(ending);
        let out = &mut *self.out;
        if self.printed > 0 {
            write!(out, "\n      ],\n")?;
        }
        write!(out, "      \"Stop\": {total:.3}\n    }}\n  ],\n")?;
        writeln!(out, "  \"Result\": \"{verdict}\",")?;
        if let Some(cause) = ending.stopped_by {
            writeln!(out, "  \"{cause}\": 1,")?;
        }

        let more = if ending.is_exhausted { "no" } else { "yes" };
        write!(out, "  \"Models\": {{\n    \"Number\": {},\n    \"More\": \"{more}\"", self.count)?;
        if let (Some(kind), Some(Range { least, most })) = (ending.consequences, self.details.estimate) {
            write!(out, ",\n    \"{kind:?}\": \"{}\"", yes(ending.is_exhausted))?;
            write!(out, ",\n    \"Consequences\": {{ \"True\": {least}, \"Open\": {} }}", most - least)?;
        }
        if self.count > 0 && ending.minimizes == Some(true) {
            let optimal = self.optimal.max(is_optimum.into());
            write!(out, ",\n    \"Optimum\": \"{}\",\n    \"Optimal\": {optimal}", yes(is_optimum))?;
            write!(out, ",\n    \"Costs\": [\n      {}\n    ]", joined(&self.details.costs, ", "))?;
        }

        write!(out, "\n  }},\n  \"Calls\": 1,\n  \"Time\": {{\n")?;
        write!(out, "    \"Total\": {total:.3},\n    \"Solve\": {solving:.3},\n")?;
        write!(out, "    \"Model\": {first:.3},\n    \"Unsat\": {unsat:.3},\n")?;
        writeln!(out, "    \"CPU\": {:.3}\n  }}\n}}", ending.cpu_seconds)
    }
}

fn yes(is_known: bool) -> &'static str {
    if is_known { "yes" } else { "unknown" }
}
