//! Prints answer sets as clingo 5.8 does, in text or JSON, so that scripts written for it keep working.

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
    /// For the atoms, and for the costs.
    which: (Which, Which),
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

impl<'a> Printer<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        layout: Layout,
        which: (Which, Which),
        inputs: &[String],
        start: Instant,
    ) -> io::Result<Self> {
        let (solver, now) =
            (concat!("aspkern version ", env!("CARGO_PKG_VERSION")), start.elapsed().as_secs_f64());
        let inputs: Vec<_> = inputs.iter().map(|name| if name == "-" { "stdin" } else { name }).collect();
        match layout {
            Layout::Text => {
                writeln!(
                    out,
                    "{solver}\nReading from {}{}",
                    inputs[0],
                    if inputs.len() > 1 { " ..." } else { "" }
                )?;
                writeln!(out, "Solving...")?;
            }
            Layout::Json => {
                write!(out, "{{\n  \"Solver\": \"{solver}\",\n  \"Input\": [\n    ")?;
                write!(
                    out,
                    "{}",
                    inputs
                        .iter()
                        .map(|name| serde_json::Value::from(*name).to_string())
                        .collect::<Vec<_>>()
                        .join(",")
                )?;
                write!(out, "\n  ],\n  \"Call\": [\n    {{\n      \"Start\": {now:.3},\n")?;
            }
            Layout::Terse | Layout::Nothing => {}
        }
        let (atoms, details) = Default::default();
        Ok(Self {
            out,
            layout,
            which,
            start,
            solving_since: now,
            first_at: now,
            last_at: now,
            count: 0,
            optimal: 0,
            printed: 0,
            atoms,
            details,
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
        self.first_at = if self.count == 1 { self.last_at } else { self.first_at };
        self.atoms.clear();
        for (position, text) in
            shown.take(if self.which.0 == Which::None { 0 } else { usize::MAX }).enumerate()
        {
            if self.layout == Layout::Json {
                self.atoms.extend_from_slice(if position > 0 { b", " } else { b"" });
                serde_json::to_writer(&mut self.atoms, text)?;
            } else {
                self.atoms.extend((position > 0).then_some(b' '));
                self.atoms.extend_from_slice(text.as_bytes());
            }
        }
        let is_due = |which| which == Which::All || which == Which::Last && details.is_final();
        let (atoms, costs) = (is_due(self.which.0), is_due(self.which.1));
        self.details = details;
        self.print(atoms, costs)
    }

    fn print(&mut self, atoms: bool, costs: bool) -> io::Result<()> {
        let Details { costs: values, estimate, is_proven_optimal } = &self.details;
        let (values, estimate) =
            (Some(values).filter(|values| costs && !values.is_empty()), estimate.filter(|_| costs));
        if !atoms && values.is_none() && estimate.is_none() || self.layout == Layout::Nothing {
            return Ok(());
        }
        let milliseconds = (self.last_at * 1000.0) as u64;
        let time = format_args!("{}.{:03}", milliseconds / 1000, milliseconds % 1000);
        self.printed += 1;
        if self.layout == Layout::Json {
            let opening = if self.printed == 1 { "      \"Witnesses\": [\n" } else { ",\n" };
            write!(self.out, "{opening}        {{\n          \"Time\": {time}")?;
            if atoms {
                self.out.write_all(b",\n          \"Value\": [\n            ")?;
                self.out.write_all(&self.atoms)?;
                self.out.write_all(b"\n          ]")?;
            }
            if let Some(Range { least, most }) = estimate {
                write!(
                    self.out,
                    ",\n          \"Consequences\": {{ \"True\": {least}, \"Open\": {} }}",
                    most - least
                )?;
            }
            if let Some(values) = values {
                write!(
                    self.out,
                    ",\n          \"Costs\": [\n            {}\n          ]",
                    joined(values, ", ")
                )?;
            }
            return self.out.write_all(b"\n        }");
        }

        if self.layout == Layout::Text {
            let number = if *is_proven_optimal { self.optimal } else { self.count };
            writeln!(self.out, "Answer: {number} (Time: {time}s)")?;
        }
        if atoms {
            self.out.write_all(&self.atoms)?;
            self.out.write_all(b"\n")?;
        }
        if let Some(Range { least, most }) = estimate {
            writeln!(self.out, "Consequences: [{least};{most}]")?;
        }
        if let Some(values) = values {
            writeln!(self.out, "Optimization: {}", joined(values, " "))?;
        }
        Ok(())
    }

    /// If its atoms or its costs were held back, the last answer set is printed with both, as in clingo.
    fn print_last(&mut self) -> io::Result<()> {
        let (atoms, costs) = self.which;
        let was_held_back = atoms == Which::Last || costs == Which::Last && self.details.has_figures();
        if self.count > 0 && was_held_back && !self.details.is_final() {
            self.print(atoms != Which::None, costs != Which::None)?;
        }
        Ok(())
    }

    pub fn finish(mut self, ending: Ending) -> io::Result<()> {
        if let Some(range) = self.details.estimate.as_mut().filter(|_| ending.is_exhausted) {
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

    /// Seconds in all, for solving, until the first answer set, and after the last.
    fn times(&self, ending: Ending) -> [f64; 4] {
        let total = self.start.elapsed().as_secs_f64();
        let after_last = if ending.is_exhausted { total - self.last_at } else { 0.0 };
        [total, total - self.solving_since, self.first_at - self.solving_since, after_last]
    }

    fn text_summary(&mut self, verdict: &str, is_optimum: bool, ending: Ending) -> io::Result<()> {
        let [total, solving, first, unsat] = self.times(ending);
        let out = &mut *self.out;
        writeln!(out, "{verdict}\n")?;
        ending.stopped_by.iter().try_for_each(|cause| writeln!(out, "{cause:<13}: 1"))?;
        let more = if ending.is_exhausted { "" } else { "+" };
        writeln!(out, "Models       : {}{more}", self.count)?;
        if self.count > 0 {
            ending.consequences.iter().try_for_each(|kind| {
                writeln!(out, "  {:<11}: {}", format!("{kind:?}"), yes(ending.is_exhausted))
            })?;
            ending.minimizes.iter().try_for_each(|_| writeln!(out, "  Optimum    : {}", yes(is_optimum)))?;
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
        let [total, solving, first, unsat] = self.times(ending);
        let out = &mut *self.out;
        write!(
            out,
            "{}      \"Stop\": {total:.3}\n    }}\n  ],\n",
            if self.printed > 0 { "\n      ],\n" } else { "" }
        )?;
        writeln!(out, "  \"Result\": \"{verdict}\",")?;
        ending.stopped_by.iter().try_for_each(|cause| writeln!(out, "  \"{cause}\": 1,"))?;
        write!(
            out,
            "  \"Models\": {{\n    \"Number\": {},\n    \"More\": \"{}\"",
            self.count,
            if ending.is_exhausted { "no" } else { "yes" }
        )?;
        if let (Some(kind), Some(Range { least, most })) = (ending.consequences, self.details.estimate) {
            write!(out, ",\n    \"{kind:?}\": \"{}\"", yes(ending.is_exhausted))?;
            write!(out, ",\n    \"Consequences\": {{ \"True\": {least}, \"Open\": {} }}", most - least)?;
        }
        if self.count > 0 && ending.minimizes == Some(true) {
            write!(
                out,
                ",\n    \"Optimum\": \"{}\",\n    \"Optimal\": {}",
                yes(is_optimum),
                self.optimal.max(is_optimum.into())
            )?;
            write!(out, ",\n    \"Costs\": [\n      {}\n    ]", joined(&self.details.costs, ", "))?;
        }
        write!(
            out,
            "\n  }},\n  \"Calls\": 1,\n  \"Time\": {{\n    \"Total\": {total:.3},\n    \"Solve\": {solving:.3},\n"
        )?;
        writeln!(
            out,
            "    \"Model\": {first:.3},\n    \"Unsat\": {unsat:.3},\n    \"CPU\": {:.3}\n  }}\n}}",
            ending.cpu_seconds
        )
    }
}

fn yes(is_known: bool) -> &'static str {
    if is_known { "yes" } else { "unknown" }
}
