//! Grounds with a command of the user's choice.
//!
//! As long as nothing has to be changed in them, it gets the user's own files. Otherwise, and whenever the
//! sources are asked about later, it gets one temporary file with the block that the embedded gringo would get.

use std::path::PathBuf;

use super::block::{Block, Position};
use super::command::Call;
use super::conditional_heads::IdleRules;
use super::hidden_names::NameRequest;
use super::messages::NAMELESS;
use super::unroll::Unrolled;
use crate::base::{Budget, Error, Result};
use crate::program::format::Content;
use crate::program::{Grounder, Grounding, Program};
use crate::source::{ProgramPart, Sources};
use crate::syntax::{self, Directive};

/// The grounder gets the `given` files, and reads those that they include itself. `sources` are all of them.
///
/// If it also obeys our request for the names of the atoms, it can be asked about the sources again, and the
/// program has its `grounding`.
pub(crate) fn ground_files(
    command: &str,
    given: &[Content],
    sources: &Sources,
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let (mut idle_rules, mut names) = (IdleRules::default(), NameRequest::default());
    for statement in sources.model().statements() {
        let tree = statement.tree();
        idle_rules.see(&tree, statement.part);
        names.see(&tree, statement.part);
    }
    let mut additions = idle_rules.to_string();
    if settings.names_hidden_atoms || names.has_external {
        additions += &names.to_string();
    }

    // A command that is no gringo, or that cannot reach the copy, is run again on the user's own files.
    let call = Call { command, given, settings, budget };
    let mut run = call.run(&additions)?;
    if !additions.is_empty() && !run.has_written_aspif() {
        run = call.run("")?;
    }

    let has_names = run.has_named_atoms();
    let mut program =
        run.into_program(command, budget).map_err(|error| super::unsupported::placed(error, sources))?;
    if has_names {
        program.grounding = Some(settings.clone());
    } else {
        program.nameless_predicates = names.hidden_predicates();
    }
    program.files_read.extend(files_of_grounder(settings));
    Ok(program)
}

pub(super) fn ground_block(
    command: &str,
    block: &Block<'_>,
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let unrolled = Unrolled::new(&block.text, settings, budget)?;
    let mut names = NameRequest::default();
    let mut part = ProgramPart::BASE.clone();
    for statement in syntax::statements(&block.text) {
        if let Some(Directive::Program { name, parameters }) = statement.directive() {
            part = ProgramPart::new(name, parameters);
        }
        names.see(&statement, &part);
    }

    let name = NAMELESS.trim_end_matches(':').to_owned();
    let given = [Content { name, path: None, bytes: unrolled.text.clone().into_bytes(), saved: None }];
    let call = Call { command, given: &given, settings, budget };
    let mut run = call.run(&names.to_string())?;
    let messages = in_users_files(&run.messages, block, &unrolled);
    run.messages = messages.join("\n\n");

    let has_names = run.has_named_atoms();
    let mut program = run.into_program(command, budget)?;
    if !has_names {
        return Err(Error::refused(format!(
            "the grounder `{command}` did not ground the file that it was given, which aspkern had to rewrite"
        )));
    }

    // Apart, those that each step of a loop repeats can be told from the new ones.
    program.warnings.split_verbatim(messages);
    program.files_read.extend(files_of_grounder(settings));
    Ok(program)
}

/// The files that an outside grounder's command names, such as a wrapper script.
pub(crate) fn files_of_grounder(settings: &Grounding) -> Vec<PathBuf> {
    let Grounder::Command(command) = &settings.grounder else { return Vec::new() };
    shlex::Shlex::new(command).map(PathBuf::from).filter(|word| word.is_file()).collect()
}

/// Gives each message the user's file and line in place of a position in the block, and drops those that
/// several steps repeat.
fn in_users_files(messages: &str, block: &Block<'_>, unrolled: &Unrolled) -> Vec<String> {
    let placed = |line: &str| {
        let (position, rest) = line.strip_prefix(NAMELESS)?.split_once(": ")?;
        let at =
            Position { line: unrolled.original_line(position.split(':').next()?.parse().ok()?), column: 1 };
        let place = block.place(at, at)?;
        Some(format!("{}: {rest}", block.sources.files()[place.file].locate(place.span.start())))
    };

    let mut kept: Vec<String> = Vec::new();
    for message in messages.split("\n\n") {
        let lines: Vec<_> =
            message.lines().map(|line| placed(line).unwrap_or_else(|| line.to_owned())).collect();
        if !kept.iter().any(|other| other.lines().next() == lines.first().map(String::as_str)) {
            kept.push(lines.join("\n"));
        }
    }
    kept.retain(|message| !message.is_empty());
    kept
}
