//! Prints the calls of a run while they go on, and gives its exit code.

use std::io::{IsTerminal, Write};
use std::time::Instant;

use crate::cli::presentation::Presentation;
use crate::cli::terminal::{StatusLine, with_status_line};
use crate::cli::{Context, code, process, report};
use crate::error::{Error, ErrorKind, Result};
use crate::program::Program;
use crate::report::answers::{Details, Ending, Printer, Range};
use crate::report::bounds::progress;
use crate::solve::{AnswerSets, OptMode, SolveOptions};

/// What it takes to start printing.
#[derive(Clone)]
pub(super) struct Page {
    pub presentation: Presentation,
    pub inputs: Vec<String>,
    pub start: Instant,
}

/// How the last call ended.
pub(super) struct Outcome {
    pub has_found: bool,
    is_exhausted: bool,
    /// What cut it short.
    pub stop: Option<Error>,
}

impl Page {
    pub fn printer<'a>(&self, out: &'a mut dyn Write) -> Result<Printer<'a>> {
        self.presentation.printer(out, &self.inputs, self.start)
    }

    /// For a run that was stopped before the search began.
    pub fn print_unknown(&self, stop: &Error, out: &mut dyn Write) -> Result<()> {
        let mut printer = self.printer(out)?;
        printer.start_call()?;
        finish(printer, Some(stop.clone())).map(drop)
    }

    pub fn give_up(&self, error: Error, context: &mut Context) -> Result<u8> {
        if error.is_stop() {
            context.write(|out| self.print_unknown(&error, out))?;
        }
        Err(error)
    }
}

/// Prints the answer sets of a call that has been started. Gives what cut the search short, if anything did.
pub(super) fn print_search(
    search: &mut AnswerSets<&Program>,
    options: &SolveOptions,
    printer: &mut Printer<'_>,
) -> Result<Option<Error>> {
    let gauge = search.gauge();
    let status = || gauge().map(|bounds| progress(&bounds));
    // A status would be drawn over an unfinished line.
    let has_room = printer.writes_whole_lines() || !std::io::stdout().is_terminal();
    let stop = if search.seeks_optimum() && has_room {
        with_status_line(status, |line| print_answers(search, printer, (!line.is_hidden()).then_some(line)))?
    } else {
        print_answers(search, printer, None)?
    };

    printer.end_call(Ending {
        is_exhausted: search.is_exhausted(),
        minimizes: search.is_optimizing().then_some(options.opt_mode != OptMode::Enum),
        consequences: options.consequences,
        lower_bound: gauge().filter(|_| stop.is_some()).map(|bounds| bounds.lower),
    })?;
    Ok(stop)
}

fn print_answers(
    search: &mut AnswerSets<&Program>,
    printer: &mut Printer<'_>,
    status_line: Option<&StatusLine>,
) -> Result<Option<Error>> {
    loop {
        if search.is_caught_up() {
            printer.flush()?;
        }
        match search.advance() {
            Ok(true) => {}
            Ok(false) => return Ok(None),
            Err(error) if error.is_stop() => return Ok(Some(error)),
            Err(error) => return Err(error),
        }

        let estimate =
            search.estimate().map(|known| Range { least: known.certain, most: known.certain + known.open });
        let details = Details {
            costs: search.costs().to_vec(),
            is_proven_optimal: search.is_proven_optimal(),
            estimate,
        };
        match status_line {
            Some(line) => {
                line.make_way(|| printer.answer(search.shown(), details).and_then(|()| printer.flush()))?
            }
            None => printer.answer(search.shown(), details)?,
        }
    }
}

pub(super) fn finish(printer: Printer<'_>, stop: Option<Error>) -> Result<Outcome> {
    let cause = |error: &Error| {
        if error.kind() == ErrorKind::Budget && error.message().contains("time") {
            "TIME LIMIT"
        } else {
            "INTERRUPTED"
        }
    };
    let outcome = Outcome { has_found: printer.has_found(), is_exhausted: printer.is_exhausted(), stop };
    printer.finish(outcome.stop.as_ref().map(cause), process::cpu_seconds())?;
    Ok(outcome)
}

impl Outcome {
    /// Also reports the stop.
    pub fn exit_code(&self) -> u8 {
        match self.stop.as_ref().map(report) {
            Some(code::BUDGET) if self.has_found => code::FOUND,
            Some(code) => code,
            None => u8::from(self.has_found) * code::FOUND + u8::from(self.is_exhausted) * code::EXHAUSTED,
        }
    }
}
