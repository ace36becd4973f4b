//! Writes answer sets in clingo's JSON. It does so piece by piece, as an enumeration may not fit into memory.

use std::io;

use super::{Closing, Ending, Printer, Range, Times, Timestamp, Verdict, yes};
use crate::report::costs::numbers;

impl Printer<'_> {
    pub(super) fn json_opening(&mut self, solver: &str, inputs: &[&str]) -> io::Result<()> {
        let quoted: Vec<_> = inputs.iter().map(|name| serde_json::Value::from(*name).to_string()).collect();
        write!(self.out, "{{\n  \"Solver\": \"{solver}\",\n  \"Input\": [\n    {}", quoted.join(","))?;
        write!(self.out, "\n  ],\n  \"Call\": [\n")
    }

    pub(super) fn json_start_call(&mut self) -> io::Result<()> {
        if self.calls > 0 {
            self.json_close_call()?;
            writeln!(self.out, ",")?;
        }
        let now = self.now();
        write!(self.out, "    {{\n      \"Start\": {now:.3},\n")
    }

    fn json_close_call(&mut self) -> io::Result<()> {
        if self.call.printed > 0 {
            write!(self.out, "\n      ],\n")?;
        }
        let now = self.now();
        write!(self.out, "      \"Stop\": {now:.3}\n    }}")
    }

    pub(super) fn json_store_atoms<'s>(&mut self, shown: impl Iterator<Item = &'s str>) -> io::Result<()> {
        for (position, text) in shown.enumerate() {
            if position > 0 {
                self.call.atoms.extend_from_slice(b", ");
            }
            serde_json::to_writer(&mut self.call.atoms, text)?;
        }
        Ok(())
    }

    pub(super) fn json_answer(&mut self, with_atoms: bool, with_figures: bool) -> io::Result<()> {
        let (out, call) = (&mut *self.out, &self.call);
        let opening = if call.printed == 1 { "      \"Witnesses\": [\n" } else { ",\n" };
        write!(out, "{opening}        {{\n          \"Time\": {}", Timestamp(self.last_at))?;

        if with_atoms {
            out.write_all(b",\n          \"Value\": [\n            ")?;
            out.write_all(&call.atoms)?;
            out.write_all(b"\n          ]")?;
        }
        if with_figures && let Some(Range { least, most }) = call.details.estimate {
            let open = most - least;
            write!(out, ",\n          \"Consequences\": {{ \"True\": {least}, \"Open\": {open} }}")?;
        }
        if with_figures && !call.details.costs.is_empty() {
            let costs = numbers(&call.details.costs, ", ");
            write!(out, ",\n          \"Costs\": [\n            {costs}\n          ]")?;
        }
        out.write_all(b"\n        }")
    }

    pub(super) fn json_summary(&mut self, closing: &Closing, times: &Times) -> io::Result<()> {
        // clingo reports a call even if it made none.
        if self.calls == 0 {
            self.json_start_call()?;
        }
        self.json_close_call()?;
        writeln!(self.out, "\n  ],\n  \"Result\": \"{}\",", self.call.verdict().word())?;
        if let Some(cause) = closing.stopped_by {
            writeln!(self.out, "  \"{cause}\": 1,")?;
        }
        self.json_models()?;

        let (out, Times { total, solving, first, unsat }) = (&mut *self.out, times);
        write!(out, "  \"Calls\": {},\n  \"Time\": {{\n", self.calls.max(1))?;
        write!(out, "    \"Total\": {total:.3},\n    \"Solve\": {solving:.3},\n")?;
        write!(out, "    \"Model\": {first:.3},\n    \"Unsat\": {unsat:.3},\n")?;
        write!(out, "    \"CPU\": {:.3}\n  }}", closing.cpu_seconds)?;

        if let Some((threads, winner)) = closing.threads_and_winner() {
            write!(out, ",\n  \"Threads\": {threads},\n  \"Winner\": {winner}")?;
        }
        if let Some(statistics) = closing.statistics() {
            let text = format!("{:#}", statistics.json(self.count, closing.cpu_seconds));
            write!(out, ",\n  \"Stats\": {}", text.replace('\n', "\n  "))?;
        }
        writeln!(out, "\n}}")
    }

    fn json_models(&mut self) -> io::Result<()> {
        let (out, call) = (&mut *self.out, &self.call);
        let Ending { is_exhausted, minimizes, consequences, .. } = call.ending;
        let more = if is_exhausted { "no" } else { "yes" };
        write!(out, "  \"Models\": {{\n    \"Number\": {},\n    \"More\": \"{more}\"", self.count)?;

        if let (Some(kind), Some(Range { least, most })) = (consequences, call.details.estimate) {
            write!(out, ",\n    \"{kind:?}\": \"{}\"", yes(is_exhausted))?;
            write!(out, ",\n    \"Consequences\": {{ \"True\": {least}, \"Open\": {} }}", most - least)?;
        }
        if call.count > 0 && minimizes == Some(true) {
            let is_optimum = call.verdict() == Verdict::Optimum;
            let optimal = call.optimal.max(is_optimum.into());
            write!(out, ",\n    \"Optimum\": \"{}\",\n    \"Optimal\": {optimal}", yes(is_optimum))?;
            write!(out, ",\n    \"Costs\": [\n      {}\n    ]", numbers(&call.details.costs, ", "))?;
        }
        writeln!(out, "\n  }},")?;

        if let Some(lower) = &call.ending.lower_bound {
            write!(out, "  \"Bounds\": {{\n    \"Lower\": [{}],\n", numbers(lower, ", "))?;
            writeln!(out, "    \"Upper\": [{}]\n  }},", numbers(&call.details.costs, ", "))?;
        }
        Ok(())
    }
}
