//! `aspkern completions` and `aspkern man`, both made from the definitions of the flags, and
//! `aspkern licenses`.

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, Context, code};
use crate::base::error::Result;

#[derive(clap::Args)]
pub(super) struct CompletionArguments {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub(super) fn completions(arguments: &CompletionArguments, context: &mut Context) -> Result<u8> {
    // The generator panics at a failed write, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "aspkern", &mut script);
    context.write(|out| Ok(out.write_all(&script)?))?;
    Ok(code::DONE)
}

pub(super) fn licences(context: &mut Context) -> Result<u8> {
    let (own, linked) = (include_str!("../../LICENSE"), include_str!("../../THIRD-PARTY-NOTICES"));
    context.write(|out| Ok(write!(out, "{own}\n{linked}")?))?;
    Ok(code::DONE)
}

/// One page, with a section for each command.
pub(super) fn man(context: &mut Context) -> Result<u8> {
    let command = Cli::command();
    let page = Man::new(command.clone());
    context.write(|out| {
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        writeln!(out, ".SH DESCRIPTION\n{}", verbatim(&command))?;
        page.render_options_section(out)?;
        for subcommand in command.get_subcommands().filter(|it| !it.is_hide_set()) {
            write_section(subcommand, out)?;
        }
        Ok(())
    })?;
    Ok(code::DONE)
}

fn write_section(command: &clap::Command, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let name = command.get_name().to_uppercase();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    writeln!(out, ".SH \"ASPKERN {name}\"\n{about}.\n.PP\n{}", verbatim(command))?;

    let mut options = Vec::new();
    Man::new(command.clone().disable_help_flag(true)).render_options_section(&mut options)?;
    for line in String::from_utf8_lossy(&options).lines().filter(|line| !line.starts_with(".SH")) {
        writeln!(out, "{line}")?;
    }
    Ok(())
}

/// The command's example, unfilled.
fn verbatim(command: &clap::Command) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    format!(".nf\n{}\n.fi", text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))
}
