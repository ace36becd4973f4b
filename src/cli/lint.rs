//! `aspkern lint` reports likely mistakes, in one program or in each file separately.

use std::path::PathBuf;

use super::{Context, code};
use crate::base::Result;
use crate::prob::Dialect;
use crate::prob::lint::{LintOptions, lint_sources};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program, with or without an instance
    files: Vec<PathBuf>,
    /// Leave out the checks with these codes, such as singleton-variable
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
    /// Check the text alone, even if the program has all its input
    #[arg(long)]
    no_grounding: bool,
    /// The language of a probabilistic program. Without it, a name that ends in .pl, .problog or .lp tells
    #[arg(long, value_name = "LANGUAGE")]
    dialect: Option<Dialect>,
    /// Check each file as a program of its own
    #[arg(long)]
    separately: bool,
    /// Print one line for each finding, as file:line:column: severity: message
    #[arg(long, conflicts_with = "json")]
    short: bool,
    /// Print JSON
    #[arg(long, conflicts_with = "separately")]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let options = LintOptions {
        allowed: arguments.allow.clone(),
        skips_grounding: arguments.no_grounding,
        dialect: arguments.dialect,
    };
    let is_separate = arguments.separately && arguments.files.len() > 1;
    let programs = if is_separate { arguments.files.chunks(1).collect() } else { vec![&arguments.files[..]] };

    let mut reports = Vec::new();
    let mut failure = None;
    for files in programs {
        let input = context.input_of(files);
        let (sources, paths) = match input.sources() {
            // One unreadable file must not cost the findings of the others.
            Err(error) if is_separate => {
                failure = Some(super::report(&error));
                continue;
            }
            outcome => outcome?,
        };
        context.outputs.protect(&paths);
        reports.push(lint_sources(sources, input.grounding(), &options, &context.budget)?);
    }

    if arguments.json {
        context.write_json(&reports[0])?;
    } else {
        context.write_coloured(|colour| {
            let shown = reports.iter().filter(|lints| !is_separate || !lints.findings.is_empty());
            shown.map(|it| if arguments.short { it.short() } else { it.quoted(colour) }).collect()
        })?;
    }
    Ok(failure.unwrap_or(if reports.iter().all(|lints| lints.is_clean()) { code::DONE } else { code::NO }))
}
