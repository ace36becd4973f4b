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
mod rejection;
mod unsafe_variables;
mod unsupported;

use std::borrow::Cow;
use std::time::Duration;

#[cfg(test)]
pub(crate) use block::without_octals;
pub(crate) use outside::outside;
pub(crate) use unsupported::{refusal, refuse_unsupported};

use crate::budget::Budget;
use crate::error::{Error, Location, Result};
use crate::format::aspif::{self, Names};
use crate::program::{Grounding, Program, Sources};
use crate::syntax::{self, Kind};
use process::Ending;

/// A piece of text with the overall number of its first line.
pub(crate) type Placed<'a> = (u32, Cow<'a, str>);

/// The name of a theory atom that is read as an ordinary atom without rules, named by its term.
pub(crate) const MARKER: &str = "__aspkern";

/// How much time goes into finding the statement that crashed gringo.
const CRASH_SEARCH: Duration = Duration::from_secs(3);

/// Terms that are nested deeper than this may overflow gringo's stack.
const DEEP: usize = 10_000;

pub(crate) fn texts(sources: &Sources) -> Vec<Placed<'_>> {
    sources.files().iter().map(|source| (source.first_line, source.text.as_str().into())).collect()
}

/// Grounds with the embedded gringo. `sources` serves to place its messages.
pub(crate) fn embedded(
    texts: &[Placed<'_>],
    sources: &Sources,
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let mut stream = aspif::Stream::new("gringo's output", Names::Comments);
    stream.keeps_numbers = settings.is_as_in_clingo;
    match process::run(&block::join(texts), settings, budget, &mut |chunk| stream.feed(chunk))? {
        Ending::Grounded { messages } => {
            let mut program = stream.finish()?;
            for part in messages.iter().flat_map(|message| messages::parts(message, sources)) {
                program.warnings.push(part.diagnostic());
            }
            program.grounding = Some(settings.clone());
            Ok(program)
        }
        Ending::Rejected { messages } => Err(rejection::refusal(&messages, sources)),
        Ending::BadConstant { messages } => Err(bad_constant(&messages.concat(), settings)),
        Ending::Theory => Err(unsupported::theory_refusal(sources)),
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
    for token in texts.iter().flat_map(|(_, text)| syntax::tokens(text)) {
        current = if token.kind == Kind::Stop { 0 } else { current + 1 };
        longest = longest.max(current);
    }
    longest
}

/// gringo's message starts with the definition in angle brackets.
fn bad_constant(message: &str, settings: &Grounding) -> Error {
    let is_malformed = message.contains("syntax error") || message.contains("lexer error");
    let culprit = settings.constants.iter().find(|constant| message.contains(&format!("<{constant}>")));
    Error::usage(match culprit.filter(|_| is_malformed) {
        Some(constant) => format!(
            "a constant must be given as name=term, with no variable, pool or interval, and `{constant}` is not; \
             for text, write -c 'name=\"Text\"'"
        ),
        None => format!("a constant must be given as name=term: {}", message.trim_end()),
    })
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
    let mut ends = Vec::new();
    for (file, (first_line, text)) in texts.iter().enumerate() {
        let end = |statement: syntax::Statement<'_>| End {
            file,
            offset: statement.span.end(),
            line: first_line + statement.line - 1,
        };
        ends.extend(syntax::statements(text).map(end));
    }

    let mut gave_up = false;
    let first = ends.partition_point(|end| {
        let (first_line, text) = &texts[end.file];
        let prefix = [&texts[..end.file], &[(*first_line, text[..end.offset].into())]].concat();
        let ending = process::run(&block::join(&prefix), settings, &budget, &mut |_| Ok(()));
        gave_up |= ending.is_err();
        !matches!(ending, Ok(Ending::Crashed { .. }))
    });
    sources.locate(ends.get(first).filter(|_| !gave_up)?.line)
}

/// Where a statement ends, and its overall line.
struct End {
    file: usize,
    offset: usize,
    line: u32,
}
