//! Grounding, by the embedded gringo or by an outside command.
//!
//! Both run as a separate process that writes aspif, so a crash is an error message and a limit can
//! always be enforced.

mod block;
mod conditional_heads;
mod hidden_names;
mod keeper;
mod messages;
mod observer;
mod outside;
mod pattern;
mod pipe;
mod process;
mod screen;

use std::borrow::Cow;
use std::time::Duration;

pub(crate) use outside::outside;
pub(crate) use screen::{blank, includes, refuse_unsupported, texts, without_scripts};

use crate::budget::Budget;
use crate::error::{Error, Location, Result};
use crate::format::aspif::{self, Names};
use crate::format::text::Lexer;
use crate::program::{Grounding, Program, Sources};
use process::Ending;

/// A piece of text with the overall number of its first line.
pub(crate) type Placed<'a> = (u32, Cow<'a, str>);

/// The name of a theory atom that is read as an ordinary atom without rules, named by its term.
pub(crate) const MARKER: &str = "__aspkern";

/// How much time goes into finding the statement that crashed gringo.
const CRASH_SEARCH: Duration = Duration::from_secs(3);

/// Terms that are nested deeper than this may overflow gringo's stack.
const DEEP: usize = 10_000;

/// Grounds with the embedded gringo. `sources` serves to place its messages.
pub(crate) fn embedded(
    texts: &[Placed<'_>],
    sources: &Sources,
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let mut stream = aspif::Stream::new("gringo's output", Names::Comments);
    match process::run(&block::join(texts), settings, budget, &mut |chunk| stream.feed(chunk))? {
        Ending::Grounded { messages } => {
            let mut program = stream.finish()?;
            program.warnings.splice(..0, messages.iter().map(|message| messages::relocate(message, sources)));
            program.grounding = Some(settings.clone());
            Ok(program)
        }
        Ending::Rejected { messages } => Err(messages::refusal(&messages, sources)),
        Ending::BadConstant { messages } => Err(Error::usage(format!(
            "a constant must be given as name=term: {}",
            messages.concat().trim_end()
        ))),
        Ending::Theory => Err(screen::theory_refusal(sources)),
        Ending::TooLarge => Err(too_large(settings)),
        Ending::OutOfMemory => Err(Error::budget("gringo ran out of memory")),
        Ending::Crashed { signal } => {
            let cause = match signal {
                libc::SIGSEGV | libc::SIGBUS if nesting(texts) > DEEP => {
                    "most likely a term is nested too deeply".into()
                }
                _ => format!("it ended with signal {signal}"),
            };
            Err(Error::refused(format!("gringo crashed: {cause}"))
                .at(locate_crash(texts, sources, settings, budget)))
        }
    }
}

/// An upper bound on how deep the written terms are nested: the most tokens in one statement.
fn nesting(texts: &[Placed<'_>]) -> usize {
    let (mut longest, mut current) = (0, 0);
    for token in texts.iter().flat_map(|(_, text)| Lexer::new(text)) {
        current = if token.text == "." { 0 } else { current + 1 };
        longest = longest.max(current);
    }
    longest
}

fn too_large(settings: &Grounding) -> Error {
    Error::budget(format!(
        "grounding passed the limit of {} statements. If a rule builds ever larger terms, as in \
         `p(X+1) :- p(X).`, bound it; otherwise raise --ground-limit",
        settings.limit
    ))
}

/// Bisects for the first statement with which the program up to it crashes.
fn locate_crash(
    texts: &[Placed<'_>],
    sources: &Sources,
    settings: &Grounding,
    budget: &Budget,
) -> Option<Location> {
    let budget = budget.clone().with_time_limit(CRASH_SEARCH);
    let stops: Vec<_> = (0..texts.len())
        .flat_map(|file| {
            Lexer::new(&texts[file].1).filter(|token| token.text == ".").map(move |token| (file, token))
        })
        .collect();
    let mut gave_up = false;
    let first = stops.partition_point(|(file, stop)| {
        let mut prefix = texts[..*file].to_vec();
        prefix.push((texts[*file].0, texts[*file].1[..stop.end()].into()));
        let ending = process::run(&block::join(&prefix), settings, &budget, &mut |_| Ok(()));
        gave_up |= ending.is_err();
        !matches!(ending, Ok(Ending::Crashed { .. }))
    });
    let (file, stop) = stops.get(first).filter(|_| !gave_up)?;
    sources.locate(texts[*file].0 + stop.line - 1)
}
