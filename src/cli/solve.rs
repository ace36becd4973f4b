//! `aspkern solve`.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::clingo_flags::SearchWords;
use super::output::unwritable;
use super::presentation::Presentation;
use super::projection::Projection;
use super::{Context, code, process, report, watchdog};
use crate::error::{Error, ErrorKind, Result};
use crate::format::dimacs;
use crate::normal::Kernel;
use crate::program::Program;
use crate::report::answers::{Details, Ending, Printer, Range};
use crate::report::counted;
use crate::solve::{
    AnswerSets, Consequences, EngineChoice, OptMode, SearchFlags, SolveOptions, any_answer_set, refute, solve,
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program. A bare number is taken as -n
    files: Vec<PathBuf>,
    /// Find at most this many answer sets; 0 for all [default: 1, or all that an optimum takes]
    #[arg(short = 'n', long, value_name = "N")]
    models: Option<u64>,
    /// Give one answer set for each projection on the #project atoms, or else on the shown ones
    #[arg(long, value_name = "MODE", num_args = 0..=1, require_equals = true, default_missing_value = "auto", value_parser = Projection::parse)]
    project: Option<Projection>,
    /// What #minimize does: opt, optN, enum or ignore, optionally with a bound, as in enum,5
    #[arg(long, value_name = "MODE[,BOUND]", default_value = "opt", value_parser = opt_mode)]
    opt_mode: (OptMode, Vec<i64>),
    /// Compute consequences in place of answer sets, or choose how clasp enumerates
    #[arg(short, long, value_name = "MODE", default_value = "auto", ignore_case = true, value_parser = ["auto", "brave", "cautious", "bt", "record", "domRec"])]
    enum_mode: String,
    /// Who searches: CaDiCaL with our propagator, clasp, or whichever is first
    #[arg(long, default_value = "auto", value_parser = ["auto", "kernel", "clasp"])]
    engine: String,
    /// Verify every answer set, not just the first ones of a long enumeration, and the consequences
    #[arg(long)]
    verify: bool,
    /// If there is no answer set, write kernel.cnf and proof.lrat to this folder
    #[arg(long, value_name = "DIR")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    search: SearchWords,
}

fn opt_mode(text: &str) -> Result<(OptMode, Vec<i64>), &'static str> {
    let mut words = text.split(',');
    let mode = match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "opt" => OptMode::Opt,
        "optn" => OptMode::OptN,
        "enum" => OptMode::Enum,
        "ignore" => OptMode::Ignore,
        _ => return Err("expected opt, optN, enum or ignore"),
    };
    Ok((mode, words.map(str::parse).collect::<Result<_, _>>().map_err(|_| "a bound is a list of integers")?))
}

impl Arguments {
    fn projection(&self) -> Projection {
        self.project.unwrap_or(Projection::Off)
    }

    /// Beside a search flag, or with a mode, `-t` is clasp's parallel search.
    fn search_flags(&self, context: &Context) -> Result<SearchFlags> {
        let mut words = self.search.0.clone();
        if ["bt", "record", "domrec"].contains(&self.enum_mode.to_ascii_lowercase().as_str()) {
            words.push(format!("--enum-mode={}", self.enum_mode));
        }
        if let Some(threads) = context.threads().filter(|threads| threads.mode.is_some() || !words.is_empty())
        {
            let mode = threads.mode.as_deref().unwrap_or("compete");
            words.push(format!("--parallel-mode={},{mode}", threads.count));
        }

        match words.first() {
            Some(word) if self.engine == "kernel" => {
                Err(Error::usage(format!("{word} steers clasp, so it cannot go with --engine kernel")))
            }
            _ => SearchFlags::new(words),
        }
    }

