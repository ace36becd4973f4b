//! Runs clingo's loop for a program that includes `<incmode>`, and prints one solver call for each step.

use std::mem::{self, ManuallyDrop};

use super::arguments::{Arguments, note_idle_flags};
use super::page::Page;
use crate::base::{Error, Result};
use crate::cli::Context;
use crate::ground::input::Plan;
use crate::program::Program;
use crate::report::answers::{Details, Ending, Printer};
use crate::solve::incremental::{Horizon, Horizons, Witness};
use crate::solve::{OptMode, Sizes, SolveOptions, solve};

struct Run<'a> {
    horizons: Horizons,
    arguments: &'a Arguments,
    options: &'a SolveOptions,
    page: &'a mut Page,
    context: &'a Context,
    /// The step that is being worked on, and how many before it have no answer set.
    step: u32,
    refuted: u32,
    warnings_shown: usize,
    is_hopeless: bool,
}

pub(super) fn run(
    plan: Plan,
    arguments: &Arguments,
    options: &SolveOptions,
    page: &mut Page,
    context: &mut Context,
) -> Result<u8> {
    if arguments.proof.is_some() {
        return Err(Error::usage("a proof is for one step of an incremental program; add --steps N"));
    }
    let has_heuristics = plan.sources.files().iter().any(|source| source.text.contains("#heuristic"));
    note_idle_flags(&options.search, has_heuristics, context);

    // An error in the input comes before any output.
    let started = Horizons::start(plan, options, &context.budget).and_then(|mut horizons| {
        let first = horizons.rules.goes_on(0, None).then(|| horizons.horizon(0)).transpose()?;
        Ok((horizons, first))
    });
    let (horizons, first) = match started {
        Ok(started) => started,
        Err(error) => return page.give_up(error, context),
    };

    let (destination, mut outputs) = (context.destination(), mem::take(&mut context.outputs));
    let mut run = Run {
        horizons,
        arguments,
        options,
        page,
        context,
        step: 0,
        refuted: 0,
        warnings_shown: 0,
        is_hopeless: false,
    };
    let outcome = outputs.write_live(arguments.presentation.content(), &destination, |out| {
        let mut printer = run.page.printer(out)?;
        let failure = run.print_steps(first, &mut printer).err();
        let failure = failure.map(|error| if error.is_stop() { run.with_progress(&error) } else { error });
        run.page.closing.effort.add(&run.horizons.effort);
        run.page.finish(printer, failure)
    });
    context.outputs = outputs;
    outcome?.conclude(context)
}

impl Run<'_> {
    fn print_steps(&mut self, mut first: Option<Horizon>, printer: &mut Printer<'_>) -> Result<()> {
        let mut was_satisfiable = None;
        while self.horizons.rules.goes_on(self.step, was_satisfiable) {
            let step = self.step;
            let _phase = self.context.budget.phase_with(move || format!("solving step {step}"));
            printer.start_call()?;
            printer.flush()?;
            self.page.closing.sizes = None;
            let horizon = first.take().map_or_else(|| self.horizons.horizon(self.step), Ok)?;
            self.context.show_warnings(&self.horizons.warnings[self.warnings_shown..]);
            self.warnings_shown = self.horizons.warnings.len();

            match horizon {
                Horizon::Refuted { is_final } => {
                    printer.end_call(Ending { is_exhausted: true, ..Ending::default() })?;
                    self.note_if_hopeless(is_final);
                }
                Horizon::Open { program, witness } => self.print_answers(*program, witness, printer)?,
            }

            was_satisfiable = (printer.has_found() || printer.is_exhausted()).then_some(printer.has_found());
            self.refuted += u32::from(was_satisfiable == Some(false));
            self.step += 1;
        }
        Ok(())
    }

    fn print_answers(
        &mut self,
        mut program: Program,
        witness: Option<Witness>,
        printer: &mut Printer<'_>,
    ) -> Result<()> {
        let options = self.options;
        let has_costs = !program.objectives.is_empty() && options.opt_mode != OptMode::Ignore;
        let is_one_enough =
            options.models.is_none_or(|most| most == 1) && options.consequences.is_none() && !has_costs;
        if let Some(Witness { values, is_the_only_one }) = witness.filter(|_| is_one_enough) {
            self.page.note_sizes(|| Sizes::new(&program, None));
            printer.answer(program.shown(&values), Details::default())?;
            return Ok(printer.end_call(Ending { is_exhausted: is_the_only_one, ..Ending::default() })?);
        }

        self.arguments.project.impose_on(&mut program);
        let mut search = solve(&program, options, &self.context.budget)?;
        self.page.note_sizes(|| search.sizes());
        let printed = self.page.print_search(&mut search, options, printer);
        if printed.is_err() {
            // The process ends soon, so there is no need to wait for the engines.
            let _ = ManuallyDrop::new(search);
        }
        printed
    }

    fn note_if_hopeless(&mut self, is_final: bool) {
        if is_final && !mem::replace(&mut self.is_hopeless, true) {
            let step = self.step;
            self.context.warn(format_args!(
                "note: step {step} has no answer set even without its query, so no later step has one; \
                 `aspkern explain --steps {step}` says why"
            ));
        }
    }

    fn with_progress(&self, stop: &Error) -> Error {
        let before = match self.step {
            0 => String::new(),
            step if step != self.refuted => String::new(),
            1 => "; step 0 has no answer set".into(),
            step => format!("; steps 0 to {} have no answer set", step - 1),
        };
        Error::new(stop.kind(), format!("{} at step {}{before}", stop.message(), self.step))
    }
}