    /// The files without a bare number, and the options with it.
    fn split(&self, context: &Context) -> Result<(Vec<PathBuf>, SolveOptions)> {
        let number =
            |file: &PathBuf| file.to_str().filter(|word| !word.starts_with('+'))?.parse::<u64>().ok();
        let mut limits = self.files.iter().filter_map(number).chain(self.models);
        let (opt_mode, opt_bound) = self.opt_mode.clone();
        let options = SolveOptions {
            models: limits.next(),
            project: self.projection() != Projection::Off,
            opt_mode,
            opt_bound,
            consequences: match self.enum_mode.to_ascii_lowercase().as_str() {
                "brave" => Some(Consequences::Brave),
                "cautious" => Some(Consequences::Cautious),
                _ => None,
            },
            engine: match self.engine.as_str() {
                "kernel" => EngineChoice::Kernel,
                "clasp" => EngineChoice::Clasp,
                _ => EngineChoice::Auto,
            },
            verify_all: self.verify,
            search: self.search_flags(context)?,
        };
        if limits.next().is_some() {
            return Err(Error::usage(
                "the number of answer sets is given twice; for a file with such a name, write ./NAME",
            ));
        }

        let mut files: Vec<_> = self.files.iter().filter(|file| number(file).is_none()).cloned().collect();
        if files.is_empty() {
            files.push("-".into());
        }
        Ok((files, options))
    }
}

/// What it takes to start printing.
#[derive(Clone)]
struct Page {
    presentation: Presentation,
    inputs: Vec<String>,
    start: Instant,
}

impl Page {
    fn printer<'a>(&self, out: &'a mut dyn Write) -> Result<Printer<'a>> {
        self.presentation.printer(out, &self.inputs, self.start)
    }

    /// For a run that was stopped before the search began.
    fn print_unknown(&self, stop: &Error, out: &mut dyn Write) -> Result<()> {
        let mut printer = self.printer(out)?;
        printer.start_call()?;
        finish(printer, Some(stop))
    }

    fn give_up(&self, error: Error, context: &mut Context) -> Result<u8> {
        if error.is_stop() {
            context.write(|out| self.print_unknown(&error, out))?;
        }
        Err(error)
    }
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let (files, options) = arguments.split(context)?;
    let inputs = files.iter().map(|file| file.display().to_string()).collect();
    let page = Page { presentation: arguments.presentation.clone(), inputs, start: context.start };
    if context.destination() == Path::new("-") {
        let page = page.clone();
        watchdog::set_last_words(move |stop| drop(page.print_unknown(stop, &mut std::io::stdout())));
    }

    // The process ends soon after, so there is no need to free the program or to wait for the engines.
    let program = match load(&files, arguments, &options, context) {
        Ok(program) => ManuallyDrop::new(program),
        Err(error) => return page.give_up(error, context),
    };
    let budget = context.budget.clone();
    let kernel = arguments.proof.as_ref().map(|_| Kernel::new(&program, &budget)).transpose();
    let (kernel, mut search) =
        match kernel.and_then(|kernel| Ok((kernel, solve(&*program, &options, &budget)?))) {
            Ok((kernel, search)) => (kernel, ManuallyDrop::new(search)),
            Err(error) => return page.give_up(error, context),
        };
    announce(&search, &options, context);

    let destination = context.destination();
    let (found, stop) =
        context.outputs.write_live(&destination, |out| print(&mut search, &options, page.printer(out)?))?;
    if let Some(engine) = search.engine() {
        context.stat("engine", format!("{engine:?}").to_lowercase());
    }

    if options.verify_all && stop.is_some() && search.estimate().is_some() {
        context.warn("note: the search was cut short, so the consequences have not been verified");
    }

    if let Some((folder, kernel)) = arguments.proof.as_ref().zip(kernel) {
        let is_bounded = search.is_optimizing() && !options.opt_bound.is_empty();
        if found || stop.is_some() {
            context.warn("note: no proof was written, as the program has not been refuted");
        } else if is_bounded && any_answer_set(&program, &budget)?.is_some() {
            context.warn(
                "note: no proof was written, as the program has answer sets, though none within the bound",
            );
        } else {
            write_proof(&kernel, folder, context)?;
        }
    }
    Ok(match stop.map(|error| report(&error)) {
        Some(code::BUDGET) if found => code::FOUND,
        Some(code) => code,
        None => u8::from(found) * code::FOUND + u8::from(search.is_exhausted()) * code::EXHAUSTED,
    })
}

fn load(
    files: &[PathBuf],
    arguments: &Arguments,
    options: &SolveOptions,
    context: &mut Context,
) -> Result<Program> {
    // The refusal of a proof names the atoms of a head cycle.
    let input = context.input_of(files);
    let input = if arguments.proof.is_some() { input } else { input.without_hidden_names() };
    let input = if options.search.is_empty() { input } else { input.grounded_as_in_clingo() };

    let mut program = context.load_input(&input)?;
    arguments.projection().impose_on(&mut program);
    note_idle_flags(&options.search, &program, context);
    Ok(program)
}

fn note_idle_flags(search: &SearchFlags, program: &Program, context: &Context) {
    if search.asks_for_equivalences() {
        context.warn("note: --eq stays at 0, as clasp's equivalence preprocessing can lose answer sets");
    }
    if !search.is_empty() && !search.has_domain_heuristic() {
        if search.needs_domain_heuristic() {
            context.warn("note: as in clingo, --dom-mod and domRec only work with --heuristic=Domain");
        } else if !program.heuristics.is_empty() {
            context.warn(
                "note: beside a search flag, #heuristic only works with --heuristic=Domain, as in clingo",
            );
        }
    }
}

fn announce(search: &AnswerSets<&Program>, options: &SolveOptions, context: &Context) {
    let rules = &search.problem().rules;
    let (atoms, count) = (counted(rules.atom_count(), "atom"), counted(rules.len(), "rule"));
    context.stat("reduced", format_args!("{atoms}, {count}, size {}", rules.size()));

    let has_consequences = options.consequences.is_some();
    if options.engine == EngineChoice::Kernel && (search.is_optimizing() || has_consequences) {
        context.warn("note: optima and consequences are clasp's work, so the clasp engine answers");
    }
    if has_consequences && search.is_optimizing() && options.opt_mode == OptMode::Opt {
        context.warn(
            "note: these are the consequences of the optimal answer sets, as with --opt-mode=optN; for \
             those of all, add --opt-mode=ignore",
        );
    }
}

fn finish(printer: Printer<'_>, stop: Option<&Error>) -> Result<()> {
    let cause = |error: &Error| {
        if error.kind() == ErrorKind::Budget && error.message().contains("time") {
            "TIME LIMIT"
        } else {
            "INTERRUPTED"
        }
    };
    Ok(printer.finish(stop.map(cause), process::cpu_seconds())?)
}

/// Says whether there was an answer set, and what cut the search short, if anything did.
fn print(
    search: &mut AnswerSets<&Program>,
    options: &SolveOptions,
    mut printer: Printer<'_>,
) -> Result<(bool, Option<Error>)> {
    printer.start_call()?;
    let stop = loop {
        if search.is_caught_up() {
            printer.flush()?;
        }
        match search.advance() {
            Ok(true) => {}
            Ok(false) => break None,
            Err(error) if error.is_stop() => break Some(error),
            Err(error) => return Err(error),
        }

        let estimate =
            search.estimate().map(|known| Range { least: known.certain, most: known.certain + known.open });
        let details = Details {
            costs: search.costs().to_vec(),
            is_proven_optimal: search.is_proven_optimal(),
            estimate,
        };
        printer.answer(search.shown(), details)?;
    };

    printer.end_call(Ending {
        is_exhausted: search.is_exhausted(),
        minimizes: search.is_optimizing().then_some(options.opt_mode != OptMode::Enum),
        consequences: options.consequences,
    })?;
    let found = printer.has_found();
    finish(printer, stop.as_ref())?;
    Ok((found, stop))
}

fn write_proof(kernel: &Kernel<'_>, folder: &Path, context: &mut Context) -> Result<()> {
    watchdog::stop_delivering();
    std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
    let (mut file, formula) = context.outputs.stage(&folder.join("kernel.cnf"))?;
    // Not every proof checker takes comments.
    dimacs::write(&kernel.cnf(), std::iter::empty(), &mut file)?;
    refute(&formula, &context.outputs.stage(&folder.join("proof.lrat"))?.1, &context.budget)
}
